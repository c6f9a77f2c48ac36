//! The depth-first walk that meets each node after all that it reads.

use super::Node;

/// A walk in post-order, without recursion. It borrows the graph for one step at a time, so that the
/// caller can deal with a node, and mark it as done, before it asks for the next.
#[derive(Default)]
pub(crate) struct PostOrder<N = Node> {
    /// The open nodes, each with how many of its operands have had their turn.
    stack: Vec<(N, usize)>,
}

impl<N: Copy> PostOrder<N> {
    /// Begins afresh. The last of `roots` has the first turn.
    pub fn start(&mut self, roots: impl IntoIterator<Item = N>) {
        self.stack.clear();
        self.stack.extend(roots.into_iter().map(|root| (root, 0)));
    }

    /// The next node that is not done, though all its operands are. The graph must have no loop.
    #[inline]
    pub fn next<I: IntoIterator<Item = N>>(
        &mut self,
        operands: impl Fn(N) -> I,
        mut is_done: impl FnMut(N) -> bool,
    ) -> Option<N> {
        while let Some((node, turn)) = self.stack.pop() {
            if !is_done(node) {
                let Some(operand) = operands(node).into_iter().nth(turn) else { return Some(node) };
                self.stack.extend([(node, turn + 1), (operand, 0)]);
            }
        }
        None
    }
}
