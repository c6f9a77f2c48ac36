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

/// The circuit optimised in each basis: for size and, if `is_timed`, on the way to less depth.
pub fn snapshots(job: &Job, is_timed: bool) -> Vec<Mig> {
    let (settings, size) = (&job.settings, job.circuit.network.size());
    let is_ample =
        |limit: usize| settings.effort == Effort::High || (settings.effort == Effort::Default && size < limit);
    let in_basis = |&basis: &Basis| {
        let own = Settings { basis, ..settings.clone() };
        let quick =
            Settings { effort: if own.effort == Effort::High { Effort::Default } else { Effort::Fast }, ..own.clone() };
        let (start, search) = (opt::starting_point(job.circuit, &mut opt::Job::new(&own)), &mut opt::Job::new(&quick));
        // Cells are mostly AND and OR, so majority gates serve chiefly to find fast arithmetic.
        if basis == Basis::Maj && is_timed && !is_ample(SMALL) && size < LARGE {
            return vec![recipe::flatten(&start, search, 1.0)];
        }
        // Only the thorough recipe starts afresh from the decision diagram, which can shrink a narrow circuit manyfold.
        let is_narrow = start.input_count() <= 16;
        let is_thorough = basis == Basis::And && is_ample(if is_timed && !is_narrow { SMALL } else { MEDIUM });
        let small = recipe::shrink(&start, &mut opt::Job::new(if is_thorough { &own } else { &quick }));
        if !is_timed || (size >= LARGE && basis != settings.basis) {
            return vec![small];
        }
        let mut found = recipe::trade_off(&small, search, 1.0);
        found.extend(is_ample(SMALL).then(|| recipe::flatten(&start, search, 1.0)));
        found
    };
    let bases = if settings.basis == Basis::Maj { &[Basis::And, Basis::Maj][..] } else { &[Basis::And] };
    let mut found: Vec<Mig> = bases.par_iter().flat_map(in_basis).collect();
    if is_timed && matches!(&job.tech.model, Model::Cells(model) if model.is_lut) {
        // Few gate levels are not few LUT levels, and the source often has the better structure for those.
        let starts = [job.circuit.network.to_mig(), found[found.len() - 1].clone()];
        found.extend(opt::Job::new(settings).each(&starts, opt::lut_balance));
    }
    found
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
