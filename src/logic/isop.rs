//! Irredundant sums of products, by the method of Minato and Morreale.

use super::word::{VARIABLES, cofactor, depends_on};

/// The cubes of an irredundant cover of `table`, whose length is a power of two, unless it
/// takes more than `limit`. Bit `2v` of a cube is variable `v`, and bit `2v + 1` its complement.
pub fn isop(table: &[u64], limit: usize) -> Option<Vec<u64>> {
    let mut cover = Cover { cubes: Vec::new(), limit };
    cover.between(table, table, 0);
    (cover.cubes.len() <= limit).then_some(cover.cubes)
}

struct Cover {
    cubes: Vec<u64>,
    limit: usize,
}

impl Cover {
    /// Covers all of `on` and no more than `allowed`; returns what was covered.
    fn between(&mut self, on: &[u64], allowed: &[u64], cube: u64) -> Vec<u64> {
        if on.len() == 1 {
            return vec![self.between_words(on[0], allowed[0], 6, cube)];
        }
        if self.cubes.len() > self.limit || on.iter().all(|&word| word == 0) {
            return vec![0; on.len()];
        }
        let half = on.len() / 2;
        let variable = 6 + half.trailing_zeros();
        let ((on_low, on_high), (allowed_low, allowed_high)) = (on.split_at(half), allowed.split_at(half));
        let without = |a: &[u64], b: &[u64]| a.iter().zip(b).map(|(a, b)| a & !b).collect::<Vec<u64>>();
        let low = self.between(&without(on_low, allowed_high), allowed_low, cube | 2 << (2 * variable));
        let high = self.between(&without(on_high, allowed_low), allowed_high, cube | 1 << (2 * variable));
        let rest: Vec<u64> = (0..half).map(|i| on_low[i] & !low[i] | on_high[i] & !high[i]).collect();
        let in_both: Vec<u64> = (0..half).map(|i| allowed_low[i] & allowed_high[i]).collect();
        let shared = self.between(&rest, &in_both, cube);
        low.iter().chain(&high).zip(shared.iter().cycle()).map(|(own, shared)| own | shared).collect()
    }

    fn between_words(&mut self, on: u64, allowed: u64, variables: usize, cube: u64) -> u64 {
        if on == 0 {
            return 0;
        }
        let split = (0..variables).rev().find(|&v| depends_on(on, v) || depends_on(allowed, v));
        let Some(variable) = split.filter(|_| allowed != !0) else {
            self.cubes.push(cube);
            return !0;
        };
        let [on_low, on_high] = [false, true].map(|value| cofactor(on, variable, value));
        let [allowed_low, allowed_high] = [false, true].map(|value| cofactor(allowed, variable, value));
        let low = self.between_words(on_low & !allowed_high, allowed_low, variable, cube | 2 << (2 * variable));
        let high = self.between_words(on_high & !allowed_low, allowed_high, variable, cube | 1 << (2 * variable));
        let shared = self.between_words(on_low & !low | on_high & !high, allowed_low & allowed_high, variable, cube);
        low & !VARIABLES[variable] | high & VARIABLES[variable] | shared
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::factor::Cube;
    use crate::logic::word::{mask, variable_word};
    use crate::network::random::*;

    #[test]
    fn the_cover_is_the_function() {
        let sparse = |words: usize| vec(any::<[u64; 2]>().prop_map(|[a, b]| a & b), words);
        for_all(90, select(&[1, 2, 8]).prop_flat_map(sparse), |table| {
            let cubes = isop(&table, 1000).unwrap();
            for (index, &word) in table.iter().enumerate() {
                let literal = |l: u32| variable_word(l as usize / 2, index) ^ mask(l & 1 == 1);
                assert_eq!(cubes.iter().fold(0, |any, c| any | c.literals().fold(!0, |all, l| all & literal(l))), word);
            }
        });
    }

    #[test]
    fn parity_is_past_a_small_limit() {
        let parity = VARIABLES.iter().fold(0, |sum, variable| sum ^ variable);
        assert_eq!(isop(&[parity], 32).map(|cubes| cubes.len()), Some(32));
        assert_eq!(isop(&[parity], 31), None);
    }
}
