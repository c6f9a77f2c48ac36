//! Runs a program, and measures it.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

pub const RESYN2: &str =
    "balance; rewrite; refactor; balance; rewrite; rewrite -z; balance; refactor -z; rewrite -z; balance";

pub struct Measured {
    pub stdout: String,
    /// User and system time, of all threads.
    pub seconds: f64,
    pub wall_seconds: f64,
    /// Peak resident memory.
    pub megabytes: f64,
}

pub fn measure(program: &str, args: &[&str]) -> Measured {
    let start = std::time::Instant::now();
    let spawned = Command::new(program).args(args).stdout(Stdio::piped()).spawn();
    let (id, pipe) =
        spawned.map(|child| (child.id(), child.stdout)).unwrap_or_else(|error| panic!("{program}: {error}"));
    let mut stdout = String::new();
    pipe.unwrap().read_to_string(&mut stdout).unwrap();
    // SAFETY: `rusage` is plain data, and the child is ours and has not been waited for.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(id as libc::pid_t, &mut 0, 0, &mut usage);
        usage
    };
    let seconds =
        [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum();
    Measured {
        stdout,
        seconds,
        wall_seconds: start.elapsed().as_secs_f64(),
        megabytes: usage.ru_maxrss as f64 / 1024.0,
    }
}

pub fn majmap(args: &[&str]) -> Measured {
    measure(env!("CARGO_BIN_EXE_majmap"), args)
}

pub fn abc(script: &str) -> Measured {
    measure("berkeley-abc", &["-q", script])
}

/// The name and the path of each circuit of a suite, sorted.
pub fn circuits(folder: &Path, suite: &str) -> Vec<(String, String)> {
    let paths = std::fs::read_dir(folder.join(suite)).unwrap().map(|entry| entry.unwrap().path());
    let named =
        |path: std::path::PathBuf| (path.file_stem().unwrap().display().to_string(), path.display().to_string());
    let mut circuits: Vec<_> = paths.filter(|path| path.extension().is_some()).map(named).collect();
    circuits.sort();
    circuits
}

/// The rows of a table of records in `FOLDER/../reference/`, by the names of its columns.
pub fn reference(folder: &Path, file: &str) -> Vec<std::collections::HashMap<String, String>> {
    let mut table = csv::Reader::from_path(folder.join("../reference").join(file)).unwrap();
    table.deserialize().map(Result::unwrap).collect()
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// The geometric mean of a ratio for each circuit, and the largest with its name, as two cells of a table.
pub fn mean_and_worst(ratios: &[(String, f64)]) -> String {
    let mean = geometric_mean(ratios.iter().map(|ratio| ratio.1));
    let (name, worst) = ratios.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    format!("{mean:.3} | {worst:.2} ({name})")
}
