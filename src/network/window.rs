//! A part of a network above a few leaves, and the truth table of each node in it.

use super::{Node, PostOrder, Signal};
use crate::logic::word::{majority, majority_of, variable_word};

const OUTSIDE: u32 = u32::MAX;

/// All that a window needs to know of a network.
pub(crate) trait View {
    /// One, three, five or seven for a gate, with repeats side by side; none for any other node.
    fn operands_of(&self, node: Node) -> &[Signal];
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub node: Node,
    pub is_leaf: bool,
}

/// One window moves from place to place, so that a visit allocates nothing.
#[derive(Default)]
pub(crate) struct Window {
    /// The constant comes first.
    pub members: Vec<Member>,
    /// After [`Self::simulate`], a table for each member; the leaves are the variables, in order.
    pub tables: Vec<u64>,
    words: usize,
    /// By node: where it stands among the members.
    positions: Vec<u32>,
    flipped: Vec<u64>,
    walk: PostOrder,
}

impl Window {
    /// Begins afresh, with just the constant and `leaves`.
    pub fn start(&mut self, leaves: impl IntoIterator<Item = Node>) {
        self.retain(|_| false);
        self.add(0, false);
        leaves.into_iter().for_each(|leaf| self.add(leaf, true));
    }

    pub fn add(&mut self, node: Node, is_leaf: bool) {
        self.positions.resize(self.positions.len().max(node as usize + 1), OUTSIDE);
        self.positions[node as usize] = self.members.len() as u32;
        self.members.push(Member { node, is_leaf });
    }

    /// The positions of those that stay are out of date until the next simulation.
    pub fn retain(&mut self, stays: impl Fn(Node) -> bool) {
        let gone = self.members.extract_if(.., |member| !stays(member.node));
        gone.for_each(|member| self.positions[member.node as usize] = OUTSIDE);
    }

    #[inline]
    pub fn position(&self, node: Node) -> Option<usize> {
        self.positions.get(node as usize).filter(|&&position| position != OUTSIDE).map(|&position| position as usize)
    }

    pub fn leaves(&self) -> impl Iterator<Item = Node> {
        self.members.iter().filter(|member| member.is_leaf).map(|member| member.node)
    }

    pub fn gates(&self) -> impl Iterator<Item = Node> {
        self.members[1..].iter().filter(|member| !member.is_leaf).map(|member| member.node)
    }

    /// Makes `gate` an inner node, and those of its operands that were outside, leaves.
    pub fn expand(&mut self, view: &impl View, gate: Node) {
        match self.position(gate) {
            Some(position) => self.members[position].is_leaf = false,
            None => self.add(gate, false),
        }
        for operand in view.operands_of(gate) {
            if self.position(operand.node()).is_none() {
                self.add(operand.node(), true);
            }
        }
    }

    /// A reconvergence-driven cut: expands leaf after leaf, the one of least `price` first. That is
    /// told the leaf and how many new ones it would bring, and may refuse it.
    pub fn grow<Price: Ord>(
        &mut self,
        view: &impl View,
        max_leaves: usize,
        max_members: usize,
        mut price: impl FnMut(Node, usize) -> Option<Price>,
    ) {
        while self.members.len() < max_members {
            let room = max_leaves + 1 - self.leaves().count();
            let offers = self.leaves().filter_map(|leaf| {
                let distinct = view.operands_of(leaf).chunk_by(|a, b| a == b);
                let added = distinct.filter(|equal| self.position(equal[0].node()).is_none()).count();
                let fits = !view.operands_of(leaf).is_empty() && added <= room;
                if fits { Some((price(leaf, added)?, leaf)) } else { None }
            });
            let Some((_, leaf)) = offers.min_by(|a, b| a.0.cmp(&b.0)) else { break };
            self.expand(view, leaf);
        }
    }

    /// Puts the leaves first, and each gate after its operands.
    pub fn sort(&mut self, view: &impl View) {
        let (leaves, gates): (Vec<Node>, Vec<Node>) = (self.leaves().collect(), self.gates().collect());
        self.start(leaves);
        let mut walk = std::mem::take(&mut self.walk);
        walk.start(gates.into_iter().rev());
        let operands = |gate| view.operands_of(gate).iter().map(|operand| operand.node());
        while let Some(gate) = walk.next(operands, |node| self.position(node).is_some()) {
            self.add(gate, false);
        }
        self.walk = walk;
    }

    /// Adds the gates that read only members, as far as `readers` offers them for each member.
    pub fn add_side_gates<Readers: IntoIterator<Item = Node>>(
        &mut self,
        view: &impl View,
        max_members: usize,
        mut readers: impl FnMut(Node) -> Readers,
    ) {
        let mut next = 1;
        while next < self.members.len() && self.members.len() < max_members {
            for reader in readers(self.members[next].node) {
                let (operands, is_inside) = (view.operands_of(reader), |node| self.position(node).is_some());
                if !is_inside(reader) && !operands.is_empty() && operands.iter().all(|fanin| is_inside(fanin.node())) {
                    self.add(reader, false);
                }
            }
            next += 1;
        }
    }

    /// Works out tables of `words` words, and no fewer than the leaves need. Each gate must stand after its operands.
    #[inline(always)]
    pub fn simulate(&mut self, view: &impl View, words: usize) {
        self.words = words;
        self.tables.resize(words * self.members.len(), 0);
        self.tables[..words].fill(0);
        let mut variable = 0;
        for (position, member) in self.members.iter().enumerate().skip(1) {
            self.positions[member.node as usize] = position as u32;
            let (known, table) = self.tables[..(position + 1) * words].split_at_mut(position * words);
            if member.is_leaf {
                (0..words).for_each(|word| table[word] = variable_word(variable, word));
                variable += 1;
            } else {
                evaluate(table, view.operands_of(member.node), known, &self.positions);
            }
        }
    }

    pub fn table(&self, node: Node) -> &[u64] {
        &self.tables[self.positions[node as usize] as usize * self.words..][..self.words]
    }

    fn holds_all(&self, gates: &[Node]) -> bool {
        gates.iter().all(|&gate| self.position(gate).is_some_and(|at| !self.members[at].is_leaf))
    }

    /// The gates that only the window's own read.
    pub fn hidden(&self, readers: &[Vec<Node>]) -> impl Iterator<Item = Node> {
        let gates = self.members.iter().filter(|member| !member.is_leaf).map(|member| member.node);
        gates.filter(|&gate| self.holds_all(&readers[gate as usize]))
    }

    /// Fills `care`, which is as long as a table, with the patterns on which `root` matters outside the window.
    /// Among the `readers` of a node that is an output must be one that is no member.
    #[inline(always)]
    pub fn find_care(&mut self, view: &impl View, root: Node, readers: &[Vec<Node>], care: &mut [u64]) {
        let (words, position) = (care.len(), self.positions[root as usize] as usize);
        if !self.holds_all(&readers[root as usize]) {
            return care.fill(!0);
        }
        care.fill(0);
        let mut flipped = std::mem::take(&mut self.flipped);
        flipped.clone_from(&self.tables);
        flipped[position * words..][..words].iter_mut().for_each(|word| *word = !*word);
        for (later, member) in self.members.iter().enumerate().skip(position + 1).filter(|(_, own)| !own.is_leaf) {
            let (known, table) = flipped[..(later + 1) * words].split_at_mut(later * words);
            evaluate(table, view.operands_of(member.node), known, &self.positions);
            let old = &self.tables[later * words..][..words];
            if table != old && !self.holds_all(&readers[member.node as usize]) {
                (0..words).for_each(|word| care[word] |= table[word] ^ old[word]);
            }
        }
        self.flipped = flipped;
    }
}

/// Up to `count` of `readers` from a random place on, for a node with too many to try them all.
pub(crate) fn some_of<'a>(readers: &'a [Node], count: usize, rng: &mut fastrand::Rng) -> &'a [Node] {
    &readers[rng.usize(..=readers.len().saturating_sub(count))..][..count.min(readers.len())]
}

#[inline(always)]
fn evaluate(table: &mut [u64], operands: &[Signal], known: &[u64], positions: &[u32]) {
    let words = table.len();
    let source = |at: usize| (&known[positions[operands[at].index()] as usize * words..][..words], operands[at].mask());
    match operands.len() {
        3 => fill(table, [source(0), source(1), source(2)], |[a, b, c]| majority(a, b, c)),
        1 => fill(table, [source(0)], |[only]| only),
        5 => fill::<5>(table, std::array::from_fn(source), |all| majority_of(all.into_iter())),
        _ => fill::<7>(table, std::array::from_fn(source), |all| majority_of(all.into_iter())),
    }
}

#[inline(always)]
fn fill<const N: usize>(table: &mut [u64], sources: [(&[u64], u64); N], gate: impl Fn([u64; N]) -> u64) {
    for (at, word) in table.iter_mut().enumerate() {
        *word = gate(std::array::from_fn(|operand| sources[operand].0[at] ^ sources[operand].1));
    }
}
