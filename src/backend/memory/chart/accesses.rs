//! What happens to the cells: mark by mark, or as the density of writes.

use std::fmt::Write;

use super::grid::Grid;
use crate::backend::memory::instruction::{Cell, Instruction, Operand};
use crate::backend::memory::program::Program;
use crate::draw::legend::Key;
use crate::draw::palette::{BLUE as READ, FAINT as HOLDS, PAPER, VERMILION as WRITE, heat};
use crate::draw::{Canvas, Shape, circle, group, path, rect, shortened};
use crate::tech::Machine;

/// The shades of a bin with writes, from the fewest to the most, as shares of the heat scale.
const SHADES: [f64; 4] = [0.25, 0.45, 0.65, 0.85];
const READ_ONLY: &str = "#8ec4e2";
const MAX_TITLE: usize = 200;

/// A cell holds one value, or one that is built up in place, over these instructions.
struct Lifetime {
    cell: Cell,
    first: usize,
    last: usize,
}

/// The cells that each instruction reads. Of a crossbar's READ only the bits count that are then used.
fn reads(program: &Program) -> Vec<Vec<Cell>> {
    let (array, mut reads, mut latest) = (program.array, Vec::<Vec<Cell>>::new(), None);
    for instruction in &program.instructions {
        if let Instruction::Read { word } = *instruction {
            latest = Some((reads.len(), array.word(word).start));
        } else if let (Instruction::Apply { .. }, Some((time, first))) = (instruction, latest) {
            let in_word = |cell| first + cell - array.register().start;
            instruction.switches(array, |switch| reads[time].extend(switch.sources().map(in_word)));
        }
        reads.push(if array.machine == Machine::Crossbar { Vec::new() } else { instruction.reads(array) });
    }
    for cells in &mut reads {
        cells.sort_unstable();
        cells.dedup();
    }
    reads
}

fn lifetimes(program: &Program, reads: &[Vec<Cell>]) -> Vec<Lifetime> {
    let mut open: Vec<Option<(usize, usize)>> = vec![None; program.array.cells];
    program.sources().for_each(|port| open[port.cell as usize] = Some((0, 0)));
    let mut closed = Vec::new();
    for (time, (instruction, reads)) in program.instructions.iter().zip(reads).enumerate() {
        for (cell, initialises) in
            instruction.writes(program.array).into_iter().chain(reads.iter().map(|&cell| (cell, false)))
        {
            closed.extend(open[cell as usize].take_if(|_| initialises).map(|(first, last)| Lifetime {
                cell,
                first,
                last,
            }));
            open[cell as usize].get_or_insert((time, time)).1 = time;
        }
    }
    let kept = program.inputs.iter().filter(|_| !program.overwrites_inputs);
    for port in program.sinks().chain(kept) {
        open[port.cell as usize].get_or_insert((0, 0)).1 = program.instructions.len().saturating_sub(1);
    }
    closed.extend((0..).zip(open).filter_map(|(cell, span)| span.map(|(first, last)| Lifetime { cell, first, last })));
    closed
}

fn write_mark(x: f64, y: f64, initialises: bool) -> Shape {
    rect(x - 4.0, y - 4.0, 8, 8).fill(if initialises { PAPER } else { WRITE }).stroke(WRITE, 1.5)
}

fn read_mark(x: f64, y: f64, is_q: bool) -> Shape {
    circle(x, y, 3.5).fill(if is_q { PAPER } else { READ }).stroke(READ, 1.5)
}

fn swatch(colour: &str) -> Shape {
    rect(-8.0, -5.0, 16, 10).fill(colour)
}

/// Draws a mark for each access, and returns their keys.
pub(super) fn marks(canvas: &mut Canvas, program: &Program, grid: &Grid) -> Vec<Key> {
    let (reads, middle) = (reads(program), |cell: Cell| grid.y(grid.row_of[cell as usize].unwrap_or(0) as f64 + 0.5));
    for Lifetime { cell, first, last } in lifetimes(program, &reads) {
        let length = (last + 1 - first) as f64 * grid.pitch.0 - 2.0;
        canvas.add(rect(grid.x(first as f64) + 1.0, middle(cell) - 7.0, length, 14).set("rx", 3).fill(HOLDS));
    }
    for (time, (instruction, reads)) in program.instructions.iter().zip(&reads).enumerate() {
        let (x, writes) = (grid.x(time as f64 + 0.5), instruction.writes(program.array));
        let line = |(&cell, &(target, _)): (&Cell, &(Cell, bool))| {
            path(format!("M{x} {}V{}", middle(target), middle(cell))).stroke(READ, 1.0).set("stroke-opacity", 0.5)
        };
        let is_q = |cell| matches!(instruction, Instruction::Rm3(switch) if switch.q == Operand::Cell(cell));
        let shapes = (reads.iter().zip(writes.iter().cycle()).map(line))
            .chain(reads.iter().map(|&cell| read_mark(x, middle(cell), is_q(cell))))
            .chain(writes.iter().map(|&(cell, initialises)| write_mark(x, middle(cell), initialises)));
        let title = shortened(&format!("{}: {instruction}", time + 1), MAX_TITLE);
        canvas.add(shapes.fold(group().titled(title), Shape::with));
    }
    let mut keys = vec![
        (swatch(HOLDS), "lifetime"),
        (write_mark(0.0, 0.0, false), "write"),
        (write_mark(0.0, 0.0, true), "clear or set"),
    ];
    match program.array.machine {
        Machine::Plim => {
            keys.extend([(read_mark(0.0, 0.0, false), "read as P"), (read_mark(0.0, 0.0, true), "read as Q, inverted")])
        }
        Machine::Crossbar | Machine::Magic => keys.push((read_mark(0.0, 0.0, false), "read")),
    }
    keys.into_iter().map(|(mark, meaning)| (mark, meaning.into())).collect()
}

/// Shades each bin by its writes, and returns the keys. The size of the file does not grow with the program.
pub(super) fn density(canvas: &mut Canvas, program: &Program, grid: &Grid) -> Vec<Key> {
    let (reads, count) = (reads(program), grid.rows.len() * grid.columns);
    let bin = |cell: Cell, time: usize| grid.row_of[cell as usize].unwrap_or(0) * grid.columns + time / grid.bin.0;
    // An index into `colours`, plus one.
    let (mut layers, mut writes) = (vec![0; count], vec![0; count]);
    lifetimes(program, &reads)
        .iter()
        .for_each(|life| layers[bin(life.cell, life.first)..=bin(life.cell, life.last)].fill(1));
    for (time, (instruction, reads)) in program.instructions.iter().zip(&reads).enumerate() {
        reads.iter().for_each(|&cell| layers[bin(cell, time)] = 2);
        instruction.writes(program.array).into_iter().for_each(|(cell, _)| writes[bin(cell, time)] += 1);
    }
    let step = writes.iter().copied().max().unwrap_or(0_usize).div_ceil(SHADES.len()).max(1);
    layers
        .iter_mut()
        .zip(writes)
        .filter(|(_, writes)| *writes > 0)
        .for_each(|(layer, writes)| *layer = 2 + writes.div_ceil(step));
    let colours: Vec<&str> = [HOLDS, READ_ONLY].into_iter().chain(SHADES.map(|share| heat(share).0)).collect();
    let transform = format!("translate({} {}) scale({} {})", grid.left, grid.top, grid.pitch.0, grid.pitch.1);
    for (layer, colour) in (1..).zip(&colours) {
        let mut strokes = String::new();
        for (row, bins) in layers.chunks(grid.columns).enumerate() {
            let _ = write!(strokes, "M0 {row}.5");
            for run in bins.chunk_by(|a, b| (*a == layer) == (*b == layer)) {
                let _ = if run[0] == layer {
                    write!(strokes, "h{}", run.len())
                } else {
                    write!(strokes, "m{} 0", run.len())
                };
            }
        }
        let shape = path(strokes).outline(colour, 1.0).set("shape-rendering", "crispEdges");
        canvas.add(shape.set("transform", transform.as_str()));
    }
    let shades = (1..=SHADES.len()).map(|shade| format!("≤ {} writes", shade * step));
    let meanings = ["holds a value".to_owned(), "read only".to_owned()].into_iter().chain(shades);
    let size = format!("a bin is {} instruction(s) by up to {} cell(s)", grid.bin.0, grid.bin.1);
    colours.into_iter().map(swatch).zip(meanings).chain([(group(), size)]).collect()
}
