//! The moves that change the structure: a gate is rebuilt on other signals of its window.
//!
//! A literal *misses* on the patterns that matter and on which it differs from the gate. Three
//! literals can replace the gate if no two of them miss together.

use super::editor::{Role, ScheduleEditor};
use super::moves::Walk;
use crate::backend::memory::schedule::simplified;
use crate::base::Basis;
use crate::network::window::{Window, some_of};
use crate::network::{Node, Signal};

// Tuning, set on EPFL and PRESENT.

/// How many of the partners of a literal are paired with each other.
const MAX_PARTNERS: usize = 12;

/// The gates of a window's cone, all its nodes, and the readers of one node that are asked whether they belong.
/// More find more moves, and make each slower.
const MAX_CONE: usize = 24;
const MAX_NODES: usize = 48;
const READERS_TRIED: usize = 24;

type Table<const WORDS: usize> = [u64; WORDS];

/// Twice the position in the window, plus one if complemented.
type Literal = usize;

pub(super) struct Rebuilder<const WORDS: usize> {
    pub window: Window,
    basis: Basis,
    misses: Vec<Table<WORDS>>,
    partners: Vec<Literal>,
}

#[inline]
fn are_disjoint<const WORDS: usize>(a: &Table<WORDS>, b: &Table<WORDS>) -> bool {
    a.iter().zip(b).fold(0, |both, (a, b)| both | a & b) == 0
}

impl<const WORDS: usize> Rebuilder<WORDS> {
    pub const LEAVES: usize = 6 + WORDS.ilog2() as usize;

    pub fn new(basis: Basis) -> Self {
        Self { window: Window::default(), basis, misses: Vec::new(), partners: Vec::new() }
    }

    /// Moves the window to a cone of `root` that reconverges, and the gates that read only what is in it.
    pub fn surround(&mut self, editor: &ScheduleEditor, root: Node, rng: &mut fastrand::Rng) {
        self.window.start([root]);
        self.window.grow(editor, Self::LEAVES, MAX_CONE + Self::LEAVES, |_, added| Some(8 * added + rng.usize(..12)));
        let readers = |node| some_of(&editor.readers[node as usize], READERS_TRIED, rng).iter().copied();
        self.window.add_side_gates(editor, MAX_NODES, readers);
    }

    /// Puts the window in order of time, by insertion as few members have moved, and brings its tables up to date.
    fn simulate(&mut self, editor: &ScheduleEditor) {
        let members = &mut self.window.members;
        for end in 2..members.len() {
            let (member, mut place) = (members[end], end);
            while editor.time(members[place - 1].node) > editor.time(member.node) {
                members[place] = members[place - 1];
                place -= 1;
            }
            members[place] = member;
        }
        self.window.simulate(editor, WORDS);
    }

    /// Makes `count` random moves in the window, and calls `on_change` after each that is kept.
    pub fn stir(&mut self, walk: &mut Walk, count: usize, mut on_change: impl FnMut(&Walk)) {
        let mut is_stale = true;
        for _ in 0..count {
            let members = &self.window.members;
            let Some(&member) = members.get(walk.rng.usize(1..members.len().max(2))) else { return };
            let is_gate = walk.editor.slot(member.node).role == Role::Gate;
            let is_kept = match walk.rng.u8(..8) {
                0 => walk.flip(member.node),
                1 | 2 => is_gate && walk.shift(member.node),
                _ if is_gate && !member.is_leaf => {
                    if std::mem::take(&mut is_stale) {
                        self.simulate(&walk.editor);
                    }
                    self.rebuild(walk, member.node) && {
                        // Before the editor uses their slots again.
                        self.window.retain(|node| node == 0 || walk.editor.slot(node).role != Role::Vacant);
                        true
                    }
                }
                _ => false,
            };
            if is_kept {
                is_stale = true;
                on_change(walk);
            }
        }
    }

    fn signal(&self, literal: Literal) -> Signal {
        Signal::new(self.window.members[literal / 2].node, literal % 2 == 1)
    }

    fn rebuild(&mut self, walk: &mut Walk, gate: Node) -> bool {
        let Some(position) = self.window.position(gate).filter(|_| walk.can_afford_due_time(gate)) else {
            return false;
        };
        let (mut care, due) = ([0; WORDS], walk.editor.due_time(gate));
        self.window.find_care(&walk.editor, gate, &walk.editor.readers, &mut care);
        let tables = self.window.tables.as_chunks::<WORDS>().0;
        let target = tables[position];
        let usable =
            position + self.window.members[position..].partition_point(|other| walk.editor.time(other.node) < due);
        self.misses.clear();
        for table in &tables[..usable] {
            let miss: Table<WORDS> = std::array::from_fn(|i| (table[i] ^ target[i]) & care[i]);
            self.misses.extend([miss, std::array::from_fn(|i| miss[i] ^ care[i])]);
        }
        // The gate cannot stand in for itself.
        self.misses[2 * position..][..2].fill([!0; WORDS]);
        let equal = self.misses.iter().position(|miss| *miss == [0; WORDS]);
        if equal.is_some_and(|literal| walk.can_afford_readers(gate) && replace(walk, gate, self.signal(literal))) {
            return true;
        }
        let literal =
            |fanin: Signal| 2 * self.window.position(fanin.node()).unwrap_or(0) + usize::from(fanin.is_complemented());
        let current = walk.editor.slot(gate).fanins.map(literal);
        (0..3).any(|_| {
            let first = self.first_literal(walk, &current);
            if first / 2 == position {
                return false;
            }
            if walk.rng.u8(..8) < 5 {
                return self.with_new_gate(walk, gate, first, &current, due);
            }
            let triple = self.complete(walk, first, &[!0; WORDS], position, Some(&current));
            triple.is_some_and(|triple| install(walk, gate, triple, due))
        })
    }

    fn first_literal(&self, walk: &mut Walk, current: &[Literal; 3]) -> Literal {
        match walk.rng.u8(..8) {
            _ if self.basis == Basis::And => walk.rng.usize(..2),
            0 => walk.rng.usize(..2),
            1..4 => walk.rng.usize(..self.misses.len()),
            _ => current[walk.rng.usize(..3)],
        }
    }

    /// Lists the literals that never miss together with `first` on the patterns in `scope`.
    fn find_partners(&mut self, first: Literal, scope: &Table<WORDS>, gate: usize) {
        let needed: Table<WORDS> = std::array::from_fn(|i| self.misses[first][i] & scope[i]);
        self.partners.clear();
        for (literal, miss) in self.misses.iter().enumerate() {
            if are_disjoint(miss, &needed)
                && (literal / 2 != first / 2 || first < 2)
                && literal != first
                && literal / 2 != gate
            {
                self.partners.push(literal);
            }
        }
    }

    /// A random majority with `first` in it, other than `current`, that is right on the patterns in `scope`.
    fn complete(
        &mut self,
        walk: &mut Walk,
        first: Literal,
        scope: &Table<WORDS>,
        gate: usize,
        current: Option<&[Literal; 3]>,
    ) -> Option<[Signal; 3]> {
        self.find_partners(first, scope, gate);
        while self.partners.len() > MAX_PARTNERS {
            self.partners.swap_remove(walk.rng.usize(..self.partners.len()));
        }
        let (mut chosen, mut seen) = (None, 0);
        for (index, &second) in self.partners.iter().enumerate() {
            let needed: Table<WORDS> = std::array::from_fn(|i| self.misses[second][i] & scope[i]);
            for &third in &self.partners[..index] {
                let triple = [first, second, third];
                let is_new = || current.is_none_or(|current| triple.iter().any(|literal| !current.contains(literal)));
                if are_disjoint(&needed, &self.misses[third]) && second / 2 != third / 2 && is_new() {
                    seen += 1;
                    chosen = if walk.rng.u32(..seen) == 0 { Some(triple) } else { chosen };
                }
            }
        }
        chosen.map(|triple| simplified(triple.map(|literal| self.signal(literal))))
    }

    /// Rebuilds `gate` as a majority of `first`, a partner, and a new gate that is right where either misses.
    fn with_new_gate(&mut self, walk: &mut Walk, gate: Node, first: Literal, current: &[Literal; 3], due: f64) -> bool {
        let position = self.window.position(gate).unwrap_or(0);
        self.find_partners(first, &[!0; WORDS], position);
        let Some(&second) = walk.rng.choice(&self.partners) else { return false };
        let scope = std::array::from_fn(|i| self.misses[first][i] | self.misses[second][i]);
        let inner_first = self.first_literal(walk, current);
        if inner_first / 2 == position || first / 2 == second / 2 {
            return false;
        }
        let Some(inner) = self.complete(walk, inner_first, &scope, position, None) else { return false };
        let (ready, now) = (walk.editor.ready_time(inner), walk.editor.time(gate));
        let latest = if ready < now { now } else { due };
        let earliest = if walk.rng.bool() { ready } else { ready.max(latest - 2.0) };
        let Some(time) = walk.between(earliest, latest) else { return false };
        let complemented = inner.iter().filter(|fanin| fanin.is_complemented() && !fanin.is_constant()).count();
        let flip = if inner.iter().any(|fanin| fanin.is_constant()) { walk.rng.bool() } else { complemented > 1 };
        let new = walk.editor.add_gate(inner.map(|fanin| fanin ^ flip), time);
        let is_kept = install(walk, gate, [self.signal(first), self.signal(second), new ^ flip], due);
        if is_kept {
            self.window.add(new.node(), false);
        }
        is_kept
    }
}

/// Has all the readers of `gate` read `stand_in`.
fn replace(walk: &mut Walk, gate: Node, stand_in: Signal) -> bool {
    while let Some(&reader) = walk.editor.readers[gate as usize].last() {
        walk.editor.redirect(reader, gate, stand_in);
    }
    walk.settle()
}

/// Gives `gate` new fanins, at a time that suits them, and perhaps the other polarity.
fn install(walk: &mut Walk, gate: Node, fanins: [Signal; 3], due: f64) -> bool {
    let ready = walk.editor.ready_time(fanins);
    if ready >= walk.editor.time(gate) {
        let Some(time) = walk.between(ready, due) else {
            walk.editor.undo();
            return false;
        };
        walk.editor.set_time(gate, time);
    }
    walk.editor.set_fanins(gate, fanins);
    if walk.rng.u8(..4) == 0 && walk.can_afford_readers(gate) {
        walk.editor.flip(gate);
    }
    walk.settle()
}
