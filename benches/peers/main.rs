//! Tables that set majmap beside other tools: `cargo bench --bench peers -- TABLE FOLDER`.
//! FOLDER holds `mcnc/`, `epfl/` and `iwls05/`.

mod cells;
mod checking;
mod exact;
mod growth;
mod opt;
mod qca;
mod qca_engine;
mod rram;
mod runner;
mod scale;
mod search;

use std::path::Path;
use std::process::ExitCode;

type Table = fn(&Path);

const TABLES: &[(&str, Table)] = &[
    ("cec", checking::table),
    ("cells", cells::quality),
    ("cells-speed", cells::speed),
    ("opt-size", opt::size),
    ("opt-high", search::high_effort),
    ("opt-sbox", opt::sbox),
    ("opt-depth", opt::depth),
    ("opt-goals", opt::other_goals),
    ("opt-scale", opt::scale),
    ("opt-records", search::default_effort),
    ("opt-abc", search::current_abc),
    ("opt-verify", search::proofs),
    ("luts", search::luts),
    ("opt", opt::all),
    ("majority", opt::majority),
    ("chain", scale::chain),
    ("growth", growth::table),
    ("exact", exact::all_functions),
    ("wide-epfl", exact::wide_epfl),
    ("wide-mcnc", exact::wide_mcnc),
    ("read", scale::read),
    ("qca-small", qca::small),
    ("qca-small-high", qca::small_high),
    ("qca-large", qca::large),
    ("qca-engine", qca_engine::table),
    ("rram", rram::epfl),
    ("rram-ciphers", rram::ciphers),
];

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [name, folder] = &args[..]
        && let Some((_, table)) = TABLES.iter().find(|table| table.0 == name)
        && let Ok(folder) = Path::new(folder).canonicalize()
    {
        table(&folder);
        return ExitCode::SUCCESS;
    }
    let names: Vec<&str> = TABLES.iter().map(|table| table.0).collect();
    eprintln!("usage: cargo bench --bench peers -- {} FOLDER", names.join("|"));
    ExitCode::from(if args.is_empty() { 0 } else { 2 })
}
