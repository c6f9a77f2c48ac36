//! The cells of a design as the engines see them: who acts on whom, and how strongly.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use crate::backend::qca::design::{CHARGE, Design, Function, Site};
use crate::base::{Error, Result};
use crate::layout::ZONES;
use crate::tech::QcaModel;

const VACUUM_PERMITTIVITY: f64 = 8.854_187_8e-12;
const MAX_NEIGHBOURS: usize = 6000;
/// At 8 bytes each.
const MAX_COUPLINGS: usize = 200_000_000;
/// Places that differ by less than one such part of a nanometre count as the same.
const RESOLUTION: f64 = 1e4;
/// Cells off any grid give a new offset for every pair, which is not worth remembering.
const MAX_REMEMBERED: usize = 100_000;

/// Where the four dots lie in a cell.
type Dots = [(i64, i64); 4];

/// Kink energies over the high clock level. It remembers them by offset, so a search that keeps one builds each new
/// [`System`] from look-ups.
pub struct Kinks {
    /// Cells this far apart, or further, do not interact.
    radius: f64,
    layer_gap: f64,
    /// The energy of a pair of dots one nanometre apart.
    unit: f64,
    shapes: FxHashMap<Dots, u32>,
    known: FxHashMap<([i64; 3], u32, u32), f32>,
}

fn quantised(length: f64) -> i64 {
    (length * RESOLUTION).round() as i64
}

impl Kinks {
    pub fn new(model: &QcaModel, radius: f64) -> Self {
        let joules = 1e9 * CHARGE * CHARGE / (8.0 * PI * VACUUM_PERMITTIVITY * model.physics.permittivity);
        let (unit, layer_gap) = (joules / model.physics.clock_high, model.geometry.layer_gap);
        Self { radius, layer_gap, unit, shapes: FxHashMap::default(), known: FxHashMap::default() }
    }

    fn height(&self, a: &Site, b: &Site) -> f64 {
        (a.layer as f64 - b.layer as f64) * self.layer_gap
    }

    fn interact(&self, a: &Site, b: &Site) -> bool {
        (a.x - b.x).powi(2) + (a.y - b.y).powi(2) + self.height(a, b).powi(2) < self.radius.powi(2)
    }

    /// Zero out of reach, and not finite if two dots coincide.
    pub(in crate::backend::qca) fn between(&self, a: &Site, b: &Site) -> f32 {
        if !self.interact(a, b) {
            return 0.0;
        }
        let (height, mut sum) = (self.height(a, b), 0.0);
        for (m, from) in a.dots.iter().enumerate() {
            for (n, to) in b.dots.iter().enumerate() {
                let distance = ((from.0 - to.0).powi(2) + (from.1 - to.1).powi(2) + height * height).sqrt();
                sum += if (m + n) % 2 == 0 { -1.0 } else { 1.0 } / distance;
            }
        }
        (self.unit * sum) as f32
    }

    fn shape(&mut self, site: &Site) -> u32 {
        let count = self.shapes.len() as u32;
        *self.shapes.entry(site.dots.map(|(x, y)| (quantised(x - site.x), quantised(y - site.y)))).or_insert(count)
    }

    fn remembered(&mut self, (a, a_shape): (&Site, u32), (b, b_shape): (&Site, u32)) -> f32 {
        let key = ([a.x - b.x, a.y - b.y, self.height(a, b)].map(quantised), a_shape, b_shape);
        self.known.get(&key).copied().unwrap_or_else(|| {
            let energy = self.between(a, b);
            self.known.extend((self.known.len() < MAX_REMEMBERED).then_some((key, energy)));
            energy
        })
    }
}

/// A port, and the cells that carry its label.
#[derive(Clone)]
pub struct Pin {
    pub name: String,
    pub cells: Vec<usize>,
}

/// Inputs with one label are one port; further outputs with a label get a number.
pub(in crate::backend::qca) fn pins(design: &Design, function: Function) -> Vec<Pin> {
    let stem = if function == Function::Input { "x" } else { "y" };
    let (mut pins, mut positions) = (Vec::<Pin>::new(), FxHashMap::default());
    for (cell, site) in design.cells.iter().enumerate().filter(|(_, site)| site.function == function) {
        let mut name = if site.label.is_empty() { format!("{stem}{}", pins.len()) } else { site.label.clone() };
        while (function == Function::Output || site.label.is_empty()) && positions.contains_key(&name) {
            name = format!("{name}_{}", pins.len());
        }
        let position = *positions.entry(name.clone()).or_insert(pins.len());
        if position == pins.len() {
            pins.push(Pin { name, cells: Vec::new() });
        }
        pins[position].cells.push(cell);
    }
    pins
}

/// Cells are numbered as in the design.
pub struct System {
    pub zones: Vec<u8>,
    /// Where the couplings of each cell begin, and where the last end.
    starts: Vec<usize>,
    couplings: Vec<(u32, f32)>,
    /// The largest magnitude among the couplings of each cell.
    pub strongest: Vec<f32>,
    /// By zone, the cells that can switch.
    pub free: [Vec<u32>; ZONES as usize],
    pub fixed: Vec<(usize, f32)>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
}

impl System {
    pub fn new(design: &Design, kinks: &mut Kinks) -> Result<Self> {
        let (sites, radius) = (&design.cells, kinks.radius);
        let mut system = Self {
            zones: sites.iter().map(|site| site.zone).collect(),
            starts: vec![0],
            couplings: Vec::new(),
            strongest: vec![0.0; sites.len()],
            free: Default::default(),
            fixed: Vec::new(),
            inputs: pins(design, Function::Input),
            outputs: pins(design, Function::Output),
        };
        let refuse = |site: &Site, cause: String| Err(Error::input(cause).at_line(site.line));
        let bin = |site: &Site| ((site.x / radius).floor() as i64, (site.y / radius).floor() as i64);
        let mut bins: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (cell, site) in sites.iter().enumerate() {
            let bin = bins.entry(bin(site)).or_default();
            bin.push(cell);
            if bin.len() > MAX_NEIGHBOURS {
                return refuse(site, format!("more than {MAX_NEIGHBOURS} cells lie within reach of this one"));
            }
        }
        let shapes: Vec<u32> = sites.iter().map(|site| kinks.shape(site)).collect();
        for (cell, site) in sites.iter().enumerate() {
            let (x, y) = bin(site);
            let around = |offset: i64| (x.saturating_add(offset % 3 - 1), y.saturating_add(offset / 3 - 1));
            for &other in (0..9).filter_map(|offset| bins.get(&around(offset))).flatten() {
                if other != cell && kinks.interact(site, &sites[other]) {
                    let energy = kinks.remembered((site, shapes[cell]), (&sites[other], shapes[other]));
                    if !energy.is_finite() {
                        return refuse(site, format!("this cell overlaps the one on line {}", sites[other].line));
                    }
                    system.couplings.push((other as u32, energy));
                    system.strongest[cell] = system.strongest[cell].max(energy.abs());
                }
            }
            if system.couplings.len() > MAX_COUPLINGS {
                return refuse(site, format!("more than {MAX_COUPLINGS} pairs of cells interact"));
            }
            system.starts.push(system.couplings.len());
            match site.function {
                Function::Fixed(polarization) => system.fixed.push((cell, polarization as f32)),
                Function::Normal | Function::Output => system.free[usize::from(site.zone)].push(cell as u32),
                Function::Input => {}
            }
        }
        Ok(system)
    }

    /// The cells that act on this one, each with its kink energy over the high clock level.
    pub fn couplings(&self, cell: usize) -> &[(u32, f32)] {
        &self.couplings[self.starts[cell]..self.starts[cell + 1]]
    }
}
