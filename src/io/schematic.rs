//! An SVG schematic: one column for each level or clock stage, with lanes for the wires that pass a column.

use super::blocks::Blocks;
use crate::draw::palette::{FAINT, GREY, INK, PAPER};
use crate::draw::{Canvas, Font, circle, group, path, rect, text};
use crate::network::{Circuit, Signal};

const COLUMN: usize = 120;
const GATE_WIDTH: usize = 44;
const PIN_PITCH: usize = 10;
const GAP: usize = 12;
const TOP: usize = 70;
const STAGE_LINE: usize = 14;
const PHASE_TINTS: [&str; 4] = ["#eef4fb", "#fdf4e7", "#eef8f0", "#f8eff6"];
const FONT_SIZE: f64 = 12.0;
/// With more pieces of lane than this, wires run straight under the gates.
const MAX_LANES: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Input(usize),
    Block(u32),
    Lane,
    Output(usize),
}

struct Item {
    kind: Kind,
    column: usize,
    /// The item that feeds each pin, unless it is a constant; and the signal there.
    pins: Vec<(Option<usize>, Signal)>,
    /// The height of its middle.
    y: usize,
}

impl Item {
    fn height(&self) -> usize {
        match self.kind {
            Kind::Lane => 0,
            Kind::Block(_) => PIN_PITCH * self.pins.len().max(2) + 4,
            _ => 12,
        }
    }

    fn pin_y(&self, pin: usize) -> usize {
        self.y + PIN_PITCH * pin - PIN_PITCH * (self.pins.len() - 1) / 2
    }
}

/// The first column of each clock stage, and then the one past the last; nothing if there is no clock.
/// A stage has a second column if it has inverters that take no time.
fn stage_columns(blocks: &Blocks) -> Vec<usize> {
    let Some((stages, _)) = &blocks.clocking else { return Vec::new() };
    let mut widths = vec![1; stages.iter().max().map_or(1, |last| last + 1)];
    for (node, &stage) in blocks.nodes().zip(stages) {
        let stage_of =
            |fanin: &Signal| fanin.index().checked_sub(blocks.input_count() + 1).map_or(0, |own| stages[own]);
        if blocks.fanins(node).iter().any(|fanin| stage_of(fanin) == stage) {
            widths[stage] = 2;
        }
    }
    let ends = widths.iter().scan(0, |end, width| {
        *end += width;
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

/// Item `n - 1` is node `n`; the outputs and the lanes follow.
fn items(blocks: &Blocks, stage_columns: &[usize]) -> Vec<Item> {
    let pin = |signal: &Signal| (signal.index().checked_sub(1), *signal);
    let mut items: Vec<Item> =
        (0..blocks.input_count()).map(|i| Item { kind: Kind::Input(i), column: 0, pins: Vec::new(), y: 0 }).collect();
    for (position, node) in blocks.nodes().enumerate() {
        let pins: Vec<_> = blocks.symbol(node).1.iter().map(pin).collect();
        let column = 1 + pins.iter().filter_map(|pin| pin.0).map(|source| items[source].column).max().unwrap_or(0);
        let column = blocks.clocking.as_ref().map_or(column, |(stages, _)| column.max(stage_columns[stages[position]]));
        items.push(Item { kind: Kind::Block(node), column, pins, y: 0 });
    }
    let column = 1 + items.iter().map(|item| item.column).max().unwrap_or(0);
    items.extend(blocks.outputs.iter().enumerate().map(|(i, driver)| Item {
        kind: Kind::Output(i),
        column,
        pins: vec![pin(driver)],
        y: 0,
    }));
    let mut spans = vec![0; items.len()];
    for item in &items {
        for source in item.pins.iter().filter_map(|pin| pin.0) {
            spans[source] = spans[source].max(item.column - items[source].column - 1);
        }
    }
    if spans.iter().sum::<usize>() > MAX_LANES {
        return items;
    }
    let mut first_lanes = Vec::new();
    for (source, &span) in spans.iter().enumerate() {
        first_lanes.push(items.len());
        for step in 0..span {
            let pins = vec![(Some(if step == 0 { source } else { items.len() - 1 }), Signal::FALSE)];
            items.push(Item { kind: Kind::Lane, column: items[source].column + step + 1, pins, y: 0 });
        }
    }
    for reader in 0..spans.len() {
        for pin in 0..items[reader].pins.len() {
            let lane = |source: usize| {
                Some(first_lanes[source] + (items[reader].column - items[source].column).checked_sub(2)?)
            };
            if let Some(lane) = items[reader].pins[pin].0.and_then(lane) {
                items[reader].pins[pin].0 = Some(lane);
            }
        }
    }
    items
}

/// Puts each item as near as it can go to the mean height of what feeds it.
fn place(items: &mut [Item]) {
    let mut order: Vec<(usize, usize)> = items.iter().enumerate().map(|(index, item)| (item.column, index)).collect();
    order.sort_unstable();
    for column in order.chunk_by(|a, b| a.0 == b.0) {
        let mut wishes = Vec::new();
        for &(_, index) in column {
            let mut pins = std::mem::take(&mut items[index].pins);
            pins.sort_by_key(|pin| pin.0.map(|source| items[source].y));
            let heights = || pins.iter().filter_map(|pin| pin.0).map(|source| items[source].y);
            wishes.push((heights().sum::<usize>() / heights().count().max(1), index));
            items[index].pins = pins;
        }
        wishes.sort_unstable();
        // Lift the column by what crowding would push it down, so that the picture does not sag.
        let stacked: usize = wishes.iter().map(|wish| items[wish.1].height() + GAP).sum();
        let lift = stacked.saturating_sub(wishes[wishes.len() - 1].0 - wishes[0].0 + 3 * GAP) / 2;
        let mut free = TOP;
        for (wish, index) in wishes {
            let item = &mut items[index];
            item.y = wish.saturating_sub(lift).max(free + item.height() / 2);
            free = item.y + item.height() / 2 + if item.column == 0 { 2 * GAP } else { GAP };
        }
    }
}

fn colour(symbol: &str) -> &'static str {
    match symbol {
        "MAJ" => "#cfe3f7",
        "AND" | "OR" => "#e4efd9",
        "INV" => "#fbe0c3",
        "BUF" | "SPL" => FAINT,
        _ => PAPER,
    }
}

pub fn draw(circuit: &Circuit, blocks: &Blocks) -> String {
    let stage_columns = stage_columns(blocks);
    let mut items = items(blocks, &stage_columns);
    place(&mut items);
    let (inputs, outputs) = (circuit.logic_inputs(), circuit.logic_outputs());
    let room = |name: &String| 2 * GAP + (FONT_SIZE * Font::Mono.width(name)) as usize;
    let [left, margin] = [&inputs, &outputs].map(|names| names.iter().map(room).max().unwrap_or(2 * GAP));
    // An item's right edge; its pins are a gate's width before that.
    let right = |item: &Item| left + COLUMN * item.column;
    let (mut canvas, mut wires) = (Canvas::default(), Canvas::default());
    let height = items.iter().map(|item| item.y + item.height()).max().unwrap_or(TOP) + GAP;
    let phases = blocks.clocking.as_ref().map_or(1, |clocking| clocking.1);
    for (stage, ends) in stage_columns.windows(2).enumerate().skip(1) {
        let (x, width) = (left + COLUMN * ends[0] - (COLUMN + GATE_WIDTH) / 2, COLUMN * (ends[1] - ends[0]));
        let (top, phase) = (TOP - 2 * STAGE_LINE - GAP / 2, (stage - 1) % phases);
        canvas.add(rect(x + 2, top, width - 4, height - top).fill(PHASE_TINTS[phase % PHASE_TINTS.len()]));
        canvas.add(text(x + width / 2, top + STAGE_LINE, format!("stage {stage}")).centred());
        canvas.extend(
            (phases > 1).then(|| text(x + width / 2, top + 2 * STAGE_LINE, format!("phase {}", phase + 1)).centred()),
        );
    }
    for item in &items {
        for (pin, &(source, _)) in item.pins.iter().enumerate() {
            let Some(source) = source.map(|source| &items[source]) else { continue };
            let (x0, y0, x1, y1) = (right(source), source.y, right(item) - GATE_WIDTH, item.pin_y(pin));
            let (bend, run) = ((x0 + x1) / 2, if item.kind == Kind::Lane { GATE_WIDTH + 10 } else { 10 });
            wires.add(path(format!("M{x0} {y0}C{bend} {y0} {bend} {y1} {} {y1}h{run}", x1 - 10)));
        }
    }
    canvas.add(wires.inside(group().outline(GREY, 1.0)));
    for item in items.iter().filter(|item| item.kind != Kind::Lane) {
        let (x, baseline) = (right(item).saturating_sub(GATE_WIDTH), item.y + 4);
        match item.kind {
            Kind::Input(position) => canvas.add(text(left - 4, baseline, &inputs[position]).right_aligned()),
            Kind::Output(position) => canvas.add(text(x + 4, baseline, &outputs[position])),
            Kind::Block(node) => {
                let (symbol, height) = (blocks.symbol(node).0, item.height());
                let body = rect(x, item.y - height / 2, GATE_WIDTH, height).set("rx", 5);
                canvas.add(body.fill(colour(symbol)).set("stroke", INK));
                canvas.add(text(x + GATE_WIDTH / 2, baseline, symbol).centred().size(FONT_SIZE - 1.0));
            }
            Kind::Lane => {}
        }
        for (pin, (source, signal)) in item.pins.iter().enumerate() {
            if source.is_none() {
                canvas.add(text(x, item.pin_y(pin) + 4, format!("{}–", signal.code())).right_aligned());
            } else if signal.is_complemented() {
                canvas.add(circle(x - 4, item.pin_y(pin), 3.5).fill(PAPER).set("stroke", INK));
            }
        }
    }
    let title = format!("{} (a circle is a complement)", circuit.name);
    canvas.add(text(GAP, 24, &title));
    let width = (items.iter().map(right).max().unwrap_or(0) + margin).max(room(&title));
    canvas.finish(&circuit.name, Font::Mono, (width as f64, height as f64), 1.0)
}
