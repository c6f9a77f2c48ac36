//! Random changes to a few cells that lie close together.

use fastrand::Rng;

use super::latch::{Neighbours, TOUCHING};
use super::sheet::{At, Kind, Sheet, Site};

/// The neighbours at a side, and within a knight's move.
const SIDES: usize = 4;
const CLOSE: usize = 20;
/// The longest side of a patch that is shifted or retimed as a whole.
const PATCH: usize = 5;
/// One patch in this many reaches the border, on each of its sides.
const OPEN_SIDE: u8 = 12;

/// The first and the last column, and likewise the rows.
type Patch = [[usize; 2]; 2];

pub struct Mover<'a> {
    pub sheet: &'a mut Sheet,
    pub near: &'a Neighbours,
    pub rng: &'a mut Rng,
}

impl Mover<'_> {
    fn beside(&mut self, at: At, among: usize) -> At {
        at.wrapping_add_signed(self.near.0[self.rng.usize(..among)].0)
    }

    /// Any neighbour that `suits`. The stride shares no factor with their number.
    fn find(&mut self, at: At, among: usize, suits: impl Fn(&Site) -> bool) -> Option<At> {
        let first = self.rng.usize(..among);
        let around = (0..among).map(|turn| at.wrapping_add_signed(self.near.0[(first + 7 * turn) % among].0));
        around.into_iter().find(|&other| suits(&self.sheet.sites[other]) && self.sheet.has_room(other))
    }

    /// The phase of a free neighbour, or one next to this cell's own.
    fn phase_near(&mut self, at: At) -> i16 {
        let own = self.sheet.sites[at].phase;
        match self.find(at, TOUCHING, |site| site.is_free() && site.phase != own).filter(|_| self.rng.u8(..4) > 0) {
            Some(other) => self.sheet.sites[other].phase,
            None => own + if self.rng.bool() { 1 } else { -1 },
        }
    }

    /// One to three changes round a cell. `None` if they came to nothing; the sheet's journal has them either way.
    pub fn make(&mut self, mut at: At) -> Option<()> {
        match self.rng.u8(..20) {
            0..=2 => return self.shift(at),
            3 => return self.retime(at),
            4 | 5 if self.sheet.sites[at].pin().is_some() => return self.lead_out(at),
            _ => {}
        }
        for _ in 0..[0, 0, 1, 1, 1, 2][self.rng.usize(..6)] {
            let changed = self.change(at)?;
            let among = if self.rng.bool() { TOUCHING } else { CLOSE };
            at = self.find(changed, among, |site| !site.is_empty())?;
        }
        self.change(at).map(|_| ())
    }

    /// Returns where the change was.
    fn change(&mut self, at: At) -> Option<At> {
        let site = Site { frailty: 0, ..self.sheet.sites[at] };
        let (to, new) = match self.rng.u8(..20) {
            0..=4 if site.pin().is_none() => (at, Site::default()),
            // A pin takes the place of a cell.
            0..=4 => {
                let to = self.find(at, TOUCHING, |site| site.kind == Kind::Plain)?;
                self.sheet.set(at, Site::default());
                (to, Site { phase: self.sheet.sites[to].phase, ..site })
            }
            5..=8 => {
                let (to, is_fixed) = (self.find(at, TOUCHING, Site::is_empty)?, self.rng.u8(..10) == 0);
                let phase = if self.rng.u8(..3) == 0 { self.phase_near(at) } else { site.phase };
                (to, if is_fixed { Site::fixed(self.rng.bool(), phase) } else { Site::plain(phase) })
            }
            9..=15 => {
                let among = [SIDES, TOUCHING, TOUCHING, CLOSE][self.rng.usize(..4)];
                let (to, leaves_cell) = (self.find(at, among, Site::is_empty)?, self.rng.u8(..4) == 0);
                self.sheet.set(
                    at,
                    if leaves_cell && site.pin().is_some() { Site::plain(site.phase) } else { Site::default() },
                );
                (to, if self.rng.u8(..6) == 0 { Site { phase: self.phase_near(at), ..site } } else { site })
            }
            16..=18 if site.is_clocked() => (at, Site { phase: self.phase_near(at), ..site }),
            _ => match site.kind {
                Kind::Fixed(value) if self.rng.bool() => (at, Site::fixed(!value, site.phase)),
                Kind::Fixed(_) => (at, Site::plain(self.phase_near(at))),
                Kind::Plain => (at, Site::fixed(self.rng.bool(), site.phase)),
                _ => {
                    let other = self.beside(at, TOUCHING);
                    self.sheet.has_room(other).then_some(())?;
                    self.sheet.set(at, self.sheet.sites[other]);
                    (other, site)
                }
            },
        };
        self.sheet.set(to, new);
        Some(to)
    }

    /// Moves a pin to the end of a short wire.
    fn lead_out(&mut self, at: At) -> Option<()> {
        let (pin, step, length) = (self.sheet.sites[at], self.near.0[self.rng.usize(..SIDES)].0, self.rng.isize(1..=3));
        let (reader, later) = (self.find(at, TOUCHING, Site::is_free)?, self.rng.i16(0..2));
        let phase = if pin.is_free() { pin.phase + later } else { self.sheet.sites[reader].phase - later };
        self.sheet.set(at, Site::plain(if pin.is_free() { pin.phase } else { phase }));
        for (to, is_last) in (1..=length).map(|steps| (at.wrapping_add_signed(steps * step), steps == length)) {
            (self.sheet.has_room(to) && self.sheet.sites[to].is_empty()).then_some(())?;
            self.sheet.set(to, if is_last { Site { phase, ..pin } } else { Site::plain(phase) });
        }
        Some(())
    }

    fn patch(&mut self, at: At) -> Patch {
        let ((x, y), bounds) = (self.sheet.spot(at), self.sheet.bounds());
        [(x, bounds[0]), (y, bounds[1])].map(|(own, [first, last])| {
            let length = self.rng.usize(..PATCH);
            let start = own - self.rng.usize(..=length);
            let [opens_first, opens_last] = [(); 2].map(|()| self.rng.u8(..OPEN_SIDE) == 0);
            [
                if opens_first { first } else { start.max(first) },
                if opens_last { last } else { (start + length).min(last) },
            ]
        })
    }

    fn cells_in(&self, [[left, right], [top, bottom]]: Patch) -> Vec<(At, Site)> {
        let rows = (top..=bottom).flat_map(|y| y * self.sheet.width + left..=y * self.sheet.width + right);
        rows.map(|at| (at, self.sheet.sites[at])).filter(|(_, site)| !site.is_empty()).collect()
    }

    /// Moves a patch by one position. It takes the place of cells ahead, and wires behind it grow.
    fn shift(&mut self, at: At) -> Option<()> {
        let (mut patch, heading) = (self.patch(at), self.rng.usize(..SIDES));
        let (step, axis) = (self.near.0[heading].0, heading % 2);
        // Now and then it is all that lies behind a line, which takes that line out; often the outermost.
        if self.rng.u8(..OPEN_SIDE) < 2 {
            let (front, bounds) = (usize::from(step > 0), self.sheet.bounds());
            let line = if self.rng.bool() { patch[axis][front] } else { bounds[axis][1 - front] };
            patch = bounds;
            patch[axis][front] = line;
        }
        let cells = self.cells_in(patch);
        cells.iter().for_each(|&(at, _)| self.sheet.set(at, Site::default()));
        let is_tied = |&&(at, site): &&(At, Site)| {
            site.kind == Kind::Plain && !self.sheet.sites[at.wrapping_add_signed(-step)].is_empty()
        };
        let tied: Vec<(At, Site)> = cells.iter().filter(is_tied).copied().collect();
        for (at, site) in cells {
            let to = at.wrapping_add_signed(step);
            match self.sheet.sites[to] {
                _ if !self.sheet.has_room(to) => return None,
                Site { kind: Kind::Empty, .. } => self.sheet.set(to, site),
                Site { kind: Kind::Plain, .. } if site.kind != Kind::Plain || self.rng.bool() => {
                    self.sheet.set(to, site)
                }
                _ if site.kind == Kind::Plain => {}
                _ => return None,
            }
        }
        if self.rng.u8(..4) > 0 {
            tied.into_iter().for_each(|(at, site)| self.sheet.set(at, site));
        }
        Some(())
    }

    /// Moves the cells of a patch to another phase: those in the phase of this one, or those on one side of it.
    fn retime(&mut self, at: At) -> Option<()> {
        let (phase, is_whole) = (self.sheet.sites[at].phase, self.rng.u8(..OPEN_SIDE) == 0);
        let patch = if is_whole { self.sheet.bounds() } else { self.patch(at) };
        let (phases, change) = match self.rng.u8(..if is_whole { 2 } else { 6 }) {
            0 => (phase..=i16::MAX, -1),
            1 if is_whole => (i16::MIN..=i16::MAX, -1),
            1 => (i16::MIN..=phase, 1),
            _ => (phase..=phase, [-4, -1, 1][self.rng.usize(..3)]),
        };
        for (at, site) in self.cells_in(patch).into_iter().filter(|(_, site)| phases.contains(&site.phase)) {
            self.sheet.set(at, Site { phase: site.phase + change, ..site });
        }
        Some(())
    }
}
