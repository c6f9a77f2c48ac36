//! Libraries of kind `cells`: standard cells or look-up tables.
//!
//! Genlib and Liberty files are translated into the TOML form, so there is one model and one validation.

mod adders;
mod function;
mod genlib;
mod import;
mod imported;
mod liberty;
mod liberty_figures;
mod liberty_registers;
mod liberty_roles;
mod liberty_syntax;
mod registers;
mod schema;
#[cfg(test)]
mod tests;

pub(crate) use adders::{AdderCell, Half};
pub(super) use import::{MAX_FILE_BYTES, is_foreign, is_foreign_text, to_toml, translate};
pub(crate) use registers::{FlipFlop, RegisterCell, RegisterPin};
pub(super) use schema::{TABLES, read};

use crate::network::{MAX_LEAVES, Mig};

/// The names of the free constants 0 and 1, which ABC knows too.
const STAND_INS: [&str; 2] = ["_const0_", "_const1_"];

/// Figures against input slew (rows) and output load (columns).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
    pub values: Vec<f64>,
}

impl Grid {
    /// Interpolates, and past the edges extrapolates.
    pub fn at(&self, slew: f64, load: f64) -> f64 {
        let locate = |axis: &[f64], value: f64| {
            let high = axis.partition_point(|&point| point < value).max(1).min(axis.len() - 1);
            let low = high.saturating_sub(1);
            (low, high, if low == high { 0.0 } else { (value - axis[low]) / (axis[high] - axis[low]) })
        };
        let ((above, below, down), (left, right, across)) = (locate(&self.slews, slew), locate(&self.loads, load));
        let in_row = |row: usize| {
            let row = &self.values[row * self.loads.len()..];
            row[left] + across * (row[right] - row[left])
        };
        in_row(above) + down * (in_row(below) - in_row(above))
    }
}

/// When a net rises and falls, and how slowly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edges {
    pub times: [f64; 2],
    pub slews: [f64; 2],
}

impl Edges {
    pub fn latest(&self) -> f64 {
        self.times[0].max(self.times[1])
    }

    pub fn worst(self, other: Self) -> Self {
        let max = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
        Self { times: max(self.times, other.times), slews: max(self.slews, other.slews) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pin {
    pub name: String,
    /// In fF.
    pub capacitance: f64,
    /// The delay to the output is `intrinsic + slope × load`, unless there are grids.
    pub intrinsic: f64,
    pub slope: f64,
    /// The delay to a rising and a falling output, then the slews of those.
    pub grids: Option<Box<[Grid; 4]>>,
    /// Whether the output can move with this pin, and whether against it.
    pub senses: [bool; 2],
}

impl Pin {
    pub fn delay(&self, load: f64) -> f64 {
        self.intrinsic + self.slope * load
    }

    /// The edges that `input` causes at the cell's output.
    pub fn pass(&self, input: &Edges, load: f64) -> Edges {
        let Some(grids) = &self.grids else {
            return Edges { times: [input.latest() + self.delay(load); 2], slews: input.slews };
        };
        let mut output = Edges::default();
        for edge in 0..2 {
            for cause in (0..2).filter(|cause| self.senses[cause ^ edge]) {
                let (time, slew) = (input.times[cause], input.slews[cause]);
                output.times[edge] = output.times[edge].max(time + grids[edge].at(slew, load).max(0.0));
                output.slews[edge] = output.slews[edge].max(grids[2 + edge].at(slew, load));
            }
        }
        output
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cell {
    pub name: String,
    pub output: String,
    pub pins: Vec<Pin>,
    /// Over `pins`, low word first; a short table repeats to fill its word.
    pub table: Vec<u64>,
    pub function: String,
    pub area: f64,
    /// For each toggle of the output, without the load; in fJ.
    pub energy: f64,
    /// In uW.
    pub leakage: f64,
    /// Which output of an adder it is, if any.
    pub half: Option<Half>,
}

impl Cell {
    /// Whether a cut can match it. Other cells can still be read in a netlist.
    pub fn is_usable(&self) -> bool {
        self.half.is_none() && self.pins.len() <= MAX_LEAVES && self.pins.iter().all(|pin| pin.senses != [false; 2])
    }

    /// Such a cell has no area, and its pins are no load: those are its carry's.
    pub fn is_sum(&self) -> bool {
        self.half == Some(Half::Sum)
    }

    pub fn computes(&self, inputs: usize, table: u64) -> bool {
        self.pins.len() == inputs && self.table[0] == table
    }

    pub fn logic(&self) -> Mig {
        let names: Vec<String> = self.pins.iter().map(|pin| pin.name.clone()).collect();
        logic_of(&names, [&self.function])
    }

    /// Whether it stands in for a constant that the library has no cell for.
    pub fn is_stand_in(&self) -> bool {
        STAND_INS.contains(&&*self.name)
    }
}

/// A combinational cell that netlists may name, though mapping leaves it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unmapped {
    pub name: String,
    pub inputs: Vec<String>,
    /// Each with its function of the inputs.
    pub outputs: Vec<(String, String)>,
}

/// One output for each of `functions`, which were checked when the library was loaded.
pub(crate) fn logic_of<'a>(inputs: &[String], functions: impl IntoIterator<Item = &'a String>) -> Mig {
    let mut logic = Mig::new(inputs.len());
    let operands = logic.inputs();
    let parsed = functions.into_iter().filter_map(|text| function::parse(text, inputs).ok());
    let outputs = parsed.flat_map(|parsed| parsed.logic.copy_into(&mut logic, &operands)).collect();
    logic.set_outputs(outputs);
    logic
}

/// What surrounds a netlist. Loads are in fF, times in the library's reported unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Conditions {
    /// In volts.
    pub supply: f64,
    /// The load at which a cell's `delay` is stated.
    pub nominal_load: f64,
    pub output_load: f64,
    /// Added for each pin that a net drives.
    pub wire_load: f64,
    pub input_slew: f64,
    /// How much later a primary input arrives for each fF on it.
    pub input_slope: f64,
    /// The most pins and ports that one net may drive.
    pub max_fanout: Option<usize>,
    pub clock_mhz: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CellModel {
    /// With `is_lut`, cell `n` stands for every table of `n` inputs. A tie cell with two outputs, or an adder,
    /// is two neighbours of one name.
    pub cells: Vec<Cell>,
    pub adders: Vec<AdderCell>,
    pub unmapped: Vec<Unmapped>,
    pub registers: Vec<RegisterCell>,
    /// Those of `registers` that mapping may use.
    pub flip_flops: Vec<FlipFlop>,
    pub is_lut: bool,
    pub conditions: Conditions,
    pub placement: Option<RowModel>,
    /// When the first inputs switch. No library gives these; a mapping fills them in.
    pub arrivals: Vec<f64>,
    /// The cells that mapping leaves out, as `NAME (reason)`. All with state are among them.
    skipped: Vec<String>,
}

/// The rows that cells are placed in, and their wires. Lengths are in um.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RowModel {
    pub row_height: f64,
    /// The most of the rows that cells may take.
    pub fill: f64,
    /// In fF and in ohms, for each um.
    pub capacitance: f64,
    pub resistance: f64,
}

impl CellModel {
    pub fn wire_capacitance(&self, length: f64) -> f64 {
        self.placement.map_or(0.0, |rows| rows.capacitance * length)
    }

    /// `edges` at the far end of a wire, by Elmore's delay. `load` includes the wire's own.
    pub fn after_wire(&self, edges: Edges, length: f64, load: f64) -> Edges {
        let Some(rows) = self.placement else { return edges };
        let delay = rows.resistance * length * (load - self.wire_capacitance(length) / 2.0) * 1e-6;
        Edges { times: edges.times.map(|time| time + delay), ..edges }
    }

    pub fn with_arrivals(&self, times: &[f64]) -> Self {
        Self { arrivals: times.to_vec(), ..self.clone() }
    }

    /// One line on the cells that a mapping leaves out.
    pub fn skipped(&self, builds_registers: bool) -> Option<String> {
        let is_used = |entry: &String| self.flip_flops.iter().any(|cell| entry.split(' ').next() == Some(&cell.name));
        let all: Vec<String> =
            self.skipped.iter().filter(|entry| !builds_registers || !is_used(entry)).cloned().collect();
        (!all.is_empty()).then(|| format!("skipped {} cell(s): {}", all.len(), imported::first_few(&all)))
    }

    /// The edges at a clock pin, which an ideal network drives.
    pub fn clock_edges(&self) -> Edges {
        self.input_edges(0.0)
    }

    pub fn delay_grows_with_load(&self) -> bool {
        self.cells.iter().flat_map(|cell| &cell.pins).any(|pin| pin.slope > 0.0 || pin.grids.is_some())
    }

    /// The edges of the input at `position`, when it drives `load`.
    pub fn arriving_edges(&self, position: usize, load: f64) -> Edges {
        let (edges, arrival) = (self.input_edges(load), self.arrivals.get(position).copied().unwrap_or(0.0));
        Edges { times: edges.times.map(|time| time + arrival), ..edges }
    }

    fn input_edges(&self, load: f64) -> Edges {
        Edges { times: [self.conditions.input_slope * load; 2], slews: [self.conditions.input_slew; 2] }
    }
}
