//! Networks for truth tables too wide for the database.

use crate::base::Basis;
use crate::exact::database::structures;
use crate::logic::factor::{Algebra, factor};
use crate::logic::isop::isop;
use crate::logic::word::{cofactor, depends_on, swap};
use crate::network::{Gates, Signal};

struct Factored<'a, G> {
    host: &'a mut G,
    leaves: &'a [Signal],
}

impl<G: Gates> Algebra for Factored<'_, G> {
    type Value = Signal;

    fn literal(&mut self, literal: u32) -> Signal {
        self.leaves[literal as usize / 2] ^ (literal & 1 == 1)
    }

    fn product(&mut self, factors: Vec<Signal>) -> Signal {
        self.host.and_all(&factors)
    }

    fn sum(&mut self, terms: Vec<Signal>) -> Signal {
        self.host.or_all(&terms)
    }
}

/// The factored cover of the function or of its complement, unless both have over `max_cubes` cubes.
pub(crate) fn by_factoring(
    host: &mut impl Gates,
    table: &[u64],
    leaves: &[Signal],
    max_cubes: usize,
) -> Option<Signal> {
    let complement: Vec<u64> = table.iter().map(|word| !word).collect();
    let covers = [(table, false), (&complement, true)].map(|(table, flip)| Some((isop(table, max_cubes)?, flip)));
    let literals = |cubes: &[u64]| cubes.iter().map(|cube| cube.count_ones()).sum::<u32>();
    let (cubes, flip) = covers.into_iter().flatten().min_by_key(|(cubes, _)| literals(cubes))?;
    Some(factor(cubes, &mut Factored { host, leaves }) ^ flip)
}

/// Splits on the variables that leave the simplest cofactors, until the database has the rest.
pub(crate) fn by_cofactors(
    host: &mut impl Gates,
    mut table: u64,
    mut leaves: [Signal; 6],
    basis: Basis,
    rng: &mut fastrand::Rng,
) -> Signal {
    let support = |table: u64| (0..6).filter(move |&variable| depends_on(table, variable));
    let mut count = 0;
    for variable in support(table) {
        if count < variable {
            table = swap(table, count, variable);
            leaves.swap(count, variable);
        }
        count += 1;
    }
    if count <= 4 {
        let known = structures(table, basis);
        let smallest = known.partition_point(|structure| structure.gates.len() == known[0].gates.len());
        return known[rng.usize(..smallest)].build(host, &leaves);
    }
    let halves = |variable: usize| [false, true].map(|value| cofactor(table, variable, value));
    let split = (0..count).min_by_key(|&variable| {
        let [low, high] = halves(variable);
        (support(low).count() + if low == !high { 0 } else { support(high).count() }, rng.u8(..))
    });
    let (select, [low, high]) = (leaves[split.unwrap_or(0)], halves(split.unwrap_or(0)));
    let if_false = by_cofactors(host, low, leaves, basis, rng);
    let if_true = if low == !high { !if_false } else { by_cofactors(host, high, leaves, basis, rng) };
    match basis {
        Basis::Maj if low & !high == 0 => host.maj(select, if_true, if_false),
        Basis::Maj if high & !low == 0 => host.maj(!select, if_true, if_false),
        _ => host.mux(select, if_true, if_false),
    }
}
