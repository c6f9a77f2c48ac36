//! From a plan to instructions on numbered words and bits.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::plan::{Op, Plan};
use crate::backend::memory::instruction::{Array, Cell, Instruction, Operand};
use crate::backend::memory::program::Code;
use crate::tech::Machine;

/// The free places of a word or of the array: the least worn first if that counts, and then the lowest.
#[derive(Clone, Default)]
struct Pool {
    free: BinaryHeap<Reverse<(u32, u32)>>,
    count: u32,
}

impl Pool {
    /// A new place while there are fewer than `spread`, or if none is free.
    fn take(&mut self, spread: u32) -> (u32, u32) {
        let reused = if self.count < spread { None } else { self.free.pop() };
        self.count += u32::from(reused.is_none());
        reused.map_or((0, self.count - 1), |Reverse(place)| place)
    }
}

/// The bit of each chain.
fn bits_of(plan: &Plan, levels_wear: bool) -> Vec<u32> {
    let (epochs, mut bits) = (plan.epochs, vec![0; plan.words.len()]);
    let mut pools = vec![Pool::default(); plan.word_count as usize];
    // The last epoch of each, its word, and its place there.
    let mut tenants = BinaryHeap::<Reverse<(u32, u32, _)>>::new();
    for cell in (0..plan.chains.sources as u32).chain(epochs.order.iter().copied()) {
        let (index, word) = (cell as usize, plan.words[cell as usize]);
        if let Some(home) = plan.chains.all[index].home {
            bits[index] = bits[home as usize];
            continue;
        }
        while let Some(&Reverse((_, word, place))) = tenants.peek().filter(|next| next.0.0 < epochs.first[index]) {
            pools[word as usize].free.push(Reverse(place));
            tenants.pop();
        }
        let (wear, bit) = pools[word as usize].take(if levels_wear { plan.bits } else { 0 });
        let wear = if levels_wear { wear + 1 + plan.ops_of(cell).len() as u32 } else { 0 };
        tenants.extend(epochs.reuses_cells.then_some(Reverse((epochs.last[index], word, (wear, bit)))));
        bits[index] = bit;
    }
    bits
}

struct Emitter<'a> {
    plan: &'a Plan<'a>,
    bits: Vec<u32>,
    instructions: Vec<Instruction>,
    /// By word, the chains of this epoch that have yet to get their constants.
    unstarted: BTreeMap<u32, Vec<u32>>,
    /// The word in the register, and when it was read.
    register: Option<(u32, u32)>,
}

impl Emitter<'_> {
    fn apply(&mut self, word: u32, line: bool, columns: impl Iterator<Item = (u32, Operand)>) {
        let mut columns: Box<[_]> = columns.map(|(cell, column)| (self.bits[cell as usize], column)).collect();
        columns.sort_unstable_by_key(|column| column.0);
        if !columns.is_empty() {
            self.instructions.push(Instruction::Apply { word, line: Operand::Constant(line), columns });
        }
    }

    fn start(&mut self, word: u32) {
        let (plan, cells) = (self.plan, self.unstarted.remove(&word).unwrap_or_default());
        for value in [false, true] {
            let cells = cells.iter().filter(|&&cell| plan.start_of(cell) == Some(value));
            self.apply(word, value, cells.map(|&cell| (cell, Operand::Constant(!value))));
        }
    }

    /// The steps of one time.
    fn step(&mut self, ops: &mut [Op]) {
        let plan = self.plan;
        let (word_of, held) = (|cell: u32| plan.words[cell as usize], self.register.map(|register| register.0));
        ops.sort_by_key(|op| {
            (Some(word_of(op.operand)) != held, word_of(op.operand), word_of(op.cell), op.is_or, op.cell)
        });
        for phase in ops.chunk_by(|a, b| word_of(a.operand) == word_of(b.operand)) {
            let source = word_of(phase[0].operand);
            let is_held = |(word, time)| word == source && phase.iter().all(|op| plan.done(op.operand) < time);
            if !self.register.is_some_and(is_held) {
                self.instructions.push(Instruction::Read { word: source });
                self.register = Some((source, phase[0].time));
            }
            for alike in phase.chunk_by(|a, b| (word_of(a.cell), a.is_or) == (word_of(b.cell), b.is_or)) {
                let (word, cells) = (word_of(alike[0].cell), Vec::from_iter(alike.chunk_by(|a, b| a.cell == b.cell)));
                self.start(word);
                for rank in 0..cells.iter().map(|ops| ops.len()).max().unwrap_or(0) {
                    let ops = cells.iter().filter_map(|ops| ops.get(rank));
                    let columns: Vec<_> =
                        ops.map(|op| (op.cell, Operand::Cell(self.bits[op.operand as usize]))).collect();
                    self.apply(word, alike[0].is_or, columns.into_iter());
                }
            }
        }
    }
}

/// Gives the plan's words their places in the array; one that is done with makes way for another. Returns each one's
/// place, and their count.
fn place_words(plan: &Plan, instructions: &mut [Instruction], lasting: &[u32], spread: Option<u32>) -> (Vec<u32>, u32) {
    let word_in = |instruction: &mut Instruction, new: Option<u32>| match instruction {
        Instruction::Read { word } | Instruction::Apply { word, .. } => {
            std::mem::replace(word, new.unwrap_or(*word)) as usize
        }
        _ => unreachable!("a crossbar has no other instruction"),
    };
    let mut ends = vec![None; plan.word_count as usize];
    instructions.iter_mut().enumerate().for_each(|(at, instruction)| ends[word_in(instruction, None)] = Some(at));
    lasting.iter().for_each(|&cell| ends[plan.words[cell as usize] as usize] = None);
    let (mut pool, mut places) = (Pool::default(), vec![None; ends.len()]);
    for &word in &plan.words[..plan.chains.sources] {
        places[word as usize].get_or_insert_with(|| pool.take(0));
    }
    for (at, instruction) in instructions.iter_mut().enumerate() {
        let word = word_in(instruction, None);
        let (wear, place) = places[word].get_or_insert_with(|| pool.take(spread.unwrap_or(0)));
        *wear += u32::from(spread.is_some() && matches!(instruction, Instruction::Apply { .. }));
        word_in(instruction, Some(*place));
        pool.free.extend((ends[word] == Some(at)).then_some(Reverse((*wear, *place))));
    }
    (places.into_iter().map(|place| place.map_or(0, |(_, place)| place)).collect(), pool.count)
}

/// The cells of the `lasting` sources keep their words to the end. To level the wear, `spread` gives the number of words
/// to use if fewer would do.
pub(super) fn emit(plan: &Plan, lasting: &[bool], stage_count: u32, spread: Option<u32>) -> Code {
    let (chains, epochs, bits) = (plan.chains, plan.epochs, bits_of(plan, spread.is_some()));
    let mut emitter = Emitter { plan, bits, instructions: Vec::new(), unstarted: BTreeMap::new(), register: None };
    let mut ops = plan.ops.clone();
    ops.sort_by_key(|op| op.time);
    let (mut times, mut cells) = (ops.chunk_by_mut(|a, b| a.time == b.time).peekable(), epochs.order.iter().peekable());
    let mut starts = Vec::new();
    for (epoch, &stage) in (0..).zip(&epochs.stages) {
        starts.resize(stage as usize + 1, emitter.instructions.len());
        while let Some(&cell) = cells.next_if(|&&cell| epochs.first[cell as usize] == epoch) {
            emitter.unstarted.entry(plan.words[cell as usize]).or_default().push(cell);
        }
        while let Some(ops) = times.next_if(|ops| ops[0].time < plan.starts[epoch as usize + 1]) {
            emitter.step(ops);
        }
        Vec::from_iter(emitter.unstarted.keys().copied()).into_iter().for_each(|word| emitter.start(word));
    }
    let Emitter { bits, mut instructions, .. } = emitter;
    starts.resize(stage_count as usize + 1, instructions.len());
    let sources = 0..chains.sources as u32;
    let lasting: Vec<u32> =
        sources.clone().filter(|&source| lasting[source as usize]).chain(chains.outputs.clone()).collect();
    let (places, words) = place_words(plan, &mut instructions, &lasting, spread);
    let address = |cell: u32| -> Cell { places[plan.words[cell as usize] as usize] * plan.bits + bits[cell as usize] };
    Code {
        array: Array { machine: Machine::Crossbar, cells: words as usize * plan.bits as usize, bits: plan.bits },
        instructions,
        sources: sources.map(address).collect(),
        outputs: chains.outputs.iter().copied().map(address).collect(),
        starts,
    }
}
