//! The function of a layout, found by simulation.

use rustc_hash::FxHashMap;

use super::sim::{Simulator, changes, test_vectors, vector};
use crate::base::text::shown;
use crate::io::cover::from_table;
use crate::network::{Circuit, Gates, Mig, Network, Signal};

/// Every vector is tried for up to 8 inputs, and for up to this many if the work allows.
const MAX_INPUTS: usize = 16;
/// Cells times cycles times vectors; about half a minute.
const MAX_WORK: usize = 20_000_000;

/// What a layout computes.
pub(crate) struct Behaviour {
    /// If only some vectors were tried, the others are don't cares.
    pub circuit: Circuit,
    /// How many were simulated; `None` if the logic was read from the structure.
    pub vectors: Option<usize>,
    /// Why the layout has no function at all.
    pub flaw: Option<String>,
}

/// `None` if the run was cut short.
pub(super) fn simulated(simulator: &Simulator, inputs: &[String], outputs: &[String]) -> Option<Behaviour> {
    let (count, seed) = (inputs.len(), simulator.context.seed);
    let is_affordable = count <= MAX_INPUTS && (simulator.system.zones.len() * simulator.hold) << count <= MAX_WORK;
    let tried =
        if is_affordable { (0..1 << count).map(|row| vector(count, row)).collect() } else { test_vectors(count, seed) };
    // The first vector only takes the cells out of their blank state, and the last come in another order.
    let again = if tried.len() >> count.min(MAX_INPUTS) == 1 {
        changes(count, seed)
    } else {
        tried.iter().rev().cloned().collect()
    };
    let vectors = [&tried[..1], &tried, &again].concat();
    let trace = simulator.run(&vectors)?;
    let (mut table, mut flaw) = (FxHashMap::<&[bool], Vec<f32>>::default(), None);
    for (number, vector) in vectors.iter().enumerate().skip(1) {
        let row = trace.row(number);
        let first = table.entry(vector).or_insert_with(|| row.clone());
        for ((name, &value), &earlier) in outputs.iter().zip(&row).zip(first.iter()) {
            let fault = match simulator.logic(value) {
                _ if flaw.is_some() => continue,
                None => format!("is too weakly polarised, at {value:+.3},"),
                Some(bit) if bit != (earlier > 0.0) => "depends on the vectors that came before,".to_owned(),
                Some(_) => continue,
            };
            let settings = inputs.iter().zip(vector).map(|(name, &bit)| format!(" {}={}", shown(name), u8::from(bit)));
            flaw = Some(format!("output `{}` {fault} on{}", shown(name), settings.collect::<String>()));
        }
    }
    let mut network = Network::new(count);
    let is_complete = count <= MAX_INPUTS && table.len() == 1 << count;
    let mut operands = network.inputs();
    let mut rows: Vec<_> = table.iter().collect();
    rows.sort_by_key(|row| row.0);
    let mut dont_cares = None;
    let signals = if is_complete {
        operands.reverse();
        let column = |output: usize| rows.iter().map(|row| row.1[output] > 0.0).collect::<Vec<_>>();
        (0..outputs.len()).map(|output| from_table(&mut network, &operands, &column(output))).collect()
    } else {
        let mut untried = Mig::new(count);
        let tried = any_of(&mut untried, &operands, rows.iter().map(|row| *row.0));
        untried.set_outputs(vec![!tried; outputs.len()]);
        dont_cares = Some(untried);
        let ones = |output: usize| rows.iter().filter(move |row| row.1[output] > 0.0).map(|row| *row.0);
        (0..outputs.len()).map(|output| any_of(&mut network, &operands, ones(output))).collect()
    };
    network.set_outputs(signals);
    let circuit = Circuit { dont_cares, ..Circuit::new("", inputs.to_vec(), outputs.to_vec(), network) };
    Some(Behaviour { circuit, vectors: Some(rows.len()), flaw })
}

/// 1 on these vectors alone.
fn any_of<'a>(host: &mut impl Gates, inputs: &[Signal], vectors: impl Iterator<Item = &'a [bool]>) -> Signal {
    let literals = |vector: &[bool]| inputs.iter().zip(vector).map(|(&input, &bit)| input ^ !bit).collect::<Vec<_>>();
    let minterms: Vec<Signal> = vectors.map(|vector| host.and_all(&literals(vector))).collect();
    host.or_all(&minterms)
}
