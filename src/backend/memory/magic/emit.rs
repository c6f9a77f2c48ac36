//! From NOR gates to instructions. An INIT comes when no fresh cell is left, and sets only the cells that are then used.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::looping::Looped;
use crate::backend::memory::instruction::{Array, Cell, Instruction};
use crate::backend::memory::program::Code;
use crate::backend::memory::schedule::operands;
use crate::network::Node;
use crate::tech::Machine;

struct Row {
    instructions: Vec<Instruction>,
    /// Free cells that the last INIT can set, or that were never written: by wear if that counts, then by address.
    fresh: BinaryHeap<Reverse<(u32, Cell)>>,
    spent: Vec<Cell>,
    last_init: Option<usize>,
    /// By cell: how many instructions had run when it was last used, and its writes.
    used_until: Vec<usize>,
    wear: Vec<u32>,
    levels_wear: bool,
}

impl Row {
    fn init(&mut self) {
        self.last_init = Some(self.instructions.len());
        self.instructions.push(Instruction::Init(Vec::new()));
        let key = |cell: Cell| Reverse((if self.levels_wear { self.wear[cell as usize] } else { 0 }, cell));
        self.fresh.extend(self.spent.drain(..).map(key));
    }

    /// A cell with a fresh 1: `home`, or any.
    fn take(&mut self, home: Option<Cell>) -> Cell {
        let is_too_early = |home: Cell| self.last_init.is_none_or(|init| init < self.used_until[home as usize]);
        if home.map_or(self.fresh.is_empty(), is_too_early) {
            self.init();
        }
        let cell = home.unwrap_or_else(|| self.fresh.pop().expect("the row is long enough").0.1);
        if let Some(Instruction::Init(cells)) = self.last_init.map(|init| &mut self.instructions[init]) {
            cells.push(cell);
        }
        self.wear[cell as usize] += 1;
        cell
    }
}

/// The program in at most `length` cells, which is no less than its shortest row. `starts` are the stages' first gates.
pub(super) fn emit(looped: &Looped, length: usize, levels_wear: bool, starts: &[Node]) -> Code {
    let (schedule, last) = (&looped.schedule, looped.schedule.last_readers());
    let (sources, mut cells) = (schedule.kept.len() as Cell, schedule.kept.len());
    let mut row = Row {
        instructions: Vec::new(),
        fresh: BinaryHeap::new(),
        spent: (0..sources).filter(|&source| last[source as usize + 1] == 0).collect(),
        last_init: None,
        used_until: vec![0; length],
        wear: vec![0; length],
        levels_wear,
    };
    // A loop can count on no first 1.
    match looped.registers {
        0 => row.fresh.extend((sources..length as Cell).map(|cell| Reverse((0, cell)))),
        _ => row.spent.extend(sources..length as Cell),
    }
    let mut cell_of: Vec<Cell> = (0..schedule.fanins.len() as Cell).map(|node| node.saturating_sub(1)).collect();
    let mut firsts = vec![0];
    for gate in schedule.gates() {
        let z = row.take(looped.homes[gate as usize]);
        (cell_of[gate as usize], cells) = (z, cells.max(z as usize + 1));
        let mut read = operands(schedule.fanins[gate as usize]).map(|node| cell_of[node as usize]);
        row.instructions.extend(read.next().map(|a| Instruction::Nor { a, b: read.next(), z }));
        for node in operands(schedule.fanins[gate as usize]).chain([gate]).map(|node| node as usize) {
            row.used_until[cell_of[node] as usize] = row.instructions.len();
            row.spent
                .extend(([0, gate].contains(&last[node]) && looped.homes[node].is_none()).then_some(cell_of[node]));
        }
        firsts.push(row.instructions.len());
    }
    for instruction in &mut row.instructions {
        if let Instruction::Init(cells) = instruction {
            cells.sort_unstable();
        }
    }
    Code {
        array: Array::row(Machine::Magic, cells),
        instructions: row.instructions,
        sources: (0..sources).collect(),
        outputs: schedule.outputs.iter().map(|output| cell_of[output.index()]).collect(),
        starts: starts.iter().map(|gate| firsts[(gate - schedule.gates().start) as usize]).collect(),
    }
}
