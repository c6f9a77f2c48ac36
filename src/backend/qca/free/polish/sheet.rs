//! The cells of a layout on a grid, with what each holds, and a journal that takes a move back.

use super::super::layout::{Layout, Timed};
use crate::backend::qca::cells::{Cell, Role};
use crate::network::Signal;

/// Empty positions round the cells, so that no look at a neighbour's neighbour leaves the grid.
const RIM: usize = 6;
/// Positions by which a layout may outgrow its first box, on each side.
const SLACK: usize = 1;

/// The polarisation of the last cell of a wire that is held.
const END_OF_A_WIRE: f32 = 0.925;

/// A position on the grid, row by row.
pub type At = usize;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    #[default]
    Empty,
    Plain,
    /// With the number of the pin, from the first input to the last output.
    Output(u16),
    Input(u16),
    /// An input that stands for the end of a wire, and so has a zone.
    Wired(u16),
    Fixed(bool),
}

#[derive(Clone, Copy, Default)]
pub struct Site {
    pub kind: Kind,
    /// How often the margin of its latch had to be halved.
    pub frailty: u8,
    pub phase: i16,
    /// The function that it holds, if it holds one firmly, and its least polarisation.
    pub signal: Option<Signal>,
    pub strength: f32,
}

impl Site {
    pub fn plain(phase: i16) -> Self {
        Self { kind: Kind::Plain, phase, ..Self::default() }
    }

    pub fn fixed(value: bool, phase: i16) -> Self {
        Self { kind: Kind::Fixed(value), signal: Some(Signal::FALSE ^ value), strength: 1.0, ..Self::plain(phase) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.kind, Kind::Empty)
    }

    /// Whether it switches.
    #[inline]
    pub fn is_free(&self) -> bool {
        matches!(self.kind, Kind::Plain | Kind::Output(_))
    }

    /// Whether it has a zone.
    #[inline]
    pub fn is_clocked(&self) -> bool {
        matches!(self.kind, Kind::Plain | Kind::Output(_) | Kind::Wired(_))
    }

    #[inline]
    pub fn pin(&self) -> Option<usize> {
        match self.kind {
            Kind::Input(pin) | Kind::Wired(pin) | Kind::Output(pin) => Some(pin.into()),
            _ => None,
        }
    }

    /// By how many zones it is ahead of this phase.
    #[inline]
    pub fn lead(&self, phase: i16) -> i16 {
        (self.phase - phase) & 3
    }
}

pub struct Sheet {
    pub width: usize,
    pub sites: Vec<Site>,
    /// The cells in each column, and in each row.
    pub lines: [Vec<u16>; 2],
    pub cells: usize,
    /// Summed over the cells.
    pub frailty: usize,
    pub pins: Vec<At>,
    pub inputs: usize,
    /// What each position held before it was set.
    pub journal: Vec<(At, Site)>,
}

impl Sheet {
    /// The layout has one layer. Only its inputs, which get the `variables`, and its fixed cells have signals yet.
    pub fn new(layout: &Layout, variables: &[Signal], outputs: usize) -> Self {
        let (size, border, inputs) = (layout.size(), RIM + SLACK, variables.len());
        let (width, height) = (size.0 + 2 * border, size.1 + 2 * border);
        let mut sheet = Self {
            width,
            sites: vec![Site::default(); width * height],
            lines: [vec![0; width], vec![0; height]],
            cells: 0,
            frailty: 0,
            pins: vec![0; inputs + outputs],
            inputs,
            journal: Vec::new(),
        };
        for &Timed { cell, phase } in &layout.cells {
            let site = match cell.role {
                Role::Plain | Role::Via => Site::plain(phase),
                Role::Output(port) => Site { kind: Kind::Output((inputs + port) as u16), ..Site::plain(phase) },
                Role::Input(port) => {
                    Site { kind: Kind::Input(port as u16), signal: Some(variables[port]), ..Site::fixed(true, phase) }
                }
                Role::Fixed(value) => Site::fixed(value, phase),
            };
            sheet.put((cell.y + border) * width + cell.x + border, site);
        }
        sheet
    }

    /// Makes an input the end of a wire, in the phase before the cell beside it.
    pub fn wire(&mut self, pin: usize) {
        let (at, width) = (self.pins[pin], self.width);
        let reader = [at + 1, at - 1, at + width, at - width].into_iter().find(|&other| self.sites[other].is_free());
        let phase = reader.map_or(0, |reader| self.sites[reader].phase - 1);
        self.sites[at] = Site { kind: Kind::Wired(pin as u16), phase, strength: END_OF_A_WIRE, ..self.sites[at] };
    }

    #[inline]
    pub fn spot(&self, at: At) -> (usize, usize) {
        (at % self.width, at / self.width)
    }

    pub fn step(&self, (east, south): (isize, isize)) -> isize {
        south * self.width as isize + east
    }

    /// Whether a cell may lie here.
    #[inline]
    pub fn has_room(&self, at: At) -> bool {
        let (x, y) = self.spot(at);
        (RIM..self.width - RIM).contains(&x) && (RIM..self.lines[1].len() - RIM).contains(&y)
    }

    /// Whether a corridor of three positions' width is empty, for so many steps of this way.
    pub fn is_open(&self, at: At, (east, south): (isize, isize), steps: usize) -> bool {
        let (ahead, aside) = (self.step((east, south)), self.step((south, east)));
        let is_empty = |step: isize| self.sites[at.wrapping_add_signed(step)].is_empty();
        (1..=steps as isize).all(|step| [-aside, 0, aside].into_iter().all(|aside| is_empty(step * ahead + aside)))
    }

    /// The first and the last column in use, and likewise the rows.
    pub fn bounds(&self) -> [[usize; 2]; 2] {
        self.lines.each_ref().map(|counts| {
            [counts.iter().position(|&count| count > 0), counts.iter().rposition(|&count| count > 0)]
                .map(|line| line.unwrap_or(RIM))
        })
    }

    pub fn occupied(&self) -> impl Iterator<Item = At> {
        (0..self.sites.len()).filter(|&at| !self.sites[at].is_empty())
    }

    fn put(&mut self, at: At, new: Site) -> Site {
        let old = std::mem::replace(&mut self.sites[at], new);
        let change = isize::from(old.is_empty()) - isize::from(new.is_empty());
        if change != 0 {
            let (x, y) = self.spot(at);
            for (counts, line) in self.lines.iter_mut().zip([x, y]) {
                counts[line] = counts[line].wrapping_add_signed(change as i16);
            }
            self.cells = self.cells.wrapping_add_signed(change);
        }
        self.frailty = self.frailty + usize::from(new.frailty) - usize::from(old.frailty);
        if let Some(pin) = new.pin() {
            self.pins[pin] = at;
        }
        old
    }

    pub fn set(&mut self, at: At, new: Site) {
        let old = self.put(at, new);
        self.journal.push((at, old));
    }

    pub fn undo(&mut self) {
        while let Some((at, old)) = self.journal.pop() {
            self.put(at, old);
        }
    }

    pub fn timed_cells(&self) -> Vec<Timed> {
        let timed = |at: At| {
            let (site, (x, y)) = (self.sites[at], self.spot(at));
            let role = match site.kind {
                Kind::Input(pin) | Kind::Wired(pin) => Role::Input(pin.into()),
                Kind::Output(pin) => Role::Output(usize::from(pin) - self.inputs),
                Kind::Fixed(value) => Role::Fixed(value),
                Kind::Plain | Kind::Empty => Role::Plain,
            };
            let zone = if site.is_free() { site.lead(0) as u8 } else { 0 };
            Timed { cell: Cell { x, y, layer: 0, zone, role }, phase: site.phase }
        };
        self.occupied().map(timed).collect()
    }
}
