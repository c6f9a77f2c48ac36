//! Truth tables of up to six inputs in one word.
//!
//! A table of fewer inputs repeats to fill the word, so complement is plain `!`.

/// The table of each variable; variable 0 is the least significant.
pub const VARIABLES: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

#[inline]
pub fn majority(a: u64, b: u64, c: u64) -> u64 {
    (a & b) | (c & (a | b))
}

/// All ones if `set`, else all zeros.
#[inline]
pub fn mask(set: bool) -> u64 {
    0u64.wrapping_sub(u64::from(set))
}

/// Word `index` of the table of `variable`, in a table of any length.
#[inline]
pub fn variable_word(variable: usize, index: usize) -> u64 {
    match VARIABLES.get(variable) {
        Some(&table) => table,
        None => mask(index >> (variable - 6) & 1 == 1),
    }
}

/// Repeats the low `2^inputs` bits over the word.
pub fn fill(mut table: u64, inputs: usize) -> u64 {
    for variable in inputs..6 {
        table = cofactor(table, variable, false);
    }
    table
}

#[inline]
pub fn cofactor(table: u64, variable: usize, value: bool) -> u64 {
    let shift = 1 << variable;
    if value {
        let half = table & VARIABLES[variable];
        half | half >> shift
    } else {
        let half = table & !VARIABLES[variable];
        half | half << shift
    }
}

#[inline]
pub fn depends_on(table: u64, variable: usize) -> bool {
    (table ^ table >> (1 << variable)) & !VARIABLES[variable] != 0
}

/// The table with `variable` complemented.
#[inline]
pub fn flip(table: u64, variable: usize) -> u64 {
    let (shift, high) = (1 << variable, VARIABLES[variable]);
    (table & high) >> shift | (table & !high) << shift
}

/// The table with variables `low < high` exchanged.
#[inline]
pub fn swap(table: u64, low: usize, high: usize) -> u64 {
    let shift = (1 << high) - (1 << low);
    let moved = (table ^ table >> shift) & VARIABLES[low] & !VARIABLES[high];
    table ^ moved ^ moved << shift
}

/// The majority, bit by bit, of up to seven words.
#[inline]
pub fn majority_of(words: impl ExactSizeIterator<Item = u64>) -> u64 {
    let needed = words.len() / 2 + 1;
    words.fold(NO_VOTES, with_vote)[needed]
}

/// The rows with at least 0, 1… 4 votes.
pub type Votes = [u64; 5];
pub const NO_VOTES: Votes = [!0, 0, 0, 0, 0];

#[inline]
pub fn with_vote([all, one, two, three, four]: Votes, word: u64) -> Votes {
    [all, one | word, two | one & word, three | two & word, four | three & word]
}
