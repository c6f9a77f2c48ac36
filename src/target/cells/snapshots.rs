//! Structures of one function for covers to choose from.

use rayon::prelude::*;

use crate::base::{Basis, Effort};
use crate::mig::Mig;
use crate::opt::{self, Settings, recipe};
use crate::target::Job;
use crate::tech::Model;

/// Past these sizes, less is tried for each gate.
pub const SMALL: usize = 700;
pub const MEDIUM: usize = 3000;
pub const LARGE: usize = 8000;

/// The circuit in each basis: as it starts, and optimised for size.
pub struct Shrunk(Vec<(Basis, Mig, Mig)>);

fn is_ample(job: &Job, limit: usize) -> bool {
    let effort = job.settings.effort;
    effort == Effort::High || (effort == Effort::Default && job.circuit.network.size() < limit)
}

/// One step of effort less than the job's.
fn quick(job: &Job, basis: Basis) -> Settings {
    let effort = if job.settings.effort == Effort::High { Effort::Default } else { Effort::Fast };
    Settings { basis, effort, ..job.settings.clone() }
}

impl Shrunk {
    pub fn new(job: &Job) -> Self {
        let in_basis = |&basis: &Basis| {
            let own = Settings { basis, ..job.settings.clone() };
            let start = opt::starting_point(job.circuit, &mut opt::Job::new(&own));
            let settings = if basis == Basis::And && is_ample(job, MEDIUM) { own } else { quick(job, basis) };
            let small = recipe::shrink(&start, &mut opt::Job::new(&settings));
            (basis, start, small)
        };
        let bases = if job.settings.basis == Basis::Maj { &[Basis::And, Basis::Maj][..] } else { &[Basis::And] };
        Self(bases.par_iter().map(in_basis).collect())
    }

    /// The small structures or, if `is_timed`, those on the way to less depth.
    pub fn snapshots(&self, job: &Job, is_timed: bool) -> Vec<Mig> {
        let size = job.circuit.network.size();
        let in_basis = |(basis, start, small): &(Basis, Mig, Mig)| {
            if !is_timed || (size >= LARGE && *basis != job.settings.basis) {
                return vec![small.clone()];
            }
            let settings = quick(job, *basis);
            let search = &mut opt::Job::new(&settings);
            // Cells are mostly AND and OR, so majority gates serve chiefly to find fast arithmetic.
            if *basis == Basis::Maj && !is_ample(job, SMALL) && size < LARGE {
                return vec![recipe::flatten(start, search, 1.0)];
            }
            let mut found = recipe::trade_off(small, search, 1.0);
            found.extend(is_ample(job, SMALL).then(|| recipe::flatten(start, search, 1.0)));
            found
        };
        let mut found: Vec<Mig> = self.0.par_iter().flat_map(in_basis).collect();
        if is_timed && matches!(&job.tech.model, Model::Cells(model) if model.is_lut) {
            // Few gate levels are not few LUT levels, and the source often has the better structure for those.
            let starts = [job.circuit.network.to_mig(), found[found.len() - 1].clone()];
            found.extend(opt::Job::new(&job.settings).each(&starts, opt::lut_balance));
        }
        found
    }
}

/// Other structures of `mig` that keep most of its inner functions, and so give many choices.
pub fn variations(mig: &Mig, job: &Job, is_timed: bool, round: usize) -> Vec<Mig> {
    let scripts = match (is_timed, round % 2) {
        (true, 0) => ["balance", "remap-depth", "rewrite; refactor"],
        (true, _) => ["sop-balance", "rewrite; balance", "rewire"],
        (false, 0) => ["balance", "remap", "rewrite; refactor"],
        (false, _) => ["refactor; balance", "resub; rewrite", "rewire"],
    };
    let seed = job.settings.seed.wrapping_add(round as u64);
    let settings = Settings { basis: Basis::And, seed, ..job.settings.clone() };
    let (plain, job) = (opt::in_basis(mig, Basis::And), &mut opt::Job::new(&settings));
    let scripts = scripts.map(|script| opt::script::parse(script).expect("these passes exist"));
    job.each(&scripts, |passes, job| job.run(&plain, passes))
}
