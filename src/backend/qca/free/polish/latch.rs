//! What acts on one latch: a group of neighbouring cells that switch at one moment.
//!
//! The clock's edges are steep. So a latch switches in the field of the zone before it, which is held, and of inputs
//! and fixed cells. Relaxed cells pass a share of any field on. All else is doubt, and is taken to work against it.

use arrayvec::ArrayVec;

use super::super::physics::Physics;
use super::sheet::{At, Kind, Sheet, Site};
use crate::network::Signal;

pub const MAX_CELLS: usize = 14;
/// A function and its dual share a lane, so eight lanes take four signals. A constant is one of them.
pub const MAX_OPERANDS: usize = 4;
const MAX_FIELDS: usize = 12;

// Fields are over the coupling of two cells side by side. These were set on adders and the small QCA benchmarks.
/// A signal with less field than this is only doubt.
const FAINT: f32 = 0.018;
/// The doubt that every cell is in, for the couplings that are left out, and the share of each field that is in doubt.
const LEAST_DOUBT: f32 = 0.004;
const DOUBT_OF_A_FIELD: f32 = 0.02;
/// A cell that is held weakly gives way to those that it drives: this share of what it lacks is doubt.
const GIVING_WAY: f32 = 0.7;
/// How far another latch of the same zone may be polarised when this one decides.
const RIVAL: f32 = 0.8;
/// Fields that agree to one such part count as the same.
const RESOLUTION: f32 = 500.0;

const SIDES: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// So many of the neighbours are at a side or a corner, and so many with those two positions away in a line.
pub const TOUCHING: usize = 8;
pub const IN_LINE: usize = 12;

type Row = [f32; MAX_CELLS];

/// The steps on a sheet to the positions that matter, and their couplings. The strongest come first.
/// Then the polarisation of a relaxed cell for each unit of its field.
pub struct Neighbours(pub Vec<(isize, f32)>, f32);

impl Neighbours {
    pub fn new(sheet: &Sheet, physics: &Physics) -> Self {
        let turns = |(x, y): (isize, isize)| SIDES.map(|(cosine, sine)| (x * cosine - y * sine, x * sine + y * cosine));
        let offsets = [(1, 0), (1, 1), (2, 0), (2, 1), (1, 2), (2, 2), (3, 0)].into_iter().flat_map(turns);
        Self(
            offsets.map(|(x, y)| (sheet.step((x, y)), physics.couplings[x.unsigned_abs()][y.unsigned_abs()])).collect(),
            0.5 / physics.relaxed,
        )
    }
}

/// What all cells with one signal do to each cell of the latch.
#[derive(Clone, Copy)]
pub struct Field {
    /// Never complemented.
    pub signal: Signal,
    is_known: bool,
    pub switching: Row,
    /// That of inputs and fixed cells, which stays when the zone before has let go.
    pub lasting: Row,
    weight: f32,
}

/// The phases at which a source is sure to show the present vector.
#[derive(Clone, Copy)]
pub struct Timeliness {
    /// A vector stands, so any earlier phase will do.
    pub is_held: bool,
}

impl Timeliness {
    /// A latch in an earlier phase would decide before the inputs change.
    pub const FIRST_PHASE: i16 = -1;
    /// One in a later phase is still held when the next vector comes at full rate.
    const LAST_INPUT_PHASE: i16 = 1;

    #[inline]
    pub fn drives(self, source: &Site, phase: i16) -> bool {
        match source.kind {
            Kind::Fixed(_) => true,
            Kind::Input(_) => self.is_held || phase <= Self::LAST_INPUT_PHASE,
            _ => source.phase == phase - 1 || self.is_held && source.phase < phase && source.lead(phase) == 3,
        }
    }
}

#[derive(Default)]
pub struct Latch {
    pub cells: ArrayVec<At, MAX_CELLS>,
    /// Between its cells: while it switches, with what relaxed cells pass on, and while it holds.
    pub switching: [Row; MAX_CELLS],
    pub holding: [Row; MAX_CELLS],
    /// After `load`, only its operands, the strongest first.
    pub fields: ArrayVec<Field, MAX_FIELDS>,
    pub doubt: Row,
}

#[inline]
fn is_relaxed(site: &Site, phase: i16) -> bool {
    site.is_clocked() && matches!(site.lead(phase), 1 | 2)
}

impl Latch {
    /// Finds the latch of a free cell, and returns whether it is small enough. It goes on across a relaxed cell.
    pub fn gather(&mut self, sheet: &Sheet, near: &Neighbours, seed: At) -> bool {
        let (phase, mut done) = (sheet.sites[seed].phase, 0);
        self.cells.clear();
        self.cells.push(seed);
        while let Some(&at) = self.cells.get(done) {
            for (number, &(step, _)) in near.0[..IN_LINE].iter().enumerate() {
                let (other, between) = (at.wrapping_add_signed(step), at.wrapping_add_signed(step / 2));
                let site = &sheet.sites[other];
                if site.is_free()
                    && site.phase == phase
                    && (number < TOUCHING || is_relaxed(&sheet.sites[between], phase))
                    && !self.cells.contains(&other)
                    && self.cells.try_push(other).is_err()
                {
                    return false;
                }
            }
            done += 1;
        }
        self.cells.sort_unstable();
        true
    }

    /// Notes what a cell that is not relaxed does to one of the latch, directly or not.
    #[inline]
    fn feel(
        &mut self,
        cell: usize,
        (at, source): (At, &Site),
        coupling: f32,
        is_direct: bool,
        when: (Timeliness, i16),
    ) {
        let (timeliness, phase) = when;
        let is_rival = source.is_clocked() && source.lead(phase) == 0;
        if is_rival && let Some(other) = self.cells.iter().position(|&own| own == at) {
            self.switching[cell][other] += coupling;
            self.holding[cell][other] += if is_direct { coupling } else { 0.0 };
            return;
        }
        let (coupling, is_known) =
            (if is_rival { RIVAL * coupling } else { coupling }, timeliness.drives(source, phase));
        let Some(signal) = source.signal else { return self.doubt[cell] += coupling.abs() };
        let plain = signal ^ signal.is_complemented();
        let mut index = 0;
        while index < self.fields.len()
            && (self.fields[index].signal != plain || self.fields[index].is_known != is_known)
        {
            index += 1;
        }
        let empty =
            || Field { signal: plain, is_known, switching: Row::default(), lasting: Row::default(), weight: 0.0 };
        if index == self.fields.len() && self.fields.try_push(empty()).is_err() {
            return self.doubt[cell] += coupling.abs();
        }
        let (field, signed) = (&mut self.fields[index], if signal.is_complemented() { -coupling } else { coupling });
        field.switching[cell] += signed * source.strength;
        field.lasting[cell] += if is_direct && !source.is_clocked() { signed } else { 0.0 };
        self.doubt[cell] += coupling.abs() * GIVING_WAY * (1.0 - source.strength);
    }

    /// Likewise for what a relaxed cell passes on, this `share` of its own field, and what the next such does.
    fn feel_through(
        &mut self,
        cell: usize,
        relaxed: At,
        share: f32,
        (sheet, near): (&Sheet, &Neighbours),
        when: (Timeliness, i16),
    ) {
        for &(step, coupling) in &near.0[..IN_LINE] {
            let (at, coupling) = (relaxed.wrapping_add_signed(step), share * coupling);
            match &sheet.sites[at] {
                site if site.is_empty() => {}
                site if !is_relaxed(site, when.1) => self.feel(cell, (at, site), coupling, false, when),
                _ if coupling.abs() > FAINT => self.feel_through(cell, at, coupling * near.1, (sheet, near), when),
                _ => {}
            }
        }
    }

    /// Works out the couplings and fields of the latch that was gathered.
    pub fn load(&mut self, sheet: &Sheet, near: &Neighbours, timeliness: Timeliness) {
        let (count, phase) = (self.cells.len(), sheet.sites[self.cells[0]].phase);
        let when = (timeliness, phase);
        self.fields.clear();
        self.doubt = [LEAST_DOUBT; MAX_CELLS];
        for cell in 0..count {
            (self.switching[cell], self.holding[cell]) = Default::default();
            for (number, &(step, coupling)) in near.0.iter().enumerate() {
                let at = self.cells[cell].wrapping_add_signed(step);
                match &sheet.sites[at] {
                    site if site.is_empty() => {}
                    site if !is_relaxed(site, phase) => self.feel(cell, (at, site), coupling, true, when),
                    _ if number < TOUCHING => self.feel_through(cell, at, coupling * near.1, (sheet, near), when),
                    _ => {}
                }
            }
        }
        for field in self.fields.iter_mut().filter(|field| field.is_known) {
            field.weight = field.switching[..count].iter().map(|own| own.abs()).sum();
        }
        self.fields.sort_unstable_by(|a, b| b.weight.total_cmp(&a.weight));
        let operands = self.fields.iter().take(MAX_OPERANDS).take_while(|field| field.weight > FAINT).count();
        for (number, field) in self.fields.iter().enumerate() {
            let share = if number < operands { DOUBT_OF_A_FIELD } else { 1.0 };
            self.doubt.iter_mut().zip(field.switching).for_each(|(doubt, own)| *doubt += share * own.abs());
        }
        self.fields.truncate(operands);
    }

    /// The same for two latches that switch alike under this margin, but for one time in 10^12 or so.
    pub fn fingerprint(&self, margin: f32) -> u64 {
        let (count, mut print) = (self.cells.len(), u64::from(margin.to_bits()) << 8 | self.cells.len() as u64);
        let mut mix = |row: &Row| {
            for &field in &row[..count] {
                print =
                    (print.rotate_left(23) ^ (field * RESOLUTION) as i32 as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            }
        };
        mix(&self.doubt);
        for cell in 0..count {
            mix(&self.switching[cell]);
        }
        for field in &self.fields {
            mix(&field.switching);
            mix(&field.lasting);
        }
        print
    }
}
