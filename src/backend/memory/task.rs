//! What each of the compilers is given.

use super::cost::ProgramCosts;
use super::program::Code;
use super::stages::Stages;
use crate::backend::Job;
use crate::base::{Error, Result};
use crate::network::Mig;
use crate::opt::{self, Run};
use crate::search::Context;
use crate::tech::MemoryModel;

pub(super) struct Task<'a> {
    pub job: &'a Job<'a>,
    pub model: &'a MemoryModel,
    /// For each input and register, whether its cell must keep its value.
    pub kept: Vec<bool>,
    /// The circuit in blocks, if it is to be compiled so.
    pub stages: Option<Stages>,
}

impl<'a> Task<'a> {
    pub fn new(job: &'a Job<'a>, model: &'a MemoryModel) -> Result<Self> {
        let sources = job.circuit.network.input_count();
        let kept = (0..sources).map(|source| !job.options.overwrite_inputs && source < sources - job.registers());
        let stages = job.options.blocks.then(|| Stages::of(job.circuit)).transpose()?;
        Ok(Self { job, model, kept: kept.collect(), stages })
    }

    /// The whole circuit in the basis of `context`, without unused gates.
    pub fn logic(&self, context: &Context) -> Mig {
        match self.job.options.no_opt {
            true => opt::in_basis(&self.job.circuit.network.to_mig(), context.basis),
            false => opt::starting_point(self.job.circuit, &mut Run::new(context)),
        }
        .cleaned()
    }

    /// For each input and register, whether its cell is in use to the end.
    pub fn lasting(&self) -> Vec<bool> {
        let first_register = self.kept.len() - self.job.registers();
        self.kept.iter().enumerate().map(|(source, &kept)| kept || source >= first_register).collect()
    }

    pub fn costs(&self, code: &Code) -> ProgramCosts<'a> {
        ProgramCosts::new(code.array, &code.instructions, self.model)
    }
}

pub(super) fn no_fit(limit: usize, least: usize) -> Error {
    Error::unmet(format!("no program was found that fits in {limit} cells; the least reached is {least}"))
}
