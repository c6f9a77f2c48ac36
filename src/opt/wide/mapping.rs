//! Covering a graph with single wide gates, and with the exact networks for four inputs.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Palette;
use crate::cover::{self, Inverter, Match, Matcher, Options, Timing};
use crate::exact::chain::Chain;
use crate::exact::optima;
use crate::logic::word::VARIABLES;
use crate::logic::word::majority_of;
use crate::network::history::Change;
use crate::network::{Gates, MAX_LEAVES, Mig, Network, Signal, unmoved};

// Tuning, set on MCNC and EPFL.

/// A wide gate matches few cuts, so many are kept: time against area.
const CUTS_KEPT: usize = 16;

/// For each function that one gate of `width` inputs computes, its operands; leaf `i` is node `i + 1`.
fn single_gates(width: usize) -> &'static FxHashMap<u64, Vec<Signal>> {
    static BY_WIDTH: [OnceLock<FxHashMap<u64, Vec<Signal>>>; 4] = [const { OnceLock::new() }; 4];
    BY_WIDTH[width / 2].get_or_init(|| {
        let mut lists = vec![Vec::<Signal>::new()];
        for _ in 0..width {
            let longer = |list: Vec<Signal>| {
                let (last, all) = (list.last().copied(), (0..2 * MAX_LEAVES as u32 + 2).map(Signal::from_code));
                let following =
                    all.filter(move |&next| last.is_none_or(|last| next == last || next.node() > last.node()));
                following.map(move |next| [&list[..], &[next]].concat())
            };
            lists = lists.into_iter().flat_map(longer).collect();
        }
        let word = |signal: &Signal| signal.index().checked_sub(1).map_or(0, |leaf| VARIABLES[leaf]) ^ signal.mask();
        lists.into_iter().rev().map(|list| (majority_of(list.iter().map(word)), list)).collect()
    })
}

enum Template {
    Gate(&'static [Signal]),
    Exact(Chain),
}

struct Templates<'a> {
    palette: &'a Palette,
    all: Vec<Template>,
}

impl Templates<'_> {
    /// `None` if it has a gate that is not on offer.
    fn priced(&self, chain: &Chain) -> Option<Match> {
        let (mut area, mut delays) = (0.0, vec![0.0_f32; 5 + chain.gates.len()]);
        for (position, gate) in chain.gates.iter().enumerate().rev() {
            let price = self.palette.price(gate.operands().len())?;
            area += price.area;
            for operand in gate.operands() {
                delays[operand.index()] = delays[operand.index()].max(delays[5 + position] + price.delay as f32);
            }
        }
        Some(Match { area, delays: [delays[1], delays[2], delays[3], delays[4], 0.0, 0.0], ..Match::default() })
    }
}

impl Matcher for Templates<'_> {
    fn cut_size(&self) -> usize {
        self.palette.width().min(MAX_LEAVES)
    }

    fn inverter(&self) -> Option<Inverter> {
        None
    }

    fn matches(&mut self, table: u64, leaves: usize, found: &mut Vec<Match>) {
        let single = self.palette.offers().filter_map(|(width, price)| {
            let offer = Match { area: price.area, delays: [price.delay as f32; MAX_LEAVES], ..Match::default() };
            Some((offer, Template::Gate(single_gates(width).get(&table)?)))
        });
        let exact = [3, 5].into_iter().filter(|_| leaves <= 4).flat_map(|fanin| optima::networks(table as u16, fanin));
        let mut offers: Vec<_> =
            single.chain(exact.filter_map(|c| Some((self.priced(&c)?, Template::Exact(c))))).collect();
        offers.sort_by(|a, b| a.0.area.total_cmp(&b.0.area));
        let start = found.len();
        for (offer, template) in offers {
            if !found[start..].iter().any(|kept| (0..leaves).all(|leaf| kept.delays[leaf] <= offer.delays[leaf])) {
                found.push(Match { gate: self.all.len() as u32, ..offer });
                self.all.push(template);
            }
        }
    }
}

/// The smallest cover within `bound`, in the palette's units, or the fastest if that is out of reach.
pub(super) fn map(mig: &Mig, palette: &Palette, arrivals: &[u32], bound: Option<u32>) -> Network {
    let arrivals: Vec<f32> = arrivals.iter().map(|&level| (level * palette.level()) as f32).collect();
    let timing = bound.map_or(Timing::Unbounded, |bound| Timing::Within(bound as f32));
    let options = Options { timing, arrivals: &arrivals, cuts_per_node: CUTS_KEPT, ..Options::default() };
    let mut templates = Templates { palette, all: Vec::new() };
    let mut network = Network::with_capacity(mig.input_count(), mig.size());
    let (mut images, mut covered) = (unmoved(mig.node_count()), Vec::new());
    for instance in cover::cover(mig, &mut templates, &options) {
        let Some((cut, found)) = instance.gate else { continue };
        covered.push(Signal::new(instance.output.node(), false));
        let leaves = cut.signals().map(|leaf| leaf.through(&images));
        images[instance.output.index()] = match &templates.all[found.gate as usize] {
            Template::Exact(chain) => chain.build(&mut network, &leaves, 0)[0],
            Template::Gate(operands) => {
                let nodes = [&[Signal::FALSE], &leaves[..]].concat();
                network.wide_maj(&operands.iter().map(|operand| operand.through(&nodes)).collect::<Vec<_>>())
            }
        };
    }
    network.set_outputs(mig.outputs().iter().map(|output| output.through(&images)).collect());
    network.history =
        mig.legacy(|| Change::to_network(&network, covered.iter().map(|&old| (old, old.through(&images)))));
    palette.fit(network.cleaned())
}
