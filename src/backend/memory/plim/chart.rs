//! Cells against time: reads, writes and lifetimes, one by one or in bins.

use std::fmt::Write;

use super::program::{Operand, Port, Program};
use crate::draw::legend::legend;
use crate::draw::palette::{BLUE as READ, FAINT as HOLDS, GREY, INK, PAPER, VERMILION as WRITE};
use crate::draw::{Canvas, Font, Shape, circle, group, path, rect, shortened, text};

/// Up to these sizes every access has a mark of its own.
const MAX_MARKED: (usize, usize) = (120, 60);
const MAX_BINS: (usize, usize) = (330, 200);
const TOP: f64 = 76.0;
const WEAR_WIDTH: f64 = 70.0;
const MAX_LABEL: usize = 20;

/// A cell holds one value, or one that is built up in place, over these instructions.
struct Lifetime {
    cell: usize,
    first: usize,
    last: usize,
}

fn lifetimes(program: &Program) -> Vec<Lifetime> {
    let mut open: Vec<Option<(usize, usize)>> = vec![None; program.cells];
    program.sources().for_each(|port| open[port.cell as usize] = Some((0, 0)));
    let mut closed = Vec::new();
    for (time, instruction) in program.instructions.iter().enumerate() {
        let cell = instruction.z as usize;
        if instruction.initialises() {
            closed.extend(open[cell].take().map(|(first, last)| Lifetime { cell, first, last }));
        }
        for cell in instruction.sources().chain([instruction.z]) {
            open[cell as usize].get_or_insert((time, time)).1 = time;
        }
    }
    let kept = program.inputs.iter().filter(|_| !program.overwrites_inputs);
    for port in program.sinks().chain(kept) {
        open[port.cell as usize].get_or_insert((0, 0)).1 = program.instructions.len().saturating_sub(1);
    }
    closed.extend(
        open.iter().enumerate().filter_map(|(cell, span)| span.map(|(first, last)| Lifetime { cell, first, last })),
    );
    closed
}

/// The plotting area, as a grid of bins.
struct Bins {
    left: f64,
    columns: usize,
    rows: usize,
    /// Instructions in a column, and cells in a row.
    bin: (usize, usize),
    /// The width of a column, and the height of a row.
    pitch: (f64, f64),
}

impl Bins {
    fn x(&self, instructions: f64) -> f64 {
        tenths(self.left + instructions / self.bin.0 as f64 * self.pitch.0)
    }

    fn y(&self, cells: f64) -> f64 {
        tenths(TOP + cells / self.bin.1 as f64 * self.pitch.1)
    }

    fn right(&self) -> f64 {
        self.left + self.columns as f64 * self.pitch.0
    }

    fn bottom(&self) -> f64 {
        TOP + self.rows as f64 * self.pitch.1
    }
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

fn port_labels<'a>(ports: impl Iterator<Item = &'a Port>, cells: usize) -> Vec<String> {
    let mut names = vec![Vec::new(); cells];
    ports.for_each(|port| names[port.cell as usize].push(port.name.as_str()));
    names.iter_mut().for_each(Vec::dedup);
    names.iter().map(|names| shortened(&names.join(", "), MAX_LABEL)).collect()
}

fn width_of(labels: &[String]) -> f64 {
    labels.iter().map(|label| (12.0 * Font::Mono.width(label)).ceil()).fold(0.0, f64::max)
}

/// Round numbers from 0 up to `end`, at most about `most` of them.
fn ticks(end: usize, most: usize) -> impl Iterator<Item = usize> {
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    (0..=end).step_by(steps.find(|step| end / step <= most).unwrap_or(1))
}

pub(super) fn svg(title: &str, program: &Program) -> String {
    let (length, cells) = (program.instructions.len(), program.cells);
    let is_marked = length <= MAX_MARKED.0 && cells <= MAX_MARKED.1;
    let [inputs, outputs] = if is_marked {
        [port_labels(program.sources(), cells), port_labels(program.sinks(), cells)]
    } else {
        Default::default()
    };
    let bin = (length.div_ceil(MAX_BINS.0).max(1), cells.div_ceil(MAX_BINS.1).max(1));
    let (columns, rows) = (length.div_ceil(bin.0).max(1), cells.div_ceil(bin.1).max(1));
    let fill = |space: usize, bins: usize, most: usize| (space / bins).clamp(3, most) as f64;
    let pitch = if is_marked {
        (fill(1000, columns, 22).max(11.0), 22.0)
    } else {
        (fill(1000, columns, 22), fill(640, rows, 22))
    };
    let grid = Bins { left: 76.0 + width_of(&inputs), columns, rows, bin, pitch };
    let wear_left = grid.right() + width_of(&outputs) + 24.0;
    let (width, height) = ((wear_left + WEAR_WIDTH + 70.0).max(680.0), grid.bottom() + 52.0);
    let heading = format!("{}: {length} instructions in {cells} cells", shortened(title, 36));
    let mut canvas = Canvas::default();
    canvas.add(text(16, 24, &heading).size(14.0).bold());
    canvas.add(keys(&grid, is_marked, width).placed(16.0, 32.0, 1.0));
    if is_marked {
        marks(&mut canvas, program, &grid, &inputs, &outputs);
    } else {
        bins(&mut canvas, program, &grid);
    }
    wear(&mut canvas, program, &grid, wear_left);
    time_axis(&mut canvas, length, &grid);
    canvas.finish(&heading, Font::Mono, (width, height), 1.0)
}

fn write_mark(x: f64, y: f64, initialises: bool) -> Shape {
    rect(x - 4.0, y - 4.0, 8, 8).fill(if initialises { PAPER } else { WRITE }).stroke(WRITE, 1.5)
}

fn read_mark(x: f64, y: f64, is_q: bool) -> Shape {
    circle(x, y, 3.5).fill(if is_q { PAPER } else { READ }).stroke(READ, 1.5)
}

fn keys(grid: &Bins, is_marked: bool, width: f64) -> Shape {
    let mut keys = vec![(rect(-8.0, -5.0, 16, 10).fill(HOLDS), "lifetime".into())];
    keys.push((write_mark(0.0, 0.0, false), "write".into()));
    if is_marked {
        keys.push((write_mark(0.0, 0.0, true), "clear or set".into()));
        keys.push((read_mark(0.0, 0.0, false), "read as P".into()));
        keys.push((read_mark(0.0, 0.0, true), "read as Q, inverted".into()));
    } else {
        keys.push((rect(-5.0, -5.0, 10, 10).fill(READ), "read only".into()));
        keys.push((group(), format!("a bin is {} instruction(s) by {} cell(s)", grid.bin.0, grid.bin.1)));
    }
    legend(keys, Font::Mono, 12.0, width).0
}

fn marks(canvas: &mut Canvas, program: &Program, grid: &Bins, inputs: &[String], outputs: &[String]) {
    let middle = |cell: u32| grid.y(f64::from(cell) + 0.5);
    for Lifetime { cell, first, last } in lifetimes(program) {
        let length = (last + 1 - first) as f64 * grid.pitch.0 - 2.0;
        canvas.add(rect(grid.x(first as f64) + 1.0, grid.y(cell as f64) + 4.0, length, 14).set("rx", 3).fill(HOLDS));
    }
    for (cell, (input, output)) in (0..).zip(inputs.iter().zip(outputs)) {
        let baseline = middle(cell) + 4.0;
        canvas.add(text(16, baseline, format!("@{cell}")));
        canvas.add(text(grid.left - 8.0, baseline, input).right_aligned());
        canvas.add(text(grid.right() + 8.0, baseline, output));
    }
    for (time, instruction) in program.instructions.iter().enumerate() {
        let (x, y) = (grid.x(time as f64 + 0.5), middle(instruction.z));
        let line = |cell| path(format!("M{x} {y}V{}", middle(cell))).stroke(READ, 1.0).set("stroke-opacity", 0.5);
        let read = |cell| read_mark(x, middle(cell), instruction.q == Operand::Cell(cell));
        let shapes = instruction.sources().map(line).chain(instruction.sources().map(read));
        let step = shapes.fold(group().titled(format!("{}: {instruction}", time + 1)), Shape::with);
        canvas.add(step.with(write_mark(x, y, instruction.initialises())));
    }
}

/// Each bin in the colour of the most that happens in it. The size of the file does not grow with the program.
fn bins(canvas: &mut Canvas, program: &Program, grid: &Bins) {
    let mut layers = vec![0u8; grid.rows * grid.columns];
    let mut raise = |cell: usize, first: usize, last: usize, layer: u8| {
        let row = &mut layers[cell / grid.bin.1 * grid.columns..];
        row[first / grid.bin.0..=last / grid.bin.0].iter_mut().for_each(|bin| *bin = layer.max(*bin));
    };
    lifetimes(program).iter().for_each(|lifetime| raise(lifetime.cell, lifetime.first, lifetime.last, 1));
    for (time, instruction) in program.instructions.iter().enumerate() {
        instruction.sources().for_each(|cell| raise(cell as usize, time, time, 2));
        raise(instruction.z as usize, time, time, 3);
    }
    let strokes = |layer: u8| {
        let mut path = String::new();
        for (row, bins) in layers.chunks(grid.columns).enumerate() {
            let _ = write!(path, "M0 {row}.5");
            // Lifetimes are drawn first, and go on beneath the accesses.
            let is_on = |bin: &u8| *bin == layer || layer == 1 && *bin > 1;
            for run in bins.chunk_by(|a, b| is_on(a) == is_on(b)) {
                let _ = if is_on(&run[0]) { write!(path, "h{}", run.len()) } else { write!(path, "m{} 0", run.len()) };
            }
        }
        path
    };
    let transform = format!("translate({} {TOP}) scale({} {})", grid.left, grid.pitch.0, grid.pitch.1);
    for (layer, colour) in (1..).zip([HOLDS, READ, WRITE]) {
        canvas.add(path(strokes(layer)).outline(colour, 1.0).set("transform", transform.as_str()));
    }
    for cell in ticks(program.cells.saturating_sub(1), 12) {
        canvas.add(text(grid.left - 6.0, grid.y(cell as f64 + 0.5) + 4.0, format!("@{cell}")).right_aligned());
    }
}

/// A bar for each row: the most writes to one of its cells.
fn wear(canvas: &mut Canvas, program: &Program, grid: &Bins, left: f64) {
    let most = program.max_writes();
    let mut bars = String::new();
    for (row, writes) in program.writes().chunks(grid.bin.1).enumerate() {
        let length = WEAR_WIDTH * f64::from(writes.iter().copied().max().unwrap_or(0)) / f64::from(most.max(1));
        let _ = write!(bars, "M{left} {}h{length:.1}", TOP + (row as f64 + 0.5) * grid.pitch.1);
    }
    canvas.add(text(left, TOP - 8.0, format!("writes ≤ {most}")));
    canvas.add(path(bars).stroke(GREY, grid.pitch.1.min(10.0)));
    canvas.add(path(format!("M{left} {TOP}V{}", grid.bottom())).stroke(INK, 1.0));
}

fn time_axis(canvas: &mut Canvas, length: usize, grid: &Bins) {
    let y = grid.bottom() + 4.0;
    canvas.add(path(format!("M{} {y}H{}", grid.left, grid.right())).stroke(INK, 1.0));
    for tick in ticks(length, 10) {
        canvas.add(path(format!("M{} {y}v5", grid.x(tick as f64))).stroke(INK, 1.0));
        canvas.add(text(grid.x(tick as f64), y + 19.0, tick).centred());
    }
    canvas.add(text(grid.left, y + 38.0, "instructions done"));
}
