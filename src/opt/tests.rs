use super::passes::axioms::Rule;
use super::passes::{algebraic, carry_save, remap};
use super::*;
use crate::base::{Basis, Effort};
use crate::network::random::*;
use crate::network::{Circuit, Editor};

fn read(source: &str) -> Mig {
    Circuit::read(source).unwrap().network.to_mig()
}

/// The size and depth that `passes` leave.
fn after(passes: &str, source: &str) -> (usize, u32) {
    let mig = read(source);
    let result = Run::new(&Context::default()).apply(&mig, &script::parse(passes).unwrap());
    assert_eq!(result.truth_tables(), mig.truth_tables());
    (result.size(), result.depth())
}

#[test]
fn every_pass_keeps_the_function_and_the_basis() {
    for_all(
        120,
        (migs(10, 120), select(&[Basis::Maj, Basis::Maj, Basis::And]), select(&[None, Some(5)]), any::<u64>()),
        |(mig, basis, bound, seed)| {
            let (mig, context) =
                (in_basis(&mig, basis), Context { basis, seed, effort: Effort::Fast, ..Default::default() });
            for pass in script::PASSES {
                let mut run = Run { bound, arrivals: &[2], ..Run::new(&context) };
                let result = (pass.run)(&mig, &mut run);
                assert_eq!(result.truth_tables(), mig.truth_tables(), "{}", pass.name);
                let in_basis = result.gates().all(|gate| result.fanins(gate)[0].is_constant());
                assert!(in_basis || context.basis == Basis::Maj, "{}", pass.name);
            }
        },
    );
}

#[test]
fn every_match_of_every_rule_keeps_the_function() {
    use Rule::*;
    for rule in [Associativity, Distribute, Collect, Complementary, Relevance, Substitution] {
        let mut applied = 0;
        for_all(500, (migs(5, 40), any::<u64>()), |(mig, seed)| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let result = Editor::sweep(&mig, &[], |editor, gate| {
                if let Some(rewrite) = rng.choice(rule.matches(editor, gate)) {
                    applied += usize::from(editor.attempt(gate, |host| rewrite.build(host), |_| true));
                }
            });
            assert_eq!(result.truth_tables(), mig.truth_tables(), "{rule:?}");
        });
        assert!(applied > 20, "{rule:?}");
    }
}

#[test]
fn parts_join_into_the_same_function() {
    for_all(50, migs(10, 400), |mig| {
        let result = parts::in_parts(&mig, &mut Run::new(&Context::default()), 10, remap::remap);
        assert_eq!(result.truth_tables(), mig.truth_tables());
    });
}

#[test]
fn the_algebraic_examples_of_the_mig_paper() {
    assert_eq!(after("algebraic-size", "expr:M(x, y, M(w, !z, M(x, y, z)))"), (1, 1));
    assert_eq!(after("algebraic-size", "expr:M(x, M(x, !z, w), M(x, y, z))"), (0, 0));
    assert_eq!(after("algebraic-depth", "expr:x & (y | u & v)"), (3, 2));
    assert_eq!(after("algebraic-depth", "expr:x3 & (x2 | !(!x1 | x0))"), (3, 2));
    assert_eq!(after("mighty", "expr:x ^ y ^ z"), (3, 2));
}

#[test]
fn relevance_swaps_a_busy_input_for_a_quiet_one() {
    let (mig, probabilities) = (read("expr:M(x, y, M(!x, z, w))"), [0.5, 0.1, 0.1, 0.1]);
    let context = Context::default();
    let result = algebraic::activity(&mig, &mut Run { probabilities: &probabilities, ..Run::new(&context) });
    assert_eq!(result.size(), 2);
    assert!(result.activity(&probabilities) < 0.7 * mig.activity(&probabilities));
}

#[test]
fn the_boolean_examples_of_the_mig_paper() {
    assert_eq!(after("input-partitioning", "expr:M(x, M(x, !y, z), M(!x, y, z))"), (1, 1));
    let nested = "expr:M(M(M(M(a,b,c),d,e),x,f), M(M(M(M(a,b,c),d,e),x,f), M(M(a,b,c),d,e), g), h)";
    assert!(after("critical-voters", nested).1 < 5);
}

#[test]
fn each_resubstitution_rule_fires() {
    assert_eq!(after("resub", "expr:(a & b) & (!a & c)").0, 0);
    assert_eq!(after("resub", "expr:(a & b) | (a & !b)").0, 0);
    assert_eq!(after("resub", "expr:M(a, b, M(!a, !b, c) & (c | d))").0, 1);
    assert_eq!(after("resub", "expr:a & b | c & (a | b)").0, 1);
    assert_eq!(after("resub", "expr:a & b & d | c & (a | b) & d").0, 2);
}

#[test]
fn structural_passes_do_their_one_thing() {
    assert_eq!(after("rewrite", "expr:a & b | c & (a | b)"), (1, 1));
    assert_eq!(after("remap", "expr:s = a ^ b ^ c; k = a & b | c & (a ^ b)"), (3, 2));
    assert_eq!(after("refactor", "expr:a & c | a & d | b & c | b & d | e").0, 4);
    assert_eq!(after("balance", "expr:a & (b & (c & (d & (e & (f & (g & h))))))"), (7, 3));
    assert_eq!(after("sop-balance", "expr:a & (b & (c & (d & (e & f))))").1, 3);
    assert_eq!(after("parity", "gen:parity:9"), (12, 4));
    assert_eq!(after("remap; prefix", "gen:adder:8").1, 5);
}

#[test]
fn chained_adders_become_one_tree() {
    for source in ["gen:adder:4:3", "gen:adder:4:4", "gen:adder:3:5", "gen:multiplier:5"] {
        let (mig, context) = (read(source), Context::default());
        for form in [in_basis(&mig, Basis::And), mig] {
            let result = carry_save::carry_save(&form, &mut Run::new(&context));
            assert_eq!(result.truth_tables(), form.truth_tables(), "{source}");
        }
    }
    let passes = script::parse("carry-save; prefix").unwrap();
    assert!(Run::new(&Context::default()).apply(&read("gen:adder:32:4"), &passes).depth() <= 12);
}

#[test]
fn no_recipe_is_worse_than_its_input() {
    for_all(40, (migs(14, 150), 0..4, any::<u64>()), |(mig, grade, seed)| {
        let effort = if grade == 3 { Effort::Default } else { Effort::Fast };
        let context = Context { effort, seed, ..Default::default() };
        let [small, flat] = [Recipe::Size, Recipe::Depth].map(|recipe| improve(&mig, recipe, &context));
        assert!(small.size() <= mig.size() && flat.depth() <= mig.depth());
        assert!([small, flat].iter().all(|result| result.truth_tables() == mig.truth_tables()));
    });
}

#[test]
fn restarts_find_the_structure_in_a_table() {
    let flat = |passes: &str, source: &str| {
        let (context, mig) = (Context::default(), read(source));
        let mut run = Run::new(&context);
        let table = run.apply(&mig, &script::parse("diagram").unwrap());
        let result = run.apply(&table, &script::parse(passes).unwrap());
        assert_eq!(result.truth_tables(), mig.truth_tables());
        result.size()
    };
    assert_eq!(flat("polynomial", "gen:multiplier:4"), 16 + 3 * 8 + 3 * 4);
    assert!(flat("symmetric; rewire", "gen:voter:13") <= 27);
    // Sifting must bring each pair together, whatever the order that it starts from.
    assert_eq!(flat("diagram; rewire", "expr:a & e | b & f | c & g | d & h"), 7);
}

#[test]
fn cones_are_pruned_only_where_that_halves_them() {
    let (context, mig) = (Context::default(), read("gen:adder:8"));
    assert!(recipes::cone_by_cone(&mig, &mut Run::new(&context)).is_none());
    let shared = "M(s, a ^ b ^ c ^ d, t) & s | M(!s, a & b | c & d, t) & !s";
    let mig = read(&format!("expr:y = ({shared}) & s & t; z = ({shared}) & !s & t"));
    let pruned = recipes::cone_by_cone(&mig, &mut Run::new(&context)).unwrap();
    assert_eq!((pruned.size(), pruned.truth_tables()), (2, mig.truth_tables()));
}
