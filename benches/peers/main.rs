//! Tables that set majmap beside other tools: `cargo bench --bench peers -- TABLE FOLDER [--write]`.
//! FOLDER holds `mcnc/`, `epfl/` and `iwls05/`. With `--write` the table goes into the manual too.
//! The TABLE `all` stands for each in turn.

mod cells;
mod checking;
mod exact;
mod growth;
mod majority;
mod manual;
mod opt;
mod proofs;
mod qca;
mod qca_engine;
mod qca_free;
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
    ("opt-high-mcnc", search::high_mcnc),
    ("opt-high-epfl", search::high_epfl),
    ("opt-contest", search::contest),
    ("opt-sbox", opt::sbox),
    ("opt-depth", opt::depth),
    ("opt-goals", opt::other_goals),
    ("opt-scale", opt::scale),
    ("opt-seeds", search::seeds),
    ("opt-abc", search::current_abc),
    ("proofs-fast", proofs::at_fast_effort),
    ("proofs-default", proofs::at_default_effort),
    ("proofs-audit", proofs::audit),
    ("lut-area", search::lut_area),
    ("lut-depth", search::lut_depth),
    ("swd-basis", majority::basis),
    ("routed", majority::routed),
    ("aqfp-insertion", majority::insertion),
    ("aqfp-full", majority::full),
    ("chain", scale::chain),
    ("growth", growth::table),
    ("exact", exact::all_functions),
    ("wide-epfl", exact::wide_epfl),
    ("wide-mcnc", exact::wide_mcnc),
    ("read", scale::read),
    ("qca-small", qca::small),
    ("qca-large", qca::large),
    ("qca-full-rate", qca::full_rate),
    ("qca-clocks", qca::clocks),
    ("qca-free-small", qca_free::small),
    ("qca-free-four", qca_free::four_inputs),
    ("qca-gallery", qca_free::gallery),
    ("qca-engine", qca_engine::table),
    ("qca-measures", qca_engine::measures),
    ("qca-energy", qca_engine::energy),
    ("rram", rram::epfl),
    ("rram-sboxes", rram::sboxes),
    ("rram-ciphers", rram::ciphers),
    ("rram-blocks", rram::blocks),
    ("rram-loops", rram::loops),
    ("crossbar", rram::crossbar),
    ("magic", rram::magic),
];

fn run(&(name, table): &(&str, Table), folder: &Path) -> Result<(), String> {
    if std::env::args().any(|arg| arg == "--write") {
        return manual::write(name, folder);
    }
    table(folder);
    Ok(())
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench" && arg != "--write").collect();
    if let [name, folder] = &args[..]
        && let chosen @ [_, ..] = &Vec::from_iter(TABLES.iter().filter(|table| table.0 == name || name == "all"))[..]
        && let Ok(folder) = Path::new(folder).canonicalize()
    {
        let failures: Vec<String> = chosen.iter().filter_map(|table| run(table, &folder).err()).collect();
        failures.iter().for_each(|cause| eprintln!("{cause}"));
        return ExitCode::from(u8::from(!failures.is_empty()));
    }
    let names: Vec<&str> = TABLES.iter().map(|table| table.0).collect();
    eprintln!("usage: cargo bench --bench peers -- all|{} FOLDER [--write]", names.join("|"));
    ExitCode::from(if args.is_empty() { 0 } else { 2 })
}
