//! Running the library off the interpreter's thread, which meanwhile watches for Ctrl-C and shows progress.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use majmap::{Error, ErrorKind, Monitor};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::keywords::Keywords;

const POLL: Duration = Duration::from_millis(50);
/// As much as a process's first thread has, on which the command line runs.
const STACK_BYTES: usize = 8 << 20;

/// The Python exception for `error`.
pub fn raised(error: Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::Unmet => "UnmetError",
        ErrorKind::Rejected => "RejectedError",
        _ => "Error",
    };
    let arguments = (error.to_string(), error.file(), error.line());
    Python::attach(|py| {
        let exception = py.import("majmap._errors").and_then(|errors| errors.call_method1(class, arguments));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// Rayon's global pool would hang in a child of `fork`, which has none of its threads; so each process makes its own.
fn pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    static LATEST: Mutex<Option<(u32, usize, Arc<ThreadPool>)>> = Mutex::new(None);
    let (mut latest, process) = (LATEST.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    std::mem::forget(latest.take_if(|latest| latest.0 != process));
    if let Some((.., pool)) = latest.as_ref().filter(|latest| latest.1 == threads) {
        return Ok(pool.clone());
    }
    let built = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let pool = built.map_err(|error| pyo3::exceptions::PyOSError::new_err(format!("cannot start threads: {error}")))?;
    Ok(latest.insert((process, threads, Arc::new(pool))).2.clone())
}

/// One call of the library, under the keywords `threads` and `progress`.
pub struct Call<'py> {
    py: Python<'py>,
    pub monitor: Monitor,
    threads: usize,
    progress: Option<Bound<'py, PyAny>>,
}

impl<'py> Call<'py> {
    pub fn quiet(py: Python<'py>) -> Self {
        Self { py, monitor: Monitor::default(), threads: 0, progress: None }
    }

    pub fn new(keywords: &Keywords<'py>) -> PyResult<Self> {
        let threads = keywords.get::<usize>("threads")?;
        if threads.is_some_and(|threads| !(1..=1024).contains(&threads)) {
            return Err(raised(Error::input("option `threads` must lie between 1 and 1024")));
        }
        Ok(Self { threads: threads.unwrap_or(0), progress: keywords.object("progress")?, ..Self::quiet(keywords.py()) })
    }

    fn poll(&self) -> PyResult<()> {
        self.py.check_signals()?;
        let now = self.monitor.progress();
        self.progress.iter().try_for_each(|show| show.call1((&now.stage, now.done, now.total)).map(drop))
    }

    /// An exception of a signal handler or of `progress` cancels `work`, and is raised once that has ended.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> majmap::Result<T> + Send) -> PyResult<T> {
        let ((done, ended), mut result, mut interruption) = (channel::<()>(), None, Ok(()));
        let (ended, slot) = (Mutex::new(ended), &mut result);
        pool(self.threads)?.in_place_scope(|scope| {
            scope.spawn(move |_| {
                *slot = Some(work());
                drop(done);
            });
            let wait = || ended.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL);
            while self.py.detach(wait) == Err(RecvTimeoutError::Timeout) {
                if interruption.is_ok() {
                    interruption = self.poll().inspect_err(|_| self.monitor.cancel());
                }
            }
        });
        interruption?;
        result.expect("the scope has ended without a panic").map_err(raised)
    }
}
