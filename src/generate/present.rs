//! The PRESENT block cipher (Bogdanov et al., CHES 2007), with each of its operations as an instance.

use super::bus;
use super::sbox::sbox;
use crate::base::Result;
use crate::network::{Circuit, Gates, Hierarchy, Instance, Latch, Network, Signal};

pub const SBOX: &str = "C56B90AD3EF84712";
const INVERSE_SBOX: &str = "5EF8C12DB463079A";
const ROUNDS: usize = 31;
const STATE_BITS: usize = 64;
const COUNTER_BITS: usize = 5;

struct Cipher {
    hierarchy: Hierarchy,
    /// What follows the module in the name of the next instance.
    suffix: String,
}

/// Where the pLayer takes a bit.
fn permuted(position: usize) -> usize {
    position / 4 + 16 * (position % 4)
}

fn substitute(network: &mut Network, sbox: &Network, bits: &[Signal]) -> Vec<Signal> {
    bits.chunks(4).flat_map(|nibble| sbox.copy_into(network, nibble)).collect()
}

impl Cipher {
    fn new(sources: Vec<String>) -> Self {
        let hierarchy =
            Hierarchy { network: Network::new(sources.len()), sources, owners: Vec::new(), instances: Vec::new() };
        Self { hierarchy, suffix: String::new() }
    }

    fn instance(
        &mut self,
        module: &str,
        inputs: &[Signal],
        build: impl FnOnce(&mut Network) -> Vec<Signal>,
    ) -> Vec<Signal> {
        let Hierarchy { network, owners, instances, .. } = &mut self.hierarchy;
        let (name, outputs) = (format!("{module}{}", self.suffix), build(network));
        owners.resize(network.size(), Some(instances.len() as u32));
        instances.push(Instance { name, module: module.into(), inputs: inputs.into(), outputs: outputs.clone() });
        outputs
    }

    fn add_key(&mut self, state: &[Signal], key: &[Signal]) -> Vec<Signal> {
        let key = &key[key.len() - STATE_BITS..];
        self.instance("AddRoundKey", &[state, key].concat(), |network| {
            state.iter().zip(key).map(|(&bit, &key_bit)| network.xor(bit, key_bit)).collect()
        })
    }

    /// The sBoxLayer and the pLayer.
    fn scramble(&mut self, state: &[Signal], sbox: &Network) -> Vec<Signal> {
        let state = self.instance("sBoxLayer", state, |network| substitute(network, sbox, state));
        // Three moves bring a bit back, so two lead to the one that takes its place.
        self.instance("pLayer", &state, |_| {
            (0..STATE_BITS).map(|position| state[permuted(permuted(position))]).collect()
        })
    }

    fn update_key(&mut self, key: &[Signal], counter: &[Signal], sbox: &Network) -> Vec<Signal> {
        let (substituted_bits, counter_position) = if key.len() == 80 { (4, 15) } else { (8, 62) };
        self.instance("KeyUpdate", &[key, counter].concat(), |network| {
            let mut key = key.to_vec();
            key.rotate_right(61);
            let top = key.split_off(key.len() - substituted_bits);
            key.extend(substitute(network, sbox, &top));
            key[counter_position..].iter_mut().zip(counter).for_each(|(bit, &count)| *bit = network.xor(*bit, count));
            key
        })
    }

    fn in_round(&mut self, round: usize) -> Vec<Signal> {
        self.suffix = format!("_{round}");
        (0..COUNTER_BITS).map(|place| Signal::FALSE ^ (round >> place & 1 == 1)).collect()
    }

    /// With `latches`, all its sources are those, and their next states follow the outputs.
    fn finish(self, output: &str, outputs: Vec<Signal>, latches: Vec<Latch>) -> Circuit {
        let (mut network, inputs) = (self.hierarchy.network.clone(), self.hierarchy.sources[latches.len()..].to_vec());
        network.set_outputs(outputs);
        Circuit {
            latches,
            hierarchy: Some(self.hierarchy.into()),
            ..Circuit::new("", inputs, bus(output, STATE_BITS), network)
        }
    }
}

/// All rounds and the key schedule, for a key of 80 or 128 bits.
pub fn encrypt(key_bits: usize) -> Result<Circuit> {
    let (sbox, mut cipher) =
        (sbox(SBOX, None)?.network, Cipher::new([bus("key", key_bits), bus("plain", STATE_BITS)].concat()));
    let mut key = cipher.hierarchy.network.inputs();
    let mut state = key.split_off(key_bits);
    for round in 1..=ROUNDS {
        let counter = cipher.in_round(round);
        let mixed = cipher.add_key(&state, &key);
        state = cipher.scramble(&mixed, &sbox);
        key = cipher.update_key(&key, &counter, &sbox);
    }
    cipher.in_round(ROUNDS + 1);
    let outputs = cipher.add_key(&state, &key);
    Ok(cipher.finish("cipher", outputs, Vec::new()))
}

/// The way back, from the same key.
pub fn decrypt(key_bits: usize) -> Result<Circuit> {
    let (sbox, inverse) = (sbox(SBOX, None)?.network, sbox(INVERSE_SBOX, None)?.network);
    let mut cipher = Cipher::new([bus("key", key_bits), bus("cipher", STATE_BITS)].concat());
    let mut keys = vec![cipher.hierarchy.network.inputs()];
    let mut state = keys[0].split_off(key_bits);
    for round in 1..=ROUNDS {
        let counter = cipher.in_round(round);
        keys.push(cipher.update_key(&keys[round - 1], &counter, &sbox));
    }
    for round in (1..=ROUNDS).rev() {
        cipher.in_round(round + 1);
        let mixed = cipher.add_key(&state, &keys[round]);
        cipher.in_round(round);
        let moved = cipher.instance("invPLayer", &mixed, |_| (0..STATE_BITS).map(|bit| mixed[permuted(bit)]).collect());
        state = cipher.instance("invSBoxLayer", &moved, |network| substitute(network, &inverse, &moved));
    }
    let outputs = cipher.add_key(&state, &keys[0]);
    Ok(cipher.finish("plain", outputs, Vec::new()))
}

/// One round on the registers `key`, `state` and `round`, which starts at 1. The output is the state with the round key
/// added, so after 31 steps it is the ciphertext.
pub fn round(key_bits: usize) -> Result<Circuit> {
    let names = [bus("key", key_bits), bus("state", STATE_BITS), bus("round", COUNTER_BITS)].concat();
    let latch = |(position, name): (usize, &String)| {
        Latch::on_global_clock(name.clone(), Some(position == key_bits + STATE_BITS))
    };
    let latches = names.iter().enumerate().map(latch).collect();
    let (sbox, mut cipher) = (sbox(SBOX, None)?.network, Cipher::new(names));
    let mut key = cipher.hierarchy.network.inputs();
    let mut state = key.split_off(key_bits);
    let counter = state.split_off(STATE_BITS);
    let mixed = cipher.add_key(&state, &key);
    let (state, key) = (cipher.scramble(&mixed, &sbox), cipher.update_key(&key, &counter, &sbox));
    let next_round = cipher.instance("counter", &counter, |network| {
        let mut carry = Signal::TRUE;
        let add = |&bit: &Signal| {
            let sum = network.xor(bit, carry);
            carry = network.and(bit, carry);
            sum
        };
        counter.iter().map(add).collect()
    });
    Ok(cipher.finish("cipher", [mixed, key, state, next_round].concat(), latches))
}
