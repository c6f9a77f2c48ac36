//! A part of an editor with few inputs, and the truth table of each of its nodes.

use super::editor::{Role, ScheduleEditor};
use super::schedule::operands;
use crate::logic::word::{majority, variable_word};
use crate::network::{Node, Signal};

const MAX_CONE: usize = 24;
const MAX_NODES: usize = 48;
/// How many readers of a node are asked whether they belong.
const SCANNED_READERS: usize = 24;
const OUTSIDE: u32 = u32::MAX;

pub(super) type Table<const WORDS: usize> = [u64; WORDS];

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub node: Node,
    /// Which variable it is, if it is a leaf.
    pub variable: Option<u8>,
}

#[derive(Default)]
pub(super) struct Window<const WORDS: usize> {
    /// The constant, then the rest; in order of time after [`Self::simulate`].
    pub members: Vec<Member>,
    pub tables: Vec<Table<WORDS>>,
    /// Where each node of the editor stands among the members.
    positions: Vec<u32>,
    changed: Vec<Table<WORDS>>,
}

#[inline]
fn gate_table<const WORDS: usize>(tables: &[Table<WORDS>], positions: &[u32], fanins: [Signal; 3]) -> Table<WORDS> {
    let [a, b, c] = fanins;
    let [x, y, z] = fanins.map(|fanin| &tables[positions[fanin.index()] as usize]);
    std::array::from_fn(|i| majority(x[i] ^ a.mask(), y[i] ^ b.mask(), z[i] ^ c.mask()))
}

impl<const WORDS: usize> Window<WORDS> {
    pub const LEAVES: usize = 6 + WORDS.ilog2() as usize;

    #[inline]
    pub fn position(&self, node: Node) -> Option<usize> {
        self.positions.get(node as usize).filter(|&&position| position != OUTSIDE).map(|&position| position as usize)
    }

    pub fn add(&mut self, node: Node, variable: Option<u8>) {
        if self.positions.len() <= node as usize {
            self.positions.resize(node as usize + 1, OUTSIDE);
        }
        self.positions[node as usize] = self.members.len() as u32;
        self.members.push(Member { node, variable });
    }

    fn clear(&mut self) {
        self.members.drain(..).for_each(|member| self.positions[member.node as usize] = OUTSIDE);
        self.add(0, None);
    }

    /// The whole editor, which has at most [`Self::LEAVES`] inputs.
    pub fn cover(&mut self, editor: &ScheduleEditor, gates: &[Node]) {
        self.clear();
        (0..editor.input_count()).for_each(|input| self.add(input as Node + 1, Some(input as u8)));
        gates.iter().for_each(|&gate| self.add(gate, None));
    }

    /// A cone of `root` that reconverges, and the gates that read only what is in it.
    pub fn surround(&mut self, editor: &ScheduleEditor, root: Node, rng: &mut fastrand::Rng) {
        self.clear();
        self.add(root, Some(0));
        let mut leaves = 1;
        while self.members.len() < MAX_CONE + Self::LEAVES {
            let outside =
                |node: Node| operands(editor.slot(node).fanins).filter(|&fanin| self.position(fanin).is_none());
            let open = self.members.iter().filter(|member| member.variable.is_some() && editor.is_gate(member.node));
            let growth = open.map(|member| (outside(member.node).count(), member.node));
            let fitting = growth.filter(|(added, _)| leaves + added - 1 <= Self::LEAVES);
            let Some((added, node)) = fitting.min_by_key(|(added, _)| 8 * added + rng.usize(..12)) else { break };
            self.members[self.positions[node as usize] as usize].variable = None;
            for fanin in operands(editor.slot(node).fanins) {
                if self.position(fanin).is_none() {
                    self.add(fanin, Some(0));
                }
            }
            leaves = leaves + added - 1;
        }
        let variables = self.members.iter_mut().filter_map(|member| member.variable.as_mut());
        (0..).zip(variables).for_each(|(index, variable)| *variable = index);
        let mut next = 1;
        while next < self.members.len() && self.members.len() < MAX_NODES {
            let readers = &editor.readers[self.members[next].node as usize];
            let start = rng.usize(..=readers.len().saturating_sub(SCANNED_READERS));
            for &reader in readers[start..].iter().take(SCANNED_READERS) {
                let is_fed = || operands(editor.slot(reader).fanins).all(|fanin| self.position(fanin).is_some());
                if self.position(reader).is_none() && editor.is_gate(reader) && is_fed() {
                    self.add(reader, None);
                }
            }
            next += 1;
        }
    }

    /// Drops the members that the editor has dropped, before their slots are used again.
    pub fn prune(&mut self, editor: &ScheduleEditor) {
        self.members.retain(|member| {
            let stays = member.node == 0 || editor.slot(member.node).role != Role::Vacant;
            if !stays {
                self.positions[member.node as usize] = OUTSIDE;
            }
            stays
        });
    }

    /// Brings the order and the tables up to date.
    pub fn simulate(&mut self, editor: &ScheduleEditor) {
        // Insertion sort, as few members have moved.
        for end in 2..self.members.len() {
            let (member, mut place) = (self.members[end], end);
            while editor.time(self.members[place - 1].node) > editor.time(member.node) {
                self.members[place] = self.members[place - 1];
                place -= 1;
            }
            self.members[place] = member;
        }
        self.tables.resize(self.members.len(), [0; WORDS]);
        for (position, member) in self.members.iter().enumerate().skip(1) {
            self.positions[member.node as usize] = position as u32;
            self.tables[position] = match member.variable {
                Some(variable) => std::array::from_fn(|word| variable_word(variable.into(), word)),
                None => gate_table(&self.tables, &self.positions, editor.slot(member.node).fanins),
            };
        }
    }

    fn is_read_outside(&self, editor: &ScheduleEditor, node: Node) -> bool {
        let is_inside = |&reader: &Node| self.position(reader).is_some_and(|at| self.members[at].variable.is_none());
        !editor.readers[node as usize].iter().all(is_inside)
    }

    /// The patterns on which the member at `position` matters outside the window.
    pub fn care(&mut self, editor: &ScheduleEditor, position: usize) -> Table<WORDS> {
        if self.is_read_outside(editor, self.members[position].node) {
            return [!0; WORDS];
        }
        self.changed.clone_from(&self.tables);
        self.changed[position] = self.tables[position].map(|word| !word);
        let mut care = [0; WORDS];
        for (later, member) in self.members.iter().enumerate().skip(position + 1) {
            if member.variable.is_none() {
                let (table, old) =
                    (gate_table(&self.changed, &self.positions, editor.slot(member.node).fanins), &self.tables[later]);
                self.changed[later] = table;
                if table != *old && self.is_read_outside(editor, member.node) {
                    care = std::array::from_fn(|i| care[i] | table[i] ^ old[i]);
                }
            }
        }
        care
    }
}
