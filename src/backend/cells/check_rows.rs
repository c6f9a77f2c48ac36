//! The checker of a placement: it reads the comments of the emitted BLIF, and measures the die and the wires.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Error, Result};
use crate::tech::RowModel;

/// Lengths that differ by less than this many um are the same.
const ROUNDING: f64 = 1e-7;

/// A cell, by the net that it drives: its area, and the other nets on its pins.
pub struct Placed<'a> {
    pub output: &'a str,
    pub area: f64,
    pub inputs: Vec<&'a str>,
}

fn demand(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::rejected(format!("the placement breaks a rule: {fault}"))) }
}

/// The area of the die, and the length of each net. Each of `ports` must have a place on the border.
pub fn measure<'a>(
    text: &'a str,
    cells: &[Placed<'a>],
    ports: &[&str],
    rows: RowModel,
) -> Result<(f64, FxHashMap<&'a str, f64>)> {
    let (mut die, mut centres, mut pins) = ([0.0; 2], FxHashMap::default(), Vec::new());
    let point = |x: &str, y: &str| [x, y].map(|word| word.parse().unwrap_or(f64::NAN));
    for line in text.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["#", "die", width, height] => die = point(width, height),
            ["#", "cell", net, x, y] => _ = centres.insert(net, point(x, y)),
            ["#", "port", net, x, y] => pins.push((net, point(x, y))),
            _ => {}
        }
    }
    let is_on_border =
        |at: [f64; 2]| (0..2).any(|axis| at[axis].abs() < ROUNDING || (at[axis] - die[axis]).abs() < ROUNDING);
    demand(pins.iter().all(|pin| is_on_border(pin.1)), "a port is off the border")?;
    let placed_ports: FxHashSet<&str> = pins.iter().map(|pin| pin.0).collect();
    demand(ports.iter().all(|port| placed_ports.contains(port)), "a port has no place")?;

    let mut spans = Vec::new();
    for cell in cells {
        let at @ [x, y] = centres.get(cell.output).copied().unwrap_or([f64::NAN; 2]);
        let (row, half) = ((y / rows.row_height).floor(), cell.area / rows.row_height / 2.0);
        demand((y - (row + 0.5) * rows.row_height).abs() < ROUNDING, "a cell is in no row")?;
        demand(x - half > -ROUNDING && x + half < die[0] + ROUNDING && y > 0.0 && y < die[1], "a cell is off the die")?;
        spans.push((row, x, half));
        pins.extend(cell.inputs.iter().chain([&cell.output]).map(|&net| (net, at)));
    }
    spans.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    demand(
        spans.windows(2).all(|two| two[0].0 < two[1].0 || two[0].1 + two[0].2 < two[1].1 - two[1].2 + ROUNDING),
        "cells overlap",
    )?;
    let area = die[0] * die[1];
    demand(cells.iter().map(|cell| cell.area).sum::<f64>() < rows.fill * area + ROUNDING, "the rows are too full")?;

    let mut boxes = FxHashMap::default();
    for (net, [x, y]) in pins {
        let [left, right, top, bottom] = boxes.entry(net).or_insert([x, x, y, y]);
        (*left, *right, *top, *bottom) = (left.min(x), right.max(x), top.min(y), bottom.max(y));
    }
    Ok((area, boxes.into_iter().map(|(net, [left, right, top, bottom])| (net, right - left + bottom - top)).collect()))
}
