//! S-boxes, from their tables.

use super::bus;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::cover::from_table;
use crate::network::{Circuit, Network};

const MAX_INPUTS: usize = 10;
const MAX_OUTPUTS: usize = 32;

/// The entries of `table`, of which there are 2^n. Unless something stands between them, each has just the digits that
/// its `bits` need, which are n by default.
fn entries(table: &str, bits: Option<usize>) -> Result<Vec<u64>> {
    let lower = table.to_lowercase().replace("0x", ",");
    let words: Vec<&str> =
        lower.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()).collect();
    if let Some(word) = words.iter().find(|word| !word.bytes().all(|byte| byte.is_ascii_hexdigit())) {
        return Err(Error::input(format!("`{}` is no number in hex", shown(word))));
    }
    let (digits, width) = (words.concat(), |inputs: usize| bits.unwrap_or(inputs).div_ceil(4));
    let run_on = (1..=MAX_INPUTS).find(|&inputs| width(inputs) << inputs == digits.len());
    let inputs = words.len().max(1).ilog2() as usize;
    let is_count_right = words.len() == 1 << inputs && (1..=MAX_INPUTS).contains(&inputs);
    // Spaces may also just break a long row of digits into groups.
    let is_grouped =
        !lower.contains(',') && words.iter().any(|word| word.trim_start_matches('0').len() > width(inputs));
    let words = match run_on {
        Some(inputs) if words.len() == 1 || is_grouped => {
            (0..digits.len()).step_by(width(inputs)).map(|start| &digits[start..start + width(inputs)]).collect()
        }
        _ if is_count_right => words,
        _ => {
            let found =
                if words.len() > 1 { format!("{} entries", words.len()) } else { format!("{} digits", digits.len()) };
            return Err(Error::input(format!(
                "an S-box has 2^n entries in hex, for n from 1 to {MAX_INPUTS}, such as 16 hex digits, but this has {found}; \
                 give `:BITS` if its outputs are not n"
            )));
        }
    };
    let bits = bits.unwrap_or(words.len().ilog2() as usize);
    let entry = |(position, word): (usize, &&str)| {
        u64::from_str_radix(word, 16).ok().filter(|entry| entry >> bits == 0).ok_or_else(|| {
            Error::input(format!(
                "entry {position}, `{}`, does not fit in {bits} bits; give the width as `:BITS`",
                shown(word)
            ))
        })
    };
    words.iter().enumerate().map(entry).collect()
}

/// Entry 0 is first in `table`.
pub fn sbox(table: &str, bits: Option<usize>) -> Result<Circuit> {
    if bits.is_some_and(|bits| bits > MAX_OUTPUTS) {
        return Err(Error::input(format!("an S-box has at most {MAX_OUTPUTS} outputs")));
    }
    let entries = entries(table, bits)?;
    let mut network = Network::new(entries.len().ilog2() as usize);
    let (inputs, bits) = (network.inputs(), bits.unwrap_or(network.input_count()));
    let table = |bit: usize| entries.iter().map(|entry| entry >> bit & 1 == 1).collect::<Vec<_>>();
    let outputs = (0..bits).map(|bit| from_table(&mut network, &inputs, &table(bit))).collect();
    network.set_outputs(outputs);
    let digest = xxhash_rust::xxh3::xxh3_64(format!("{entries:?}").as_bytes()) as u32;
    Ok(Circuit::new(
        format!("sbox_{}x{bits}_{digest:08x}", inputs.len()),
        bus("x", inputs.len()),
        bus("y", bits),
        network,
    ))
}
