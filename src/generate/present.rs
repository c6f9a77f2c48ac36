//! Four-bit S-boxes, and the PRESENT block cipher (Bogdanov et al., CHES 2007).

use super::bus;
use crate::base::{Error, Result};
use crate::io::cover::from_table;
use crate::network::{Circuit, Gates, Network, Signal};

pub const SBOX: &str = "C56B90AD3EF84712";
const ROUNDS: usize = 31;

/// `entries` has 16 hex digits, entry 0 first.
pub fn sbox(entries: &str) -> Result<Circuit> {
    let entries: Option<Vec<u32>> = entries.chars().map(|digit| digit.to_digit(16)).collect();
    let entries =
        entries.filter(|entries| entries.len() == 16).ok_or_else(|| Error::input("an S-box is 16 hex digits"))?;
    let mut network = Network::new(4);
    let inputs = network.inputs();
    let table = |bit: u32| entries.iter().map(|entry| entry >> bit & 1 == 1).collect::<Vec<_>>();
    let outputs = (0..4).map(|bit| from_table(&mut network, &inputs, &table(bit))).collect();
    network.set_outputs(outputs);
    Ok(Circuit::new("", bus("x", 4), bus("y", 4), network))
}

/// All rounds and the key schedule, for a key of 80 or 128 bits.
pub fn cipher(key_bits: usize) -> Result<Circuit> {
    let sbox = sbox(SBOX)?.network;
    let mut network = Network::new(key_bits + 64);
    let mut key = network.inputs();
    let mut state = key.split_off(key_bits);
    let substitute = |network: &mut Network, bits: &mut [Signal]| {
        for nibble in bits.chunks_mut(4) {
            let image = sbox.copy_into(network, nibble);
            nibble.copy_from_slice(&image);
        }
    };
    let add_key = |network: &mut Network, state: &[Signal], key: &[Signal]| -> Vec<Signal> {
        state.iter().zip(&key[key_bits - 64..]).map(|(&bit, &key_bit)| network.xor(bit, key_bit)).collect()
    };
    let (substituted_bits, counter_position) = if key_bits == 80 { (4, 15) } else { (8, 62) };
    for round in 1..=ROUNDS {
        let mut mixed = add_key(&mut network, &state, &key);
        substitute(&mut network, &mut mixed);
        for (position, bit) in mixed.into_iter().enumerate() {
            state[position / 4 + 16 * (position % 4)] = bit;
        }
        key.rotate_right(61);
        substitute(&mut network, &mut key[key_bits - substituted_bits..]);
        for (place, bit) in key[counter_position..][..5].iter_mut().enumerate() {
            *bit = *bit ^ (round >> place & 1 == 1);
        }
    }
    let outputs = add_key(&mut network, &state, &key);
    network.set_outputs(outputs);
    Ok(Circuit::new("", [bus("key", key_bits), bus("plain", 64)].concat(), bus("cipher", 64), network))
}
