//! The question to the solver: can a change to one gate be seen?
//!
//! Simulation shows where the change dies out, and only that is proved. As in test generation, each gate on the way
//! gets a signal for "it differs", which implies at once what its other fanins must be. That takes a tenth of the
//! conflicts of comparing two copies.

use std::borrow::Borrow;

use super::gate::{Fanins, Gate, Kind};
use crate::network::{Gates, Node, Signal};

/// Scratch gates at the end of a graph's own.
pub(crate) struct Miter<'a>(pub &'a mut Vec<[Signal; 3]>);

impl Gates for Miter<'_> {
    #[inline]
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.0.push([a, b, c]);
        Signal::new(self.0.len() as Node - 1, false)
    }
}

impl Miter<'_> {
    fn all(&mut self, operands: &[Signal]) -> Signal {
        operands.iter().copied().reduce(|all, operand| self.and(all, operand)).unwrap_or(Signal::TRUE)
    }

    pub fn build(&mut self, gate: &Gate) -> Signal {
        let plain = if gate.kind == Kind::And { self.all(&gate.fanins) } else { self.wide_maj(&gate.fanins) };
        plain ^ gate.is_complemented
    }

    /// Whether two gates differ, with what they have in common factored out.
    pub fn difference(&mut self, old: &Gate, new: &Gate) -> Signal {
        let (mut common, mut lost, mut gained) = (Fanins::new(), Fanins::new(), new.fanins.clone());
        for &fanin in &old.fanins {
            match gained.iter().position(|&other| other == fanin) {
                Some(position) => common.push(gained.swap_remove(position)),
                None => lost.push(fanin),
            }
        }
        let is_alike = (old.kind, old.is_complemented) == (new.kind, new.is_complemented);
        let (sensitive, before, after) = match (old.kind, &common[..]) {
            (Kind::And, _) if is_alike => (self.all(&common), self.all(&lost), self.all(&gained)),
            (Kind::Majority, &[a, b]) if is_alike => (self.xor(a, b), lost[0], gained[0]),
            _ => (Signal::TRUE, self.build(old), self.build(new)),
        };
        let differs = match (before, after) {
            (Signal::TRUE, other) | (other, Signal::TRUE) => !other,
            _ => self.xor(before, after),
        };
        self.and(sensitive, differs)
    }
}

/// The way of a change through the gates above it.
#[derive(Default)]
pub(crate) struct Spread {
    /// The gates that it may reach, in order, and whether each must stay as it is. If none, the changed one must.
    pub above: Vec<(Node, bool)>,
    /// For each node that it alters: the new value, and whether that differs.
    altered: Vec<Option<[Signal; 2]>>,
    contained: Vec<Signal>,
}

impl Spread {
    /// True where `differs` is, and flipping `node` alters a gate that must stay.
    pub fn escapes<G: Borrow<Gate>>(
        &mut self,
        miter: &mut Miter,
        node: Node,
        differs: Signal,
        gate_at: impl Fn(&Miter, Node) -> G,
    ) -> Signal {
        if self.above.is_empty() {
            return differs;
        }
        self.altered.resize(self.altered.len().max(miter.0.len()), None);
        self.altered[node as usize] = Some([Signal::new(node, true), Signal::TRUE]);
        self.contained.clear();
        for &(other, must_stay) in &self.above {
            let gate = gate_at(miter, other);
            let (mut copy, mut sides, mut unaltered) = (gate.borrow().clone(), Fanins::new(), Fanins::new());
            for fanin in &mut copy.fanins {
                match self.altered[fanin.index()] {
                    Some([value, differs]) => {
                        *fanin = value ^ fanin.is_complemented();
                        unaltered.push(!differs);
                    }
                    None => sides.push(*fanin),
                }
            }
            let passes = match unaltered.len() {
                0 => continue,
                1 if copy.kind == Kind::And => miter.all(&sides),
                1 => miter.xor(sides[0], sides[1]),
                _ => miter.difference(gate.borrow(), &copy),
            };
            let is_caused = !miter.all(&unaltered);
            let differs = miter.and(passes, is_caused);
            if must_stay {
                self.contained.push(!differs);
            } else {
                self.altered[other as usize] = Some([miter.build(&copy), differs]);
            }
        }
        self.above.iter().map(|above| above.0).chain([node]).for_each(|other| self.altered[other as usize] = None);
        let is_contained = miter.and_all(&self.contained);
        miter.and(differs, !is_contained)
    }
}
