//! Makes `database.txt`: `cargo test --release --lib write_the_database -- --ignored`.
//!
//! Each class is rewired many times, with its inputs arriving at random times. The tests of the
//! database then hold the result to the known optima.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::database::{MAX_GATES, Structure};
use crate::base::Basis;
use crate::logic::npn;
use crate::network::{Gates, Network, Signal};
use crate::opt::resub::{Params, Prices, Shape, Timing, delay, rewire};
use crate::search::Context;

const RUNS: usize = 400;
const SMALLEST_KEPT: usize = 4;

/// A network may be this much larger than the smallest, if it is faster.
const EXTRA_GATES: usize = 4;

fn multiplexers(table: u16, rng: &mut fastrand::Rng) -> Network {
    let mut network = Network::new(4);
    let mut order = [0, 1, 2, 3];
    rng.shuffle(&mut order);
    let minterm = |row: usize| (0..4).map(|bit| (row >> bit & 1) << order[bit]).sum::<usize>();
    let mut row: Vec<Signal> = (0..16).map(|row| Signal::FALSE ^ (table >> minterm(row) & 1 == 1)).collect();
    for select in order.map(|variable| network.input(variable)) {
        row = row.chunks(2).map(|pair| network.mux(select, pair[1], pair[0])).collect();
    }
    network.set_outputs(row);
    network.cleaned()
}

/// A network of three levels, if there is one, from a complete search.
fn three_levels(table: u16) -> Option<Network> {
    let mut network = Network::new(4);
    let leaves = [0, 0xAAAA, 0xCCCC, 0xF0F0, 0xFF00_u16].into_iter().zip(0..);
    let mut known: BTreeMap<u16, Signal> =
        leaves.flat_map(|(own, node)| [(own, Signal::new(node, false)), (!own, Signal::new(node, true))]).collect();
    for _ in 0..2 {
        let below: Vec<(u16, Signal)> = known.clone().into_iter().collect();
        for [a, b, c] in below
            .iter()
            .flat_map(|a| below.iter().map(move |b| (a, b)))
            .flat_map(|(a, b)| below.iter().map(move |c| [a, b, c]))
        {
            known.entry(a.0 & b.0 | c.0 & (a.0 | b.0)).or_insert_with(|| network.maj(a.1, b.1, c.1));
        }
    }
    let apart = |a: u16, b: u16| (a ^ table) & (b ^ table) == 0;
    let [a, b, c] = known.keys().find_map(|&a| {
        let mates: Vec<u16> = known.keys().copied().filter(|&b| apart(a, b)).collect();
        mates.iter().find_map(|&b| mates.iter().find(|&&c| apart(b, c)).map(|&c| [a, b, c].map(|own| known[&own])))
    })?;
    let output = network.maj(a, b, c);
    network.set_outputs(vec![output]);
    Some(network.cleaned())
}

fn candidates(table: u16, basis: Basis) -> Vec<Structure> {
    let (mut rng, context, mut found) =
        (fastrand::Rng::with_seed(table.into()), Context { basis, ..Context::default() }, Vec::<Structure>::new());
    for run in 0..=RUNS {
        let spread = if run < RUNS { rng.u32(0..=3) } else { 0 };
        let arrivals = [(); 4].map(|()| rng.u32(0..=spread));
        // The walk can miss a rare shallow form, so a last run starts from one.
        let is_deep = || basis == Basis::Maj && found.iter().all(|known| known.delays.iter().any(|&delay| delay > 3));
        let start = if run < RUNS {
            Some(multiplexers(table, &mut rng))
        } else {
            is_deep().then(|| three_levels(table)).flatten()
        };
        let Some(mut network) = start else { break };
        for round in 0..5 {
            let bound = delay(&network, &Timing::levels(0, &arrivals)).max(1) as u32 - 1;
            let timing = (round > 0 || run == RUNS).then(|| Timing::levels(bound, &arrivals));
            let prices = Prices { lateness: if round > 0 { 1.0 } else { 0.0 }, ..Prices::default() };
            let shape = Shape { leaves: 4, gates: 100 };
            let params = Params {
                shape,
                sweeps: 40,
                from_outputs: false,
                heat: 0.3,
                retries: 0,
                reach: 1,
                prices,
                timing,
                context: &context,
            };
            network = rewire(&network, &params, &mut rng);
            let mig = network.to_mig();
            if mig.size() <= MAX_GATES {
                found.push(Structure::new(mig.gates().map(|gate| mig.fanins(gate)).collect(), mig.outputs()[0]));
            }
        }
    }
    found.sort_by_key(|found| (found.gates.len(), found.delays.iter().sum::<u8>()));
    found
}

/// A few of the smallest, and each that no smaller one is as fast as under any symmetry.
fn worth_keeping(table: u16, candidates: Vec<Structure>) -> Vec<Structure> {
    let (symmetries, smallest) = (npn::transforms_to(table), candidates[0].gates.len());
    let depth = |structure: &Structure| structure.delays.into_iter().max();
    let mut kept: Vec<Structure> = Vec::new();
    for new in candidates {
        let covers = |old: &Structure| {
            let wirings = symmetries.iter().map(|symmetry| symmetry.wires);
            wirings.into_iter().any(|wires| (0..4).all(|i| old.delays[i] <= new.delays[usize::from(wires[i] / 2)]))
        };
        let is_variety = new.gates.len() == smallest
            && kept.len() < SMALLEST_KEPT
            && kept.iter().all(|old| old.fingerprint() != new.fingerprint());
        let affordable = new.gates.len() <= smallest + EXTRA_GATES || kept.iter().all(|old| depth(old) > depth(&new));
        if is_variety || affordable && !kept.iter().any(covers) {
            kept.push(new);
        }
    }
    kept
}

fn spell(structure: &Structure) -> String {
    let letter = |signal: &Signal| match (signal.node() as u8, signal.is_complemented()) {
        (0, complemented) => b'0' + u8::from(complemented),
        (node, true) => b'A' + node - 1,
        (node, false) => b'a' + node - 1,
    };
    structure.gates.iter().flatten().chain([&structure.output]).map(letter).map(char::from).collect()
}

#[test]
#[ignore = "rewrites database.txt"]
fn write_the_database() {
    let mut lines = vec!["# Made by: cargo test --release --lib write_the_database -- --ignored\n".to_owned()];
    for (name, basis) in [("maj", Basis::Maj), ("and", Basis::And)] {
        lines.par_extend(npn::representatives().par_iter().map(|&table| {
            let networks: Vec<String> = worth_keeping(table, candidates(table, basis)).iter().map(spell).collect();
            format!("{name} {table:04x} {}\n", networks.join(" "))
        }));
    }
    assert_eq!(lines.len(), 1 + 2 * 222);
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/exact/database.txt"), lines.concat()).unwrap();
}
