//! Textbook adders, multipliers, voters and parity trees.

use super::bus;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::network::{Circuit, Gates, Network, Signal, add_column};

/// Builds `logic` on the named inputs.
fn circuit(
    inputs: Vec<String>,
    outputs: Vec<String>,
    logic: impl FnOnce(&mut Network, &[Signal]) -> Vec<Signal>,
) -> Circuit {
    let mut network = Network::new(inputs.len());
    let signals = network.inputs();
    let results = logic(&mut network, &signals);
    network.set_outputs(results);
    Circuit::new("", inputs, outputs, network)
}

/// The ripple-carry sum, one bit longer than the longer operand.
fn add(network: &mut Network, a: &[Signal], b: &[Signal]) -> Vec<Signal> {
    let bit = |operand: &[Signal], position: usize| operand.get(position).copied().unwrap_or(Signal::FALSE);
    let (mut sums, mut carry) = (Vec::new(), Signal::FALSE);
    for position in 0..a.len().max(b.len()) {
        let (sum, carry_out) = network.full_adder(bit(a, position), bit(b, position), carry);
        sums.push(sum);
        carry = carry_out;
    }
    sums.push(carry);
    sums
}

pub fn full_adder() -> Circuit {
    circuit(["a", "b", "cin"].map(String::from).into(), ["sum", "cout"].map(String::from).into(), |network, inputs| {
        let (sum, carry) = network.full_adder(inputs[0], inputs[1], inputs[2]);
        vec![sum, carry]
    })
}

/// Operands are `a`, `b`, `c`…; with more than 18, which would reach `s`, they are `a0`, `a1`…
pub fn adder(bits: usize, operands: usize) -> Result<Circuit> {
    if operands < 2 {
        return Err(Error::input("an adder has at least 2 operands"));
    }
    let extra_bits = operands.next_power_of_two().ilog2() as usize;
    within(bits * operands, limits::PORTS, "inputs")?;
    within(3 * (bits + extra_bits) * operands, limits::NODES, "gates")?;
    let name = |operand: usize| {
        if operands <= 18 { char::from(b'a' + operand as u8).to_string() } else { format!("a{operand}") }
    };
    let inputs = (0..operands).flat_map(|operand| bus(&name(operand), bits)).collect();
    Ok(circuit(inputs, bus("s", bits + extra_bits), |network, inputs| {
        let mut total = inputs[..bits].to_vec();
        for (count, operand) in (2usize..).zip(inputs[bits..].chunks(bits)) {
            total = add(network, &total, operand);
            total.truncate(bits + count.next_power_of_two().ilog2() as usize);
        }
        total
    }))
}

/// An array multiplier.
pub fn multiplier(bits: usize) -> Result<Circuit> {
    within(4 * bits * bits, limits::NODES, "gates")?;
    Ok(circuit([bus("a", bits), bus("b", bits)].concat(), bus("p", 2 * bits), |network, inputs| {
        let (a, b) = inputs.split_at(bits);
        let mut product = Vec::new();
        for (shift, &factor) in b.iter().enumerate() {
            let row: Vec<Signal> = a.iter().map(|&bit| network.and(bit, factor)).collect();
            let upper = product.split_off(shift);
            product.extend(if shift == 0 { row } else { add(network, &upper, &row) });
        }
        product.resize(2 * bits, Signal::FALSE);
        product
    }))
}

/// Counts the ones with full adders, and compares the count with half.
pub fn voter(width: usize) -> Result<Circuit> {
    if width.is_multiple_of(2) {
        return Err(Error::input("a voter has an odd number of inputs"));
    }
    Ok(circuit(bus("x", width), vec!["y".into()], |network, inputs| {
        let mut column = inputs.to_vec();
        let (mut threshold, mut reached) = (width / 2 + 1, Signal::TRUE);
        while !column.is_empty() {
            let (digit, carries) = add_column(column, |a, b, c| network.full_adder(a, b, c));
            reached = network.maj(digit, reached, Signal::TRUE ^ (threshold & 1 == 1));
            (column, threshold) = (carries, threshold >> 1);
        }
        vec![reached]
    }))
}

pub fn parity(width: usize) -> Circuit {
    circuit(bus("x", width), vec!["y".into()], |network, inputs| vec![network.xor_all(inputs)])
}
