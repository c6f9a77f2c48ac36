//! The long search for few gates: many starts race and the better half goes on; then parts are searched on their own.

use rayon::prelude::*;

use super::lane::{Lane, sweep_work};
use crate::base::{Basis, Effort};
use crate::network::Mig;
use crate::opt::Run;
use crate::opt::parts::{in_parts, samples};
use crate::opt::passes::adders::find_adders;
use crate::opt::passes::collapse::collapse;
use crate::opt::passes::diagram::{diagram, symmetric};
use crate::opt::passes::polynomial::polynomial;
use crate::opt::passes::windows::{fraig, rewire_exhaustive};

// Tuning, set on MCNC, EPFL and the IWLS contest's functions. Work is in units of about a nanosecond.

/// By effort, the work for each gate cubed, and its cap, which 80 or 40 gates reach: time against gates.
const WORK_A_CUBE: [f64; 3] = [0.0, 3e3, 6e5];
const MAX_WORK: [f64; 3] = [0.0, 1.7e9, 36e9];
/// By effort, the work for each gate of a graph so large that this is more, and its cap.
const WORK_A_GATE: [f64; 3] = [0.0, 2e5, 8e6];
const MAX_WORK_IF_LARGE: [f64; 3] = [0.0, 8e9, 200e9];
/// With less work than this for each gate, a search would end before its first gain.
const LEAST_WORK_A_GATE: u64 = 60_000;

/// Up to the first size a graph is searched as a whole; past the second, only in parts; between them, both ways.
const SIZES: [usize; 2] = [700, 3000];
/// The gates of a part, round by round. Small ones walk further, and large ones see more.
const PARTS: [usize; 4] = [500, 200, 900, 350];
/// The work that a part gets for each gate in one round, if there is enough for several rounds.
const PART_WORK_A_GATE: u64 = 600_000;
/// At default effort, a graph of more gates is searched only if so many samples of it lose one in so many gates.
const SAMPLED_FROM: usize = 7000;
const SAMPLES: usize = 4;
const GATES_A_GAIN: usize = 40;

/// The sweeps after which a start shows its worth.
const TRIAL_SWEEPS: u64 = 60;
/// The rounds of the last two lanes, as planned; a search that still gains a hundredth a round goes on for as many again.
const FINALS: usize = 8;
/// The two stay apart for the first of these rounds. In the last, one of them takes majorities unless AND gates still gain fast.
const ROUNDS_APART: usize = 2;
const LAST_ROUNDS: usize = 3;
/// By effort, the share of its work after which a race ends if it has gained nothing lately, or nothing at all.
const PATIENCE: [f32; 3] = [0.0, 0.24, 0.45];
const PATIENCE_WITHOUT_GAIN: [f32; 3] = [0.0, 0.15, 0.3];
/// With one XOR in so many gates, a graph is arithmetic, and gains nothing by way of AND gates.
const GATES_A_XOR: usize = 12;
/// A diagram on more inputs than this must be near the graph's size to be worth a lane.
const FEW_INPUTS: usize = 16;

/// All the work that the run's effort gives to a graph of this size.
fn work_for(size: usize, run: &Run) -> f64 {
    let small = (run.by_effort(WORK_A_CUBE) * (size as f64).powi(3)).min(run.by_effort(MAX_WORK));
    small.max((run.by_effort(WORK_A_GATE) * size as f64).min(run.by_effort(MAX_WORK_IF_LARGE)))
}

/// A graph that is no larger, and keeps to the run's bound if `mig` does, for `share` of the effort's work.
pub(crate) fn search(mig: &Mig, share: f64, run: &mut Run) -> Mig {
    let (size, work) = (mig.size(), (share * run.share * work_for(mig.size(), run)) as u64);
    if run.context.effort == Effort::Fast || work <= LEAST_WORK_A_GATE * size as u64 {
        return mig.clone();
    }
    let is_doubtful = size > SAMPLED_FROM && run.bound.is_none() && run.context.effort == Effort::Default;
    if is_doubtful && !samples_gain(mig, work, run) {
        return mig.clone();
    }
    match run.bound {
        // The parts know no times.
        Some(_) if size > SIZES[1] => mig.clone(),
        None if size > SIZES[1] => search_parts(mig.clone(), work, run),
        None if size > SIZES[0] => search_parts(race(mig, work / 2, run), work / 2, run),
        _ => race(mig, work, run),
    }
}

/// Whether a way through AND gates alone may pay.
fn is_control_logic(mig: &Mig, run: &Run) -> bool {
    run.bound.is_none() && GATES_A_XOR * find_adders(mig).len() < mig.size()
}

/// Lanes from the graph itself, from its function, and from a coarse jump; some keep to AND gates at first.
fn lanes<'a>(mig: &Mig, count: usize, run: &mut Run<'a>) -> Vec<(Lane, Run<'a>)> {
    let [is_sum, is_symmetric, has_diagram] = [polynomial, symmetric, diagram].map(|restart| {
        let is_near = |fresh: &Mig| mig.input_count() <= FEW_INPUTS || fresh.size() < 2 * mig.size();
        restart(mig, run).is_some_and(|fresh| run.rank(&fresh).0 == 0 && is_near(&fresh))
    });
    let may_narrow = !is_sum && !is_symmetric && is_control_logic(mig, run);
    run.each(&Vec::from_iter(0..count), |&position, run| {
        let fresh = match position % 8 {
            _ if position == 0 || position == 1 && may_narrow => None,
            1 | 3 | 7 if is_sum => polynomial(mig, run),
            1 | 2 | 6 if is_symmetric => symmetric(mig, run),
            1..=3 | 5..=7 if has_diagram => diagram(mig, run),
            0 | 4 if run.bound.is_none() => Some(run.apply(mig, &[collapse])),
            _ => None,
        };
        let basis = if may_narrow && matches!(position % 8, 1 | 3 | 5) { Basis::And } else { run.context.basis };
        (Lane::new(fresh.unwrap_or_else(|| mig.clone()), basis, run), run.fork())
    })
}

fn advance(lanes: &mut [(Lane, Run)], work: u64) {
    let share = work / lanes.len() as u64;
    lanes.par_iter_mut().with_max_len(1).for_each(|(lane, run)| lane.advance(share, run));
    lanes.sort_by_key(|(lane, run)| run.rank(&lane.best));
}

fn race(mig: &Mig, work: u64, run: &mut Run) -> Mig {
    let trial = TRIAL_SWEEPS * sweep_work(mig);
    let heats = (1..6).take_while(|&heats| (heats + 2) * (2 << heats) * trial <= work).count();
    let (mut lanes, in_heats) = (lanes(mig, 2 << heats, run), work / 4 * heats.min(2) as u64);
    let (mut best, mut idle) = (mig.clone(), 0);
    for round in run.context.rounds(heats + 2 * FINALS) {
        let finals = round.checked_sub(heats);
        let spent = if finals.is_some() { (work - in_heats) / FINALS as u64 } else { in_heats / heats as u64 };
        advance(&mut lanes, spent);
        let gain = best.size().saturating_sub(lanes[0].0.best.size());
        let is_promising = gain > 0 || lanes.iter().any(|(lane, _)| lane.prospect(2) < best.size());
        idle = if is_promising { 0 } else { idle + spent };
        run.keep_smaller(&mut best, lanes[0].0.best.clone());
        let patience = run.by_effort(if best.size() < mig.size() { PATIENCE } else { PATIENCE_WITHOUT_GAIN });
        let may_go_on = run.context.effort == Effort::Default && 100 * gain >= best.size();
        if idle as f32 >= patience * work as f32 || round + 1 >= heats + FINALS && !may_go_on {
            break;
        } else if let (Some(round), [(leader, _), (second, _)]) = (finals, &mut lanes[..]) {
            if round >= ROUNDS_APART && leader.best.size() < second.prospect(FINALS.saturating_sub(round) / 2) {
                second.follow(leader);
            }
            if round + LAST_ROUNDS >= FINALS && 50 * gain < best.size() {
                second.widen(run);
            }
        } else {
            lanes.sort_by_key(|(lane, _)| lane.prospect(1));
            lanes.truncate(lanes.len() / 2);
        }
    }
    best
}

/// Whether `work` on the whole graph is likely to pay.
fn samples_gain(mig: &Mig, work: u64, run: &mut Run) -> bool {
    let samples = samples(mig, SAMPLES, PARTS[0]);
    let gains = Run { arrivals: &[], probabilities: &[], ..run.fork() }.each(&samples, |sample, run| {
        let mut lane = Lane::new(sample.clone(), run.context.basis, run);
        lane.advance(work / mig.size() as u64 * sample.size() as u64, run);
        sample.size() - lane.best.size()
    });
    GATES_A_GAIN * gains.iter().sum::<usize>() >= samples.iter().map(Mig::size).sum()
}

/// Each part keeps or drops its changes by itself, which a large graph as a whole can't.
fn search_parts(mut best: Mig, work: u64, run: &mut Run) -> Mig {
    let rounds = (work / (PART_WORK_A_GATE * best.size() as u64 + 1)).max(1);
    for round in run.context.rounds(rounds as usize) {
        let work_a_gate = work / rounds / (best.size() as u64 + 1);
        let searched = in_parts(&best, run, PARTS[round % PARTS.len()], |part, run| {
            let basis = if round % 2 == 1 && is_control_logic(part, run) { Basis::And } else { run.context.basis };
            let mut lane = Lane::new(part.clone(), basis, run);
            if rounds > 2 && basis == run.context.basis && run.rng.bool() {
                lane.jump(run);
            }
            lane.advance(work_a_gate * part.size() as u64, run);
            lane.best
        });
        let joined = run.apply(&searched, &[fraig, rewire_exhaustive]);
        run.keep_smaller(&mut best, joined);
    }
    best
}
