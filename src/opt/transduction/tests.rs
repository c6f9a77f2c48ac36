use super::*;
use crate::base::Basis;
use crate::network::random::*;
use crate::network::{Gates, Signal};
use crate::opt::in_basis;
use crate::search::Context;

/// The same function on `input_count` inputs, of which it ignores the last; so each way of proving is reached.
fn on_inputs(mig: &Mig, input_count: usize) -> Mig {
    let mut new = Mig::new(input_count);
    let mut inputs = new.inputs();
    inputs.resize(mig.input_count(), Signal::FALSE);
    let outputs = mig.copy_into(&mut new, &inputs);
    new.set_outputs(outputs);
    new
}

#[test]
fn steps_keep_the_function_the_basis_and_the_bound() {
    let cases = (migs(14, 200), select(&[0, 16, 40]), any::<[bool; 2]>(), any::<u64>());
    for_all(150, cases, |(mig, inputs, [is_bounded, is_narrow], seed)| {
        let context = Context { basis: if is_narrow { Basis::And } else { Basis::Maj }, seed, ..Context::default() };
        let source = in_basis(&mig, context.basis);
        let mut current = on_inputs(&source, inputs.max(mig.input_count()));
        let mut run = Run { arrivals: &[3], ..Run::new(&context) };
        run.bound = is_bounded.then(|| run.depth(&current));
        let mut transducer = Transducer::new(current.input_count(), &mut run);
        for step in 0..4 {
            current =
                if step == 1 { transducer.prune(&current, 4, &run) } else { transducer.step(&current, 0.5, &run) };
            assert_eq!(on_inputs(&current, mig.input_count()).truth_tables(), source.truth_tables());
            assert_eq!(run.rank(&current).0, 0);
            assert!(!is_narrow || current.gates().all(|gate| current.fanins(gate)[0].is_constant()));
        }
    });
}

#[test]
fn a_rare_pattern_is_not_optimised_away() {
    for width in [15, 16, 17, 30] {
        let mut mig = Mig::new(width);
        let literals: Vec<Signal> = mig.inputs().into_iter().map(|input| input ^ (input.index() % 2 == 0)).collect();
        let all = mig.and_all(&literals);
        mig.set_outputs(vec![all]);
        assert_eq!(transduce(&mig, &mut Run::new(&Context::default())).size(), width - 1);
    }
}

#[test]
fn products_are_regrouped_to_share_their_factors() {
    let text = "expr:f = ((a & d) & b) & c; g = ((b & e) & c) & a; h = ((c & k) & a) & b";
    let mig = crate::network::Circuit::read(text).unwrap().network.to_mig();
    assert_eq!([mig.size(), transduce(&mig, &mut Run::new(&Context::default())).size()], [9, 5]);
}
