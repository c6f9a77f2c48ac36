//! Truth tables in hex or binary.

use crate::base::{Error, Result};
use crate::circuit::{Circuit, numbered};
use crate::io::cover::from_table;
use crate::io::limits::within;
use crate::majn::Network;

const MAX_INPUTS: usize = 20;

/// Tables separated by commas, most significant digit first; a digit has 4 bits or 1.
pub fn read(text: &str, digit_bits: u32) -> Result<Circuit> {
    let tables: Vec<_> = text.split(',').map(|table| values(table.trim(), digit_bits)).collect::<Result<_>>()?;
    let length = tables[0].len();
    if !length.is_power_of_two() {
        return Err(Error::input(format!("a truth table has a power of two bits, not {length}")));
    }
    if tables.iter().any(|table| table.len() != length) {
        return Err(Error::input("the truth tables differ in length"));
    }
    let inputs = within(length.ilog2() as usize, MAX_INPUTS, "inputs of a truth table")?;
    let where_value_is = |wanted: Option<bool>| {
        let mut network = Network::new(inputs);
        let operands = network.inputs();
        let set = |table: &Vec<Option<bool>>| table.iter().map(|&value| value == wanted).collect::<Vec<_>>();
        let outputs = tables.iter().map(|table| from_table(&mut network, &operands, &set(table))).collect();
        network.set_outputs(outputs);
        network
    };
    let mut circuit =
        Circuit::new("tt", numbered("x", inputs), numbered("y", tables.len()), where_value_is(Some(true)));
    circuit.dont_cares = text.contains('-').then(|| where_value_is(None).to_mig());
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
