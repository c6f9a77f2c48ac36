//! Sums of products and truth tables as gates.

use rustc_hash::FxHashMap;

use crate::logic::factor::{Algebra, factor};
use crate::logic::isop::isop;
use crate::network::{Gates, Network, Signal};

/// The widest majority that is written as one cover or expression, and known again when read.
pub const WIDEST_GATE: usize = 9;
/// Factoring is quadratic, so a longer cover is factored in parts.
const FACTORED_CUBES: usize = 2048;

struct Builder<'a> {
    network: &'a mut Network,
    operands: &'a [Signal],
}

impl Algebra for Builder<'_> {
    type Value = Signal;

    fn literal(&mut self, literal: u32) -> Signal {
        self.operands[literal as usize / 2] ^ (literal & 1 == 1)
    }

    fn product(&mut self, factors: Vec<Signal>) -> Signal {
        self.network.and_all(&factors)
    }

    fn sum(&mut self, terms: Vec<Signal>) -> Signal {
        self.network.or_all(&terms)
    }
}

/// The sum of `rows`, each with a `0`, `1` or `-` for every operand. A majority becomes one gate.
pub fn sum_of_rows(network: &mut Network, operands: &[Signal], rows: &[&[u8]]) -> Signal {
    if let Some(voters) = majority_operands(operands, rows) {
        return network.wide_maj(&voters);
    }
    let mut builder = Builder { network, operands };
    let parts = rows.chunks(FACTORED_CUBES).map(|part| {
        if operands.len() <= 32 {
            let cube = |row: &&[u8]| literals(row).fold(0u64, |cube, literal| cube | 1 << literal);
            factor(part.iter().map(cube).collect(), &mut builder)
        } else {
            factor(part.iter().map(|row| literals(row).collect::<Vec<u32>>()).collect(), &mut builder)
        }
    });
    let parts = parts.collect();
    builder.sum(parts)
}

fn literals(row: &[u8]) -> impl Iterator<Item = u32> {
    (0..).zip(row).filter(|(_, value)| **value != b'-').map(|(column, &value)| 2 * column + u32::from(value == b'0'))
}

fn majority_operands(operands: &[Signal], rows: &[&[u8]]) -> Option<Vec<Signal>> {
    let width = operands.len();
    if !(3..=WIDEST_GATE).contains(&width) || width.is_multiple_of(2) || rows.len() < width {
        return None;
    }
    let mut table = vec![false; 1 << width];
    for row in rows {
        let columns = |wanted: u8| (0..width).filter(|&i| row[i] == wanted).fold(0, |set, i| set | 1 << i);
        let (ones, free): (usize, usize) = (columns(b'1'), columns(b'-'));
        let mut subset = free;
        table[ones] = true;
        while subset != 0 {
            table[ones | subset] = true;
            subset = (subset - 1) & free;
        }
    }
    majority_of_table(operands, |pattern| table[pattern])
}

/// The operands, some complemented, whose majority is the function `value`.
fn majority_of_table(operands: &[Signal], value: impl Fn(usize) -> bool) -> Option<Vec<Signal>> {
    let width = operands.len();
    let on_set = || (0..1usize << width).filter(|&pattern| value(pattern));
    let is_negative = |i: usize| on_set().filter(|pattern| pattern >> i & 1 == 1).count() < 1 << width >> 2;
    let flips = (0..width).filter(|&i| is_negative(i)).fold(0, |set, i| set | 1 << i);
    let votes = |pattern: usize| (pattern ^ flips).count_ones() as usize > width / 2;
    (width % 2 == 1 && (0..1 << width).all(|pattern| value(pattern) == votes(pattern)))
        .then(|| (0..width).map(|i| operands[i] ^ (flips >> i & 1 == 1)).collect())
}

/// The function whose value on each pattern is in `table`; operand 0 is the least significant.
pub fn from_table(network: &mut Network, operands: &[Signal], table: &[bool]) -> Signal {
    expand(network, operands, table, &mut FxHashMap::default())
}

/// Splits on the top operand, sharing equal halves, until a cover is short enough to factor.
fn expand<'t>(
    network: &mut Network,
    operands: &[Signal],
    table: &'t [bool],
    known: &mut FxHashMap<&'t [bool], Signal>,
) -> Signal {
    if let Some(&signal) = known.get(table) {
        return signal;
    }
    let width = operands.len();
    let word =
        |index: usize| (0..64).fold(0, |word, bit| word | u64::from(table[(64 * index + bit) % table.len()]) << bit);
    let words: Vec<u64> = (0..table.len().div_ceil(64)).map(word).collect();
    let signal = if width <= WIDEST_GATE
        && let Some(voters) = majority_of_table(operands, |pattern| table[pattern])
    {
        network.wide_maj(&voters)
    } else if let Some(cubes) = isop(&words, 256) {
        factor(cubes, &mut Builder { network, operands })
    } else {
        let (low, high) = table.split_at(table.len() / 2);
        let [low, high] = [low, high].map(|half| expand(network, &operands[..width - 1], half, known));
        network.mux(operands[width - 1], high, low)
    };
    known.insert(table, signal);
    signal
}

/// The prime implicants of a majority of `width` operands, each as a set of positions.
pub fn majority_terms(width: usize) -> impl Iterator<Item = u32> {
    (0..1u32 << width).filter(move |term| term.count_ones() as usize == width / 2 + 1)
}
