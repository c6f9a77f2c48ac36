//! The back end as a whole: random circuits, damaged programs, and the cost model.

use super::cost::ProgramCosts;
use super::program::{Instruction, Operand};
use super::{Listing, chart};
use crate::backend::{MapOptions, map};
use crate::base::{Basis, Effort, ErrorKind};
use crate::network::random::*;
use crate::network::{Circuit, Gates, Mig, Signal};
use crate::prove::{Budget, Verdict};
use crate::tech::{Model, Tech};

fn fast() -> MapOptions {
    MapOptions { effort: Effort::Fast, ..MapOptions::default() }
}

fn compiled(circuit: &Circuit, options: &MapOptions) -> Listing {
    let mapping = map(circuit, &Tech::load("rram").unwrap(), options).unwrap();
    assert_eq!(mapping.verdict, Verdict::Equivalent);
    Listing::parse(str::from_utf8(&mapping.render("plim").unwrap()).unwrap()).unwrap()
}

/// The outputs, by running every step; it has nothing in common with symbolic execution.
fn run(listing: &Listing, inputs: &[bool]) -> Vec<Option<bool>> {
    let program = &listing.program;
    let mut cells = vec![None; program.cells];
    program.inputs.iter().zip(inputs).for_each(|(port, &bit)| cells[port.cell as usize] = Some(bit));
    for (instruction, step) in program.instructions.iter().zip(program.trace(inputs)) {
        cells[instruction.z as usize] = step.result;
    }
    program.outputs.iter().map(|port| cells[port.cell as usize]).collect()
}

#[test]
fn random_circuits_compile_under_every_option() {
    let cases = (
        migs(12, 120),
        any::<u64>(),
        select(&[Basis::Maj, Basis::Maj, Basis::And]),
        any::<[bool; 3]>(),
        vec(any::<u64>(), 12),
    );
    for_all(240, cases, |(mig, seed, basis, [overwrite_inputs, no_opt, wear_levelling], words)| {
        let options = MapOptions { seed, overwrite_inputs, no_opt, wear_levelling, basis, ..fast() };
        let listing = compiled(&circuit_of(&mig), &options);
        let words = &words[..mig.input_count()];
        let expected = mig.simulate(words);
        for lane in 0..64 {
            let bits = |words: &[u64]| words.iter().map(|word| word >> lane & 1 == 1).collect::<Vec<_>>();
            assert!(run(&listing, &bits(words)).into_iter().eq(bits(&expected).into_iter().map(Some)));
        }
    });
}

#[test]
fn a_cell_limit_is_met_or_refused() {
    let (tech, mut met) = (Tech::load("rram").unwrap(), 0);
    for_all(60, (migs(14, 300), any::<bool>(), any::<bool>()), |(mig, overwrite_inputs, wear_levelling)| {
        let circuit = circuit_of(&mig);
        let free = MapOptions { overwrite_inputs, wear_levelling, no_opt: true, ..fast() };
        let limit = compiled(&circuit, &free).program.cells * 7 / 8;
        match map(&circuit, &tech, &MapOptions { max_cells: Some(limit), ..free }) {
            Ok(mapping) => {
                assert!(mapping.figures["cells"].as_u64().unwrap() <= limit as u64);
                met += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unmet, "{error}"),
        }
    });
    assert!(met >= 10, "{met}");
}

/// Layers of one S-box, each instance with its ports shuffled and complemented, and a key added in between.
fn shuffled_cipher(rounds: usize, rng: &mut fastrand::Rng) -> Mig {
    let sbox = Circuit::read("gen:sbox:1A4C6F392DB7508E").unwrap().network;
    let mut mig = Mig::new(32);
    let mut key = mig.inputs();
    let mut state = key.split_off(16);
    for _ in 0..rounds {
        rng.shuffle(&mut state);
        let mixed: Vec<Signal> = state.iter().zip(&key).map(|(&bit, &key)| mig.xor(bit, key) ^ rng.bool()).collect();
        state = mixed.chunks(4).flat_map(|nibble| sbox.copy_into(&mut mig, nibble)).collect();
    }
    mig.set_outputs(state);
    mig
}

#[test]
fn a_repeated_sbox_costs_what_a_searched_one_does() {
    let cipher = circuit_of(&shuffled_cipher(6, &mut fastrand::Rng::with_seed(1)));
    let program = compiled(&cipher, &MapOptions { overwrite_inputs: true, ..MapOptions::default() }).program;
    assert!(program.instructions.len() <= 24 * (22 + 4 * 4), "{}", program.instructions.len());
    assert!(program.cells <= 44, "{}", program.cells);
}

#[test]
fn every_damaged_instruction_is_caught_or_harmless() {
    let sbox = Circuit::read("gen:present-sbox").unwrap();
    let (program, tables) = (compiled(&sbox, &fast()).program, sbox.network.to_mig().truth_tables());
    let passes = |text: &str| {
        let checked = Listing::parse(text).and_then(|listing| {
            listing.check_inputs_are_kept()?;
            listing.logic(&Budget::default())
        });
        checked.is_ok_and(|logic| logic.truth_tables() == tables)
    };
    assert!(passes(&program.to_string()));
    let mut caught = 0;
    for (index, &Instruction { p, q, z }) in program.instructions.iter().enumerate() {
        let [mut swapped, mut own, mut onto_input, mut dropped] = [(); 4].map(|()| program.clone());
        swapped.instructions[index] = Instruction { p: q, q: p, z };
        own.instructions[index].p = Operand::Cell(z);
        onto_input.instructions[index].z = 0;
        dropped.instructions.remove(index);
        assert!(!passes(&own.to_string()) && !passes(&onto_input.to_string()));
        caught += [swapped, dropped].iter().filter(|damaged| !passes(&damaged.to_string())).count();
    }
    assert!(caught >= 2 * program.instructions.len() - 2, "{caught}");
}

#[test]
fn a_first_content_may_be_read_where_it_cannot_matter() {
    // Cell 2 is ANDed with `a`, and then with its complement.
    let head = ".plim 1\n.cells 3\n.input a 0\n.output f 2\n";
    let logic = |body: &str| Listing::parse(&format!("{head}{body}")).unwrap().logic(&Budget::default());
    assert_eq!(logic("RM3 @0 1 @2\nRM3 0 @0 @2\n").unwrap().truth_tables(), [[0]]);
    let error = logic("RM3 0 1 @2\nRM3 @0 @1 @2\n").unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Rejected, Some(6)));
    assert_eq!(logic("").unwrap_err().line(), Some(4));
}

#[test]
fn the_model_gives_the_published_figures_for_the_published_count() {
    let tech = Tech::load("rram").unwrap();
    let Model::Plim(model) = &tech.model else { panic!("rram is of kind plim") };
    let costs = ProgramCosts { model, instructions: 58_872, cells: 0, max_writes: 0, output_bits: 64 };
    assert_eq!(costs.cycles(), 529_848);
    assert_eq!((costs.energy() / 10.0).floor(), 588.0);
    assert_eq!((costs.throughput_kbps().unwrap() * 10.0).floor(), 1207.0);
}

#[test]
fn odd_names_survive_and_stay_text() {
    let mut circuit = Circuit::read("expr:f=a&b; g=c^d").unwrap();
    circuit.inputs = ["a b", "#", "\"q", "<x&y>"].map(String::from).to_vec();
    let program = compiled(&circuit, &fast()).program;
    assert_eq!(super::names(&program.inputs), circuit.inputs);
    let picture = chart::svg("<title>", &program);
    assert!(picture.contains("&lt;x&amp;y&gt;") && picture.contains("&lt;title&gt;"));
}

#[test]
fn no_change_of_one_byte_makes_the_reader_panic() {
    let text = ".plim 1\n.cells 3 # c\n.input \"a b\" 0\n.input b 1\n.output f 2\nRM3 0 1 @2\nRM3 @0 @1 @2\n";
    let mut refused = 0;
    for position in 0..text.len() {
        for replacement in ["", " ", "\n", "#", "\"", "@", "9", "-", "é", "99999999999999999999"] {
            let changed = format!("{}{replacement}{}", &text[..position], &text[position + 1..]);
            refused += usize::from(Listing::parse(&changed).and_then(|read| read.logic(&Budget::default())).is_err());
        }
    }
    assert!(refused > 5 * text.len());
}
