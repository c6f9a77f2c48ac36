//! When each node is ready and when it is needed.

use crate::network::{Network, Signal};

/// Later than any path, and safe to add delays to.
pub(crate) const NEVER: i32 = i32::MAX / 2;

/// Delays in whole units, and the time by which the outputs are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing<'a> {
    pub gate: i32,
    pub inverter: i32,
    pub bound: i32,
    /// When the first inputs arrive; the rest do at 0.
    pub arrivals: &'a [u32],
}

impl<'a> Timing<'a> {
    /// Time counted in gates.
    pub fn levels(bound: u32, arrivals: &'a [u32]) -> Self {
        Self { gate: 1, inverter: 0, bound: bound.min(NEVER as u32 / 2) as i32, arrivals }
    }

    /// The delay on the way from a node to a reader of `signal`.
    #[inline(always)]
    pub(super) fn edge(&self, signal: Signal) -> i32 {
        if signal.is_complemented() && !signal.is_constant() { self.inverter } else { 0 }
    }

    fn earliest(&self, network: &Network) -> Vec<i32> {
        let mut times = vec![0; network.node_count()];
        for (time, &arrival) in times[1..].iter_mut().zip(self.arrivals) {
            *time = arrival as i32;
        }
        for gate in network.gates() {
            let operands = network.fanins(gate).iter().map(|&fanin| times[fanin.index()] + self.edge(fanin));
            times[gate as usize] = operands.max().unwrap_or(0) + self.gate;
        }
        times
    }

    fn latest(&self, network: &Network) -> Vec<i32> {
        let mut times = vec![NEVER; network.node_count()];
        for &output in network.outputs() {
            times[output.index()] = times[output.index()].min(self.bound - self.edge(output));
        }
        for gate in network.gates().rev() {
            for &fanin in network.fanins(gate) {
                times[fanin.index()] = times[fanin.index()].min(times[gate as usize] - self.gate - self.edge(fanin));
            }
        }
        times
    }
}

/// The time of the last output.
pub(crate) fn delay(network: &Network, timing: &Timing) -> i32 {
    let times = timing.earliest(network);
    network.outputs().iter().map(|&output| times[output.index()] + timing.edge(output)).max().unwrap_or(0)
}

/// A promise between regions: readers count on a node at `ready`, and its own region aims at `due`.
///
/// Times rise along every edge, so regions that keep them can't form a loop when they are joined.
pub(super) struct Schedule {
    pub ready: Vec<i32>,
    pub due: Vec<i32>,
}

impl Schedule {
    /// `share`, in 256ths, is the part of each node's slack that goes to the logic before it.
    pub fn new(network: &Network, timing: Option<Timing>, share: i64) -> Self {
        let levels = timing.unwrap_or_else(|| Timing::levels(network.depth(), &[]));
        let (mut ready, mut due) = (levels.earliest(network), levels.latest(network));
        for gate in network.gates().map(|gate| gate as usize) {
            if due[gate] >= ready[gate] {
                ready[gate] += (i64::from(due[gate] - ready[gate]) * share / 256) as i32;
                due[gate] = ready[gate];
            }
            // Without a bound gates take no time, and only the order of the nodes is kept.
            due[gate] -= i32::from(timing.is_none());
        }
        Self { ready, due }
    }
}
