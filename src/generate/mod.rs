//! Circuits that are spelled out on the command line: `tt:`, `ttb:`, `expr:` and `gen:`.

mod arithmetic;
mod expression;
mod present;
mod sbox;

use std::path::Path;

use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
use crate::io::{self, ParseOptions, limits, truth};
use crate::network::Circuit;

const GENERATORS: [&str; 13] = [
    "adder:N[:K]",
    "multiplier:N",
    "voter:N",
    "parity:N",
    "full-adder",
    "sbox:TABLE[:BITS]",
    "present-sbox",
    "present80",
    "present128",
    "present80-decrypt",
    "present128-decrypt",
    "present80-round",
    "present128-round",
];

/// Whether `source` spells a circuit out, and so is not a path.
pub(crate) fn is_inline(source: &str) -> bool {
    source.split_once(':').is_some_and(|(form, _)| matches!(form, "tt" | "ttb" | "expr" | "gen"))
}

/// Reads what the command line calls CIRCUIT: a path, `-` or an inline form.
pub(crate) fn load(source: &Path, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let Some(text) = source.to_str().filter(|text| is_inline(text)) else {
        return io::read_file(source, options, warnings);
    };
    let circuit = match text.split_once(':').unwrap_or_default() {
        ("tt", tables) => truth::read_inline(tables, 4),
        ("ttb", tables) => truth::read_inline(tables, 1),
        ("expr", formula) => limits::with_room_to_nest(|| expression::read(formula)),
        (_, recipe) => generate(recipe),
    };
    circuit.map_err(|error| error.in_file(shown(text)))
}

fn generate(recipe: &str) -> Result<Circuit> {
    let number = |word: &str| {
        let number = word.parse().ok().filter(|number| (1..=1 << 20).contains(number));
        number.ok_or_else(|| Error::input(format!("`{}` is not a number from 1 to {}", shown(word), 1 << 20)))
    };
    let words: Vec<&str> = recipe.split(':').collect();
    let mut circuit = match words[..] {
        ["adder", bits] => arithmetic::adder(number(bits)?, 2)?,
        ["adder", bits, operands] => arithmetic::adder(number(bits)?, number(operands)?)?,
        ["multiplier", bits] => arithmetic::multiplier(number(bits)?)?,
        ["voter", inputs] => arithmetic::voter(number(inputs)?)?,
        ["parity", inputs] => arithmetic::parity(number(inputs)?),
        ["full-adder"] => arithmetic::full_adder(),
        ["sbox", table] if table.len() == 16 && table.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            sbox::sbox(table, None)?
        }
        ["sbox", table] => return sbox::sbox(table, None),
        ["sbox", table, bits] => return sbox::sbox(table, Some(number(bits)?)),
        ["present-sbox"] => sbox::sbox(present::SBOX, None)?,
        ["present80"] => present::encrypt(80)?,
        ["present128"] => present::encrypt(128)?,
        ["present80-decrypt"] => present::decrypt(80)?,
        ["present128-decrypt"] => present::decrypt(128)?,
        ["present80-round"] => present::round(80)?,
        ["present128-round"] => present::round(128)?,
        _ => {
            let hint = nearest(&shown(words[0]), GENERATORS);
            return Err(Error::input(format!("the generators are {}{hint}", GENERATORS.join(", "))));
        }
    };
    circuit.name = words.join("_").replace('-', "_");
    Ok(circuit)
}

/// `name[0]`, `name[1]`…
fn bus(name: &str, width: usize) -> Vec<String> {
    (0..width).map(|bit| format!("{name}[{bit}]")).collect()
}
