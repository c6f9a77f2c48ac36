//! A fresh start for arithmetic that is given as a table: the outputs, read as one binary number, are a polynomial
//! in the inputs, and a tree of adders sums its terms.

use crate::base::Basis;
use crate::network::{Gates, Mig, Signal, add_column};
use crate::opt::Run;

/// The transform takes time with the whole truth table, and its coefficients are words.
const MAX_INPUTS: usize = 16;
const MAX_OUTPUTS: usize = 32;

/// The adder tree, unless it would have more than one adder for every two gates of `mig`.
pub(crate) fn polynomial(mig: &Mig, run: &mut Run) -> Option<Mig> {
    let width = mig.outputs().len();
    if mig.input_count() > MAX_INPUTS || !(2..=MAX_OUTPUTS).contains(&width) {
        return None;
    }
    let tables = mig.truth_tables();
    let rising: Vec<usize> = (0..width).collect();
    let orders = [rising.iter().rev().copied().collect(), rising];
    let sums = orders.into_iter().map(|order| (coefficients(&tables, &order, mig.input_count()), order));
    let addends =
        |coefficients: &[u32]| coefficients.iter().map(|&own| signed_digits(own, width).count()).sum::<usize>();
    let (coefficients, order) =
        sums.min_by_key(|sum| addends(&sum.0)).filter(|sum| 2 * addends(&sum.0) <= mig.size())?;

    let (mut new, mut columns, mut offset) = (Mig::new(mig.input_count()), vec![Vec::new(); width], coefficients[0]);
    for (product, &coefficient) in coefficients.iter().enumerate().skip(1) {
        for (weight, is_negative) in signed_digits(coefficient, width) {
            let factors: Vec<Signal> =
                new.inputs().into_iter().filter(|input| product >> (input.index() - 1) & 1 == 1).collect();
            // Minus a bit is its complement, less one.
            columns[weight].push(new.and_all(&factors) ^ is_negative);
            offset = offset.wrapping_sub(u32::from(is_negative) << weight);
        }
    }
    (0..width).filter(|weight| offset >> weight & 1 == 1).for_each(|weight| columns[weight].push(Signal::TRUE));
    let mut outputs = vec![Signal::FALSE; width];
    order.into_iter().zip(add_up(&mut new, columns, run)).for_each(|(position, digit)| outputs[position] = digit);
    new.set_outputs(outputs);
    Some(new.cleaned().after(mig))
}

/// For each set of inputs, the factor of their product: the Möbius transform. `order` has the lowest digit first.
fn coefficients(tables: &[Vec<u64>], order: &[usize], input_count: usize) -> Vec<u32> {
    let bit = |output: usize, pattern: usize| (tables[output][pattern / 64] >> (pattern % 64) & 1) as u32;
    let number = |pattern| order.iter().rev().fold(0, |number, &output| number << 1 | bit(output, pattern));
    let mut values: Vec<u32> = (0..1 << input_count).map(number).collect();
    for input in 0..input_count {
        for pattern in (0..values.len()).filter(|pattern| pattern >> input & 1 == 1) {
            values[pattern] = values[pattern].wrapping_sub(values[pattern ^ 1 << input]);
        }
    }
    values
}

/// The fewest powers of two, each with whether it is subtracted, that make `value` modulo `2^width`.
fn signed_digits(value: u32, width: usize) -> impl Iterator<Item = (usize, bool)> {
    let (single, triple) = (u64::from(value), 3 * u64::from(value));
    let bit = |number: u64, weight: usize| number >> (weight + 1) & 1 == 1;
    let width = if value == 0 { 0 } else { width };
    (0..width).filter(move |&weight| bit(single ^ triple, weight)).map(move |weight| (weight, bit(single, weight)))
}

/// The binary digits of a sum, given its bits by weight, the lowest first. The order of addition is random.
pub(super) fn add_up(mig: &mut Mig, columns: Vec<Vec<Signal>>, run: &mut Run) -> Vec<Signal> {
    let (mut columns, mut carries, mut digits) = (columns.into_iter(), Vec::new(), Vec::new());
    while let Some(mut bits) = columns.next().or_else(|| (!carries.is_empty()).then(Vec::new)) {
        run.rng.shuffle(&mut bits);
        let adder = if run.context.basis == Basis::Maj { Mig::full_adder } else { adder_of_ands };
        let (digit, next) = add_column(bits.into_iter().chain(carries), |a, b, c| adder(mig, a, b, c));
        digits.push(digit);
        carries = next;
    }
    digits
}

/// The sum and the carry in seven gates, as the two XORs hold the ANDs that the carry needs.
fn adder_of_ands(mig: &mut Mig, a: Signal, b: Signal, c: Signal) -> (Signal, Signal) {
    let odd = mig.xor(a, b);
    let (generated, propagated) = (mig.and(a, b), mig.and(odd, c));
    (mig.xor(odd, c), mig.or(generated, propagated))
}
