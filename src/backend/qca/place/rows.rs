//! The row placer: it builds a layout row by row, and never fails.
//!
//! Each live signal runs south in a column. A gate stands in the column of its easternmost operand,
//! the host, and the other operands travel to it along a row. A row takes as many such stretches as
//! fit side by side, and a column is used again once its signal has died.

use std::collections::BTreeSet;

use super::graph::IndexedMig;
use super::sketch::Sketch;
use super::strategy::Strategy;
use crate::backend::qca::tile::Kind;
use crate::network::{Node, Signal};
use crate::search::Context;

/// Rows without progress on the most urgent gate, before it gets one to itself: fuller rows against starvation.
const MAX_STALLS: usize = 3;
/// The least number of waiting outputs that a row tries to lead out: time against columns held open.
const OUTPUT_TRIES: usize = 8;
/// The other readers that are asked before a gate takes its host's column: time against width.
const RIVALS_ASKED: usize = 8;
/// What an operand of the wrong polarity costs when a gate is weighed against its dual: 1 if it can be inverted on
/// its way, more for a host that needs a row for it, and most for a traveller whose column others read.
const HOST_INVERSION: u32 = 4;
const SHARED_INVERSION: u32 = 8;
/// The area of a layout grows with about this power of the gates placed. It only serves an estimate.
const AREA_GROWTH: f64 = 1.5;
/// Rows between two looks at the clock.
const ROWS_A_POLL: usize = 32;

/// Why no layout came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unplaced {
    /// With the tiles that it would have had, roughly.
    TooLarge(u64),
    CutShort,
}

/// A node's value, or its complement, running south.
#[derive(Clone, Copy)]
struct Track {
    column: usize,
    inverted: bool,
}

/// A value at the east end of a stretch of the current row, from where it can travel on.
#[derive(Clone, Copy)]
struct Stretch {
    row: usize,
    end: Track,
    /// It leaves a gate or an inverter, which can't also feed a column.
    exclusive: bool,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// The row of the last tile that is more than a wire passing through.
    top: usize,
    /// The first row that may hold the next one.
    ready: usize,
    /// In this row a more urgent gate relies on the column's polarity.
    locked: usize,
}

/// Where one reader finds an operand.
#[derive(Clone, Copy)]
struct Operand {
    signal: Signal,
    slot: usize,
    /// Column 0 stands for an input that has not entered yet.
    track: Track,
    private: bool,
    /// No other reader needs this track.
    dying: bool,
}

/// How a traveller starts out.
#[derive(Clone, Copy)]
enum Start {
    Pin,
    Stretch(usize),
    Tap { invert: bool },
}

struct RowPlacer<'a> {
    graph: &'a IndexedMig,
    strategy: &'a Strategy,
    sketch: Sketch,
    row: usize,
    /// The stretches taken in this row and the next.
    taken: [Vec<(usize, usize)>; 2],
    columns: Vec<Column>,
    free: BTreeSet<usize>,
    tracks: Vec<Option<Track>>,
    runs: Vec<Option<Stretch>>,
    /// The copies made for one operand of one gate.
    copies: Vec<[Option<Track>; 3]>,
    uses_left: Vec<u32>,
    placed: Vec<bool>,
}

/// Lays out `graph`. Past `max_tiles` it stops, and estimates the size that the layout would reach.
/// It adds its work to `steps`.
pub(super) fn place_rows(
    graph: &IndexedMig,
    strategy: &Strategy,
    max_tiles: u64,
    steps: &mut u64,
    context: &Context,
) -> Result<Sketch, Unplaced> {
    let nodes = graph.operands.len();
    *steps += 2 * nodes as u64 + 20;
    let mut placer = RowPlacer {
        graph,
        strategy,
        sketch: Sketch::new(graph.input_count, graph.outputs.len()),
        row: 0,
        taken: [Vec::new(), Vec::new()],
        columns: vec![Column::default()],
        free: BTreeSet::new(),
        tracks: vec![None; nodes],
        runs: vec![None; nodes],
        copies: vec![[None; 3]; nodes],
        uses_left: graph.uses.clone(),
        placed: vec![false; nodes],
    };
    let (order, north_inputs) = strategy.orders(graph);
    for input in north_inputs {
        placer.enter_north(input as usize);
    }
    let mut ranks = vec![0; nodes];
    for (rank, &gate) in order.iter().enumerate() {
        ranks[gate as usize] = rank;
    }
    let mut waiting = graph.gate_operands.clone();
    let mut ready: BTreeSet<usize> = (0..order.len()).filter(|&rank| waiting[order[rank] as usize] == 0).collect();
    let mut leaving: Vec<usize> = (1..=graph.input_count).flat_map(|input| &graph.exits[input]).copied().collect();
    let mut stalls = 0;
    loop {
        placer.row += 1;
        *steps += 1 + leaving.len().min(strategy.window.max(OUTPUT_TRIES)) as u64 / 4;
        placer.taken.swap(0, 1);
        placer.taken[1].clear();
        let tiles = (placer.row * placer.columns.len()) as u64;
        if tiles > max_tiles {
            let done = (ready.first().map_or(order.len(), |&rank| rank) + 1) as f64 / (order.len() + 1) as f64;
            return Err(Unplaced::TooLarge((tiles as f64 / done.powf(AREA_GROWTH)) as u64));
        } else if placer.row.is_multiple_of(ROWS_A_POLL) && context.should_stop() {
            return Err(Unplaced::CutShort);
        }
        let Some(&first) = ready.first() else {
            if leaving.iter().all(|&output| placer.can_leave_south(output)) {
                break;
            }
            leaving.retain(|&output| !placer.leave_east(output, false));
            continue;
        };
        let mut next = first;
        while let Some(&rank) = ready.range(next..first + strategy.window).next() {
            let gate = order[rank];
            let before = placer.sketch.events();
            *steps += 1;
            placer.advance(gate);
            if placer.placed[gate as usize] {
                ready.remove(&rank);
                leaving.extend(&graph.exits[gate as usize]);
                for &reader in &graph.readers[gate as usize] {
                    waiting[reader as usize] -= 1;
                    if waiting[reader as usize] == 0 {
                        ready.insert(ranks[reader as usize]);
                    }
                }
            }
            if rank == first {
                // The most urgent gate gets a row to itself before others can starve it.
                stalls = if placer.sketch.events() == before { stalls + 1 } else { 0 };
                if stalls >= MAX_STALLS {
                    break;
                }
            }
            next = rank + 1;
        }
        if stalls < MAX_STALLS {
            // Later outputs lie further east, where they block the least.
            let mut tries = 0..strategy.window.max(OUTPUT_TRIES);
            for index in (0..leaving.len()).rev().take_while(|_| tries.next().is_some()) {
                if placer.leave_east(leaving[index], true) {
                    leaving.swap_remove(index);
                }
            }
        }
    }
    for output in leaving {
        let column = placer.output_operand(output).track.column;
        placer.descend(column, placer.row);
        placer.sketch.outputs[output] = Some((column, placer.row));
    }
    placer.sketch.finish(placer.columns.len(), placer.row + 1);
    Ok(placer.sketch)
}

impl RowPlacer<'_> {
    fn is_clear(&self, ahead: usize, from: usize, to: usize) -> bool {
        self.taken[ahead].iter().all(|&(start, end)| end < from || start > to)
    }

    /// Brings the wire in `column` down to a tile in `row`.
    fn descend(&mut self, column: usize, row: usize) {
        self.sketch.verticals.push((column, self.columns[column].top, row));
        (self.columns[column].top, self.columns[column].ready) = (row, row + 1);
    }

    /// The first free column east of `column`, which may be a new one.
    fn free_after(&self, column: usize) -> usize {
        self.free.range(column + 1..).next().copied().unwrap_or(self.columns.len())
    }

    fn occupy(&mut self, column: usize) {
        if !self.free.remove(&column) {
            self.columns.push(Column::default());
        }
        (self.columns[column].top, self.columns[column].ready) = (self.row, self.row + 1);
    }

    /// Gives an input a new column, which takes no room in any row.
    fn enter_north(&mut self, input: usize) {
        self.sketch.inputs[input - 1] = Some((self.columns.len(), 0));
        self.tracks[input] = Some(Track { column: self.columns.len(), inverted: false });
        self.columns.push(Column { top: 0, ready: 1, locked: 0 });
    }

    fn is_ready(&self, column: usize, row: usize) -> bool {
        self.columns.get(column).is_none_or(|column| column.ready <= row)
    }

    fn operand(&self, signal: Signal, slot: usize, copy: Option<Track>) -> Operand {
        let track = copy.or(self.tracks[signal.index()]).unwrap_or(Track { column: 0, inverted: false });
        let dying = copy.is_some() || self.uses_left[signal.index()] == 1;
        Operand { signal, slot, track, private: copy.is_some(), dying }
    }

    fn output_operand(&self, output: usize) -> Operand {
        self.operand(self.graph.outputs[output], 0, None)
    }

    /// How `operand` can reach column `to` in the polarity `inverted`, in this row or the next.
    fn start(&self, operand: Operand, inverted: bool, to: usize, ahead: usize) -> Option<Start> {
        let Track { column, inverted: held } = operand.track;
        if column == 0 {
            return (!inverted && self.is_clear(ahead, 0, to)).then_some(Start::Pin);
        }
        if let Some(run) = self.runs[operand.signal.index()].filter(|run| run.row == self.row + ahead)
            && !operand.private
            && (operand.dying || !run.exclusive)
            && run.end.inverted == inverted
            && run.end.column < to
            && self.is_clear(ahead, run.end.column + 1, to)
        {
            return Some(Start::Stretch(run.end.column));
        }
        let invert = held != inverted;
        let is_open = self.is_ready(column, self.row + ahead) && self.is_clear(ahead, column, to);
        (is_open && (operand.dying || !invert)).then_some(Start::Tap { invert })
    }

    fn travel(&mut self, operand: Operand, start: Start, to: usize, ahead: usize) {
        let (row, column) = (self.row + ahead, operand.track.column);
        let from = match start {
            Start::Pin => {
                self.sketch.inputs[operand.signal.index() - 1] = Some((0, row));
                0
            }
            Start::Stretch(from) => from,
            Start::Tap { invert } => {
                self.descend(column, row);
                if invert {
                    self.sketch.devices.push(((column, row), Kind::Inverter));
                }
                column
            }
        };
        self.sketch.horizontals.push((row, from, to));
        self.taken[ahead].push((from, to));
        self.runs[operand.signal.index()] = None;
    }

    /// Counts one use of `operand` as served, and frees its column after the last.
    fn consume(&mut self, operand: Operand) {
        self.uses_left[operand.signal.index()] -= u32::from(!operand.private);
        if operand.dying && operand.track.column > 0 {
            self.free.insert(operand.track.column);
        }
    }

    /// Leads `operand` into a free column, where it is `inverted` or not as asked.
    fn branch(&mut self, operand: Operand, inverted: bool) -> Option<Track> {
        let node = operand.signal.index();
        let run = self.runs[node].filter(|run| run.row == self.row && !run.exclusive);
        let column = self.free_after(run.map_or(operand.track.column, |run| run.end.column));
        let held = run.map_or(operand.track.inverted, |run| run.end.inverted);
        let start = self.start(Operand { dying: false, ..operand }, held, column, 0)?;
        if !self.is_ready(column, self.row) || self.taken[1].iter().any(|&(_, end)| end == column) {
            return None;
        }
        self.travel(operand, start, column, 0);
        self.occupy(column);
        let end = Track { column, inverted };
        if held == inverted {
            self.runs[node] = Some(Stretch { row: self.row, end, exclusive: false });
        } else {
            self.sketch.devices.push(((column, self.row), Kind::Inverter));
        }
        Some(end)
    }

    /// Puts an inverter into the column of `operand`, if this row has room.
    fn invert(&mut self, operand: Operand) -> Option<Track> {
        let column = operand.track.column;
        if !self.is_ready(column, self.row) || !self.is_clear(0, column, column) {
            return None;
        }
        self.descend(column, self.row);
        self.taken[0].push((column, column));
        self.sketch.devices.push(((column, self.row), Kind::Inverter));
        Some(Track { column, inverted: !operand.track.inverted })
    }

    /// The operands of `gate`, from west to east.
    fn operands(&self, gate: Node) -> ([Operand; 3], usize) {
        let signals = &self.graph.operands[gate as usize];
        let of = |slot: usize| self.operand(signals[slot], slot, self.copies[gate as usize][slot]);
        let mut operands = [of(0), of(1), of(signals.len() - 1)];
        operands[..signals.len()].sort_unstable_by_key(|operand: &Operand| (operand.track.column, operand.slot));
        (operands, signals.len())
    }

    /// Does for `gate` whatever this row has room for: inputs, a copy, inverters, or the gate itself.
    fn advance(&mut self, gate: Node) {
        let (operands, count) = self.operands(gate);
        let (&host, travellers) = operands[..count].split_last().expect("a gate has operands");
        let is_wrong =
            |operand: &Operand, dual: bool| operand.track.inverted != (operand.signal.is_complemented() ^ dual);
        let trouble = |dual: bool| -> u32 {
            let of =
                |traveller: &Operand| if traveller.dying && traveller.track.column > 0 { 1 } else { SHARED_INVERSION };
            let host_trouble = if host.dying && host.track.column > 0 { HOST_INVERSION } else { 1 };
            travellers.iter().filter(|&traveller| is_wrong(traveller, dual)).map(of).sum::<u32>()
                + host_trouble * u32::from(is_wrong(&host, dual))
        };
        let dual = trouble(true) < trouble(false) + u32::from(self.strategy.prefers_dual(gate));
        let wanted = |operand: &Operand| operand.signal.is_complemented() ^ dual;

        let must_enter = |operand: &&Operand| {
            operand.track.column == 0 && (!operand.dying || wanted(operand) || operand.slot == host.slot)
        };
        if let Some(&input) = operands[..count].iter().rfind(must_enter) {
            if self.free.is_empty() && self.strategy.late_north {
                self.enter_north(input.signal.index());
                return self.advance(gate);
            }
            self.tracks[input.signal.index()] = self.branch(input, input.dying && wanted(&input));
        } else if !host.dying {
            let node = host.signal.index();
            let others =
                self.graph.readers[node].iter().filter(|&&reader| reader != gate && !self.placed[reader as usize]);
            let stays = self.strategy.takes_column(self.graph, gate, others.take(RIVALS_ASKED).copied());
            if let Some(copy) = self.branch(host, if stays { host.track.inverted } else { wanted(&host) }) {
                self.uses_left[node] -= 1;
                self.copies[gate as usize][host.slot] = Some(if stays { host.track } else { copy });
                self.tracks[node] = Some(if stays { copy } else { host.track });
            }
        } else if !is_wrong(&host, dual) && travellers.iter().all(|operand| operand.dying || !is_wrong(operand, dual)) {
            self.build(gate, host, travellers, dual);
        } else {
            for operand in operands[..count].iter().filter(|operand| is_wrong(operand, dual)) {
                if (operand.slot == host.slot || !operand.dying)
                    && self.columns[operand.track.column].locked != self.row
                    && let Some(track) = self.invert(*operand)
                {
                    let copy = &mut self.copies[gate as usize][operand.slot];
                    *(if operand.private { copy } else { &mut self.tracks[operand.signal.index()] }) = Some(track);
                }
            }
        }
        for operand in &operands[..count] {
            self.columns[operand.track.column].locked = self.row;
        }
    }

    fn build(&mut self, gate: Node, host: Operand, travellers: &[Operand], dual: bool) {
        let column = host.track.column;
        let start = |operand: Operand, ahead| {
            self.start(operand, operand.signal.is_complemented() ^ dual, column, ahead).map(|start| (operand, start))
        };
        let starts = match *travellers {
            [only] => start(only, 0).map(|first| (first, None)),
            [a, b] => [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((start(a, 0)?, Some(start(b, 1)?)))),
            _ => None,
        };
        let Some((first, second)) = starts.filter(|_| self.is_ready(column, self.row)) else { return };
        self.descend(column, self.row);
        self.travel(first.0, first.1, column, 0);
        self.consume(first.0);
        let end = Track { column, inverted: dual };
        if let Some(second) = second {
            self.descend(column, self.row + 1);
            self.travel(second.0, second.1, column, 1);
            self.consume(second.0);
            self.sketch.devices.push(((column, self.row), Kind::MajorityHead));
            self.sketch.devices.push(((column, self.row + 1), Kind::MajorityTail));
        } else {
            self.sketch.devices.push(((column, self.row), if dual { Kind::Or } else { Kind::And }));
            self.runs[gate as usize] = Some(Stretch { row: self.row, end, exclusive: true });
        }
        self.uses_left[host.signal.index()] -= u32::from(!host.private);
        self.tracks[gate as usize] = Some(end);
        self.placed[gate as usize] = true;
    }

    fn can_leave_south(&self, output: usize) -> bool {
        let Operand { signal, track, dying, .. } = self.output_operand(output);
        dying && track.column > 0 && track.inverted == signal.is_complemented() && self.is_ready(track.column, self.row)
    }

    /// Leads an output to the east border, or else does what it can to prepare that.
    fn leave_east(&mut self, output: usize, gates_remain: bool) -> bool {
        let operand = self.output_operand(output);
        let (node, inverted) = (operand.signal.index(), operand.signal.is_complemented());
        if self.can_leave_south(output) && (!gates_remain || self.strategy.outputs_south) {
            return false;
        }
        if operand.track.column == 0 && (inverted || !operand.dying) {
            self.tracks[node] = self.branch(operand, inverted);
        } else if let Some(start) = self.start(operand, inverted, Sketch::EAST_BORDER, 0) {
            self.travel(operand, start, Sketch::EAST_BORDER, 0);
            self.consume(operand);
            self.sketch.outputs[output] = Some((Sketch::EAST_BORDER, self.row));
            return true;
        } else if operand.track.inverted != inverted && self.columns[operand.track.column].locked != self.row {
            self.tracks[node] = self.invert(operand).or(self.tracks[node]);
        }
        false
    }
}
