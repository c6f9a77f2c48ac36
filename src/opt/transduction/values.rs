//! The value of each node on all patterns, or on a sample, and where one gate's value is seen.

use fastrand::Rng;

use super::net::Net;
use crate::logic::word::{majority, mask, variable_word};
use crate::network::{Node, Signal};
use crate::opt::resub::{Gate, Kind};

pub(super) const WORDS: usize = 8;
pub(super) type Block = [u64; WORDS];
pub(super) const BLOCK_INPUTS: usize = 9;

/// A counterexample is kept with near misses, so many in all, which spares a fifth of the refutations. Set on EPFL.
const COPIES: usize = 4;

/// A mark above this one lets a change through, for as many more gates as it is above.
const OPAQUE: u8 = 1;

#[inline(always)]
pub(super) fn block(word: impl Fn(usize) -> u64) -> Block {
    let mut block = [0; WORDS];
    for (index, slot) in block.iter_mut().enumerate() {
        *slot = word(index);
    }
    block
}

#[inline(always)]
pub(super) fn is_empty(block: Block) -> bool {
    block.iter().fold(0, |any, word| any | word) == 0
}

/// One word in four leans to 0 and one to 1, which wakes wide gates.
fn random_word(index: usize, rng: &mut Rng) -> u64 {
    match index % 4 {
        0 | 1 => rng.u64(..),
        lean => rng.u64(..) & rng.u64(..) & rng.u64(..) ^ mask(lean == 3),
    }
}

/// One block of the gate's values, given the rows, of `stride` blocks each, that stand for its fanins.
#[inline(always)]
pub(super) fn evaluate(gate: &Gate, operands: &[Signal], rows: &[Block], stride: usize, index: usize) -> Block {
    let of = |signal: Signal| {
        let plain = &rows[signal.index() * stride + index];
        block(|word| plain[word] ^ signal.mask())
    };
    let mut value = [!0; WORDS];
    if gate.kind == Kind::Majority {
        let (a, b, c) = (of(operands[0]), of(operands[1]), of(operands[2]));
        value = block(|word| majority(a[word], b[word], c[word]));
    } else {
        for &operand in operands {
            let other = of(operand);
            value = block(|word| value[word] & other[word]);
        }
    }
    block(|word| value[word] ^ mask(gate.is_complemented))
}

pub(super) struct Values {
    /// In each row.
    pub blocks: usize,
    /// A row for each node, then a second one for its value while the gate in hand is flipped.
    rows: Vec<Block>,
    node_count: usize,
    /// The patterns on which the gate in hand is seen.
    pub care: Vec<Block>,
    /// The gates that don't depend on it and those that do, each in order.
    pub apart: Vec<Node>,
    pub fanout: Vec<Node>,
    /// The gates that a change reaches, and whether it must stop at each.
    pub reached: Vec<(Node, bool)>,
    marks: Vec<u8>,
    counterexamples: usize,
}

impl Values {
    /// Every pattern if they fit in `blocks`, and else random ones.
    pub fn new(input_count: usize, blocks: usize, rng: &mut Rng) -> Self {
        let is_exhaustive = input_count <= BLOCK_INPUTS + blocks.ilog2() as usize;
        let mut rows = vec![[0; WORDS]; blocks];
        for input in 0..input_count {
            // Scrambling the high variables makes each word a fair sample of the table.
            let scramble = if input < 6 { 0 } else { rng.u64(..) };
            let mut word =
                |index| if is_exhaustive { variable_word(input, index) ^ scramble } else { random_word(index, rng) };
            rows.extend((0..blocks).map(|block| std::array::from_fn(|index| word(block * WORDS + index))));
        }
        let (apart, fanout, reached, marks) = Default::default();
        Self {
            blocks,
            rows,
            node_count: 0,
            care: vec![[0; WORDS]; blocks],
            apart,
            fanout,
            reached,
            marks,
            counterexamples: 0,
        }
    }

    #[inline(always)]
    pub fn of(&self, signal: Signal, index: usize) -> Block {
        let plain = &self.rows[signal.index() * self.blocks + index];
        block(|word| plain[word] ^ signal.mask())
    }

    /// Writes the gate's values to a row, reading the second row of each fanin that lets the change through.
    #[inline(always)]
    pub fn evaluate(&mut self, gate: &Gate, target: usize) {
        let mut operands = gate.fanins.clone();
        for fanin in operands.iter_mut().filter(|fanin| self.marks[fanin.index()] > OPAQUE) {
            *fanin = Signal::new(fanin.node() + self.node_count as Node, fanin.is_complemented());
        }
        for index in 0..self.blocks {
            self.rows[target * self.blocks + index] = evaluate(gate, &operands, &self.rows, self.blocks, index);
        }
    }

    #[inline(always)]
    pub fn simulate(&mut self, net: &Net) {
        self.node_count = net.gates.len();
        if self.marks.len() < self.node_count {
            self.marks.resize(self.node_count, 0);
            self.rows.resize(2 * self.node_count * self.blocks, [0; WORDS]);
        }
        for &node in &net.order {
            self.evaluate(&net.gates[node as usize], node as usize);
        }
    }

    /// Finds where `node` is seen, following a change through `reach` levels and `max_reached` gates.
    #[inline(always)]
    pub fn survey(&mut self, net: &Net, node: Node, reach: u8, max_reached: usize) {
        let position = net.order.iter().position(|&other| other == node).unwrap_or_default();
        self.apart.clear();
        self.apart.extend(net.order[..position].iter().filter(|&&other| net.readers[other as usize] > 0));
        self.fanout.clear();
        self.reached.clear();
        self.marks[node as usize] = if net.is_output[node as usize] { OPAQUE } else { OPAQUE + reach };
        for &other in net.order[position + 1..].iter().filter(|&&other| net.readers[other as usize] > 0) {
            let fanins = net.gates[other as usize].fanins.iter();
            let mut mark = fanins.fold(0, |mark, fanin| mark.max(self.marks[fanin.index()]));
            if mark > OPAQUE {
                mark =
                    if net.is_output[other as usize] || self.reached.len() >= max_reached { OPAQUE } else { mark - 1 };
                self.reached.push((other, mark == OPAQUE));
            }
            self.marks[other as usize] = mark;
            if mark == 0 { &mut self.apart } else { &mut self.fanout }.push(other);
        }
        self.care.fill([mask(self.reached.is_empty()); WORDS]);
        for index in 0..self.blocks {
            self.rows[(self.node_count + node as usize) * self.blocks + index] =
                self.of(Signal::new(node, true), index);
        }
        for position in 0..self.reached.len() {
            let (other, stops) = self.reached[position];
            self.evaluate(&net.gates[other as usize], self.node_count + other as usize);
            for index in 0..if stops { self.blocks } else { 0 } {
                let (change, care) = (self.change(other, index), self.care[index]);
                self.care[index] = block(|word| care[word] | change[word]);
            }
        }
        self.fanout.iter().chain([&node]).for_each(|&other| self.marks[other as usize] = 0);
    }

    /// Where the two rows of `node` differ.
    #[inline(always)]
    fn change(&self, node: Node, index: usize) -> Block {
        let [old, new] =
            [node, node + self.node_count as Node].map(|row| &self.rows[row as usize * self.blocks + index]);
        block(|word| old[word] ^ new[word])
    }

    /// After the surveyed `node` got another gate. Returns whether its function changed.
    #[inline(always)]
    pub fn preview(&mut self, net: &Net, node: Node) -> bool {
        self.evaluate(&net.gates[node as usize], self.node_count + node as usize);
        (0..self.blocks).any(|index| !is_empty(self.change(node, index)))
    }

    /// Marks each reached gate that the previewed change alters on no pattern as one at which it must stop.
    #[inline(always)]
    pub fn find_dying_points(&self, node: Node, above: &mut Vec<(Node, bool)>) {
        for &(other, stops) in &self.reached {
            let mut seen = [0; WORDS];
            for index in 0..if stops { 0 } else { self.blocks } {
                let (own, cause) = (self.change(other, index), self.change(node, index));
                seen = block(|word| seen[word] | own[word] & cause[word]);
            }
            above.push((other, is_empty(seen)));
        }
    }

    /// Takes the previewed values.
    #[inline(always)]
    pub fn commit(&mut self, node: Node) {
        for index in 0..self.blocks {
            let changed = self.change(node, index);
            if is_empty(changed) {
                continue;
            }
            for other in self.reached.iter().filter(|reached| !reached.1).map(|reached| reached.0).chain([node]) {
                let (change, old) = (self.change(other, index), self.rows[other as usize * self.blocks + index]);
                self.rows[other as usize * self.blocks + index] =
                    block(|word| old[word] ^ change[word] & changed[word]);
            }
        }
    }

    /// The block and the word of the newest counterexample, and the first of its bits.
    fn newest(&self) -> (usize, usize, usize) {
        let slot = self.counterexamples % (64 * WORDS * self.blocks);
        (slot / 64 / WORDS, slot / 64 % WORDS, slot % 64)
    }

    /// Writes a pattern over the oldest, and near misses of it; inputs that are not among `literals` keep their values.
    pub fn add_counterexample(&mut self, literals: impl Iterator<Item = Signal> + Clone, rng: &mut Rng) {
        self.counterexamples += COPIES;
        let (index, word, first) = self.newest();
        let (bits, count) = (((1 << COPIES) - 1) << first, literals.clone().count());
        for literal in literals {
            let flips = (1..COPIES).fold(0, |flips, copy| flips | u64::from(rng.usize(..count) == 0) << (first + copy));
            let value = &mut self.rows[literal.index() * self.blocks + index][word];
            *value = *value & !bits | bits & (!literal.mask() ^ flips);
        }
    }

    #[inline(always)]
    pub fn simulate_counterexample(&mut self, net: &Net) {
        let (index, word, _) = self.newest();
        for &node in &net.order {
            let gate = &net.gates[node as usize];
            let mut words =
                gate.fanins.iter().map(|fanin| self.rows[fanin.index() * self.blocks + index][word] ^ fanin.mask());
            let value = match gate.kind {
                Kind::And => words.fold(!0, |all, word| all & word),
                Kind::Majority => {
                    let mut next = || words.next().unwrap_or_default();
                    majority(next(), next(), next())
                }
            };
            self.rows[node as usize * self.blocks + index][word] = value ^ mask(gate.is_complemented);
        }
    }

    /// Whether `signal` equals `target` on all of `patterns`.
    #[inline(always)]
    pub fn agrees(&self, signal: Signal, target: Signal, patterns: &[Block]) -> bool {
        for (index, patterns) in patterns.iter().enumerate() {
            let (own, wanted) = (self.of(signal, index), self.of(target, index));
            if !is_empty(block(|word| (own[word] ^ wanted[word]) & patterns[word])) {
                return false;
            }
        }
        true
    }

    /// The constants, inputs and gates apart that equal `target` on all of `patterns`. The fullest word sifts them first;
    /// returns how many passed that.
    #[inline(always)]
    pub fn agreeing(&self, net: &Net, target: Signal, patterns: &[Block], found: &mut Vec<Signal>) -> u64 {
        let (mut fullest, mut most) = (0, 0);
        for (position, word) in patterns.as_flattened().iter().enumerate() {
            if word.count_ones() > most {
                (fullest, most) = (position, word.count_ones());
            }
        }
        let (words, stride) = (self.rows.as_flattened(), self.blocks * WORDS);
        let (wanted, value) =
            (patterns.as_flattened()[fullest], words[target.index() * stride + fullest] ^ target.mask());
        found.clear();
        let mut sifted = 0;
        for node in (0..=net.input_count as Node).chain(self.apart.iter().copied()) {
            let wrong = (words[node as usize * stride + fullest] ^ value) & wanted;
            if (wrong == 0) | (wrong == wanted) {
                sifted += 1;
                if self.agrees(Signal::new(node, wrong != 0), target, patterns) {
                    found.push(Signal::new(node, wrong != 0));
                }
            }
        }
        sifted
    }
}
