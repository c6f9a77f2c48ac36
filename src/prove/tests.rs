use super::light::LightSolver;
use super::*;
use crate::network::random::*;
use crate::network::{Gates, Mig, Signal};

/// The same function with every majority spelled out, and one gate damaged if `damaged` names it.
fn respelled(mig: &Mig, damaged: Option<u32>) -> Mig {
    let mut copy = Mig::new(mig.input_count());
    let mut images = [vec![Signal::FALSE], copy.inputs()].concat();
    for gate in mig.gates() {
        let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
        let differ = copy.xor(b, c);
        images.push(copy.mux(differ, a ^ (damaged == Some(gate)), b));
    }
    copy.set_outputs(mig.outputs().iter().map(|output| output.through(&images)).collect());
    copy
}

fn node_tables(mig: &Mig) -> Vec<Vec<u64>> {
    let mut all = mig.clone();
    all.set_outputs((0..mig.node_count() as u32).map(|node| Signal::new(node, false)).collect());
    all.truth_tables()
}

fn word_of(tables: &[Vec<u64>], signal: Signal, word: usize) -> u64 {
    tables[signal.index()][word] ^ signal.mask()
}

#[test]
fn both_solvers_agree_with_truth_tables() {
    for_all(300, (migs(12, 300), any::<u64>()), |(mig, seed)| {
        let mig = respelled(&mig, None);
        let (tables, mut rng) = (node_tables(&mig), fastrand::Rng::with_seed(seed));
        let (mut light, mut hard) = (LightSolver::default(), HardSolver::new(&Context::default()));
        for _ in 0..40 {
            let goals = [(); 4].map(|()| Signal::from_code(rng.u32(..2 * mig.node_count() as u32)));
            let possible = (0..tables[0].len())
                .any(|word| goals.iter().fold(!0, |all, &goal| all & word_of(&tables, goal, word)) != 0);
            let expected = if possible { Answer::Satisfiable } else { Answer::Impossible };
            assert_eq!(hard.solve(&mig, &goals, u64::MAX), expected);
            assert_eq!(light.solve(&mig, &goals, u64::MAX), expected);
            if possible {
                let mut pattern = rng.usize(..1 << mig.input_count());
                for literal in light.needed_inputs(&mig) {
                    let bit = 1 << (literal.index() - 1);
                    pattern = if literal.is_complemented() { pattern & !bit } else { pattern | bit };
                }
                assert!(goals.iter().all(|&goal| word_of(&tables, goal, pattern / 64) >> (pattern % 64) & 1 == 1));
            }
        }
    });
}

#[test]
fn sweeping_finds_exactly_the_equal_nodes() {
    for_all(200, migs(14, 200), |mig| {
        let mig = respelled(&mig, None);
        let tables = node_tables(&mig);
        let mut first = rustc_hash::FxHashMap::default();
        for (node, found) in equivalent_nodes(&mig, &Budget::default()).into_iter().enumerate() {
            let signal = Signal::new(node as u32, tables[node][0] & 1 == 1);
            let table: Vec<u64> = (0..tables[0].len()).map(|word| word_of(&tables, signal, word)).collect();
            let earliest = *first.entry(table).or_insert(signal);
            assert_eq!(found, (earliest != signal).then(|| earliest ^ signal.is_complemented()));
        }
        assert_eq!(fraig(&mig, &Budget::default()).truth_tables(), mig.truth_tables());
    });
}

#[test]
fn verdicts_agree_with_cadical_and_counterexamples_are_real() {
    for_all(300, (migs(60, 600), 0..40_u32), |(mig, damaged)| {
        let other = respelled(&mig, Some(mig.gates().start + damaged));
        let mut miter = mig.clone();
        let outputs = other.copy_into(&mut miter, &mig.inputs());
        let differences: Vec<Signal> = outputs.iter().zip(mig.outputs()).map(|(&a, &b)| miter.xor(a, b)).collect();
        let any = miter.or_all(&differences);
        match equivalence(&mig, &other, None, &Budget::default()) {
            Outcome::Different { inputs, output } => {
                let words: Vec<u64> = inputs.into_iter().map(u64::from).collect();
                assert_ne!(mig.simulate(&words)[output] & 1, other.simulate(&words)[output] & 1);
            }
            outcome => {
                assert_eq!(outcome, Outcome::Equivalent);
                assert_eq!(HardSolver::new(&Context::default()).solve(&miter, &[any], u64::MAX), Answer::Impossible);
            }
        }
    });
}

#[test]
fn one_pattern_in_two_to_the_forty_is_found_unless_it_is_a_dont_care() {
    let pattern: Vec<bool> = (0..40).map(|bit| 0xA5_3C96_E17Bu64 >> bit & 1 == 1).collect();
    let (mut zero, mut needle) = (Mig::new(40), Mig::new(40));
    zero.set_outputs(vec![Signal::FALSE]);
    let literals: Vec<Signal> =
        needle.inputs().into_iter().zip(&pattern).map(|(input, &value)| input ^ !value).collect();
    let hit = needle.and_all(&literals);
    needle.set_outputs(vec![hit]);
    assert_eq!(
        equivalence(&zero, &needle, None, &Budget::default()),
        Outcome::Different { inputs: pattern, output: 0 }
    );
    assert_eq!(equivalence(&zero, &needle, Some(&respelled(&needle, None)), &Budget::default()), Outcome::Equivalent);
    assert_eq!(equivalence(&zero, &needle, None, &Budget { conflicts: 0, ..Budget::default() }), Outcome::Unknown);
}
