//! From a schedule to instructions on numbered cells.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::roles::{Kind, Roles};
use crate::backend::memory::instruction::{Cell, Operand, Rm3};
use crate::backend::memory::schedule::{Schedule, operands};
use crate::network::{Node, Signal};

// Tuning, set on EPFL and PRESENT.

/// Wear levelling tries this many caps on the writes to a cell, each this factor above the last: time against wear.
const CAPS: i32 = 24;
const CAP_STEP: f64 = 1.12;
/// It may add one such part to the instructions.
const SPARE_PARTS: usize = 10;

/// What running a schedule takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size {
    pub instructions: usize,
    pub cells: usize,
}

impl Size {
    /// Less is better, where a program should fit in `limit` cells.
    pub fn rank(self, limit: usize) -> (usize, usize) {
        (self.cells.saturating_sub(limit), self.instructions)
    }
}

/// A program without names. Input `i` is in cell `i`.
pub(super) struct Serial {
    pub cells: usize,
    pub instructions: Vec<Rm3>,
    pub outputs: Vec<Cell>,
    pub max_writes: u32,
    /// The first instruction of each gate, and then of what follows them; empty once a loop is closed.
    pub starts: Vec<u32>,
}

/// How to spread the writes.
#[derive(Clone, Copy)]
struct Levelling {
    cells: usize,
    /// A value moves out of a cell that has had this many writes, if a much fresher one is free.
    cap: u32,
}

struct Emitter {
    instructions: Vec<Rm3>,
    writes: Vec<u32>,
    /// Free cells, by their wear if that counts, and then by address.
    free: BinaryHeap<Reverse<(u32, Cell)>>,
    levelling: Option<Levelling>,
    cell_of: Vec<Cell>,
}

impl Emitter {
    fn take(&mut self) -> Cell {
        self.free.pop().map(|Reverse((_, cell))| cell).unwrap_or_else(|| {
            self.writes.push(0);
            self.writes.len() as Cell - 1
        })
    }

    fn release(&mut self, cell: Cell) {
        self.free.push(Reverse((self.levelling.map_or(0, |_| self.writes[cell as usize]), cell)));
    }

    fn run(&mut self, p: Operand, q: Operand, z: Cell) {
        self.writes[z as usize] += 1;
        self.instructions.push(Rm3 { p, q, z });
    }

    /// A new cell that holds `signal`.
    fn load(&mut self, signal: Signal) -> Cell {
        let (cell, source) = (self.take(), Operand::Cell(self.cell_of[signal.index()]));
        let (zero, one) = (Operand::Constant(false), Operand::Constant(true));
        if signal == Signal::TRUE {
            self.run(one, zero, cell)
        } else {
            self.run(zero, one, cell)
        }
        match (signal.is_constant(), signal.is_complemented()) {
            (true, _) => {}
            (false, false) => self.run(source, zero, cell),
            (false, true) => self.run(one, source, cell),
        }
        cell
    }

    /// An operand that reads as `signal`, and the cell that was borrowed for it.
    fn operand(&mut self, signal: Signal) -> (Operand, Option<Cell>) {
        if signal.is_constant() {
            return (Operand::Constant(signal == Signal::TRUE), None);
        }
        let borrowed = signal.is_complemented().then(|| self.load(signal));
        (Operand::Cell(borrowed.unwrap_or(self.cell_of[signal.index()])), borrowed)
    }

    fn should_leave(&self, cell: Cell) -> bool {
        let (wear, freshest) = (self.writes[cell as usize], self.free.peek().map(|free| free.0.0));
        self.levelling.zip(freshest).is_some_and(|(levelling, freshest)| wear >= levelling.cap && freshest + 3 <= wear)
    }

    fn gate(&mut self, schedule: &Schedule, gate: Node, last_readers: &[Node]) {
        let (fanins, kinds) = (schedule.fanins[gate as usize], schedule.kinds(gate, last_readers));
        let [p, q, z] = Roles::of(kinds).positions.map(usize::from);
        let ((p, first), (q, second)) = (self.operand(fanins[p]), self.operand(!fanins[q]));
        let home = self.cell_of[fanins[z].index()];
        let cell = if kinds[z] == Kind::Dying && !self.should_leave(home) { home } else { self.load(fanins[z]) };
        self.run(p, q, cell);
        self.cell_of[gate as usize] = cell;
        first.into_iter().chain(second).for_each(|borrowed| self.release(borrowed));
        for node in operands(fanins).filter(|&node| last_readers[node as usize] == gate) {
            if self.cell_of[node as usize] != cell {
                self.release(self.cell_of[node as usize]);
            }
        }
    }

    /// The cell of each output. Constants and complements are made last.
    fn outputs(&mut self, schedule: &Schedule) -> Vec<Cell> {
        let mut cells: FxHashMap<Signal, Cell> = (schedule.outputs.iter())
            .filter(|output| !output.is_constant() && !output.is_complemented())
            .map(|&output| (output, self.cell_of[output.index()]))
            .collect();
        let mut missing: Vec<Signal> =
            schedule.outputs.iter().copied().filter(|output| !cells.contains_key(output)).collect();
        missing.sort_unstable_by_key(|&output| Reverse(output));
        missing.dedup();
        for output in missing {
            cells.insert(output, self.load(output));
            if !output.is_constant()
                && !cells.contains_key(&!output)
                && schedule.kept.get(output.index() - 1) != Some(&true)
            {
                self.release(self.cell_of[output.index()]);
            }
        }
        schedule.outputs.iter().map(|output| cells[output]).collect()
    }
}

impl Schedule {
    pub(super) fn size(&self) -> Size {
        let code = self.emit();
        Size { instructions: code.instructions.len(), cells: code.cells }
    }

    /// The program, in as few cells as its order allows.
    pub(super) fn emit(&self) -> Serial {
        self.emit_with(None)
    }

    /// The program with the fewest writes to one cell that was found, for up to a tenth more
    /// instructions. It uses the cells that it needs anyway, or up to `cells`.
    pub(super) fn emit_levelled(&self, cells: Option<usize>) -> Serial {
        let plain = self.emit();
        let length = plain.instructions.len();
        let cells = cells.unwrap_or(0).clamp(plain.cells, self.kept.len() + length);
        let mean = length as f64 / cells.max(1) as f64;
        let caps = (0..CAPS).map(|step| (mean * CAP_STEP.powi(step)).ceil() as u32).chain([u32::MAX]);
        let levelled = caps.map(|cap| self.emit_with(Some(Levelling { cells, cap })));
        let affordable =
            levelled.filter(|code| code.cells <= cells && code.instructions.len() <= length + length / SPARE_PARTS);
        let rank = |code: &Serial| (code.max_writes, code.instructions.len());
        affordable.fold(plain, |best, code| if rank(&code) < rank(&best) { code } else { best })
    }

    fn emit_with(&self, levelling: Option<Levelling>) -> Serial {
        let (last_readers, inputs) = (self.last_readers(), self.kept.len());
        let cells = levelling.map_or(inputs, |levelling| levelling.cells);
        let mut emitter = Emitter {
            instructions: Vec::with_capacity(2 * self.fanins.len()),
            writes: vec![0; cells],
            free: BinaryHeap::new(),
            levelling,
            cell_of: (0..self.fanins.len() as Cell).map(|node| node.saturating_sub(1)).collect(),
        };
        let is_idle = |&cell: &usize| cell >= inputs || last_readers[cell + 1] == 0;
        (0..cells).filter(is_idle).for_each(|cell| emitter.release(cell as Cell));
        let mut starts = vec![0];
        for gate in self.gates() {
            emitter.gate(self, gate, &last_readers);
            starts.push(emitter.instructions.len() as u32);
        }
        let outputs = emitter.outputs(self);
        let Emitter { instructions, writes, .. } = emitter;
        let cells = writes.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1).max(inputs);
        Serial { cells, instructions, outputs, starts, max_writes: writes.into_iter().max().unwrap_or(0) }
    }
}
