//! Algebraic factoring of sums of products.

/// A product of literals. Literal `2v` is variable `v`, and `2v + 1` its complement.
pub trait Cube: Clone + Ord {
    /// In rising order.
    fn literals(&self) -> impl Iterator<Item = u32>;
    fn single(literal: u32) -> Self;
    fn has_all(&self, other: &Self) -> bool;
    fn common(&self, other: &Self) -> Self;
    fn without(&self, other: &Self) -> Self;
    fn is_one(&self) -> bool {
        self.literals().next().is_none()
    }
}

/// One bit a literal: up to 32 variables.
impl Cube for u64 {
    fn literals(&self) -> impl Iterator<Item = u32> {
        let mut rest = *self;
        std::iter::from_fn(move || {
            let literal = (rest != 0).then(|| rest.trailing_zeros());
            rest &= rest.wrapping_sub(1);
            literal
        })
    }
    fn single(literal: u32) -> Self {
        1 << literal
    }
    fn has_all(&self, other: &Self) -> bool {
        other & !self == 0
    }
    fn common(&self, other: &Self) -> Self {
        self & other
    }
    fn without(&self, other: &Self) -> Self {
        self & !other
    }
}

/// Sorted literals: any number of variables.
impl Cube for Vec<u32> {
    fn literals(&self) -> impl Iterator<Item = u32> {
        self.iter().copied()
    }
    fn single(literal: u32) -> Self {
        vec![literal]
    }
    fn has_all(&self, other: &Self) -> bool {
        other.iter().all(|literal| self.binary_search(literal).is_ok())
    }
    fn common(&self, other: &Self) -> Self {
        self.literals().filter(|literal| other.binary_search(literal).is_ok()).collect()
    }
    fn without(&self, other: &Self) -> Self {
        self.literals().filter(|literal| other.binary_search(literal).is_err()).collect()
    }
}

/// Receives a factored form, leaves first.
pub trait Algebra {
    type Value;
    fn literal(&mut self, literal: u32) -> Self::Value;
    /// The product of no factors is 1.
    fn product(&mut self, factors: Vec<Self::Value>) -> Self::Value;
    /// The sum of no terms is 0.
    fn sum(&mut self, terms: Vec<Self::Value>) -> Self::Value;
}

/// Nesting past this is left as a flat sum, which bounds the recursion.
const MAX_NESTING: usize = 64;

/// Builds a factored form of the sum of `cubes`, by division by level-0 kernels.
///
/// The time is quadratic in the number of cubes at worst.
pub fn factor<C: Cube, A: Algebra>(mut cubes: Vec<C>, algebra: &mut A) -> A::Value {
    cubes.sort_unstable();
    cubes.dedup();
    factor_nested(cubes, algebra, 0)
}

fn factor_nested<C: Cube, A: Algebra>(mut cubes: Vec<C>, algebra: &mut A, nesting: usize) -> A::Value {
    if cubes.iter().any(C::is_one) {
        return algebra.product(Vec::new());
    }
    let mut terms = Vec::new();
    while nesting < MAX_NESTING
        && let Some(kernel) = level_zero_kernel(&cubes)
    {
        let (mut quotient, _) = divide(&cubes, &kernel);
        let mut shared = common_cube(&quotient);
        if quotient.len() > 1 {
            strip(&mut quotient, &shared);
            let (divisor, rest) = divide(&cubes, &quotient);
            shared = common_cube(&divisor);
            if shared.is_one() {
                let factors = [divisor, quotient].map(|part| factor_nested(part, algebra, nesting + 1));
                terms.push(algebra.product(factors.into()));
                cubes = rest;
                continue;
            }
        }
        let counts = literal_counts(&cubes);
        let Some(literal) = shared.literals().max_by_key(|&literal| counts[literal as usize]) else {
            break;
        };
        let single = C::single(literal);
        let (mut with, rest): (Vec<C>, Vec<C>) = cubes.into_iter().partition(|cube| cube.has_all(&single));
        let shared = common_cube(&with);
        strip(&mut with, &shared);
        let mut factors: Vec<_> = shared.literals().map(|literal| algebra.literal(literal)).collect();
        factors.push(factor_nested(with, algebra, nesting + 1));
        terms.push(algebra.product(factors));
        cubes = rest;
    }
    for cube in &cubes {
        let factors = cube.literals().map(|literal| algebra.literal(literal)).collect();
        terms.push(algebra.product(factors));
    }
    algebra.sum(terms)
}

fn literal_counts<C: Cube>(cubes: &[C]) -> Vec<u32> {
    let mut counts = vec![0; 32];
    for literal in cubes.iter().flat_map(C::literals) {
        if counts.len() <= literal as usize {
            counts.resize(literal as usize + 1, 0);
        }
        counts[literal as usize] += 1;
    }
    counts
}

fn common_cube<C: Cube>(cubes: &[C]) -> C {
    cubes[1..].iter().fold(cubes[0].clone(), |shared, cube| shared.common(cube))
}

fn strip<C: Cube>(cubes: &mut [C], shared: &C) {
    for cube in cubes {
        *cube = cube.without(shared);
    }
}

/// A cube-free divisor in which no literal repeats, unless none repeats in `cubes` either.
fn level_zero_kernel<C: Cube>(cubes: &[C]) -> Option<Vec<C>> {
    let mut kernel: Option<Vec<C>> = None;
    loop {
        let current = kernel.as_deref().unwrap_or(cubes);
        let counts = literal_counts(current);
        let repeated = (0..counts.len()).filter(|&literal| counts[literal] > 1);
        let Some(literal) = repeated.min_by_key(|&literal| counts[literal]) else {
            return kernel;
        };
        let single = C::single(literal as u32);
        let mut with: Vec<C> = current.iter().filter(|cube| cube.has_all(&single)).cloned().collect();
        let shared = common_cube(&with);
        strip(&mut with, &shared);
        kernel = Some(with);
    }
}

/// Weak division: `cubes = quotient * divisor + rest`.
fn divide<C: Cube>(cubes: &[C], divisor: &[C]) -> (Vec<C>, Vec<C>) {
    let multiples = |term: &C| -> Vec<C> {
        let mut found: Vec<C> = cubes.iter().filter(|cube| cube.has_all(term)).map(|cube| cube.without(term)).collect();
        found.sort_unstable();
        found
    };
    let mut quotient = multiples(&divisor[0]);
    for term in &divisor[1..] {
        let also = multiples(term);
        quotient.retain(|cube| also.binary_search(cube).is_ok());
    }
    let divides =
        |cube: &C| divisor.iter().any(|term| cube.has_all(term) && quotient.binary_search(&cube.without(term)).is_ok());
    let rest = cubes.iter().filter(|cube| !divides(cube)).cloned().collect();
    (quotient, rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::word::{VARIABLES, mask};
    use crate::network::random::*;

    struct Tables {
        literals: usize,
    }

    impl Algebra for Tables {
        type Value = u64;
        fn literal(&mut self, literal: u32) -> u64 {
            self.literals += 1;
            VARIABLES[literal as usize / 2] ^ mask(literal & 1 == 1)
        }
        fn product(&mut self, factors: Vec<u64>) -> u64 {
            factors.iter().fold(!0, |all, factor| all & factor)
        }
        fn sum(&mut self, terms: Vec<u64>) -> u64 {
            terms.iter().fold(0, |any, term| any | term)
        }
    }

    #[test]
    fn a_product_of_sums_is_recovered() {
        let mut tables = Tables { literals: 0 };
        let table = factor(vec![vec![0, 4], vec![0, 6], vec![2, 4], vec![2, 6]], &mut tables);
        assert_eq!(table, (VARIABLES[0] | VARIABLES[1]) & (VARIABLES[2] | VARIABLES[3]));
        assert_eq!(tables.literals, 4);
    }

    #[test]
    fn factoring_keeps_the_function() {
        let cube = vec(select(&[0, 0, 1, 2]), 6).prop_map(|signs| signs.iter().fold(0, |cube, sign| cube << 2 | sign));
        let mut tables = Tables { literals: 0 };
        for_all(3000, vec(cube, 0..12), |cubes: Vec<u64>| {
            let flat =
                cubes.iter().fold(0, |any, cube| any | cube.literals().fold(!0, |all, l| all & tables.literal(l)));
            assert_eq!(factor(cubes, &mut tables), flat);
        });
    }
}
