//! Cells against time: reads, writes and lifetimes, one by one or in bins.

use std::fmt::Write;

use maud::{Markup, html};

use super::program::{Operand, Port, Program};
use crate::base::text::shown;

const HOLDS: &str = "#d5dde6";
const READ: &str = "#0072b2";
const WRITE: &str = "#d55e00";
const INK: &str = "#222";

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
    program.inputs.iter().for_each(|port| open[port.cell as usize] = Some((0, 0)));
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
    for port in program.outputs.iter().chain(kept) {
        open[port.cell as usize].get_or_insert((0, 0)).1 = program.instructions.len().saturating_sub(1);
    }
    closed.extend(
        open.iter().enumerate().filter_map(|(cell, span)| span.map(|(first, last)| Lifetime { cell, first, last })),
    );
    closed
}

/// The plotting area, as a grid of bins.
struct Grid {
    left: f64,
    columns: usize,
    rows: usize,
    /// Instructions in a column, and cells in a row.
    bin: (usize, usize),
    /// The width of a column, and the height of a row.
    pitch: (f64, f64),
}

impl Grid {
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

/// A user's word, cut short, and without what XML cannot hold.
fn label(text: &str, limit: usize) -> String {
    let text = shown(text).replace(['\u{fffe}', '\u{ffff}'], "?");
    if text.chars().count() <= limit { text } else { text.chars().take(limit - 1).chain(['…']).collect() }
}

fn port_labels(ports: &[Port], cells: usize) -> Vec<String> {
    let mut names = vec![Vec::new(); cells];
    ports.iter().for_each(|port| names[port.cell as usize].push(port.name.as_str()));
    names.iter().map(|names| label(&names.join(", "), MAX_LABEL)).collect()
}

fn width_of(labels: &[String]) -> f64 {
    let width = |label: &String| label.chars().map(|c| if c.is_ascii() { 7.3 } else { 13.0 }).sum::<f64>().ceil();
    labels.iter().map(width).fold(0.0, f64::max)
}

/// Round numbers from 0 up to `end`, at most about `most` of them.
fn ticks(end: usize, most: usize) -> impl Iterator<Item = usize> {
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    (0..=end).step_by(steps.find(|step| end / step <= most).unwrap_or(1))
}

pub(super) fn svg(title: &str, program: &Program) -> String {
    let (length, cells) = (program.instructions.len(), program.cells);
    let is_marked = length <= MAX_MARKED.0 && cells <= MAX_MARKED.1;
    let [inputs, outputs] =
        [&program.inputs, &program.outputs].map(|ports| if is_marked { port_labels(ports, cells) } else { Vec::new() });
    let bin = (length.div_ceil(MAX_BINS.0).max(1), cells.div_ceil(MAX_BINS.1).max(1));
    let (columns, rows) = (length.div_ceil(bin.0).max(1), cells.div_ceil(bin.1).max(1));
    let fill = |space: usize, bins: usize, most: usize| (space / bins).clamp(3, most) as f64;
    let pitch = if is_marked {
        (fill(1000, columns, 22).max(11.0), 22.0)
    } else {
        (fill(1000, columns, 22), fill(640, rows, 22))
    };
    let grid = Grid { left: 76.0 + width_of(&inputs), columns, rows, bin, pitch };
    let wear_left = grid.right() + width_of(&outputs) + 24.0;
    let (width, height) = ((wear_left + WEAR_WIDTH + 70.0).max(640.0), grid.bottom() + 52.0);
    let heading = format!("{}: {length} instructions in {cells} cells", label(title, 36));
    let picture = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={"0 0 " (width) " " (height)}
            font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="12" fill=(INK) {
            title { (heading) }
            rect width="100%" height="100%" fill="white" {}
            text x="16" y="24" font-size="14" font-weight="bold" { (heading) }
            (legend(&grid, is_marked))
            @if is_marked { (marks(program, &grid, &inputs, &outputs)) } @else { (bins(program, &grid)) }
            (wear(program, &grid, wear_left))
            (time_axis(length, &grid))
        }
    };
    picture.into_string() + "\n"
}

fn legend(grid: &Grid, is_marked: bool) -> Markup {
    html! {
        rect x="16" y="38" width="16" height="10" fill=(HOLDS) {}
        text x="38" y="47" { "lifetime" }
        rect x="112" y="38" width="10" height="10" fill=(WRITE) {}
        text x="128" y="47" { "write" }
        @if is_marked {
            rect x="182" y="38.5" width="9" height="9" fill="white" stroke=(WRITE) stroke-width="1.5" {}
            text x="198" y="47" { "clear or set" }
            circle cx="306" cy="43" r="4" fill=(READ) {}
            text x="316" y="47" { "read as P" }
            circle cx="402" cy="43" r="3.5" fill="white" stroke=(READ) stroke-width="1.5" {}
            text x="412" y="47" { "read as Q, inverted" }
        } @else {
            rect x="182" y="38" width="10" height="10" fill=(READ) {}
            text x="198" y="47" { "read only" }
            text x="290" y="47" { "a bin is " (grid.bin.0) " instruction(s) by " (grid.bin.1) " cell(s)" }
        }
    }
}

fn marks(program: &Program, grid: &Grid, inputs: &[String], outputs: &[String]) -> Markup {
    let middle = |cell: u32| grid.y(f64::from(cell) + 0.5);
    html! {
        @for Lifetime { cell, first, last } in lifetimes(program) {
            rect x=(grid.x(first as f64) + 1.0) y=(grid.y(cell as f64) + 4.0) height="14" rx="3" fill=(HOLDS)
                width=((last + 1 - first) as f64 * grid.pitch.0 - 2.0) {}
        }
        @for (cell, (input, output)) in (0..).zip(inputs.iter().zip(outputs)) {
            text x="16" y=(middle(cell) + 4.0) { "@" (cell) }
            text x=(grid.left - 8.0) y=(middle(cell) + 4.0) text-anchor="end" { (input) }
            text x=(grid.right() + 8.0) y=(middle(cell) + 4.0) { (output) }
        }
        @for (time, instruction) in program.instructions.iter().enumerate() {
            @let (x, y) = (grid.x(time as f64 + 0.5), middle(instruction.z));
            g {
                title { (time + 1) ": " (instruction) }
                @for cell in instruction.sources() {
                    path d={"M" (x) " " (y) "V" (middle(cell))} stroke=(READ) stroke-opacity="0.5" {}
                }
                @for cell in instruction.sources() {
                    @let is_q = instruction.q == Operand::Cell(cell);
                    circle cx=(x) cy=(middle(cell)) r="3.5" fill=(if is_q { "white" } else { READ }) stroke=(READ) stroke-width="1.5" {}
                }
                rect x=(x - 4.0) y=(y - 4.0) width="8" height="8" stroke=(WRITE) stroke-width="1.5"
                    fill=(if instruction.initialises() { "white" } else { WRITE }) {}
            }
        }
    }
}

/// Each bin in the colour of the most that happens in it. The size of the file does not grow with the program.
fn bins(program: &Program, grid: &Grid) -> Markup {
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
    html! {
        g transform={"translate(" (grid.left) " " (TOP) ") scale(" (grid.pitch.0) " " (grid.pitch.1) ")"} fill="none" {
            @for (layer, colour) in (1..).zip([HOLDS, READ, WRITE]) { path d=(strokes(layer)) stroke=(colour) {} }
        }
        @for cell in ticks(program.cells.saturating_sub(1), 12) {
            text x=(grid.left - 6.0) y=(grid.y(cell as f64 + 0.5) + 4.0) text-anchor="end" { "@" (cell) }
        }
    }
}

/// A bar for each row: the most writes to one of its cells.
fn wear(program: &Program, grid: &Grid, left: f64) -> Markup {
    let most = program.max_writes();
    let mut path = String::new();
    for (row, writes) in program.writes().chunks(grid.bin.1).enumerate() {
        let length = WEAR_WIDTH * f64::from(writes.iter().copied().max().unwrap_or(0)) / f64::from(most.max(1));
        let _ = write!(path, "M{left} {}h{length:.1}", TOP + (row as f64 + 0.5) * grid.pitch.1);
    }
    html! {
        text x=(left) y=(TOP - 8.0) { "writes ≤ " (most) }
        path d=(path) stroke="#777" stroke-width=(grid.pitch.1.min(10.0)) {}
        path d={"M" (left) " " (TOP) "V" (grid.bottom())} stroke=(INK) {}
    }
}

fn time_axis(length: usize, grid: &Grid) -> Markup {
    let y = grid.bottom() + 4.0;
    html! {
        path d={"M" (grid.left) " " (y) "H" (grid.right())} stroke=(INK) {}
        @for tick in ticks(length, 10) {
            path d={"M" (grid.x(tick as f64)) " " (y) "v5"} stroke=(INK) {}
            text x=(grid.x(tick as f64)) y=(y + 19.0) text-anchor="middle" { (tick) }
        }
        text x=(grid.left) y=(y + 38.0) { "instructions done" }
    }
}
