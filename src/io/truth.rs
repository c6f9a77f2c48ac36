//! Truth tables in hex or binary, from a `.truth` file or the command line.

use crate::base::{Error, Result};
use crate::io::cover::from_table;
use crate::io::limits::{PORTS, within};
use crate::network::{Circuit, Network, numbered};

const MAX_INPUTS: usize = 20;

/// A line for each output, highest minterm first. The file is binary unless some line can only be hex.
pub fn read(text: &str) -> Result<Circuit> {
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()));
    let lines = lines.filter(|(_, line)| !line.is_empty());
    let is_hex = |line: &str| line.starts_with("0x") || line.contains(|c: char| c.is_ascii_hexdigit() && c > '1');
    let digit_bits = if lines.clone().any(|(_, line)| is_hex(line)) { 4 } else { 1 };
    let mut tables = Vec::new();
    for (number, line) in lines {
        add_table(&mut tables, line, digit_bits).map_err(|error| error.at_line(number))?;
    }
    circuit("", &tables)
}

/// Tables separated by commas, most significant digit first; a digit has 4 bits or 1.
pub fn read_inline(text: &str, digit_bits: u32) -> Result<Circuit> {
    let mut tables = Vec::new();
    text.split(',').try_for_each(|table| add_table(&mut tables, table.trim(), digit_bits))?;
    circuit("tt", &tables)
}

fn add_table(tables: &mut Vec<Vec<Option<bool>>>, text: &str, digit_bits: u32) -> Result<()> {
    let table = values(text, digit_bits)?;
    if !table.len().is_power_of_two() {
        return Err(Error::input(format!("a truth table has a power of two bits, not {}", table.len())));
    }
    if tables.first().is_some_and(|first| first.len() != table.len()) {
        return Err(Error::input("the truth tables differ in length"));
    }
    within(table.len().ilog2() as usize, MAX_INPUTS, "inputs of a truth table")?;
    tables.push(table);
    within(tables.len(), PORTS, "truth tables").map(drop)
}

fn circuit(name: &str, tables: &[Vec<Option<bool>>]) -> Result<Circuit> {
    let inputs =
        tables.first().ok_or_else(|| Error::input("the file is empty: it has no table"))?.len().ilog2() as usize;
    let where_value_is = |wanted: Option<bool>| {
        let mut network = Network::new(inputs);
        let operands = network.inputs();
        let set = |table: &Vec<Option<bool>>| table.iter().map(|&value| value == wanted).collect::<Vec<_>>();
        let outputs = tables.iter().map(|table| from_table(&mut network, &operands, &set(table))).collect();
        network.set_outputs(outputs);
        network
    };
    let mut circuit =
        Circuit::new(name, numbered("x", inputs), numbered("y", tables.len()), where_value_is(Some(true)));
    circuit.dont_cares = tables.iter().any(|table| table.contains(&None)).then(|| where_value_is(None).to_mig());
    Ok(circuit)
}

/// Least significant first; `None` is a don't care.
fn values(table: &str, digit_bits: u32) -> Result<Vec<Option<bool>>> {
    let table = table.strip_prefix(if digit_bits == 4 { "0x" } else { "0b" }).unwrap_or(table);
    let mut values = Vec::new();
    for symbol in table.chars().rev().filter(|&symbol| symbol != '_') {
        match symbol.to_digit(1 << digit_bits) {
            Some(digit) => values.extend((0..digit_bits).map(|bit| Some(digit >> bit & 1 == 1))),
            None if symbol == '-' && digit_bits == 1 => values.push(None),
            None => {
                let expected = if digit_bits == 4 { "a hex digit" } else { "0, 1 or -" };
                return Err(Error::input(format!("{symbol:?} is not {expected}")));
            }
        }
    }
    Ok(values)
}
