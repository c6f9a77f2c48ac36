//! Optimisation passes, and the recipes that chain them.

mod algebraic;
mod axioms;
mod balance;
mod collapse;
mod cone;
mod diagram;
mod job;
mod polarity;
mod prefix;
mod refactor;
mod remap;
mod resub;
mod rewrite;
mod safe_errors;
mod sop_balance;
mod speedup;
mod synthesis;
mod trial;

use crate::rewire::{Shape, knob};
pub(crate) use job::{Job, Settings};

use crate::majn::Network;
use crate::mig::Mig;

/// What a graph is optimised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Aim {
    #[default]
    Size,
    Depth,
}

pub(crate) fn lab(mig: &Mig, script: &str, job: &mut Job) -> Mig {
    let mut mig = mig.clone();
    if let Some((a, r)) = script.split_once('(') {
        let (b, r) = r.split_once(')').unwrap();
        let (n, r) = r.split_once(';').unwrap_or((r, ""));
        mig = lab(&mig, a, job);
        for _ in 0..n.trim().parse().unwrap() {
            mig = lab(&mig, b, job)
        }
        return lab(&mig, r, job);
    }
    for step in script.split(';').filter(|s| !s.trim().is_empty()) {
        let w: Vec<&str> = step.split_whitespace().collect();
        let n = |i: usize| w[i].parse::<f32>().unwrap();
        match w[0] {
            "remap" => mig = remap::remap(&mig, job),
            "b" => mig = balance::balance(&mig, job),
            "c" => mig = collapse::collapse(&mig, job),
            "p" => mig = prefix::prefix(&mig, job),
            "sop" => mig = sop_balance::sop_balance(&mig, job),
            "rw" => mig = rewrite::rewrite(&mig, job),
            "rs" => mig = resub::resub(&mig, job),
            "rf" => mig = refactor::refactor(&mig, job),
            "ad" => mig = algebraic::depth(&mig, job),
            "as" => mig = algebraic::size(&mig, job),
            "cv" => mig = safe_errors::critical_voters(&mig, job),
            "dd" => mig = diagram::diagram(&mig, job).unwrap_or(mig),
            "wl" => {
                for _ in 0..n(5) as usize {
                    job.bound = Some(job.depth(&mig).saturating_sub(n(7) as u32));
                    let mut plan = job.plan(Shape { leaves: n(1) as usize, gates: n(2) as usize }, n(3) as usize, n(4));
                    plan.prices.lateness = n(6);
                    mig = job.rewire(&mig, &plan);
                }
            }
            "wl" => {
                for _ in 0..n(5) as usize {
                    job.bound = Some(job.depth(&mig).saturating_sub(n(7) as u32));
                    let mut plan = job.plan(Shape { leaves: n(1) as usize, gates: n(2) as usize }, n(3) as usize, n(4));
                    plan.prices.lateness = n(6);
                    mig = job.rewire(&mig, &plan);
                }
            }
            "less" => job.bound = Some((job.depth(&mig) as f32 * n(1)) as u32),
            "hold" => job.bound = Some(job.depth(&mig)),
            "push" => job.bound = Some(0),
            "free" => job.bound = None,
            "w" | "wa" => {
                for _ in 0..n(5) as usize {
                    let mut plan = job.plan(Shape { leaves: n(1) as usize, gates: n(2) as usize }, n(3) as usize, n(4));
                    if w[0] == "wa" {
                        plan.basis = crate::base::Basis::And
                    }
                    mig = job.rewire(&mig, &plan);
                }
            }
            _ => panic!(),
        }
    }
    mig
}

/// An equivalent graph that is no worse for `aim`.
pub(crate) fn improve(mig: &Mig, _aim: Aim, settings: &Settings) -> Mig {
    lab(mig, "remap; w 8 60 4 0.02 3", &mut Job::new(settings))
}

/// The same gates, each in the polarity that leaves the fewest inverters.
pub(crate) fn place_inverters(mig: &Mig) -> Network {
    polarity::choose_polarities(
        &Network::from_mig(mig, |_| false),
        None,
        |count, _| count as f64,
        100,
        &mut fastrand::Rng::with_seed(0),
    )
}
