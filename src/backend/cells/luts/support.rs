//! Which signals a function can be written in, as far as some patterns tell.

use crate::logic::word::{VARIABLES, cofactor, mask};

pub(super) const WORDS: usize = 32;
pub(super) type Row = [u64; WORDS];

#[inline]
pub(super) fn row(word: impl Fn(usize) -> u64) -> Row {
    let mut row = [0; WORDS];
    row.iter_mut().enumerate().for_each(|(index, slot)| *slot = word(index));
    row
}

#[inline]
pub(super) fn is_empty(row: &Row) -> bool {
    row.iter().fold(0, |any, word| any | word) == 0
}

/// The values of a table on those of its inputs.
pub(super) fn look_up(table: u64, inputs: &[&Row]) -> Row {
    let Some((top, rest)) = inputs.split_last().filter(|_| table != 0 && table != !0) else { return [table; WORDS] };
    let (low, high) = (cofactor(table, rest.len(), false), cofactor(table, rest.len(), true));
    let if_false = look_up(low, rest);
    if low == high {
        return if_false;
    }
    let if_true = look_up(high, rest);
    row(|word| top[word] & if_true[word] | !top[word] & if_false[word])
}

/// The patterns on which a function must be 0, and those on which it must be 1.
pub(super) type Demand = [Row; 2];

fn halves(demand: &Demand, signal: &Row, value: bool) -> Demand {
    let flip = mask(!value);
    [row(|word| demand[0][word] & (signal[word] ^ flip)), row(|word| demand[1][word] & (signal[word] ^ flip))]
}

/// Shows `visit` each set of patterns on which `signals` are constant and the function is not, until it says to stop.
/// Returns whether it never did.
pub(super) fn conflicts(demand: &Demand, signals: &[&Row], visit: &mut impl FnMut(&Demand) -> bool) -> bool {
    match signals.split_last() {
        _ if is_empty(&demand[0]) || is_empty(&demand[1]) => true,
        None => visit(demand),
        Some((top, rest)) => [false, true].into_iter().all(|value| conflicts(&halves(demand, top, value), rest, visit)),
    }
}

/// Whether `signal` alone tells the two sides of a conflict apart.
#[inline]
pub(super) fn separates(signal: &Row, [zeros, ones]: &Demand) -> bool {
    let (mut agrees, mut opposes) = (0, 0);
    for start in (0..WORDS).step_by(4) {
        for word in start..start + 4 {
            agrees |= ones[word] & signal[word] | zeros[word] & !signal[word];
            opposes |= ones[word] & !signal[word] | zeros[word] & signal[word];
        }
        if agrees != 0 && opposes != 0 {
            return false;
        }
    }
    true
}

/// A table on `signals`, which must leave no conflict. Where half of it is free, it repeats the other half.
pub(super) fn table_for(demand: &Demand, signals: &[&Row]) -> u64 {
    let Some((top, rest)) = signals.split_last().filter(|_| !is_empty(&demand[0]) && !is_empty(&demand[1])) else {
        return mask(!is_empty(&demand[1]));
    };
    if conflicts(demand, rest, &mut |_| false) {
        return table_for(demand, rest);
    }
    let [low, high] = [false, true].map(|value| table_for(&halves(demand, top, value), rest));
    low & !VARIABLES[rest.len()] | high & VARIABLES[rest.len()]
}
