//! The rules Ω and Ψ of Amarù, Gaillardon and De Micheli. Ω.C, Ω.M and Ω.I are in the constructor.

use crate::network::{Editor, Gates, Node, Signal};

// Tuning, set on MCNC and EPFL.

/// Replacement looks this many gates down. To replace only some occurrences is still sound.
const REACH: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Ω.A: `M(x, u, M(y, u, z)) = M(z, u, M(y, u, x))`
    Associativity,
    /// Ω.D: `M(x, y, M(u, v, z)) = M(M(x, y, u), M(x, y, v), z)`
    Distribute,
    /// Ω.D from right to left.
    Collect,
    /// Ψ.C: `M(x, u, M(y, !u, z)) = M(x, u, M(y, x, z))`
    Complementary,
    /// Ψ.R: `M(x, y, z) = M(x, y, z[x := !y])`
    Relevance,
    /// Ψ.S: `k = M(v, M(!v, k[v := u], u), M(!v, k[v := !u], !u))`
    Substitution,
}

/// The right side of a rule at one gate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rewrite {
    Nested([Signal; 2], [Signal; 3]),
    Distributed([Signal; 2], [Signal; 3]),
    Relevant([Signal; 3]),
    Substituted { gate: Node, v: Signal, u: Signal },
}

fn orders([a, b, c]: [Signal; 3]) -> [[Signal; 3]; 6] {
    [[a, b, c], [b, a, c], [a, c, b], [c, a, b], [b, c, a], [c, b, a]]
}

impl Rule {
    /// Every way in which the rule applies at `gate`.
    pub fn matches(self, editor: &Editor, gate: Node) -> Vec<Rewrite> {
        let mut found = Vec::new();
        for [x, y, below] in orders(editor.fanins(gate)).into_iter().filter(|order| editor.is_gate(order[2].node())) {
            if self == Self::Relevance && !x.is_constant() {
                found.push(Rewrite::Relevant([x, y, below]));
            }
            for [p, q, r] in orders(editor.operands(below)) {
                found.extend(match self {
                    Self::Associativity if q == y => Some(Rewrite::Nested([r, y], [p, y, x])),
                    Self::Complementary if q == !y && p < r => Some(Rewrite::Nested([x, y], [p, x, r])),
                    Self::Distribute if x < y && p < q => Some(Rewrite::Distributed([x, y], [p, q, r])),
                    Self::Collect if y < below && p < q && editor.is_gate(y.node()) => {
                        let other = orders(editor.operands(y)).into_iter().find(|other| other[..2] == [p, q]);
                        other.map(|other| Rewrite::Nested([p, q], [other[2], r, x]))
                    }
                    Self::Substitution if x < y => {
                        let deeper = editor.is_gate(p.node()).then(|| editor.operands(p));
                        let [v, u] = deeper.map_or([p, q], |deeper| [deeper[2], deeper[1]]);
                        (!v.is_constant() && !u.is_constant()).then_some(Rewrite::Substituted { gate, v, u })
                    }
                    _ => None,
                });
            }
        }
        found
    }
}

impl Rewrite {
    pub fn build(self, host: &mut Editor) -> Signal {
        let [a, b, c] = match self {
            Self::Nested([a, b], [x, y, z]) => [a, b, host.maj(x, y, z)],
            Self::Distributed([x, y], [u, v, z]) => [host.maj(x, y, u), host.maj(x, y, v), z],
            Self::Relevant([x, y, z]) => [x, y, replaced(host, z, x, !y, REACH)],
            Self::Substituted { gate, v, u } => {
                let [same, opposite] = [u, !u].map(|u| {
                    let copy = replaced(host, Signal::new(gate, false), v, u, REACH + 1);
                    host.maj(!v, copy, u)
                });
                [v, same, opposite]
            }
        };
        host.maj(a, b, c)
    }
}

/// `signal` with `new` in place of `old`, down to `reach` gates below it. The gate that is being rewritten, which
/// alone has more than [`REACH`], is always looked up, so that the editor sees if it is read.
fn replaced(host: &mut Editor, signal: Signal, old: Signal, new: Signal, reach: usize) -> Signal {
    if signal.node() == old.node() {
        new ^ (signal != old)
    } else if reach == 0 || !host.is_gate(signal.node()) {
        signal
    } else {
        let operands = host.operands(signal);
        let [a, b, c] = operands.map(|operand| replaced(host, operand, old, new, reach - 1));
        if [a, b, c] == operands && reach <= REACH { signal } else { host.maj(a, b, c) }
    }
}
