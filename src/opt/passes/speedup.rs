//! The frame of the depth passes: make every gate as early as possible, then keep the fast form
//! only where the plain one would be late.

use crate::network::{Gates, Mig, Node, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// Once the scratch graph is this many times the source, plus the margin, the remaining gates stay as they are.
const MAX_GROWTH: usize = 40;
const GROWTH_MARGIN: usize = 1000;

/// A graph under construction that knows its levels, and a plain way to build each fast gate.
pub(crate) struct Speedup {
    pub mig: Mig,
    levels: Vec<u32>,
    plain: Vec<Option<[Signal; 3]>>,
}

impl Gates for Speedup {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        let signal = self.mig.maj(a, b, c);
        if signal.index() == self.levels.len() {
            self.levels.push(self.level_over([a, b, c]));
            self.plain.push(None);
        }
        signal
    }
}

impl Speedup {
    /// An empty graph on the inputs of `mig`.
    pub fn new(mig: &Mig, run: &Run) -> Self {
        Self::on_inputs(mig.input_count(), 2 * mig.size(), run.arrivals)
    }

    pub fn on_inputs(input_count: usize, capacity: usize, arrivals: &[u32]) -> Self {
        let empty = Mig::with_capacity(input_count, capacity);
        Self { levels: empty.levels_from(arrivals), plain: vec![None; empty.node_count()], mig: empty }
    }

    pub fn level(&self, signal: Signal) -> u32 {
        self.levels[signal.index()]
    }

    pub fn level_over(&self, [a, b, c]: [Signal; 3]) -> u32 {
        self.level(a).max(self.level(b)).max(self.level(c)) + 1
    }

    /// Notes that `fast` is the majority of `operands`.
    pub fn note_plain(&mut self, fast: Signal, operands: [Signal; 3]) {
        if self.mig.is_gate(fast.node()) && operands.iter().all(|operand| operand.node() < fast.node()) {
            self.plain[fast.index()].get_or_insert(operands.map(|operand| operand ^ fast.is_complemented()));
        }
    }

    /// The AND of `operands`, joining the earliest first.
    pub fn early_and(&mut self, mut operands: Vec<Signal>) -> Signal {
        operands.sort_unstable_by_key(|&operand| std::cmp::Reverse((self.level(operand), operand)));
        while let [.., a, b] = operands[..] {
            operands.truncate(operands.len() - 2);
            let both = self.and(a, b);
            operands.insert(operands.partition_point(|&other| self.level(other) >= self.level(both)), both);
        }
        operands.first().copied().unwrap_or(Signal::TRUE)
    }

    /// Rebuilds `mig`. For each gate `hasten` may offer a signal of the same function, given the
    /// images of the earlier nodes. The result aims at the run's bound, or else at the least depth.
    pub fn run(mig: &Mig, run: &Run, mut hasten: impl FnMut(&mut Self, Node, &[Signal]) -> Option<Signal>) -> Mig {
        let mut speedup = Self::new(mig, run);
        let mut images = [vec![Signal::FALSE], mig.inputs()].concat();
        for gate in mig.gates() {
            let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
            let has_room = speedup.mig.size() < MAX_GROWTH * mig.size() + GROWTH_MARGIN && !run.should_stop();
            let offer = if has_room { hasten(&mut speedup, gate, &images) } else { None };
            images.push(match offer.filter(|&fast| speedup.level(fast) < speedup.level_over([a, b, c])) {
                Some(fast) => {
                    speedup.note_plain(fast, [a, b, c]);
                    fast
                }
                None => speedup.maj(a, b, c),
            });
        }
        speedup.relax(mig, &images, run.bound.unwrap_or(0))
    }

    fn relax(&self, source: &Mig, images: &[Signal], bound: u32) -> Mig {
        let outputs: Vec<Signal> = source.outputs().iter().map(|output| output.through(images)).collect();
        let bound = outputs.iter().map(|&output| self.level(output)).fold(bound, u32::max);
        let mut required = vec![u32::MAX; self.levels.len()];
        outputs.iter().for_each(|output| required[output.index()] = bound);
        let mut fanins = vec![[Signal::FALSE; 3]; self.levels.len()];
        for gate in self.mig.gates().rev() {
            let due = required[gate as usize];
            if due < u32::MAX {
                let plain = self.plain[gate as usize].filter(|&plain| self.level_over(plain) <= due);
                fanins[gate as usize] = plain.unwrap_or(self.mig.fanins(gate));
                for fanin in fanins[gate as usize] {
                    required[fanin.index()] = required[fanin.index()].min(due - 1);
                }
            }
        }
        let mut relaxed = Mig::new(self.mig.input_count());
        let is_kept = |image: Signal| !self.mig.is_gate(image.node()) || required[image.index()] < u32::MAX;
        let kept = images.iter().map(|&image| if is_kept(image) { image } else { Signal::FALSE });
        let roots: Vec<Signal> = outputs.iter().copied().chain(kept).collect();
        let built = relaxed.build_cones(&fanins, self.mig.input_count(), &roots);
        relaxed.in_place_of(source, &built[outputs.len()..])
    }
}
