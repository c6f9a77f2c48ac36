//! A word for each chain and a time for each step, and the instructions that follow from those.
//!
//! Steps at one time whose operands lie in one word share a READ. They share an APPLY too if they are of one kind,
//! and work on different cells of one word.

use std::ops::{Range, RangeInclusive};

use super::chains::Chains;
use super::epochs::Epochs;

/// Levels start this many times apart, which leaves room to put a READ between any two.
const STRETCH: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Op {
    pub cell: u32,
    pub operand: u32,
    pub is_or: bool,
    /// Steps of one kind in a row form a run, and may go in any order.
    pub run: u8,
    /// Which of a cell's steps it is; twins are the same.
    pub slot: u8,
    pub time: u32,
}

#[derive(Clone)]
pub(super) struct Plan<'a> {
    pub chains: &'a Chains,
    pub epochs: &'a Epochs,
    pub bits: u32,
    pub ops: Vec<Op>,
    first_ops: Vec<u32>,
    /// By chain: the steps that read it, and its word.
    pub readers: Vec<Vec<u32>>,
    pub words: Vec<u32>,
    pub word_count: u32,
    /// The first time of each epoch, and then the end.
    pub starts: Vec<u32>,
    /// How many cells of each word are in use: in each epoch, if they are used again.
    filled: Vec<u32>,
}

impl<'a> Plan<'a> {
    /// Each step as early as it can be, with no chain begun before those of lower `layers` are done; and chains that
    /// end together in the same words. `word_count` is needed where cells are used again.
    pub fn new(chains: &'a Chains, epochs: &'a Epochs, layers: &[u32], bits: u32, word_count: Option<u32>) -> Self {
        let (mut ops, mut first_ops, mut readers) = (Vec::new(), vec![0], vec![Vec::new(); chains.all.len()]);
        for (cell, chain) in (0..).zip(&chains.all) {
            let mut slot = 0;
            for (run, steps) in (0..).zip(chain.steps.chunk_by(|a, b| a.is_or == b.is_or)) {
                for step in steps {
                    readers[step.operand as usize].push(ops.len() as u32);
                    slot += u8::from(!step.is_twin);
                    ops.push(Op { cell, operand: step.operand, is_or: step.is_or, run, slot, time: 0 });
                }
            }
            first_ops.push(ops.len() as u32);
        }
        let (words, starts, filled) = (vec![0; chains.all.len()], Vec::new(), Vec::new());
        let mut plan = Self { chains, epochs, bits, ops, first_ops, readers, words, word_count: 0, starts, filled };
        plan.set_times(layers);
        plan.set_words(word_count);
        plan
    }

    fn set_times(&mut self, layers: &[u32]) {
        let (mut floor, mut end, mut layer) = (0, 0, 0);
        for &cell in &self.epochs.order {
            while self.starts.len() <= self.epochs.first[cell as usize] as usize {
                end += STRETCH;
                floor = end;
                self.starts.push(end);
            }
            if layers[cell as usize] > layer && !self.epochs.reuses_cells {
                floor = end;
            }
            layer = layers[cell as usize];
            for op in self.ops_of(cell) {
                self.ops[op].time = self.after(op).max(floor) + STRETCH;
                end = end.max(self.ops[op].time);
            }
        }
        self.starts.resize(self.epochs.stages.len() + 1, end + STRETCH);
    }

    fn set_words(&mut self, word_count: Option<u32>) {
        let chains = self.chains;
        let mut cells: Vec<u32> = (0..chains.all.len() as u32).filter(|&cell| !self.is_guest(cell)).collect();
        let level = |plan: &Self, cell: u32| (plan.epochs.first[cell as usize], plan.done(cell));
        cells.sort_by_key(|&cell| level(self, cell));
        let levels: Vec<Vec<u32>> = cells.chunk_by(|&a, &b| level(self, a) == level(self, b)).map(Vec::from).collect();
        // A level that starts a word of its own wastes less than half of the two, and so does a bundle.
        let width = |plan: &Self, cells: &[u32]| cells.iter().map(|&cell| plan.width(cell)).sum::<u32>();
        let waste = if width(self, &cells) as usize > cells.len() { 4 } else { 2 };
        self.word_count = word_count.unwrap_or(waste * width(self, &cells).div_ceil(self.bits) + 1);
        let rows = if self.epochs.reuses_cells { self.epochs.stages.len() } else { 1 };
        self.filled = vec![0; rows * self.word_count as usize];
        let mut word = 0;
        for mut cells in levels {
            // Chains that are built alike end up side by side.
            cells.sort_by_cached_key(|&cell| {
                let steps = self.ops[self.ops_of(cell)].iter();
                steps.map(|op| (op.is_or, op.time, self.words[op.operand as usize])).collect::<Vec<_>>()
            });
            let room = self.bits - self.filled[word as usize];
            word += u32::from(word_count.is_none() && width(self, &cells) > room && 2 * room < self.bits);
            for cell in cells {
                while !self.has_room(cell, word) {
                    word = (word + 1) % self.word_count;
                }
                self.enter(cell, word);
            }
        }
        for (cell, chain) in chains.all.iter().enumerate() {
            self.words[cell] = self.words[chain.home.map_or(cell, |home| home as usize)];
        }
    }

    /// Whether it takes over the cell of a register.
    pub fn is_guest(&self, cell: u32) -> bool {
        self.chains.all[cell as usize].home.is_some()
    }

    fn width(&self, cell: u32) -> u32 {
        1 + self.chains.all[cell as usize].twins
    }

    pub fn ops_of(&self, cell: u32) -> Range<usize> {
        self.first_ops[cell as usize] as usize..self.first_ops[cell as usize + 1] as usize
    }

    /// The time of its last step.
    pub fn done(&self, cell: u32) -> u32 {
        self.ops[self.ops_of(cell)].iter().map(|op| op.time).max().unwrap_or(0)
    }

    /// The constant that it starts at; a source has none.
    pub fn start_of(&self, cell: u32) -> Option<bool> {
        let constant = || self.chains.all[cell as usize].constant;
        let first = self.ops[self.ops_of(cell)].first();
        (cell as usize >= self.chains.sources).then(|| first.map_or_else(constant, |op| !op.is_or))
    }

    /// The time of the last step that `op` waits for.
    fn after(&self, op: usize) -> u32 {
        let Op { cell, operand, run, .. } = self.ops[op];
        let earlier = self.ops[self.ops_of(cell)].iter().filter(|other| other.run < run);
        earlier.fold(self.done(operand), |time, other| time.max(other.time))
    }

    /// The times that `op` may have while the others keep theirs.
    pub fn window(&self, op: usize) -> RangeInclusive<u32> {
        let Op { cell, run, .. } = self.ops[op];
        let epoch = self.epochs.first[cell as usize] as usize;
        let later = self.ops[self.ops_of(cell)].iter().filter(|other| other.run > run).map(|other| other.time).min();
        let first_read = || self.readers[cell as usize].iter().map(|&reader| self.ops[reader as usize].time).min();
        let before = later.or_else(first_read).unwrap_or(u32::MAX).min(self.starts[epoch + 1]);
        (self.after(op) + 1).max(self.starts[epoch])..=before - 1
    }

    /// Its places in `filled`, if it lay in `word`.
    fn tenancy(&self, cell: u32, word: u32) -> impl Iterator<Item = usize> + use<> {
        let (epochs, count) = (self.epochs, self.word_count as usize);
        let rows = if epochs.reuses_cells { epochs.first[cell as usize]..=epochs.last[cell as usize] } else { 0..=0 };
        rows.map(move |row| row as usize * count + word as usize)
    }

    pub fn has_room(&self, cell: u32, word: u32) -> bool {
        self.tenancy(cell, word).all(|place| self.filled[place] + self.width(cell) <= self.bits)
    }

    pub fn enter(&mut self, cell: u32, word: u32) {
        self.tenancy(cell, word).for_each(|place| self.filled[place] += self.width(cell));
        self.words[cell as usize] = word;
    }

    pub fn leave(&mut self, cell: u32) {
        self.tenancy(cell, self.words[cell as usize]).for_each(|place| self.filled[place] -= self.width(cell));
    }

    /// Takes the words and the times of another plan for the same chains.
    pub fn adopt(&mut self, other: &Self) {
        self.ops.clone_from(&other.ops);
        self.words.clone_from(&other.words);
        self.filled.clone_from(&other.filled);
    }

    /// Takes those of a plan for their bundles, given the bundle of each chain and of each step.
    pub fn unbundle(&mut self, other: &Plan, of_chains: &[u32], of_ops: &[u32]) {
        for (op, &bundle) in self.ops.iter_mut().zip(of_ops) {
            (op.time, op.is_or) = (other.ops[bundle as usize].time, other.ops[bundle as usize].is_or);
        }
        self.words = of_chains.iter().map(|&bundle| other.words[bundle as usize]).collect();
        (self.word_count, self.starts, self.filled) = (other.word_count, other.starts.clone(), other.filled.clone());
    }
}
