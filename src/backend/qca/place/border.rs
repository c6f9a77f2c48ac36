//! Wires round a finished layout, which take its pins to their sides, or to diagonals that share a cycle.
//!
//! All is written for the inputs. The outputs are the inputs of the layout turned upside down.

use super::sketch::Sketch;
use super::too_large;
use crate::backend::qca::pace::cycle_of;
use crate::backend::qca::pins::{PinPlan, along, borders};
use crate::backend::qca::tile::{Kind, Tile, TileLayout};
use crate::base::Result;
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Side, Sides, Spot};

fn opposite((x, y): Spot, (width, height): Spot) -> Spot {
    (width - 1 - x, height - 1 - y)
}

fn upside_down(mut layout: TileLayout) -> TileLayout {
    let size = (layout.width, layout.height);
    layout.tiles.reverse();
    layout.tiles.iter_mut().for_each(|tile| tile.ports = tile.ports.iter().map(Side::opposite).collect());
    let [inputs, outputs] =
        [&layout.outputs, &layout.inputs].map(|pins| pins.iter().map(|&pin| opposite(pin, size)).collect());
    TileLayout { inputs, outputs, ..layout }
}

/// With empty columns to the west and rows to the north.
fn with_margin(old: &TileLayout, (left, top): Spot) -> TileLayout {
    let (mut layout, moved) =
        (TileLayout::new(old.width + left, old.height + top), |&(x, y): &Spot| (x + left, y + top));
    old.used().for_each(|(spot, tile)| layout[moved(&spot)] = tile);
    TileLayout {
        inputs: old.inputs.iter().map(moved).collect(),
        outputs: old.outputs.iter().map(moved).collect(),
        ..layout
    }
}

/// Moves an input to the first of the `corners`, from which a wire runs through the others to where it was.
fn lead_in(layout: &mut TileLayout, input: usize, corners: &[Spot]) {
    let (old, mut at) = (std::mem::replace(&mut layout.inputs[input], corners[0]), corners[0]);
    let Tile { kind, ports } = layout[old];
    layout[old].kind = Kind::Wire;
    for &corner in corners.iter().chain([&old]).filter(|_| ports != Sides::NONE) {
        while at != corner {
            let exit = if at.0 < corner.0 { East } else { South };
            layout.connect(at, exit);
            at = if exit == East { (at.0 + 1, at.1) } else { (at.0, at.1 + 1) };
        }
    }
    layout[corners[0]].kind = kind;
}

/// The inputs that need a new way in. It lies before all old ones, so a bus gives up its first bits.
fn strays(plan: &PinPlan, spots: &[Spot], size: Spot) -> Vec<usize> {
    let is_astray = |&pin: &usize| borders(spots[pin], size) & plan.sides(pin) == Sides::NONE;
    let (mut strays, mut is_in_bus) = (Vec::new(), vec![false; spots.len()]);
    for (side, bits) in plan.buses.iter().filter(|bus| bus.1[0] < spots.len()) {
        let place = |at: usize| bits.get(at).map_or(usize::MAX, |&bit| along(*side, spots[bit]));
        let last = (0..bits.len()).rfind(|&at| is_astray(&bits[at]) || place(at) >= place(at + 1));
        strays.extend(&bits[..last.map_or(0, |last| last + 1)]);
        bits.iter().for_each(|&bit| is_in_bus[bit] = true);
    }
    strays.extend((0..spots.len()).filter(|&pin| !is_in_bus[pin]).filter(is_astray));
    strays
}

fn with_inputs_placed(old: TileLayout, plan: &PinPlan) -> TileLayout {
    let (size, strays) = ((old.width, old.height), strays(plan, &old.inputs, (old.width, old.height)));
    if strays.is_empty() {
        return old;
    }
    let (mut layout, mut lines) =
        (with_margin(&old, (strays.len() + 1, strays.len() + 1)), vec![None; old.inputs.len()]);
    strays.iter().zip(1..).for_each(|(&input, line)| lines[input] = Some(line));
    for (input, line) in lines.into_iter().enumerate() {
        let ((x, y), now, wanted) = (layout.inputs[input], borders(old.inputs[input], size), plan.sides(input));
        let corners = match (line, now.has(West), wanted.has(West)) {
            (None, true, true) => vec![(0, y)],
            (None, ..) => vec![(x, 0)],
            (Some(line), true, true) => vec![(0, line), (line, line), (line, y)],
            (Some(line), false, true) => vec![(0, line), (x, line)],
            (Some(line), true, false) => vec![(line, 0), (line, y)],
            (Some(line), false, false) => vec![(line, 0), (line, line), (x, line)],
        };
        lead_in(&mut layout, input, &corners);
    }
    layout
}

/// The sides of the pins, where inputs lie north or west and outputs east or south.
#[derive(Default)]
pub(in crate::backend::qca) struct Border {
    pub plan: PinPlan,
    /// That of the layout turned upside down.
    turned: PinPlan,
}

impl Border {
    pub fn new(plan: PinPlan, inputs: usize) -> Self {
        Self { turned: plan.upside_down(inputs), plan }
    }

    /// The pins of a sketch that will need a row or column of their own.
    pub(super) fn strays(&self, sketch: &Sketch) -> usize {
        if self.plan.is_empty() {
            return 0;
        }
        let size = (sketch.width, sketch.height);
        let inputs: Vec<Spot> = sketch.inputs.iter().map(|spot| spot.unwrap_or_default()).collect();
        let outputs: Vec<Spot> = sketch.outputs.iter().map(|spot| opposite(spot.unwrap_or_default(), size)).collect();
        strays(&self.plan, &inputs, size).len() + strays(&self.turned, &outputs, size).len()
    }

    /// A layout of the row placer, with each pin on its side and each bus in order.
    pub(super) fn applied(&self, layout: TileLayout) -> TileLayout {
        if self.plan.is_empty() {
            return layout;
        }
        let turned = upside_down(with_inputs_placed(layout, &self.plan));
        upside_down(with_inputs_placed(turned, &self.turned)).tightened()
    }

    /// The same layout with its inputs in one cycle and its outputs in one cycle. A diagonal meets the border only
    /// twice, so where pins have to move for this they form a staircase inside the bounding box.
    pub fn at_full_rate(&self, layout: TileLayout, max_tiles: u64) -> Result<TileLayout> {
        let diagonals = |layout: &TileLayout, pins: &[Spot]| -> Vec<Option<usize>> {
            pins.iter().map(|&pin| (layout[pin].ports != Sides::NONE).then_some(pin.0 + pin.1)).collect()
        };
        let inputs = diagonals(&layout, &layout.inputs);
        let first = inputs.iter().flatten().copied().min().unwrap_or(0);
        let is_in_one_cycle = inputs.iter().flatten().all(|&diagonal| diagonal < 4);
        let leads = inputs.iter().map(|diagonal| diagonal.filter(|_| !is_in_one_cycle).map_or(0, |own| own - first));
        let layout = stepped(layout, &self.plan, &leads.collect::<Vec<_>>(), max_tiles)?;
        let first =
            diagonals(&layout, &layout.inputs).into_iter().flatten().min().filter(|_| !is_in_one_cycle).unwrap_or(0);
        let outputs = diagonals(&layout, &layout.outputs);
        let last_cycle = outputs.iter().flatten().map(|&own| cycle_of((own - first) as i32 - 2) as usize).max();
        let lead = |own: &Option<usize>| own.map_or(0, |own| (first + 4 * last_cycle.unwrap_or(0)).saturating_sub(own));
        let leads: Vec<usize> = outputs.iter().map(lead).collect();
        let layout = upside_down(stepped(upside_down(layout), &self.turned, &leads, max_tiles)?);
        Ok(TileLayout { scheme: layout.scheme.for_inputs_from(first), ..layout })
    }
}

/// With each input so many tiles further out.
fn stepped(old: TileLayout, plan: &PinPlan, leads: &[usize], max_tiles: u64) -> Result<TileLayout> {
    let goes_west =
        |input: usize| old.inputs[input].0 == 0 && (old.inputs[input].1 > 0 || !plan.sides(input).has(North));
    let most = |west: bool| (0..leads.len()).filter(|&input| goes_west(input) == west).map(|input| leads[input]).max();
    let margin = (most(true).unwrap_or(0), most(false).unwrap_or(0));
    let tiles = (old.width + margin.0) as u64 * (old.height + margin.1) as u64;
    if tiles > max_tiles {
        return Err(too_large(tiles, max_tiles));
    }
    let mut layout = with_margin(&old, margin);
    for (input, &lead) in leads.iter().enumerate().filter(|lead| *lead.1 > 0) {
        let (x, y) = layout.inputs[input];
        lead_in(&mut layout, input, &[if goes_west(input) { (x - lead, y) } else { (x, y - lead) }]);
    }
    Ok(layout)
}
