//! What a program costs on the machine that a library describes.

use rustc_hash::FxHashMap;

use super::instruction::{Array, Instruction};
use super::program::Program;
use crate::backend::{BlockCost, Details, DeviceCost};
use crate::tech::{Machine, MapGoal, MemoryModel};

/// For the least delay or energy, that is weighed with (cells + so many) to this power, so that a few instructions are
/// given for many cells. The spare cells keep a small program from doing so. Set on EPFL and PRESENT.
pub(super) const CELLS_FOR_SPEED: (f64, f64) = (0.25, 50.0);

/// What some instructions do, cell by cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub instructions: u64,
    pub reads: u64,
    /// Those that compute, and those that clear or set.
    pub writes: u64,
    pub initialisations: u64,
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            instructions: a.instructions + b.instructions,
            reads: a.reads + b.reads,
            writes: a.writes + b.writes,
            initialisations: a.initialisations + b.initialisations,
        })
    }
}

impl Counts {
    /// For each instruction. The first 1 of a NOR's cell takes no cycle, but was set at some time, and so counts.
    fn each(array: Array, instructions: &[Instruction]) -> impl Iterator<Item = Self> {
        let mut is_written = vec![array.machine != Machine::Magic; array.cells];
        instructions.iter().map(move |instruction| {
            let mut counts = Self { instructions: 1, reads: instruction.reads(array).len() as u64, ..Self::default() };
            for (cell, initialises) in instruction.writes(array) {
                let is_first = !std::mem::replace(&mut is_written[cell as usize], true);
                counts.initialisations += u64::from(initialises || is_first);
                counts.writes += u64::from(!initialises);
            }
            counts
        })
    }
}

/// The counts that every cost follows from.
#[derive(Clone, Copy)]
pub(super) struct ProgramCosts<'a> {
    pub model: &'a MemoryModel,
    pub counts: Counts,
    pub cells: u64,
}

impl<'a> ProgramCosts<'a> {
    pub fn new(array: Array, instructions: &[Instruction], model: &'a MemoryModel) -> Self {
        Self { model, counts: Counts::each(array, instructions).sum(), cells: array.cells as u64 }
    }

    pub fn cycles(&self) -> u64 {
        self.counts.instructions * u64::from(self.model.cycles_per_instruction)
    }

    pub fn delay(&self) -> f64 {
        self.cycles() as f64 * self.model.cycle_time
    }

    /// Of the cells, and of the periphery.
    fn energies(&self) -> [f64; 2] {
        let (counts, energy) = (self.counts, self.model.energy);
        let in_cells = counts.instructions as f64 * energy.instruction
            + counts.reads as f64 * energy.read
            + counts.writes as f64 * energy.write
            + counts.initialisations as f64 * energy.init;
        [in_cells, self.cycles() as f64 * energy.cycle]
    }

    fn areas(&self) -> [f64; 2] {
        let (model, cells) = (self.model, self.cells as f64);
        [cells * model.cell_area.unwrap_or(0.0), model.periphery_area + cells * model.periphery_area_per_cell]
    }

    pub fn energy(&self) -> f64 {
        self.energies().iter().sum()
    }

    pub fn area(&self) -> f64 {
        self.areas().iter().sum()
    }

    /// Less is better, and the second part decides a tie.
    pub fn rank(&self, goal: MapGoal) -> (f64, u64) {
        let measure = match goal {
            MapGoal::Delay => self.delay(),
            MapGoal::Energy => self.energy(),
            MapGoal::AreaDelay => self.area() * self.delay(),
            MapGoal::Adp => self.area() * self.energy(),
            MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => self.area(),
        };
        (measure, self.counts.instructions + self.cells)
    }

    /// Output bits over time, if the delay is in nanoseconds.
    pub fn throughput_kbps(&self, output_bits: usize) -> Option<f64> {
        (self.counts.instructions > 0).then(|| 1e6 * output_bits as f64 / self.delay())
    }

    pub fn devices(&self) -> Vec<DeviceCost> {
        let parts = [("cell", self.cells), ("periphery", 1)].into_iter().zip(self.areas()).zip(self.energies());
        let costed = parts.filter(|&(((name, _), area), energy)| name == "cell" || area + energy > 0.0);
        let device = |(((name, count), area), energy): (((&str, u64), f64), f64)| DeviceCost {
            name: name.into(),
            count,
            area: Some(area),
            energy: Some(energy),
        };
        costed.map(device).collect()
    }

    /// By instance, in the order in which they first run.
    fn blocks(&self, program: &Program) -> Vec<BlockCost> {
        let mut each = Counts::each(program.array, &program.instructions);
        let (mut blocks, mut positions) = (Vec::new(), FxHashMap::default());
        for (block, span) in program.spans() {
            let part = Self { counts: each.by_ref().take(span.len()).sum(), ..*self };
            let position = *positions.entry((&block.name, &block.module)).or_insert(blocks.len());
            if position == blocks.len() {
                let (name, module) = (block.name.clone(), block.module.clone());
                let energy = self.model.has_energy.then_some(0.0);
                blocks.push(BlockCost { name, module, instructions: 0, cycles: 0, energy });
            }
            let total = &mut blocks[position];
            total.instructions += part.counts.instructions;
            total.cycles += part.cycles();
            total.energy = total.energy.map(|energy| energy + part.energy());
        }
        blocks
    }

    /// Next states are not among the `output_bits`.
    pub fn details(&self, program: &Program, output_bits: usize, is_physical: bool) -> Details {
        let (max_writes, array) = (program.max_writes(), program.array);
        let count = |is_wanted: fn(&Instruction) -> bool| {
            (array.machine == Machine::Magic).then(|| program.instructions.iter().filter(|&i| is_wanted(i)).count())
        };
        Details::Program {
            instructions: self.counts.instructions,
            cycles: self.cycles(),
            cells: self.cells,
            max_writes,
            // How many runs the most written cell survives.
            lifetime_runs: (self.model.endurance.filter(|_| max_writes > 0))
                .map(|writes| (writes / f64::from(max_writes)).floor()),
            throughput_kbps: self.throughput_kbps(output_bits).filter(|_| is_physical),
            words: (array.machine == Machine::Crossbar).then(|| array.words()),
            gates: count(|instruction| matches!(instruction, Instruction::Nor { .. })),
            cell_reads: Some(self.counts.reads),
            cell_writes: Some(self.counts.writes),
            cell_initialisations: Some(self.counts.initialisations),
            blocks: self.blocks(program),
        }
    }
}
