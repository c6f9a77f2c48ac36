//! Half and full adders: cells with a carry and a sum.

use super::function;
use crate::logic::word::{VARIABLES, majority, mask};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Half {
    Carry,
    /// It has the pins of its carry and, if the library times a path from there, the carry's output too.
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AdderCell {
    /// The position of its carry among the cells; its sum is the next.
    pub cell: usize,
    /// 2 or 3.
    pub inputs: usize,
    /// Whether it gives the complement of the carry, and of the sum.
    pub inverts: [bool; 2],
}

impl AdderCell {
    /// `None` unless these two functions are a carry and a sum of the same pins.
    pub(super) fn of(cell: usize, carry: &str, sum: &str) -> Option<Self> {
        let carry = function::parse(carry, &[]).ok().filter(|own| matches!(own.pins.len(), 2 | 3))?;
        let sum = function::parse(sum, &carry.pins).ok().filter(|own| own.pins == carry.pins)?;
        let inputs = carry.pins.len();
        let [a, b, c] = [VARIABLES[0], VARIABLES[1], if inputs == 3 { VARIABLES[2] } else { 0 }];
        let tables = [carry, sum].map(|own| own.logic.truth_tables()[0][0]);
        let inverts = tables.map(|table| table & 1 == 1);
        let plain = [0, 1].map(|half| tables[half] ^ mask(inverts[half]));
        (plain == [majority(a, b, c), a ^ b ^ c]).then_some(Self { cell, inputs, inverts })
    }
}

/// The positions of the carry and of the sum, if `outputs` are just those.
pub(super) fn halves(outputs: &[(&str, String)]) -> Option<[usize; 2]> {
    let is_adder = |&[carry, sum]: &[usize; 2]| AdderCell::of(0, &outputs[carry].1, &outputs[sum].1).is_some();
    [[0, 1], [1, 0]].into_iter().filter(|_| outputs.len() == 2).find(is_adder)
}
