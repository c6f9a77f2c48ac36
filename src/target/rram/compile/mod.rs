//! The compiler: from a circuit to the shortest program that was found, in few cells.

mod anneal;
mod blocks;
mod board;
mod classes;
mod emit;
mod fit;
mod moves;
mod order;
mod plan;
mod recipe;
mod recompute;
mod rent;
mod resub;
mod roles;
mod search;
mod tile;
mod window;

use crate::base::Result;
use crate::opt;
use crate::target::Job;
use crate::tech::MapGoal;
use emit::Code;
use recipe::Compiler;

fn knob(index: usize, default: f32) -> f32 {
    static KNOBS: std::sync::LazyLock<Vec<Option<f32>>> = std::sync::LazyLock::new(|| {
        (0..20).map(|i| std::env::var(format!("R{i}")).ok().and_then(|v| v.parse().ok())).collect()
    });
    KNOBS[index].unwrap_or(default)
}

pub(super) fn compile(job: &Job) -> Result<Code> {
    let (settings, options, inputs) = (&job.settings, job.options, job.circuit.network.input_count());
    let cell_weight = match job.goal {
        MapGoal::Delay | MapGoal::Energy => knob(7, 0.25).into(),
        MapGoal::AreaDelay | MapGoal::Adp => 1.0,
        MapGoal::Area => 8.0,
    };
    let compiler = Compiler {
        settings,
        kept: vec![!options.overwrite_inputs; inputs],
        restructures: !options.no_opt,
        cell_weight,
    };
    let mig = match options.no_opt {
        true => opt::in_basis(&job.circuit.network.to_mig(), settings.basis),
        false => opt::starting_point(job.circuit, &mut opt::Job::new(settings)),
    };
    let mut plan = compiler.plan(&mig.cleaned());
    if let Some(limit) = options.max_cells {
        plan = fit::fit(&compiler, plan, limit)?;
    }
    Ok(if options.wear_levelling { plan.emit_levelled(options.max_cells) } else { plan.emit() })
}
