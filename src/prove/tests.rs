use super::light::LightSolver;
use super::*;
use crate::network::history::{Change, History, Piece, Snapshot};
use crate::network::random::*;
use crate::network::{Circuit, Gates, Mig, Signal};
use crate::opt;
use crate::search::Proof;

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

fn audited() -> Budget {
    Budget::of(&Context { proof: Proof::Audit, ..Context::default() })
}

#[test]
fn the_audit_agrees_with_truth_tables() {
    for_all(150, (migs(14, 150), any::<u32>()), |(mig, choice)| {
        let other = respelled(&mig, Some(choice % (2 * mig.node_count() as u32)));
        match equivalence(&mig, &other, None, &audited()) {
            Outcome::Different { inputs, output } => {
                let words: Vec<u64> = inputs.into_iter().map(u64::from).collect();
                assert_ne!(mig.simulate(&words)[output] & 1, other.simulate(&words)[output] & 1);
            }
            outcome => assert_eq!((outcome, mig.truth_tables()), (Outcome::Equivalent, other.truth_tables())),
        }
    });
}

#[test]
fn the_audit_catches_a_false_merge_that_would_certify_itself() {
    // No random pattern tells this product from 0, and it is too wide for a truth table.
    let product: Vec<String> = (0..60).map(|i| format!("{}x{i}", if i % 3 == 0 { "!" } else { "" })).collect();
    let circuit = Circuit::read(format!("expr:y = a ^ ({})", product.join(" & "))).unwrap();
    let mut options =
        crate::OptOptions { script: Some("sweep".into()), seed: fraig::FAULTY_SEED, ..Default::default() };
    let wrong = crate::optimise(&circuit, &options).unwrap();
    assert_eq!((wrong.circuit.stats().size, wrong.verdict), (0, Verdict::Equivalent));
    options.audit = true;
    assert!(
        crate::optimise(&circuit, &options).unwrap_err().to_string().contains("differs from the circuit at output `y`")
    );
}

#[test]
fn a_history_leads_from_the_source_to_its_result_alone() {
    let source = Circuit::read("gen:multiplier:14").unwrap().network.to_mig();
    let context = Context { proof: Proof::Stepwise, ..Context::default() };
    let mut run = opt::Run::new(&context);
    let passes = opt::script::parse(&"collapse; refactor; rewire; resub; remap; algebraic-size;".repeat(2)).unwrap();
    let result = run.apply(&opt::with_history(source.clone(), &context), &passes);
    assert!(result.history.steps().len() >= 12);
    assert!(chain::every_step_holds(&source, &result.history, &result, None, &Budget::default()));
    assert!(!chain::every_step_holds(
        &source,
        &result.history,
        &respelled(&result, Some(200)),
        None,
        &Budget::default()
    ));
}

#[test]
fn no_hint_makes_a_wrong_result_right() {
    for_all(300, (migs(8, 40), 0..3, any::<u64>()), |(mut mig, kind, seed)| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let Some(gate) = rng.choice(mig.gates()) else { return };
        let other = Signal::new(rng.u32(..gate), rng.bool());
        let result = mig.rebuilt(|new, own, images| {
            let [a, b, c] = mig.fanins(own).map(|fanin| fanin.through(images));
            if own == gate { other.through(images) } else { new.maj(a, b, c) }
        });
        let wire = |leaf: u32, flip| {
            let logic = Snapshot { input_count: 1, gates: Vec::new(), outputs: vec![Signal::new(1, flip)] };
            Change::Pieces(vec![Piece { leaves: vec![leaf], roots: vec![gate], logic, history: History::default() }])
        };
        mig.history = History::begin(true);
        let history = mig.legacy(|| match kind {
            0 => Change::Merges(vec![(gate, other)]),
            1 => wire(other.node(), other.is_complemented()),
            _ => wire(gate, false),
        });
        let holds = chain::every_step_holds(&mig, &history, &result, None, &Budget::default());
        assert!(!holds || mig.truth_tables() == result.truth_tables());
    });
}

#[test]
fn the_hints_of_a_sweep_rebuild_its_result_gate_for_gate() {
    let passes = opt::script::parse("reshape").unwrap();
    for_all(200, (migs(8, 150), any::<u64>()), |(mig, seed)| {
        let (context, mut mig) = (Context { seed, ..Context::default() }, mig.cleaned());
        mig.history = History::begin(true);
        let result = opt::Run::new(&context).apply(&mig, &passes);
        let mut replayed = chain::changed(&result.history.steps()[0], &Budget::default()).unwrap();
        let inputs = replayed.inputs();
        assert_eq!(result.copy_into(&mut replayed, &inputs), replayed.outputs());
    });
}

#[test]
fn a_function_that_is_built_in_both_polarities_is_traced_back_to_one_gate() {
    let [mut old, mut new] = [Mig::new(12), Mig::new(12)];
    old.history = History::begin(true);
    let (mut parity, mut pairs) = (old.input(0), Vec::new());
    let (mut odd, mut even) = (parity, !parity);
    for input in old.inputs().into_iter().skip(1) {
        parity = old.xor(parity, input);
        (odd, even) = (new.mux(input, even, odd), new.mux(input, odd, even));
        pairs.extend([(parity, odd), (!parity, even)]);
    }
    old.set_outputs(vec![parity, !parity]);
    new.set_outputs(vec![odd, even]);
    // No SAT query is allowed, and a false hint is not taken.
    let budget = Budget { conflicts: 0, ..Budget::default() };
    let traced = |pairs: &[(Signal, Signal)]| {
        chain::traced_back(&old.legacy_traced(&new, pairs.iter().copied()).steps()[1], &budget)
    };
    assert_eq!((traced(&pairs).size(), traced(&pairs).truth_tables()), (old.size(), old.truth_tables()));
    pairs.iter_mut().for_each(|pair| pair.0 = !pair.0);
    assert_eq!(traced(&pairs).truth_tables(), old.truth_tables());
}

#[test]
fn diagrams_give_up_when_the_time_is_over() {
    let mig = Circuit::read("gen:multiplier:6").unwrap().network.to_mig();
    let late = Context { deadline: Some(std::time::Instant::now()), ..Context::default() };
    let is_built = |context: Context| {
        crate::network::Bdd::watching(1_000_000, &context).build(&mig, &mig.depth_first_inputs()).is_some()
    };
    assert_eq!([Context::default(), late].map(is_built), [true, false]);
}

#[test]
fn guesses_pair_only_gates_that_behave_alike_in_either_polarity() {
    let [mut old, mut new] = [Mig::new(3), Mig::new(3)];
    let [a, b, c] = [0, 1, 2].map(|input| old.input(input));
    let (both, either, vote) = (old.and(a, b), old.or(a, c), old.maj(a, b, c));
    let (neither, other) = (new.and(!a, !c), new.maj(a, b, c));
    let pairs = [(both, other), (either, neither), (vote, other)].map(|(old, new)| (old.node(), new.node()));
    let Change::Guesses(gates, stock) = Change::guessed(&old, &new, pairs.into_iter()) else { panic!("no guesses") };
    assert_eq!(gates, [either.node(), vote.node()]);
    assert_eq!(stock.outputs, [!neither ^ either.is_complemented(), other ^ vote.is_complemented()]);
}

#[test]
fn a_wide_window_proves_what_holds_for_any_value_of_a_late_operand() {
    let mut mig = Circuit::read("gen:multiplier:24").unwrap().network.to_mig();
    let operands = mig.outputs()[24..30].to_vec();
    let chain = operands.iter().fold(Signal::TRUE, |all, &operand| mig.and(all, operand));
    let [tree, short] = [&operands[..], &operands[1..]].map(|own| mig.and_all(own));
    assert!(wide_window::proves_equal(&mig, [chain, tree]).0);
    assert!(!wide_window::proves_equal(&mig, [chain, short]).0);
}
