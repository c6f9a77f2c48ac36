//! The cone of one gate above a reconvergence-driven cut, and the functions in it.

use rustc_hash::FxHashMap;

use crate::logic::word::{majority, variable_word};
use crate::network::{Editor, Node, Signal};

const MAX_GATES: usize = 100;

pub(crate) struct Cone {
    pub leaves: Vec<Node>,
    /// In topological order, so the root is last.
    pub gates: Vec<Node>,
}

impl Cone {
    /// Grows down from `root` through the gates that `admits` passes, adding as few leaves as it can.
    pub fn new(editor: &Editor, root: Node, max_leaves: usize, admits: impl Fn(Node) -> bool) -> Self {
        let (mut leaves, mut inside) = (vec![root], Vec::new());
        while inside.len() < MAX_GATES {
            let is_new = |node: &Node| *node != 0 && !leaves.contains(node) && !inside.contains(node);
            let below = |leaf: Node| editor.fanins(leaf).map(Signal::node).into_iter().filter(is_new);
            let open = leaves.iter().copied().filter(|&leaf| leaf == root || editor.is_gate(leaf) && admits(leaf));
            let Some(leaf) = open.min_by_key(|&leaf| (below(leaf).count(), !editor.level(leaf))) else { break };
            let added: Vec<Node> = below(leaf).collect();
            if leaves.len() + added.len() > max_leaves + 1 {
                break;
            }
            leaves.retain(|&other| other != leaf);
            leaves.extend(added);
            inside.push(leaf);
        }
        let mut gates = Vec::with_capacity(inside.len());
        while !inside.is_empty() {
            for position in (0..inside.len()).rev() {
                if editor.fanins(inside[position]).iter().all(|fanin| !inside.contains(&fanin.node())) {
                    gates.push(inside.remove(position));
                }
            }
        }
        Self { leaves, gates }
    }

    /// The table of each node, over at most `6 + log2(W)` leaves.
    pub fn tables<const W: usize>(&self, editor: &Editor) -> Tables<W> {
        let mut tables = Tables(FxHashMap::default());
        tables.0.insert(0, [0; W]);
        for (variable, &leaf) in self.leaves.iter().enumerate() {
            tables.0.insert(leaf, std::array::from_fn(|word| variable_word(variable, word)));
        }
        self.gates.iter().for_each(|&gate| tables.add(gate, editor.fanins(gate)));
        tables
    }

    /// Builds the cone again. `build` makes each gate from its operands; `swap` replaces one node throughout.
    pub fn copy(
        &self,
        editor: &mut Editor,
        swap: Option<(Signal, Signal)>,
        mut build: impl FnMut(&mut Editor, Node, [Signal; 3]) -> Signal,
    ) -> Signal {
        let mut images: FxHashMap<Node, Signal> =
            swap.iter().map(|&(old, new)| (old.node(), new ^ old.is_complemented())).collect();
        let mut root = Signal::FALSE;
        for &gate in &self.gates {
            let image =
                |fanin: Signal| images.get(&fanin.node()).map_or(fanin, |&image| image ^ fanin.is_complemented());
            let operands = editor.fanins(gate).map(image);
            root = *images.entry(gate).or_insert_with(|| build(editor, gate, operands));
        }
        root
    }
}

pub(crate) struct Tables<const W: usize>(FxHashMap<Node, [u64; W]>);

impl<const W: usize> Tables<W> {
    pub fn has(&self, node: Node) -> bool {
        self.0.contains_key(&node)
    }

    pub fn of(&self, signal: Signal) -> [u64; W] {
        self.0[&signal.node()].map(|word| word ^ signal.mask())
    }

    pub fn add(&mut self, gate: Node, fanins: [Signal; 3]) {
        let [a, b, c] = fanins.map(|fanin| self.of(fanin));
        self.0.insert(gate, std::array::from_fn(|word| majority(a[word], b[word], c[word])));
    }
}
