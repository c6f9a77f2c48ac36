//! A region while it is edited: its gates, their order, readers, times and simulated values.

use super::Params;
use super::region::{Region, Root};
use super::schedule::{NEVER, Timing};
use crate::logic::word::majority;
use crate::network::{Node, Signal};

/// The values of one node on `64 * W` patterns.
pub(super) type Words<const W: usize> = [u64; W];

#[inline(always)]
pub(super) fn vote<const W: usize>(operands: [&Words<W>; 3], fanins: [Signal; 3]) -> Words<W> {
    let ([a, b, c], [x, y, z]) = (operands, [fanins[0].mask(), fanins[1].mask(), fanins[2].mask()]);
    let mut words = [0; W];
    for i in 0..W {
        words[i] = majority(a[i] ^ x, b[i] ^ y, c[i] ^ z);
    }
    words
}

pub(super) struct RegionEditor<const W: usize> {
    pub leaves: usize,
    pub fanins: Vec<[Signal; 3]>,
    /// The gates in use, in topological order.
    pub order: Vec<Node>,
    pub roots: Vec<Root>,
    /// By signal: how many read it, and when a root needs it.
    pub readers: Vec<u32>,
    pub due: Vec<i32>,
    pub times: Vec<i32>,
    pub frozen: Vec<bool>,
    pub values: Vec<Words<W>>,
    pub timing: Timing<'static>,
    /// A gate's read of a signal then counts for the complement.
    pub reads_complements: bool,
    spare: Vec<Node>,
    dying: Vec<Signal>,
}

impl<const W: usize> RegionEditor<W> {
    pub fn new(region: &Region, leaf_values: Vec<Words<W>>, params: &Params) -> Self {
        let leaves = region.leaves.len();
        let count = 1 + leaves + region.gates.len();
        let (gate, inverter) = params.timing.map_or((0, 0), |timing| (timing.gate, timing.inverter));
        let mut editor = Self {
            leaves,
            fanins: [vec![[Signal::FALSE; 3]; 1 + leaves], region.gates.clone()].concat(),
            order: (1 + leaves as Node..count as Node).collect(),
            roots: region.roots.clone(),
            readers: vec![0; 2 * count],
            due: vec![NEVER; 2 * count],
            times: vec![0; count],
            frozen: vec![false; count],
            values: vec![[0; W]; count],
            timing: Timing { gate, inverter, bound: 0, arrivals: &[] },
            reads_complements: params.prices.reads_complements,
            spare: Vec::new(),
            dying: Vec::new(),
        };
        editor.values[1..=leaves].copy_from_slice(&leaf_values);
        for (position, leaf) in region.leaves.iter().enumerate() {
            editor.times[position + 1] = leaf.ready;
            editor.readers[2 * position + 3] = leaf.inverted.into();
        }
        region.frozen.iter().for_each(|position| editor.frozen[1 + leaves + position] = true);
        region.gates.iter().flatten().for_each(|&fanin| *editor.gate_reads(fanin) += 1);
        for root in &region.roots {
            for phase in 0..2 {
                let code = root.signal.code() as usize ^ phase;
                editor.readers[code] += u32::from(root.read[phase]);
                editor.due[code] = editor.due[code].min(root.due[phase]);
            }
        }
        for gate in 1 + leaves as Node..count as Node {
            editor.simulate(gate);
            editor.retime(gate);
        }
        editor
    }

    /// Writes the gates back in the region's own numbering.
    pub fn store(&self, region: &mut Region) {
        let mut images: Vec<Signal> = (0..self.fanins.len() as Node).map(|node| Signal::new(node, false)).collect();
        region.gates.clear();
        for &gate in &self.order {
            region.gates.push(self.fanins[gate as usize].map(|fanin| fanin.through(&images)));
            images[gate as usize] = Signal::new((self.leaves + region.gates.len()) as Node, false);
        }
        for (stored, root) in region.roots.iter_mut().zip(&self.roots) {
            stored.signal = root.signal.through(&images);
        }
    }

    #[inline(always)]
    pub fn is_gate(&self, node: Node) -> bool {
        node as usize > self.leaves
    }

    #[inline(always)]
    pub fn is_root(&self, node: Node) -> bool {
        self.due[2 * node as usize].min(self.due[2 * node as usize + 1]) < NEVER
    }

    #[inline(always)]
    pub fn reader_count(&self, node: Node) -> u32 {
        self.readers[2 * node as usize] + self.readers[2 * node as usize + 1]
    }

    /// The count that a gate with this fanin is in.
    #[inline(always)]
    pub fn gate_reads(&mut self, fanin: Signal) -> &mut u32 {
        &mut self.readers[(fanin ^ self.reads_complements).code() as usize]
    }

    pub fn inverter_count(&self) -> usize {
        self.readers.iter().skip(3).step_by(2).filter(|&&count| count > 0).count()
    }

    #[inline(always)]
    pub fn time_of(&self, signal: Signal) -> i32 {
        self.times[signal.index()] + self.timing.edge(signal)
    }

    #[inline(always)]
    pub fn gate_time(&self, [a, b, c]: [Signal; 3]) -> i32 {
        self.time_of(a).max(self.time_of(b)).max(self.time_of(c)) + self.timing.gate
    }

    #[inline(always)]
    pub fn gate_values(&self, fanins: [Signal; 3]) -> Words<W> {
        vote(
            [&self.values[fanins[0].index()], &self.values[fanins[1].index()], &self.values[fanins[2].index()]],
            fanins,
        )
    }

    #[inline(always)]
    pub fn simulate(&mut self, gate: Node) {
        self.values[gate as usize] = self.gate_values(self.fanins[gate as usize]);
    }

    #[inline(always)]
    pub fn retime(&mut self, gate: Node) {
        self.times[gate as usize] = self.gate_time(self.fanins[gate as usize]);
    }

    /// A new gate that nothing reads yet. The caller puts it in order.
    pub fn add_gate(&mut self, fanins: [Signal; 3]) -> Node {
        let gate = self.spare.pop().unwrap_or_else(|| {
            self.fanins.push(fanins);
            self.readers.extend([0; 2]);
            self.due.extend([NEVER; 2]);
            self.times.push(0);
            self.frozen.push(false);
            self.values.push([0; W]);
            self.fanins.len() as Node - 1
        });
        self.connect(gate, fanins);
        gate
    }

    /// Gives `gate` other fanins, and frees the gates that only the old ones needed.
    #[inline(always)]
    pub fn reconnect(&mut self, gate: Node, fanins: [Signal; 3]) {
        let old = self.fanins[gate as usize];
        self.connect(gate, fanins);
        self.release(old);
    }

    #[inline(always)]
    fn connect(&mut self, gate: Node, fanins: [Signal; 3]) {
        self.fanins[gate as usize] = fanins;
        fanins.iter().for_each(|&fanin| *self.gate_reads(fanin) += 1);
        self.simulate(gate);
        self.retime(gate);
    }

    /// Makes every reader of `gate`, all of them roots or among `fanout`, read `substitute`.
    pub fn redirect(&mut self, gate: Node, substitute: Signal, fanout: &[Node]) {
        let redirect = |signal: &mut Signal| {
            if signal.node() == gate {
                *signal = substitute ^ signal.is_complemented();
            }
        };
        fanout.iter().for_each(|&reader| self.fanins[reader as usize].iter_mut().for_each(redirect));
        self.roots.iter_mut().for_each(|root| redirect(&mut root.signal));
        let old = [2 * gate as usize, 2 * gate as usize + 1];
        let readers = old.map(|code| std::mem::take(&mut self.readers[code]));
        let due = old.map(|code| std::mem::replace(&mut self.due[code], NEVER));
        for phase in 0..2 {
            let code = substitute.code() as usize ^ phase;
            self.readers[code] += readers[phase];
            self.due[code] = self.due[code].min(due[phase]);
        }
        if substitute.node() != gate {
            self.spare.push(gate);
            self.release(self.fanins[gate as usize]);
        }
    }

    fn release(&mut self, fanins: [Signal; 3]) {
        self.dying.extend(fanins);
        while let Some(signal) = self.dying.pop() {
            *self.gate_reads(signal) -= 1;
            if self.is_gate(signal.node()) && self.reader_count(signal.node()) == 0 {
                self.spare.push(signal.node());
                self.dying.extend(self.fanins[signal.index()]);
            }
        }
    }
}
