//! The back end as a whole: random circuits, damaged programs, and the cost model.

use super::cost::{Counts, ProgramCosts};
use super::instruction::{Instruction, Operand, Rm3};
use super::program::Program;
use super::{Listing, chart};
use crate::backend::{MapOptions, map};
use crate::base::{Basis, Effort, ErrorKind};
use crate::network::random::*;
use crate::network::{Circuit, Gates, Latch, Mig, Signal};
use crate::prove::{Budget, Verdict};
use crate::tech::{Machine, MapGoal, Model, Tech};

fn fast() -> MapOptions {
    MapOptions { effort: Effort::Fast, ..MapOptions::default() }
}

/// The three machines, and the crossbar again with words that fill up.
fn machines() -> Vec<Tech> {
    let [serial, crossbar, magic] = ["rram", "rram-crossbar", "magic"].map(|name| Tech::load(name).unwrap());
    let narrow = [1, 5].map(|bits| crossbar.with_overrides(&[format!("array.word_bits={bits}")]).unwrap());
    [serial, crossbar, magic].into_iter().chain(narrow).collect()
}

fn compiled_for(tech: &Tech, circuit: &Circuit, options: &MapOptions) -> Program {
    let mapping = map(circuit, tech, options).unwrap();
    assert_eq!(mapping.verdict, Verdict::Equivalent);
    Listing::parse(str::from_utf8(&mapping.render(tech.extensions()[0]).unwrap()).unwrap()).unwrap().program
}

fn compiled(circuit: &Circuit, options: &MapOptions) -> Program {
    compiled_for(&Tech::load("rram").unwrap(), circuit, options)
}

/// One pass on 64 patterns, by each machine's own rule. It has nothing in common with the checker.
fn pass(program: &Program, cells: &mut [u64], register: &mut Vec<u64>) {
    let value = |operand, held: &[u64]| match operand {
        Operand::Constant(value) => 0u64.wrapping_sub(value.into()),
        Operand::Cell(cell) => held[cell as usize],
    };
    let (rm3, bits) = (|p: u64, q: u64, z: u64| p & !q | z & (p | !q), program.array.bits as usize);
    for instruction in &program.instructions {
        match *instruction {
            Instruction::Rm3(Rm3 { p, q, z }) => {
                cells[z as usize] = rm3(value(p, cells), value(q, cells), cells[z as usize])
            }
            Instruction::Read { word } => *register = cells[word as usize * bits..][..bits].to_vec(),
            Instruction::Apply { word, line, ref columns } => columns.iter().for_each(|&(bit, column)| {
                let cell = &mut cells[word as usize * bits + bit as usize];
                *cell = rm3(value(line, register), value(column, register), *cell);
            }),
            Instruction::Nor { a, b, z } => {
                assert_eq!(cells[z as usize], !0, "a NOR needs a 1");
                cells[z as usize] = !(cells[a as usize] | cells[b.unwrap_or(a) as usize]);
            }
            Instruction::Init(ref set) => set.iter().for_each(|&cell| cells[cell as usize] = !0),
        }
    }
}

/// Three passes from random first contents, with the last inputs and outputs of `mig` as the program's registers.
fn assert_runs_as(program: &Program, mig: &Mig, seed: u64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut register: Vec<u64> = (0..program.array.bits).map(|_| rng.u64(..)).collect();
    let is_fresh = program.array.machine == Machine::Magic;
    let mut cells: Vec<u64> = (0..program.array.cells).map(|_| if is_fresh { !0 } else { rng.u64(..) }).collect();
    program.states.iter().for_each(|state| cells[state.port.cell as usize] = rng.u64(..));
    for _ in 0..if program.states.is_empty() { 1 } else { 3 } {
        program.inputs.iter().for_each(|port| cells[port.cell as usize] = rng.u64(..));
        let sources: Vec<u64> = program.sources().map(|port| cells[port.cell as usize]).collect();
        pass(program, &mut cells, &mut register);
        assert!(program.sinks().map(|port| cells[port.cell as usize]).eq(mig.simulate(&sources)));
        let mut inputs = program.inputs.iter().zip(sources);
        assert!(program.overwrites_inputs || inputs.all(|(port, before)| cells[port.cell as usize] == before));
    }
}

/// Up to `registers` of its last inputs and outputs are closed into a loop.
fn looped(mig: &Mig, registers: usize) -> Circuit {
    let (mut circuit, registers) = (circuit_of(mig), registers.min(mig.input_count()).min(mig.outputs().len()));
    circuit.outputs.truncate(mig.outputs().len() - registers);
    let names = circuit.inputs.split_off(mig.input_count() - registers);
    Circuit { latches: names.into_iter().map(|name| Latch::on_global_clock(name, None)).collect(), ..circuit }
}

#[test]
fn random_circuits_compile_under_every_option() {
    let (machines, goals) = (machines(), [MapGoal::Delay, MapGoal::Energy, MapGoal::Area, MapGoal::Adp]);
    let choices =
        (0..machines.len(), 0..goals.len(), select(&[0, 0, 2, 12]), select(&[Basis::Maj, Basis::Maj, Basis::And]));
    for_all(400, (migs(12, 120), any::<u64>(), choices, any::<[bool; 3]>()), |(mig, seed, choices, flags)| {
        let ((machine, goal, registers, basis), [overwrite_inputs, no_opt, wear_levelling]) = (choices, flags);
        let (goal, sequential) = ((machine > 0).then_some(goals[goal]), registers > 0);
        let options = MapOptions { seed, goal, overwrite_inputs, no_opt, wear_levelling, basis, sequential, ..fast() };
        assert_runs_as(&compiled_for(&machines[machine], &looped(&mig, registers), &options), &mig, seed);
    });
}

#[test]
fn a_cell_limit_is_met_or_refused() {
    for (machine, tech) in machines().iter().enumerate() {
        let mut met = 0;
        for_all(24, (migs(14, 300), any::<[bool; 3]>()), |(mig, [overwrite_inputs, wear_levelling, sequential])| {
            let circuit = looped(&mig, 2 * usize::from(sequential));
            let free = MapOptions { overwrite_inputs, wear_levelling, sequential, no_opt: true, ..fast() };
            let limit = compiled_for(tech, &circuit, &free).array.cells * 7 / 8;
            let bounded = MapOptions { max_cells: Some(limit), ..free };
            match map(&circuit, tech, &bounded) {
                Ok(_) => {
                    let program = compiled_for(tech, &circuit, &bounded);
                    assert!(program.array.cells <= limit);
                    assert_runs_as(&program, &mig, 0);
                    met += 1;
                }
                Err(error) => assert_eq!(error.kind(), ErrorKind::Unmet, "{error}"),
            }
        });
        assert!(met >= 2, "machine {machine}: {met}");
    }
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
    let program = compiled(&cipher, &MapOptions { overwrite_inputs: true, ..MapOptions::default() });
    assert!(program.instructions.len() <= 24 * (22 + 4 * 4), "{}", program.instructions.len());
    assert!(program.array.cells <= 44, "{}", program.array.cells);
}

#[test]
fn every_damaged_instruction_is_caught_or_harmless() {
    let sbox = Circuit::read("gen:present-sbox").unwrap();
    let (program, tables) = (compiled(&sbox, &fast()), sbox.network.to_mig().truth_tables());
    let passes = |text: &str| {
        let checked = Listing::parse(text).and_then(|listing| {
            listing.check_inputs_are_kept()?;
            listing.logic(&Budget::default())
        });
        checked.is_ok_and(|logic| logic.truth_tables() == tables)
    };
    assert!(passes(&program.to_string()));
    let mut caught = 0;
    for (index, instruction) in program.instructions.iter().enumerate() {
        let &Instruction::Rm3(Rm3 { p, q, z }) = instruction else { panic!("{instruction}") };
        let [mut swapped, mut own, mut onto_input, mut dropped] = [(); 4].map(|()| program.clone());
        swapped.instructions[index] = Instruction::Rm3(Rm3 { p: q, q: p, z });
        own.instructions[index] = Instruction::Rm3(Rm3 { p: Operand::Cell(z), q, z });
        onto_input.instructions[index] = Instruction::Rm3(Rm3 { p, q, z: 0 });
        dropped.instructions.remove(index);
        assert!(!passes(&own.to_string()) && !passes(&onto_input.to_string()));
        caught += [swapped, dropped].iter().filter(|damaged| !passes(&damaged.to_string())).count();
    }
    assert!(caught >= 2 * program.instructions.len() - 2, "{caught}");
}

#[test]
fn the_checker_passes_a_program_with_a_line_dropped_only_if_it_still_runs() {
    let sbox = Circuit::read("gen:present-sbox").unwrap();
    for tech in &machines()[1..] {
        let program = compiled_for(tech, &sbox, &fast());
        for index in 0..program.instructions.len() {
            let mut damaged = program.clone();
            damaged.instructions.remove(index);
            let logic = Listing::parse(&damaged.to_string()).unwrap().logic(&Budget::default());
            if logic.is_ok_and(|logic| logic.truth_tables() == sbox.network.to_mig().truth_tables()) {
                assert_runs_as(&damaged, &sbox.network.to_mig(), index as u64);
            }
        }
    }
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
    let Model::Memory(model) = &tech.model else { panic!("rram is of kind plim") };
    let costs = ProgramCosts { model, counts: Counts { instructions: 58_872, ..Counts::default() }, cells: 0 };
    assert_eq!(costs.cycles(), 529_848);
    assert_eq!((costs.energy() / 10.0).floor(), 588.0);
    assert_eq!((costs.throughput_kbps(64).unwrap() * 10.0).floor(), 1207.0);
}

#[test]
fn odd_names_survive_and_stay_text() {
    let mut circuit = Circuit::read("expr:f=a&b; g=c^d").unwrap();
    circuit.inputs = ["a b", "#", "\"q", "<x&y>"].map(String::from).to_vec();
    let program = compiled(&circuit, &fast());
    assert_eq!(super::names(&program.inputs), circuit.inputs);
    let picture = chart::svg("<title>", &program);
    assert!(picture.contains("&lt;x&amp;y&gt;") && picture.contains("&lt;title&gt;"));
}

#[test]
fn no_change_of_one_byte_makes_the_reader_panic() {
    let texts = [
        ".plim 1\n.cells 3 # c\n.input \"a b\" 0\n.input b 1\n.output f 2\nRM3 0 1 @2\nRM3 @0 @1 @2\n",
        ".xbar 1\n.size 2 3\n.input a 0 0\n.state q 0 1\n.output f 1 0\nAPPLY 1 0 1\nREAD 0\nAPPLY 1 r0 r1 - r0\n",
        ".magic 1\n.cells 4\n.input a 0\n.state q 1\n.output f 3\nINIT @2 @3\nNOR @0 @1 @2\nNOT @2 @3\n",
    ];
    for text in texts {
        let (logic, mut refused) = (|text: &str| Listing::parse(text)?.logic(&Budget::default()), 0);
        assert!(logic(text).is_ok());
        for position in 0..text.len() {
            for replacement in ["", " ", "\n", "#", "\"", "@", "9", "-", "é", "99999999999999999999"] {
                refused += usize::from(
                    logic(&format!("{}{replacement}{}", &text[..position], &text[position + 1..])).is_err(),
                );
            }
        }
        assert!(refused > 5 * text.len());
    }
}
