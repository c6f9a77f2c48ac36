//! Keeping to a depth bound: each node gets a level by which it is ready, and every gate must fit under its own.
//!
//! An AND of fanins at levels `l` can be built by level `L` exactly if the `2^(l - L)` add up to at most 1.

use fastrand::Rng;

use super::net::Net;
use crate::network::{Node, Signal};
use crate::opt::resub::{Gate, Kind};

/// A whole gate's room. A fanin that is earlier by more levels than this has bits takes none to speak of.
const ROOM_BITS: u32 = 40;
const ROOM: u64 = 1 << ROOM_BITS;

/// By node; empty if there is no bound.
#[derive(Default)]
pub(super) struct Slots(Vec<u32>);

fn share_of(level: u32, gate_level: u32) -> u64 {
    gate_level.checked_sub(level).map_or(2 * ROOM, |lead| ROOM >> lead.min(ROOM_BITS))
}

impl Slots {
    /// Shares out the slack at random. An output that is late may stay as late as it is.
    pub fn new(net: &Net, arrivals: &[u32], bound: u32, rng: &mut Rng) -> Self {
        let mut slots = Self(arrivals.to_vec());
        slots.0.resize(net.gates.len(), 0);
        for &node in &net.order {
            let gate = &net.gates[node as usize];
            slots.0[node as usize] = gate.fanins.iter().map(|fanin| slots.0[fanin.index()]).max().unwrap_or(0);
            while !slots.fits(node, gate) {
                slots.0[node as usize] += 1;
            }
        }
        let (mut due, eagerness) = (vec![u32::MAX; net.gates.len()], rng.f32());
        net.outputs.iter().for_each(|output| due[output.index()] = bound.max(slots.0[output.index()]));
        for &node in net.order.iter().rev() {
            let (gate, slack) = (&net.gates[node as usize], due[node as usize] - slots.0[node as usize]);
            slots.0[node as usize] += if rng.f32() < eagerness { rng.u32(..=slack) } else { slack };
            let (level, mut fanins) = (slots.0[node as usize], gate.fanins.clone());
            let mut room = if gate.kind == Kind::And { ROOM - slots.load(node, &fanins) } else { 3 * ROOM };
            rng.shuffle(&mut fanins);
            for fanin in fanins {
                let mut latest = slots.0[fanin.index()];
                while latest + 1 < level && share_of(latest, level) <= room / 2 {
                    (room, latest) = (room - share_of(latest, level), latest + 1);
                }
                due[fanin.index()] = due[fanin.index()].min(latest);
            }
        }
        slots
    }

    #[inline]
    fn load(&self, node: Node, fanins: &[Signal]) -> u64 {
        fanins.iter().map(|fanin| share_of(self.0[fanin.index()], self.0[node as usize])).sum()
    }

    #[inline]
    pub fn fits(&self, node: Node, gate: &Gate) -> bool {
        match gate.kind {
            _ if self.0.is_empty() => true,
            Kind::And => self.load(node, &gate.fanins) <= ROOM,
            Kind::Majority => gate.fanins.iter().all(|&fanin| self.is_before(fanin, node)),
        }
    }

    #[inline]
    pub fn is_before(&self, signal: Signal, node: Node) -> bool {
        self.0.is_empty() || self.0[signal.index()] < self.0[node as usize]
    }

    /// Tells whether a signal would fit at `node` beside `fanins`.
    #[inline]
    pub fn admits(&self, node: Node, fanins: &[Signal]) -> impl Fn(Signal) -> bool {
        let load = if self.0.is_empty() { 0 } else { self.load(node, fanins) };
        move |signal| self.0.is_empty() || load + self.load(node, &[signal]) <= ROOM
    }

    /// The level at which the AND of `pair` is ready.
    pub fn of_pair(&self, pair: [Signal; 2]) -> u32 {
        pair.iter().filter_map(|fanin| self.0.get(fanin.index())).max().map_or(0, |level| level + 1)
    }

    /// Whether the gate at `node` still fits if it reads the AND of `pair` in the place of both.
    pub fn allows_pair(&self, node: Node, gate: &Gate, pair: [Signal; 2]) -> bool {
        let joined = || share_of(self.of_pair(pair), self.0[node as usize]);
        self.0.is_empty() || self.load(node, &gate.fanins) - self.load(node, &pair) + joined() <= ROOM
    }

    /// `node`, which may be the next new one, is now the AND of `pair`.
    pub fn set_pair(&mut self, node: Node, pair: [Signal; 2]) {
        if !self.0.is_empty() {
            self.0.resize(self.0.len().max(node as usize + 1), 0);
            self.0[node as usize] = self.of_pair(pair);
        }
    }
}
