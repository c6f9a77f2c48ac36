//! The smallest and the fastest known networks for every function of four inputs.
//!
//! `database.txt` has a line for each basis and NPN class: the basis, the class's table, then its
//! networks. A network is three letters a gate, then its output: `a` to `d` are the inputs, later
//! letters the gates, capitals their complements, and `0` and `1` the constants.

use std::sync::{LazyLock, OnceLock};

use crate::base::Basis;
use crate::logic::npn::{self, Transform};
use crate::network::{Gates, Node, Signal};

pub const MAX_GATES: usize = 14;

/// Wirings of one network that a function keeps, if its symmetries give more.
const WIRINGS_KEPT: usize = 6;

/// A network on nodes 1 to 4, with its gates numbered from 5.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub gates: Vec<[Signal; 3]>,
    pub output: Signal,
    /// The most gates on a path from each input.
    pub delays: [u8; 4],
}

impl Structure {
    pub fn new(gates: Vec<[Signal; 3]>, output: Signal) -> Self {
        let mut distances = [0; 5 + MAX_GATES];
        for (position, fanins) in gates.iter().enumerate().rev() {
            for fanin in fanins {
                distances[fanin.index()] = distances[fanin.index()].max(distances[5 + position] + 1);
            }
        }
        Self { gates, output, delays: [distances[1], distances[2], distances[3], distances[4]] }
    }

    fn parse(text: &str) -> Self {
        let signal = |letter: u8| match letter {
            b'0' | b'1' => Signal::FALSE ^ (letter == b'1'),
            _ => Signal::new(Node::from(letter.to_ascii_lowercase() - b'a') + 1, letter.is_ascii_uppercase()),
        };
        let (gates, output) = text.as_bytes().as_chunks::<3>();
        Self::new(gates.iter().map(|letters| letters.map(signal)).collect(), signal(output[0]))
    }

    fn wired(&self, transform: Transform) -> Self {
        let wire = |signal: Signal| match signal.index() {
            input @ 1..=4 => Signal::from_code(u32::from(transform.wires[input - 1]) + 2) ^ signal.is_complemented(),
            _ => signal,
        };
        let gates = self.gates.iter().map(|fanins| fanins.map(wire)).collect();
        Self::new(gates, wire(self.output) ^ transform.complemented)
    }

    /// The same for two networks whose gates compute the same functions, up to complement.
    pub fn fingerprint(&self) -> Vec<u16> {
        let mut tables = vec![0, 0xAAAA, 0xCCCC, 0xF0F0, 0xFF00_u16];
        for fanins in &self.gates {
            let [a, b, c] = fanins.map(|fanin| tables[fanin.index()] ^ fanin.mask() as u16);
            tables.push(a & b | c & (a | b));
        }
        let mut tables: Vec<u16> = tables[5..].iter().map(|&table| table.min(!table)).collect();
        tables.sort_unstable();
        tables
    }

    /// Builds it on the first four of `leaves`.
    #[inline]
    pub fn build(&self, host: &mut impl Gates, leaves: &[Signal]) -> Signal {
        let mut images = [Signal::FALSE; 5 + MAX_GATES];
        images[1..5].copy_from_slice(&leaves[..4]);
        for (position, fanins) in self.gates.iter().enumerate() {
            let [a, b, c] = fanins.map(|fanin| fanin.through(&images));
            images[5 + position] = host.maj(a, b, c);
        }
        self.output.through(&images)
    }
}

struct Database {
    by_class: Vec<&'static str>,
    by_function: Vec<OnceLock<Box<[Structure]>>>,
}

impl Database {
    fn read(basis: &str) -> Self {
        let lines = include_str!("database.txt").lines().filter_map(|line| line.strip_prefix(basis));
        Self { by_class: lines.collect(), by_function: vec![OnceLock::new(); 1 << 16] }
    }

    fn expand(&self, table: u16) -> Box<[Structure]> {
        let transforms = npn::transforms_to(table);
        let (mut found, mut seen) = (Vec::<Structure>::new(), Vec::new());
        for stored in self.by_class[npn::class_of(table)].split_whitespace().skip(1).map(Structure::parse) {
            let before = found.len();
            for wired in transforms.iter().map(|&transform| stored.wired(transform)) {
                let fingerprint = (wired.fingerprint(), wired.delays);
                let is_new_timing = found[before..].iter().all(|kept| kept.delays != wired.delays);
                if (found.len() - before < WIRINGS_KEPT || is_new_timing) && !seen.contains(&fingerprint) {
                    seen.push(fingerprint);
                    found.push(wired);
                }
            }
        }
        found.into()
    }
}

/// Networks for the function in the low 16 bits of `table`, the smallest first.
pub fn structures(table: u64, basis: Basis) -> &'static [Structure] {
    static MAJORITY: LazyLock<Database> = LazyLock::new(|| Database::read("maj"));
    static AND: LazyLock<Database> = LazyLock::new(|| Database::read("and"));
    let database: &Database = if basis == Basis::And { &AND } else { &MAJORITY };
    database.by_function[usize::from(table as u16)].get_or_init(|| database.expand(table as u16))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Mig;

    #[test]
    fn every_entry_computes_its_function() {
        let samples = npn::representatives().iter().copied().chain((0..=u16::MAX).step_by(61));
        for (table, basis) in samples.flat_map(|table| [(table, Basis::Maj), (table, Basis::And)]) {
            for structure in structures(table.into(), basis) {
                let mut mig = Mig::new(4);
                let inputs = mig.inputs();
                let output = structure.build(&mut mig, &inputs);
                mig.set_outputs(vec![output]);
                assert_eq!(mig.truth_tables()[0][0] as u16, table);
                assert!(basis == Basis::Maj || mig.gates().all(|gate| mig.fanins(gate)[0].is_constant()));
            }
        }
    }

    /// The counts of Soeken, Amarù, Gaillardon and De Micheli, DATE 2016.
    #[test]
    fn every_class_has_its_optimum_size_and_depth() {
        let (mut sizes, mut depths) = ([0; 8], [0; 5]);
        for &table in npn::representatives() {
            let known = structures(table.into(), Basis::Maj);
            sizes[known[0].gates.len()] += 1;
            depths[known.iter().filter_map(|structure| structure.delays.into_iter().max()).min().unwrap() as usize] +=
                1;
        }
        assert_eq!(sizes, [2, 2, 5, 18, 42, 117, 35, 1]);
        assert_eq!(depths, [2, 2, 48, 169, 1]);
    }
}
