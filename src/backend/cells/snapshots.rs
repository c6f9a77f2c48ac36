//! Structures of one function for covers to choose from.

use rayon::prelude::*;

use crate::backend::Job;
use crate::base::{Basis, Effort};
use crate::network::Mig;
use crate::opt::{self, recipes};
use crate::search::Context;
use crate::tech::{Cell, Model};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// Past these sizes, less is tried for each gate.
pub const SMALL: usize = 700;
pub const MEDIUM: usize = 3000;
pub const LARGE: usize = 8000;
/// Few gates are only a guide to few cells, so they get this share of the long search.
const SHARE_OF_SEARCH: f64 = 0.6;

/// The circuit in one basis.
struct Forms {
    basis: Basis,
    start: Mig,
    /// After local changes, and after the long search if that found fewer gates.
    settled: Mig,
    found: Option<Mig>,
}

/// The circuit in each basis: as it starts, and optimised for size.
pub struct Shrunk(Vec<Forms>);

fn is_ample(job: &Job, limit: usize) -> bool {
    let effort = job.context.effort;
    effort == Effort::High || (effort == Effort::Default && job.circuit.network.size() < limit)
}

fn is_lut(job: &Job) -> bool {
    matches!(&job.tech.model, Model::Cells(model) if model.is_lut)
}

/// One step of effort less than the job's.
fn quick(job: &Job, basis: Basis) -> Context {
    let effort = if job.context.effort == Effort::High { Effort::Default } else { Effort::Fast };
    Context { basis, effort, ..job.context.clone() }
}

/// If all the library's gates are NORs, or all are NANDs: whether they are NANDs.
fn only_gate(job: &Job) -> Option<bool> {
    let Model::Cells(model) = &job.tech.model else { return None };
    let gates = || model.cells.iter().filter(|cell| cell.is_usable() && cell.pins.len() > 1);
    let is_one_at = |cell: &Cell, row: usize| cell.table[row / 64] >> (row % 64) & 1 == 1;
    let are_all = |is_nand: bool| {
        gates().all(|cell| {
            let last = (1 << cell.pins.len()) - 1;
            (0..=last).all(|row| is_one_at(cell, row) == if is_nand { row < last } else { row == 0 })
        })
    };
    [false, true].into_iter().find(|&is_nand| !model.is_lut && are_all(is_nand))
}

impl Shrunk {
    pub fn new(job: &Job) -> Self {
        let in_basis = |&basis: &Basis| {
            let own = Context { basis, ..job.context.clone() };
            let start = opt::starting_point(job.circuit, &mut opt::Run::new(&own));
            let context = if basis == Basis::And && is_ample(job, MEDIUM) { own } else { quick(job, basis) };
            let run = &mut opt::Run::new(&context);
            let settled = recipes::settle(&start, run);
            let found = Some(recipes::explore(settled.clone(), SHARE_OF_SEARCH, run));
            Forms { basis, start, found: found.filter(|found| found.size() < settled.size()), settled }
        };
        let bases = if job.context.basis == Basis::Maj { &[Basis::And, Basis::Maj][..] } else { &[Basis::And] };
        Self(bases.par_iter().map(in_basis).collect())
    }

    /// The small structures or, if `is_timed`, those on the way to less depth.
    pub fn snapshots(&self, job: &Job, is_timed: bool) -> Vec<Mig> {
        let size = job.circuit.network.size();
        let in_basis = |Forms { basis, start, settled, found }: &Forms| {
            if !is_timed || (size >= LARGE && *basis != job.context.basis) {
                return [settled].into_iter().chain(found).cloned().collect();
            }
            let context = quick(job, *basis);
            let search = &mut job.run_in(&context);
            // Cells are mostly AND and OR, so majority gates serve chiefly to find fast arithmetic.
            if *basis == Basis::Maj && !is_ample(job, SMALL) && size < LARGE {
                return vec![recipes::flatten(start, search, 1.0)];
            }
            let mut graphs = recipes::trade_off(settled, search, 1.0);
            if let Some(found) = found.as_ref().filter(|found| recipes::is_much_smaller(found, settled)) {
                let own = Context { basis: *basis, ..job.context.clone() };
                let in_time = recipes::explore_in_time(graphs[graphs.len() - 1].clone(), &mut job.run_in(&own), 1.0);
                graphs.extend(recipes::trade_off(found, search, 1.0).into_iter().chain([in_time]));
            }
            graphs.extend(is_ample(job, SMALL).then(|| recipes::flatten(start, search, 1.0)));
            graphs
        };
        let mut found: Vec<Mig> = self.0.par_iter().flat_map(in_basis).collect();
        if let Some(is_nand) = only_gate(job).filter(|_| !is_timed) {
            let (Forms { settled, found: best, .. }, context) =
                (&self.0[0], Context { basis: Basis::And, ..job.context.clone() });
            // With every input and output complemented, NANDs are NORs.
            let turned = |mig: &Mig| if is_nand { mig.with_ports_flipped(|_| true) } else { mig.clone() };
            let start = turned(best.as_ref().unwrap_or(settled));
            let fewest = turned(&recipes::fewest_nors(&start, &mut opt::Run::new(&context))[0]);
            found.push(if is_nand { fewest.after(settled) } else { fewest });
        }
        if is_timed && is_lut(job) {
            // Few gate levels are not few LUT levels, and the source often has the better structure for those.
            let (source, fastest) =
                (opt::with_history(job.circuit.network.to_mig(), &job.context), &found[found.len() - 1]);
            let run = &mut job.run_in(&job.context);
            let source = Some(&source).filter(|source| !recipes::is_hopelessly_deep(source, fastest, run));
            let starts: Vec<&Mig> = source.into_iter().chain([fastest]).collect();
            found.extend(run.each(&starts, |start, run| opt::lut_balance(start, run)));
        }
        found
    }
}

/// Other structures of `mig` that keep most of its inner functions, and so give many choices.
pub fn variations(mig: &Mig, job: &Job, is_timed: bool, round: usize) -> Vec<Mig> {
    // Balancing look-up tables takes most of a run, and more rounds the deeper the graph is.
    let balances_luts = is_lut(job) && (job.context.effort > Effort::Fast || mig.size() <= SMALL);
    let scripts = match (is_timed, round % 2) {
        (true, 0) if balances_luts => ["balance; lut-balance", "remap-depth", "sop-balance; sop-balance; lut-balance"],
        (true, 0) => ["balance", "remap-depth", "rewrite; refactor"],
        (true, _) => ["sop-balance", "rewrite; balance", "rewire"],
        (false, 0) => ["balance", "remap", "rewrite; refactor"],
        (false, _) => ["refactor; balance", "resub; rewrite", "rewire"],
    };
    let seed = job.context.seed.wrapping_add(round as u64);
    let context = Context { basis: Basis::And, seed, ..job.context.clone() };
    let (plain, job) = (opt::in_basis(mig, Basis::And), &mut opt::Run::new(&context));
    let scripts = scripts.map(|script| opt::script::parse(script).expect("these passes exist"));
    job.each(&scripts, |passes, job| job.apply(&plain, passes))
}
