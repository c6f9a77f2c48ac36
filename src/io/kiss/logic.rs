//! The logic of a state machine under one encoding.

use super::{Cube, Machine};
use crate::io::cover::sum_of_rows;
use crate::network::{Mig, Network, Signal};

/// The cubes on which each output, and then each bit of the next state, is 0 and is 1. The rest does not matter.
fn functions(machine: &Machine, codes: &[u64]) -> Vec<[Vec<Cube>; 2]> {
    let (shift, bits) = (machine.inputs.len(), machine.bits());
    let mut functions = vec![[Vec::new(), Vec::new()]; machine.outputs.len() + bits];
    for row in &machine.transitions {
        let (care, value) = row.from.map_or((0, 0), |state| ((1 << bits) - 1, codes[state]));
        let cube = Cube { care: row.input.care | care << shift, value: row.input.value | value << shift };
        let next = (0..bits).map(|bit| row.to.map(|state| codes[state] >> bit & 1 == 1));
        for (sets, value) in functions.iter_mut().zip(row.outputs.iter().copied().chain(next)) {
            value.into_iter().for_each(|value| sets[usize::from(value)].push(cube));
        }
    }
    functions
}

/// A prime around `seed` that meets no cube of `avoided`. It grows first towards `others`, as in Espresso.
fn expanded(seed: Cube, others: &[Cube], avoided: &[Cube], work: &mut usize) -> Cube {
    let mut conflicts: Vec<u64> = avoided.iter().map(|&cube| seed.conflicts(cube)).collect();
    let needed = conflicts.iter().filter(|conflict| conflict.is_power_of_two()).fold(0, |all, one| all | one);
    conflicts.retain(|conflict| conflict & needed == 0);
    *work += 2 * avoided.len() + others.len();
    let mut care = seed.care;
    let towards = others.iter().map(|&other| other.care & !seed.conflicts(other));
    let without_one = (0..u64::BITS).filter(|bit| seed.care >> bit & 1 == 1).map(|bit| !(1 << bit));
    for kept in towards.chain(without_one).filter(|kept| needed & !kept == 0) {
        if care & !kept != 0 && conflicts.iter().inspect(|_| *work += 1).all(|conflict| conflict & care & kept != 0) {
            care &= kept;
        }
    }
    Cube { care, value: seed.value & care }
}

/// Few primes that contain each of `wanted`, and meet none of `avoided`.
fn cover(wanted: &[Cube], avoided: &[Cube], work: &mut usize) -> Vec<Cube> {
    let (mut primes, mut left) = (Vec::new(), wanted.to_vec());
    left.sort_by_key(|cube| std::cmp::Reverse(cube.care.count_ones()));
    while let Some(seed) = left.pop() {
        let prime = expanded(seed, &left, avoided, work);
        left.retain(|&cube| !prime.contains(cube));
        primes.push(prime);
    }
    *work += 2 * primes.len() * wanted.len();
    let mut holders: Vec<usize> =
        wanted.iter().map(|&cube| primes.iter().filter(|prime| prime.contains(cube)).count()).collect();
    primes.retain(|prime| {
        let own = || (0..wanted.len()).filter(|&index| prime.contains(wanted[index]));
        let is_needed = own().any(|index| holders[index] == 1);
        own().filter(|_| !is_needed).for_each(|index| holders[index] -= 1);
        is_needed
    });
    primes
}

fn sum(network: &mut Network, cubes: &[Cube]) -> Signal {
    let digit =
        |cube: &Cube, bit: usize| [b'-', b'0', b'1'][((cube.care >> bit & 1) + (cube.value >> bit & 1)) as usize];
    let inputs = network.inputs();
    let rows: Vec<Vec<u8>> = cubes.iter().map(|cube| (0..inputs.len()).map(|bit| digit(cube, bit)).collect()).collect();
    sum_of_rows(network, &inputs, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

fn literals(cubes: &[Cube]) -> usize {
    cubes.iter().map(|cube| cube.care.count_ones() as usize).sum()
}

/// For each function the smaller cover, and whether it is that of the complement.
fn covers(machine: &Machine, codes: &[u64], work: &mut usize) -> Vec<(Vec<Cube>, bool)> {
    let smaller = |[zeros, ones]: [Vec<Cube>; 2]| {
        let (plain, complement) = (cover(&ones, &zeros, work), cover(&zeros, &ones, work));
        if literals(&complement) < literals(&plain) { (complement, true) } else { (plain, false) }
    };
    functions(machine, codes).into_iter().map(smaller).collect()
}

/// Factoring a literal takes as long as this many comparisons of cubes.
const WORK_A_LITERAL: usize = 100;

/// The outputs and the next state, as factored covers. `work` counts comparisons of cubes.
pub fn network(machine: &Machine, codes: &[u64], work: &mut usize) -> Network {
    let mut network = Network::new(machine.inputs.len() + machine.bits());
    let covers = covers(machine, codes, work);
    *work += WORK_A_LITERAL * covers.iter().map(|cover| 1 + literals(&cover.0)).sum::<usize>();
    let outputs = covers.iter().map(|(cubes, is_complement)| sum(&mut network, cubes) ^ *is_complement).collect();
    network.set_outputs(outputs);
    network.cleaned()
}

/// Where no row gives each function a value; `None` if that is nowhere.
pub fn dont_cares(machine: &Machine, codes: &[u64]) -> Option<Mig> {
    let (mut network, mut known) =
        (Network::new(machine.inputs.len() + machine.bits()), rustc_hash::FxHashMap::default());
    let unspecified = |sets: &[Vec<Cube>; 2]| {
        // In one order, so that functions which the same rows specify share their gates.
        let mut cubes = sets.concat();
        cubes.sort_unstable_by_key(|cube| (cube.value, cube.care));
        cubes.dedup();
        !*known.entry(cubes).or_insert_with_key(|cubes| sum(&mut network, cubes))
    };
    let outputs: Vec<Signal> = functions(machine, codes).iter().map(unspecified).collect();
    network.set_outputs(outputs);
    let graph = crate::prove::fraig(&network.cleaned().to_mig(), &crate::prove::Budget::default());
    graph.outputs().iter().any(|&output| output != Signal::FALSE).then_some(graph)
}
