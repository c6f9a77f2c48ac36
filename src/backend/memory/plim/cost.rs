//! What a program costs on the machine that a library describes.

use super::program::Program;
use crate::backend::{Details, DeviceCost};
use crate::tech::PlimModel;

/// The counts that every cost follows from.
pub(super) struct ProgramCosts<'a> {
    pub model: &'a PlimModel,
    pub instructions: u64,
    pub cells: u64,
    pub max_writes: u32,
    /// Next states are not among them.
    pub output_bits: usize,
}

impl<'a> ProgramCosts<'a> {
    pub fn new(program: &Program, model: &'a PlimModel, output_bits: usize) -> Self {
        let (instructions, cells) = (program.instructions.len() as u64, program.cells as u64);
        Self { model, instructions, cells, max_writes: program.max_writes(), output_bits }
    }

    pub fn cycles(&self) -> u64 {
        self.instructions * u64::from(self.model.cycles_per_instruction)
    }

    pub fn delay(&self) -> f64 {
        self.cycles() as f64 * self.model.cycle_time
    }

    pub fn energy(&self) -> f64 {
        self.instructions as f64 * self.model.instruction_energy.unwrap_or(0.0)
    }

    pub fn area(&self) -> f64 {
        self.cells as f64 * self.model.cell_area.unwrap_or(0.0)
    }

    /// Output bits over time, if the delay is in nanoseconds.
    pub fn throughput_kbps(&self) -> Option<f64> {
        (self.instructions > 0).then(|| 1e6 * self.output_bits as f64 / self.delay())
    }

    /// How many runs the most written cell survives.
    fn lifetime_runs(&self) -> Option<f64> {
        self.model.endurance.filter(|_| self.max_writes > 0).map(|writes| (writes / f64::from(self.max_writes)).floor())
    }

    pub fn devices(&self) -> Vec<DeviceCost> {
        let (area, energy) = (Some(self.area()), Some(self.energy()));
        vec![DeviceCost { name: "cell".into(), count: self.cells, area, energy }]
    }

    pub fn details(&self, is_physical: bool) -> Details {
        Details::Program {
            instructions: self.instructions,
            cycles: self.cycles(),
            cells: self.cells,
            max_writes: self.max_writes,
            lifetime_runs: self.lifetime_runs(),
            throughput_kbps: self.throughput_kbps().filter(|_| is_physical),
        }
    }
}
