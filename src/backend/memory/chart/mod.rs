//! Cells against time, with the blocks above and the wear beside them.

mod accesses;
mod grid;
mod rows;

use std::fmt::Write;

use super::program::{Port, Program};
use crate::draw::legend::{Key, legend, round_below};
use crate::draw::palette::{BLUE, GREY, INK, PURPLE, YELLOW, ZONES};
use crate::draw::{Canvas, Font, path, rect, shortened, text};
use crate::tech::Machine;
use grid::Grid;

/// Up to so many instructions and cells, every access has a mark of its own. Past that there are at most so many bins,
/// and a row more for each group. Finer ones would show the allocator's noise, and not the work.
const MAX_MARKED: (usize, usize) = (120, 60);
const MAX_BINS: (usize, usize) = (125, 24);
const MARGIN: f64 = 16.0;
const BAND: f64 = 16.0;
const WEAR_WIDTH: f64 = 70.0;
const MAX_LABEL: usize = 28;
/// For the modules with the most instructions; the rest are grey.
const MODULE_COLOURS: [&str; 5] = [BLUE, ZONES[1], PURPLE, YELLOW, ZONES[3]];

fn port_labels<'a>(ports: impl Iterator<Item = &'a Port>, grid: &Grid) -> Vec<String> {
    let mut names = vec![Vec::new(); grid.rows.len()];
    ports.for_each(|port| names[grid.row_of[port.cell as usize].unwrap_or(0)].push(port.name.as_str()));
    names.iter_mut().for_each(Vec::dedup);
    names.iter().map(|names| shortened(&names.join(", "), MAX_LABEL)).collect()
}

fn width_of(labels: &[String]) -> f64 {
    labels.iter().map(|label| (12.0 * Font::Mono.width(label)).ceil()).fold(0.0, f64::max)
}

pub(crate) fn svg(title: &str, program: &Program) -> String {
    let (length, array, groups) = (program.instructions.len(), program.array, rows::groups(program));
    let shown: usize = groups.iter().map(|group| group.cells.len()).sum();
    let is_marked = length <= MAX_MARKED.0 && shown <= MAX_MARKED.1;
    let bin = if is_marked { (1, 1) } else { (length.div_ceil(MAX_BINS.0).max(1), shown.div_ceil(MAX_BINS.1).max(1)) };
    let mut grid = Grid::new(groups, array.cells, length, bin);
    let address = |cell: u32| match array.machine {
        Machine::Crossbar => format!("{}:{}", cell / array.bits, cell % array.bits),
        Machine::Plim | Machine::Magic => array.name(cell),
    };
    let [addresses, inputs, outputs]: [Vec<String>; 3] = match is_marked {
        true => [
            grid.rows.iter().map(|row| address(row[0])).collect(),
            port_labels(program.sources(), &grid),
            port_labels(program.sinks(), &grid),
        ],
        false => [grid.groups.iter().map(|group| shortened(&group.0, MAX_LABEL)).collect(), Vec::new(), Vec::new()],
    };
    grid.pitch =
        ((1000 / grid.columns).clamp(if is_marked { 11 } else { 8 }, 22) as f64, if is_marked { 22.0 } else { 15.0 });
    grid.left = 2.0 * MARGIN + width_of(&addresses) + width_of(&inputs);
    grid.top = 52.0 + if program.blocks.is_empty() { 0.0 } else { BAND };
    let wear_left = grid.right() + width_of(&outputs) + 24.0;
    let width = (wear_left + WEAR_WIDTH + 50.0).max(680.0);

    let heading = format!("{}: {length} instructions in {} cells", shortened(title, 36), array.cells);
    let mut canvas = Canvas::default();
    canvas.add(text(MARGIN, 24, &heading).size(14.0).bold());
    let mut keys = if is_marked {
        accesses::marks(&mut canvas, program, &grid)
    } else {
        accesses::density(&mut canvas, program, &grid)
    };
    for (position, label) in addresses.iter().enumerate() {
        let rows = if is_marked { position..position + 1 } else { grid.groups[position].1.clone() };
        let baseline = grid.y((rows.start + rows.end) as f64 / 2.0) + 4.0;
        canvas.add(text(MARGIN, baseline, label));
        canvas.extend(inputs.get(position).map(|name| text(grid.left - 8.0, baseline, name).right_aligned()));
        canvas.extend(outputs.get(position).map(|name| text(grid.right() + 8.0, baseline, name)));
    }
    for (_, rows) in grid.groups.iter().skip(1) {
        canvas.add(path(format!("M{MARGIN} {}H{}", grid.y(rows.start as f64), grid.right())).stroke(GREY, 0.6));
    }
    keys.extend(blocks(&mut canvas, program, &grid));
    wear(&mut canvas, program, &grid, wear_left);
    time_axis(&mut canvas, length, &grid);
    let (legend, height) = legend(keys, Font::Mono, 12.0, width - 2.0 * MARGIN);
    canvas.add(legend.placed(MARGIN, grid.bottom() + 52.0, 1.0));
    canvas.finish(&heading, Font::Mono, (width, grid.bottom() + 60.0 + height), 1.0)
}

/// A band in the colour of each block's module. Returns their keys.
fn blocks(canvas: &mut Canvas, program: &Program, grid: &Grid) -> Vec<Key> {
    let spans = || program.spans().filter(|(_, span)| !span.is_empty());
    let mut totals = std::collections::BTreeMap::<&str, usize>::new();
    spans().for_each(|(block, span)| *totals.entry(&block.module).or_default() += span.len());
    let mut totals = Vec::from_iter(totals);
    totals.sort_by_key(|total| std::cmp::Reverse(total.1));
    let others: usize = totals.drain(totals.len().min(MODULE_COLOURS.len())..).map(|total| total.1).sum();
    for (block, span) in spans() {
        let colour = totals.iter().position(|total| total.0 == block.module).map_or(GREY, |rank| MODULE_COLOURS[rank]);
        let (left, right) = (grid.x(span.start as f64), grid.x(span.end as f64));
        let band = rect(left, grid.top - BAND - 4.0, right - left, BAND).fill(colour);
        canvas.extend((right > left).then(|| band.titled(format!("{}: {} instructions", block.name, span.len()))));
    }
    let named = totals.into_iter().zip(MODULE_COLOURS).chain((others > 0).then_some((("other blocks", others), GREY)));
    named
        .map(|((name, total), colour)| {
            (rect(-8.0, -5.0, 16, 10).fill(colour), format!("{} {total}", shortened(name, MAX_LABEL)))
        })
        .collect()
}

/// A bar for each row: the most writes to one of its cells.
fn wear(canvas: &mut Canvas, program: &Program, grid: &Grid, left: f64) {
    let (writes, most, mut bars) = (program.writes(), program.max_writes(), String::new());
    for (row, cells) in grid.rows.iter().enumerate() {
        let wear = cells.iter().map(|&cell| writes[cell as usize]).max().unwrap_or(0);
        let _ = write!(
            bars,
            "M{left} {}h{:.1}",
            grid.y(row as f64 + 0.5),
            WEAR_WIDTH * f64::from(wear) / f64::from(most.max(1))
        );
    }
    canvas.add(text(left, grid.top - 8.0, format!("writes ≤ {most}")));
    canvas.add(path(bars).stroke(GREY, 10.0));
    canvas.add(path(format!("M{left} {}V{}", grid.top, grid.bottom())).stroke(INK, 1.0));
}

fn time_axis(canvas: &mut Canvas, length: usize, grid: &Grid) {
    let y = grid.bottom() + 4.0;
    canvas.add(path(format!("M{} {y}H{}", grid.left, grid.right())).stroke(INK, 1.0));
    for tick in (0..=length).step_by(round_below((length as f64 / 4.0).max(1.0)) as usize) {
        canvas.add(path(format!("M{} {y}v5", grid.x(tick as f64))).stroke(INK, 1.0));
        canvas.add(text(grid.x(tick as f64), y + 19.0, tick).centred());
    }
    canvas.add(text(grid.left, y + 38.0, "instructions done"));
}
