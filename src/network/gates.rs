//! Ordinary logic in terms of the one majority constructor.

use std::collections::VecDeque;

use super::{PostOrder, Signal, unmoved};

/// Anything in which majority gates can be built.
pub trait Gates {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal;

    fn and(&mut self, a: Signal, b: Signal) -> Signal {
        self.maj(Signal::FALSE, a, b)
    }

    fn or(&mut self, a: Signal, b: Signal) -> Signal {
        self.maj(Signal::TRUE, a, b)
    }

    fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let (either, both) = (self.or(a, b), self.and(a, b));
        self.and(either, !both)
    }

    fn mux(&mut self, select: Signal, if_true: Signal, if_false: Signal) -> Signal {
        let (high, low) = (self.and(select, if_true), self.and(!select, if_false));
        self.or(high, low)
    }

    /// The sum and the carry, in three gates.
    fn full_adder(&mut self, a: Signal, b: Signal, carry_in: Signal) -> (Signal, Signal) {
        let carry = self.maj(a, b, carry_in);
        let inner = self.maj(a, b, !carry_in);
        (self.maj(!carry, carry_in, inner), carry)
    }

    fn and_all(&mut self, operands: &[Signal]) -> Signal {
        balanced_tree(operands, Signal::TRUE, |a, b| self.and(a, b))
    }

    fn or_all(&mut self, operands: &[Signal]) -> Signal {
        balanced_tree(operands, Signal::FALSE, |a, b| self.or(a, b))
    }

    fn xor_all(&mut self, operands: &[Signal]) -> Signal {
        balanced_tree(operands, Signal::FALSE, |a, b| self.xor(a, b))
    }

    /// Builds the cones of `roots`, given the fanins of each node in any order that has no loop.
    /// Nodes up to `input_count` stand for themselves.
    fn build_cones(&mut self, fanins: &[[Signal; 3]], input_count: usize, roots: &[Signal]) -> Vec<Signal> {
        const UNBUILT: Signal = Signal::from_code(u32::MAX);
        let (mut images, mut walk) = (unmoved(1 + input_count), PostOrder::default());
        images.resize(fanins.len(), UNBUILT);
        walk.start(roots.iter().rev().map(|root| root.index()));
        while let Some(node) = walk.next(|node| fanins[node].map(Signal::index), |node| images[node] != UNBUILT) {
            let [a, b, c] = fanins[node].map(|fanin| fanin.through(&images));
            images[node] = self.maj(a, b, c);
        }
        roots.iter().map(|root| root.through(&images)).collect()
    }

    /// The majority of any odd number of operands, in three-input gates.
    fn wide_maj(&mut self, operands: &[Signal]) -> Signal {
        if let [a, b, c] = *operands {
            return self.maj(a, b, c);
        }
        // A unary counter, kept only where the count can still decide the vote.
        let needed = operands.len() / 2 + 1;
        let mut at_least = vec![Signal::FALSE; needed + 1];
        at_least[0] = Signal::TRUE;
        for (seen, &operand) in operands.iter().enumerate() {
            let left = operands.len() - seen - 1;
            for count in (needed.saturating_sub(left).max(1)..=needed.min(seen + 1)).rev() {
                at_least[count] = self.maj(at_least[count], at_least[count - 1], operand);
            }
        }
        at_least[needed]
    }
}

/// Adds up bits of one weight with `adder`, which gives a sum and a carry. Returns their digit and their carries.
pub fn add_column(
    bits: impl IntoIterator<Item = Signal>,
    mut adder: impl FnMut(Signal, Signal, Signal) -> (Signal, Signal),
) -> (Signal, Vec<Signal>) {
    let (mut column, mut carries) = (VecDeque::from_iter(bits), Vec::new());
    while column.len() > 1 {
        let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(Signal::FALSE));
        let (sum, carry) = adder(a, b, c);
        column.push_back(sum);
        carries.push(carry);
    }
    (column.pop_front().unwrap_or(Signal::FALSE), carries)
}

fn balanced_tree(operands: &[Signal], empty: Signal, mut join: impl FnMut(Signal, Signal) -> Signal) -> Signal {
    let mut row = operands.to_vec();
    while row.len() > 1 {
        row = row.chunks(2).map(|pair| pair.get(1).map_or(pair[0], |&second| join(pair[0], second))).collect();
    }
    row.first().copied().unwrap_or(empty)
}
