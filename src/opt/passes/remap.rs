//! Remapping: cover the graph with four-input cuts, and rebuild each from the database.

use super::trial::Trial;
use crate::base::Basis;
use crate::cover::{self, Inverter, Match, Matcher, Options, Timing};
use crate::exact::database::{Structure, structures};
use crate::network::{Mig, Signal, unmoved};
use crate::opt::Run;

struct Database(Basis);

impl Matcher for Database {
    fn cut_size(&self) -> usize {
        4
    }

    fn inverter(&self) -> Option<Inverter> {
        None
    }

    fn matches(&mut self, table: u64, _: usize, found: &mut Vec<Match>) {
        let start = found.len();
        for (position, structure) in structures(table, self.0).iter().enumerate() {
            let mut offer = Match { gate: position as u32, area: structure.gates.len() as f32, ..Match::default() };
            offer.delays[..4].copy_from_slice(&structure.delays.map(f32::from));
            if !found[start..].iter().any(|kept| (0..4).all(|leaf| kept.delays[leaf] <= offer.delays[leaf])) {
                found.push(offer);
            }
        }
    }
}

/// The smallest cover within the run's depth bound, or the shallowest if that is out of reach.
pub(crate) fn remap(mig: &Mig, run: &mut Run) -> Mig {
    let arrivals: Vec<f32> = run.arrivals.iter().map(|&level| level as f32).collect();
    let timing = run.bound.map_or(Timing::Unbounded, |bound| Timing::Within(bound as f32));
    let options = Options { timing, arrivals: &arrivals, flow_rounds: 1, exact_rounds: 1, ..Options::default() };
    let basis = run.context.basis;
    let cover = cover::cover(mig, &mut Database(basis), &options);
    let mut gates: Vec<_> = cover.iter().filter_map(|instance| Some((instance.output, instance.gate?))).collect();
    // Of two gates on the same leaves the smaller goes first, so that a sum finds its carry built.
    gates.sort_by_key(|(_, (cut, found))| (cut.leaves().last().copied(), found.area as u32));

    let mut new = Mig::with_capacity(mig.input_count(), mig.size());
    let mut images = unmoved(mig.input_count() + 1);
    images.resize(mig.node_count(), Signal::FALSE);
    let mut levels = mig.levels_from(run.arrivals);
    for (output, (cut, found)) in gates {
        let (leaves, known) = (cut.signals().map(|leaf| leaf.through(&images)), structures(cut.table, basis));
        let level = |structure: &Structure| {
            let paths = cut.leaves().iter().zip(structure.delays);
            paths.map(|(&leaf, delay)| levels[leaf as usize] + u32::from(delay)).max().unwrap_or(0)
        };
        let chosen = &known[found.gate as usize];
        let promised = level(chosen);
        let rivals = known.iter().take_while(|rival| rival.gates.len() <= chosen.gates.len());
        let in_time = rivals.filter(|rival| run.bound.is_none() || level(rival) <= promised);
        let added = |structure: &Structure| Trial::added_gates(&new, |trial| structure.build(trial, &leaves));
        let best = match chosen.gates.len() {
            ..=1 => chosen,
            _ => in_time.min_by_key(|rival| (added(rival), level(rival))).unwrap_or(chosen),
        };
        levels[output.index()] = promised;
        images[output.index()] = best.build(&mut new, &leaves);
    }
    new.in_place_of(mig, &images)
}
