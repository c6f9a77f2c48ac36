//! Inverter minimisation: annealing over which gates are built as their duals (Ω.I).

use crate::network::{Network, Node, Signal};
use crate::opt::Run;
use crate::opt::resub::{NEVER, Timing};
use crate::search::anneal;

// Tuning, set on MCNC and EPFL.

/// By effort, the visits to gates in all, and the least and the most sweeps: time against inverters.
const WORK: [[usize; 3]; 3] = [[50_000, 3, 60], [600_000, 12, 1500], [10_000_000, 50, 20_000]];
/// In inverters, the fall of the temperature and where it ends. A hotter start forgets the given polarities.
const COOLING: f32 = 0.5;
const LAST_TEMPERATURE: f32 = 0.03;
/// Of each so many sweeps, the first few aim at a shorter delay, and the rest win inverters back.
const CYCLE: usize = 16;
const PRESSING: usize = 6;

/// The same gates, with no more inverters.
pub(crate) fn with_few_inverters(network: &Network, run: &mut Run) -> Network {
    choose_polarities(network, None, |inverters, _| inverters as f64, run)
}

/// The gates of `network`, in the polarities that gave the least `cost(inverters, delay)`.
///
/// `timing` is given where inverters take time. `urgency` is then what a unit of delay is worth, in inverters.
pub(crate) fn choose_polarities(
    network: &Network,
    timing: Option<(Timing, f32)>,
    cost: impl Fn(usize, i32) -> f64,
    run: &mut Run,
) -> Network {
    let [visits, least, most] = run.by_effort(WORK);
    let sweeps = (visits / (network.size() + 1)).clamp(least, most);
    let mut state = State::new(network);
    let timed = timing.map(|(timing, _)| timing);
    let delay = timed.map_or(0, |timing| state.sweep(Some((timing, 0.0)), None));
    let mut best = (cost(state.inverters(), delay), delay, state.dual.clone());
    for sweep in (0..sweeps).take_while(|_| !run.context.should_stop()) {
        let progress = sweep as f32 / sweeps as f32;
        let temperature = COOLING * (1.0 - progress) + LAST_TEMPERATURE;
        let timing = timing.map(|(timing, urgency)| {
            let bound = best.1 - timing.inverter * i32::from(sweep % CYCLE < PRESSING);
            (Timing { bound, ..timing }, urgency * progress)
        });
        let delay = state.sweep(timing, Some((temperature, &mut run.rng)));
        let reached = cost(state.inverters(), delay);
        if reached < best.0 {
            best = (reached, delay, state.dual.clone());
        }
    }
    network.with_duals(|gate| best.2[gate as usize])
}

struct State<'a> {
    network: &'a Network,
    dual: Vec<bool>,
    /// By signal of the original network: how many need that function.
    wanted: Vec<u32>,
    /// By signal: when that function is needed.
    due: Vec<i32>,
    times: Vec<i32>,
}

/// An inverter with few readers is nearer to going, which gives the search a slope.
fn weight(readers: u32) -> f32 {
    if readers == 0 { 0.0 } else { 1.0 + (1.0 - 1.0 / (readers as f32).sqrt()) }
}

impl<'a> State<'a> {
    fn new(network: &'a Network) -> Self {
        let count = network.node_count();
        let mut wanted = vec![0; 2 * count];
        let reads = network.gates().flat_map(|gate| network.fanins(gate)).chain(network.outputs());
        reads.for_each(|signal| wanted[signal.code() as usize] += 1);
        Self { network, dual: vec![false; count], wanted, due: vec![NEVER; 2 * count], times: vec![0; count] }
    }

    fn is_inverted(&self, signal: Signal) -> bool {
        !signal.is_constant() && signal.is_complemented() != self.dual[signal.index()]
    }

    fn inverted_readers(&self, node: usize) -> u32 {
        if node == 0 { 0 } else { self.wanted[2 * node + usize::from(!self.dual[node])] }
    }

    fn inverters(&self) -> usize {
        (1..self.dual.len()).filter(|&node| self.inverted_readers(node) > 0).count()
    }

    fn time_of(&self, signal: Signal, timing: &Timing) -> i32 {
        self.times[signal.index()] + timing.inverter * i32::from(self.is_inverted(signal))
    }

    fn gate_time(&self, gate: Node, timing: &Timing) -> i32 {
        let operands = self.network.fanins(gate).iter().map(|&fanin| fanin ^ self.dual[gate as usize]);
        operands.map(|operand| self.time_of(operand, timing)).max().unwrap_or(0) + timing.gate
    }

    fn gate_due(&self, gate: Node, timing: &Timing) -> i32 {
        let own = Signal::new(gate, self.dual[gate as usize]).code() as usize;
        self.due[own].min(self.due[own ^ 1] - timing.inverter)
    }

    fn flip(&mut self, gate: Node) {
        self.dual[gate as usize] ^= true;
        for &fanin in self.network.fanins(gate) {
            let now = (fanin ^ self.dual[gate as usize]).code() as usize;
            self.wanted[now] += 1;
            self.wanted[now ^ 1] -= 1;
        }
    }

    fn local_cost(&self, gate: Node, timing: Option<(Timing, f32)>) -> f32 {
        let nodes = self.network.fanins(gate).iter().map(|fanin| fanin.index()).chain([gate as usize]);
        let lateness = timing.map_or(0.0, |(timing, urgency)| {
            urgency * (self.gate_time(gate, &timing) - self.gate_due(gate, &timing)).max(0) as f32
        });
        nodes.map(|node| weight(self.inverted_readers(node))).sum::<f32>() + lateness
    }

    fn find_due(&mut self, timing: &Timing) {
        self.due.fill(NEVER);
        self.network.outputs().iter().for_each(|output| self.due[output.code() as usize] = timing.bound);
        for gate in self.network.gates().rev() {
            let due = self.gate_due(gate, timing) - timing.gate;
            for &fanin in self.network.fanins(gate) {
                let code = (fanin ^ self.dual[gate as usize]).code() as usize;
                self.due[code] = self.due[code].min(due);
            }
        }
    }

    /// Offers each gate a flip, and returns the delay. In topological order the due times of the
    /// gates still to come stay exact.
    fn sweep(&mut self, timing: Option<(Timing, f32)>, mut heat: Option<(f32, &mut fastrand::Rng)>) -> i32 {
        if let Some((timing, _)) = &timing {
            self.find_due(timing);
        }
        for gate in self.network.gates() {
            // Leaving some gates out keeps moves that cost nothing from marching in step.
            if let Some((temperature, rng)) = &mut heat
                && rng.u8(..4) > 0
            {
                let before = self.local_cost(gate, timing);
                self.flip(gate);
                let rise = self.local_cost(gate, timing) - before;
                if !anneal::accepts(rise, *temperature, rng) {
                    self.flip(gate);
                }
            }
            if let Some((timing, _)) = &timing {
                self.times[gate as usize] = self.gate_time(gate, timing);
            }
        }
        let ends = |timing: Timing| self.network.outputs().iter().map(|&output| self.time_of(output, &timing)).max();
        timing.and_then(|(timing, _)| ends(timing)).unwrap_or(0)
    }
}
