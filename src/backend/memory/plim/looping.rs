//! Closing a loop: each register's next value is made to end in the cell where its present value began.
//!
//! A program is taken apart into live ranges, each from the write that clears or sets a cell to the last use of what is
//! built there. The range of a next value takes over the register's cell if it can begin after the present value has
//! ended, for which it may be put off. Otherwise a copy does. Then all ranges are given cells afresh.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::Serial;
use crate::backend::memory::instruction::{Cell, Operand, Rm3};

/// The instructions that may be looked at in all for putting ranges off, which can take time with the square of the
/// program; after that, copies serve: time against instructions. It is a bound, and was not tuned.
const WORK: usize = 1 << 28;
/// The end of a range that outlasts the program.
const FOREVER: usize = usize::MAX;

/// The number of a live range. Those of the inputs and the registers are their cells.
type Value = Cell;

/// A program whose cells are live ranges.
struct Ranges {
    instructions: Vec<Rm3>,
    /// For each range, the position of its first instruction, and that after its last.
    spans: Vec<Range<usize>>,
    /// For each range, the register whose cell it takes over, or else itself.
    places: Vec<Value>,
    work: usize,
}

fn renamed(instruction: Rm3, name: impl Fn(Cell) -> Cell) -> Rm3 {
    let operand = |operand| if let Operand::Cell(cell) = operand { Operand::Cell(name(cell)) } else { operand };
    Rm3 { p: operand(instruction.p), q: operand(instruction.q), z: name(instruction.z) }
}

fn copying(source: Cell, z: Cell) -> [Rm3; 2] {
    let zero = Operand::Constant(false);
    [Rm3::setting(z, false), Rm3 { p: Operand::Cell(source), q: zero, z }]
}

fn used(instruction: &Rm3) -> impl Iterator<Item = usize> {
    instruction.sources().chain([instruction.z]).map(|value| value as usize)
}

impl Ranges {
    /// Also returns the range of each output.
    fn of(code: &Serial, sources: usize) -> (Self, Vec<Value>) {
        let places = (0..sources as Value).collect();
        let mut ranges = Self { instructions: Vec::new(), spans: vec![0..0; sources], places, work: 0 };
        let mut held: Vec<Value> = (0..code.cells as Value).collect();
        for &instruction in &code.instructions {
            if instruction.initialises() {
                held[instruction.z as usize] = ranges.open();
            }
            ranges.push(renamed(instruction, |cell| held[cell as usize]));
        }
        (ranges, code.outputs.iter().map(|&cell| held[cell as usize]).collect())
    }

    fn open(&mut self) -> Value {
        self.places.push(self.spans.len() as Value);
        self.spans.push(self.instructions.len()..self.instructions.len());
        self.spans.len() as Value - 1
    }

    fn push(&mut self, instruction: Rm3) {
        self.instructions.push(instruction);
        used(&instruction).for_each(|value| self.spans[value].end = self.instructions.len());
    }

    /// A new range at the end that holds what `value` ends with.
    fn copy(&mut self, value: Value) -> Value {
        let z = self.open();
        copying(value, z).into_iter().for_each(|instruction| self.push(instruction));
        z
    }

    /// Puts the start of `value`, and all that rests on it, after the last use of `register`; false if that rests on it too.
    fn put_off(&mut self, value: Value, register: Value) -> bool {
        let window = self.spans[value as usize].start..self.spans[register as usize].end;
        self.work += window.len() + self.spans.len() / 64;
        if self.work > WORK {
            return false;
        }
        let (mut is_written, mut is_read) = (vec![false; self.spans.len()], vec![false; self.spans.len()]);
        let (mut staying, mut moving) = (Vec::new(), Vec::new());
        for &instruction in &self.instructions[window.clone()] {
            let placed = renamed(instruction, |value| self.places[value as usize]);
            if instruction.z != value && !is_read[placed.z as usize] && !used(&placed).any(|place| is_written[place]) {
                staying.push(instruction);
                continue;
            } else if used(&instruction).any(|other| other == register as usize) {
                return false;
            }
            is_written[placed.z as usize] = true;
            placed.sources().for_each(|place| is_read[place as usize] = true);
            moving.push(instruction);
        }
        for (position, instruction) in window.clone().zip(staying.into_iter().chain(moving)) {
            self.instructions[position] = instruction;
            if instruction.initialises() {
                self.spans[instruction.z as usize].start = position;
            }
            for other in used(&instruction) {
                if self.spans[other].end <= window.end {
                    self.spans[other].end = position + 1;
                }
            }
        }
        true
    }

    /// The program, with `outputs` never overwritten. Each range gets the free cell that is wanted back soonest, or
    /// under `spread`, the least worn of so many.
    fn with_cells(&self, kept: &[bool], outputs: &[Value], spread: Option<usize>) -> Serial {
        let mut ends: Vec<usize> = self.spans.iter().map(|span| span.end).collect();
        outputs.iter().for_each(|&value| ends[value as usize] = FOREVER);
        ends.iter_mut().zip(kept).filter(|(_, kept)| **kept).for_each(|(end, _)| *end = FOREVER);
        // For each cell, when the range that takes it over begins.
        let mut due = vec![FOREVER; spread.unwrap_or(0).max(kept.len())];
        for (value, &place) in self.places.iter().enumerate().filter(|&(value, &place)| value != place as usize) {
            due[place as usize] = self.spans[value].start;
        }
        let (mut writes, mut cell_of) = (vec![0_u32; due.len()], self.places.clone());
        let key = |cell: usize, writes: &[u32], due: &[usize]| (spread.map_or(0, |_| writes[cell]), due[cell], cell);
        let idle = (0..due.len()).filter(|&cell| cell >= kept.len() || ends[cell] == 0);
        let mut free: BTreeSet<_> = idle.map(|cell| key(cell, &writes, &due)).collect();
        let mut instructions = Vec::with_capacity(self.instructions.len());
        for (position, instruction) in self.instructions.iter().enumerate() {
            let value = instruction.z as usize;
            if instruction.initialises() {
                let lasting = free.range((0, ends[value], 0)..).find(|offer| offer.1 >= ends[value]);
                let cell = match self.places[value] as usize {
                    place if place != value => place,
                    _ => lasting.map_or(due.len(), |offer| offer.2),
                };
                due.resize(due.len().max(cell + 1), FOREVER);
                writes.resize(due.len(), 0);
                free.remove(&key(cell, &writes, &due));
                cell_of[value] = cell as Cell;
            }
            writes[cell_of[value] as usize] += 1;
            instructions.push(renamed(*instruction, |value| cell_of[value as usize]));
            let ended = used(instruction).filter(|&value| ends[value] == position + 1);
            free.extend(ended.map(|value| key(cell_of[value] as usize, &writes, &due)));
        }
        let cells = writes.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1).max(kept.len());
        let outputs = outputs.iter().map(|&value| cell_of[value as usize]).collect();
        Serial { cells, instructions, outputs, starts: Vec::new(), max_writes: writes.into_iter().max().unwrap_or(0) }
    }
}

/// `code` as a loop over its last `registers` inputs and outputs. `kept` has an entry for each input, the registers too.
/// Putting ranges off, which `reorders` allows, saves copies and may take more cells.
pub(super) fn close(code: &Serial, kept: &[bool], registers: usize, reorders: bool, spread: Option<usize>) -> Serial {
    let (mut ranges, mut outputs) = Ranges::of(code, kept.len());
    let (ports, first) = (outputs.len() - registers, kept.len() - registers);
    let (home, length) = (|output: usize| (first + output - ports) as Value, ranges.instructions.len());
    let open: Vec<usize> = (ports..outputs.len()).filter(|&output| outputs[output] != home(output)).collect();
    // Each next value needs a range of its own, and one that no input began.
    let mut is_taken = vec![false; ranges.spans.len()];
    let mut copy_of = vec![None; kept.len()];
    for &output in &open {
        let value = outputs[output] as usize;
        if value < kept.len() || std::mem::replace(&mut is_taken[value], true) {
            outputs[output] = ranges.copy(value as Value);
            copy_of.get_mut(value).into_iter().for_each(|copy| *copy = Some(outputs[output]));
        }
    }
    // A port cannot stay in a cell that a next value takes over.
    for port in 0..ports {
        let value = outputs[port];
        if (first..kept.len()).contains(&(value as usize)) && outputs[ports + value as usize - first] != value {
            outputs[port] = *copy_of[value as usize].get_or_insert_with(|| ranges.copy(value));
        }
    }
    let mut moved = FxHashMap::default();
    for output in open {
        let (value, register) = (outputs[output], home(output));
        let start = ranges.spans[value as usize].start;
        let is_in_time = ranges.spans[register as usize].end <= start;
        if !(is_in_time || ((reorders || start >= length) && ranges.put_off(value, register))) {
            outputs[output] = ranges.copy(value);
            moved.insert(value, outputs[output]);
        }
        ranges.places[outputs[output] as usize] = register;
    }
    outputs[..ports].iter_mut().for_each(|port| *port = moved.get(port).copied().unwrap_or(*port));
    ranges.with_cells(kept, &outputs, spread)
}

/// The same with no cell changed: at its end the results are moved to their places, as in a parallel copy. That takes
/// more instructions, but hardly a cell more.
pub(super) fn close_by_moves(code: &Serial, kept: &[bool], registers: usize) -> Serial {
    let (ports, homes) = (code.outputs.len() - registers, (kept.len() - registers) as Cell..kept.len() as Cell);
    let is_spare = |cell: &Cell| !homes.contains(cell) && kept.get(*cell as usize) != Some(&true);
    let port_cells: FxHashSet<Cell> = code.outputs[..ports].iter().copied().collect();
    let mut spare = (0..).filter(|cell| is_spare(cell) && !port_cells.contains(cell));
    // For each cell that is to be written, the one that it copies.
    let mut sources: BTreeMap<Cell, Cell> = homes.clone().zip(code.outputs[ports..].iter().copied()).collect();
    let mut destinations: FxHashMap<Cell, Cell> = sources.iter().map(|(&home, &source)| (source, home)).collect();
    let mut outputs = code.outputs[..ports].to_vec();
    for port in outputs.iter_mut().filter(|port| homes.contains(port)) {
        let source = *port;
        *port = *destinations.entry(source).or_insert_with(|| spare.next().expect("cells do not run out"));
        sources.insert(*port, source);
    }
    sources.retain(|cell, source| cell != source);
    let (temporary, mut instructions) = (spare.next().expect("cells do not run out"), code.instructions.clone());
    let mut readers: FxHashMap<Cell, usize> = FxHashMap::default();
    sources.values().for_each(|&source| *readers.entry(source).or_default() += 1);
    let mut unread: Vec<Cell> = sources.keys().copied().filter(|cell| !readers.contains_key(cell)).collect();
    // The cell whose old value the temporary one holds.
    let mut saved = None;
    while let Some(&first) = sources.keys().next() {
        let cell = unread.pop().unwrap_or_else(|| {
            // Only cycles are left.
            instructions.extend(copying(first, temporary));
            *saved.insert(first)
        });
        let Some(source) = sources.remove(&cell) else { continue };
        instructions.extend(copying(if saved == Some(source) { temporary } else { source }, cell));
        if *readers.entry(source).and_modify(|count| *count -= 1).or_default() == 0 {
            unread.push(source);
        }
    }
    let mut writes: FxHashMap<Cell, u32> = FxHashMap::default();
    instructions.iter().for_each(|instruction| *writes.entry(instruction.z).or_default() += 1);
    let cells = writes.keys().fold(code.cells, |cells, &cell| cells.max(cell as usize + 1));
    outputs.extend(homes.clone());
    Serial { cells, instructions, outputs, starts: Vec::new(), max_writes: writes.into_values().max().unwrap_or(0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::memory::schedule::Schedule;
    use crate::network::random::*;

    /// What the outputs' cells hold after a pass, on all patterns of up to six inputs.
    fn run(code: &Serial) -> Vec<u64> {
        let mut cells: Vec<u64> = (0..code.cells).map(|cell| crate::logic::word::VARIABLES[cell % 6]).collect();
        for Rm3 { p, q, z } in &code.instructions {
            let [p, q] = [p, q].map(|operand| match *operand {
                Operand::Constant(value) => crate::logic::word::mask(value),
                Operand::Cell(cell) => cells[cell as usize],
            });
            cells[*z as usize] = crate::logic::word::majority(p, !q, cells[*z as usize]);
        }
        code.outputs.iter().map(|&cell| cells[cell as usize]).collect()
    }

    #[test]
    fn each_way_to_close_a_loop_keeps_the_results_and_puts_them_in_place() {
        for_all(3000, (migs(6, 10), any::<Index>(), any::<bool>()), |(mig, registers, keeps)| {
            let inputs = mig.input_count();
            let registers = 1 + registers.index(inputs.min(mig.outputs().len()));
            let kept: Vec<bool> = (0..inputs).map(|input| keeps && input < inputs - registers).collect();
            let code = Schedule::from_mig(&mig, kept.clone()).emit();
            let ways = [(false, None), (true, None), (true, Some(20))];
            let closed = ways.map(|(reorders, spread)| close(&code, &kept, registers, reorders, spread));
            for looped in closed.into_iter().chain([close_by_moves(&code, &kept, registers)]) {
                assert_eq!(run(&looped), run(&code));
                assert!(
                    looped
                        .outputs
                        .iter()
                        .rev()
                        .take(registers)
                        .copied()
                        .eq((inputs - registers..inputs).rev().map(|cell| cell as Cell))
                );
                assert!(looped.instructions.iter().all(|instruction| kept.get(instruction.z as usize) != Some(&true)));
            }
        });
    }
}
