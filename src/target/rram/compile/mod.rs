//! The compiler: from a circuit to the shortest program that was found, in few cells.

mod anneal;
mod board;
mod emit;
mod moves;
mod order;
mod plan;
mod resub;
mod roles;
mod window;

use crate::base::{Effort, Error, Result};
use crate::mig::Mig;
use crate::opt::{self, Aim, Settings};
use crate::target::Job;
use anneal::{Cooling, MAX_SEARCH_INPUTS, anneal, search};
use board::{Board, Prices};
use emit::Code;
use plan::{Plan, Size};
use roles::{Kind, Roles};

fn knob(index: usize, default: f32) -> f32 {
    static KNOBS: std::sync::LazyLock<Vec<Option<f32>>> = std::sync::LazyLock::new(|| {
        (0..20).map(|i| std::env::var(format!("R{i}")).ok().and_then(|v| v.parse().ok())).collect()
    });
    KNOBS[index].unwrap_or(default)
}

/// Past this many gates a program is not searched as a whole.
const MAX_SEARCH_GATES: usize = 60;

struct Compiler<'a> {
    settings: &'a Settings,
    kept: Vec<bool>,
    restructures: bool,
    /// The share of instructions that is given for an equal share of cells.
    cell_weight: f64,
}

pub(super) fn compile(job: &Job) -> Result<Code> {
    let (settings, options) = (&job.settings, job.options);
    let compiler = Compiler {
        settings,
        kept: vec![!options.overwrite_inputs; job.circuit.network.input_count()],
        restructures: !options.no_opt,
        cell_weight: knob(7, 0.2).into(),
    };
    let mig = match options.no_opt {
        true => opt::in_basis(&job.circuit.network.to_mig(), settings.basis),
        false => {
            let mig = opt::starting_point(job.circuit, &mut opt::Job::new(settings));
            let effort = settings.effort.min(Effort::Default);
            opt::improve(&mig, Aim::Size, &Settings { effort, ..settings.clone() })
        }
    };
    let plan = compiler.plan(&mig);
    if let Some(limit) = options.max_cells.filter(|&limit| plan.size().cells > limit) {
        let least = plan.size().cells;
        return Err(Error::unmet(format!("no program was found that fits in {limit} cells; the least reached is {least}")));
    }
    Ok(if options.wear_levelling { plan.emit_levelled(options.max_cells) } else { plan.emit() })
}

impl Compiler<'_> {
    fn by_effort<T: Copy>(&self, choices: [T; 3]) -> T {
        opt::Job::new(self.settings).by_effort(choices)
    }

    fn score(&self, plan: &Plan) -> f64 {
        let Size { instructions, cells } = plan.size();
        instructions as f64 * (cells as f64 + 50.0).powf(self.cell_weight)
    }

    fn better(&self, plan: Plan, rival: Plan) -> Plan {
        if std::env::var("V").is_ok() {
            eprintln!("{} {:?} {} {:?}", plan.gates().len(), plan.size(), rival.gates().len(), rival.size());
        }
        if self.score(&rival) < self.score(&plan) { rival } else { plan }
    }

    fn reaches(&self) -> &'static [usize] {
        self.by_effort([&[0], &[0, 8, 40], &[0, 8, 20, 60]])
    }

    fn prices(&self, plan: &Plan) -> Prices {
        Prices { holding: 1.7 * self.cell_weight / (plan.size().cells as f64 + 50.0), free_polarity: false }
    }

    fn plan(&self, mig: &Mig) -> Plan {
        let given = Plan::from_mig(mig, self.kept.clone());
        let mut plan = given.reordered(order::schedule(&given, |_, _| false, self.reaches()));
        let gates = plan.gates().len();
        let sweeps = (self.by_effort([4.0, knob(8, 30.0), 200.0]) * (20_000.0 / (gates as f32 + 100.0)).powf(0.4).max(1.0)) as usize;
        for (round, heat) in [(0, knob(9, 0.4)), (1, knob(10, 0.3))] {
            let cooling = Cooling { sweeps, heat, restructures: self.restructures };
            let cooled = anneal(Board::new(&plan, self.prices(&plan)), cooling, self.settings, self.settings.seed ^ round);
            plan = self.rescheduled(self.better(plan, cooled));
        }
        if self.restructures && self.kept.len() <= MAX_SEARCH_INPUTS && plan.gates().len() <= MAX_SEARCH_GATES {
            let moves = (self.by_effort([1e3, knob(11, 1e5), 2e6]) * plan.gates().len().min(20) as f32) as usize;
            let found = search(&plan, Prices::default(), moves, self.settings, self.settings.seed);
            plan = self.rescheduled(self.better(plan, found));
        }
        plan
    }

    /// The plan in a better order, if there is one in which every gate still overwrites the same operand.
    fn rescheduled(&self, plan: Plan) -> Plan {
        let last_readers = plan.last_readers();
        let is_overwritten = |gate, position: usize| {
            let kinds = plan.kinds(gate, &last_readers);
            usize::from(Roles::of(kinds).positions[2]) == position && kinds[position] == Kind::Dying
        };
        let rival = plan.reordered(order::schedule(&plan, is_overwritten, self.reaches()));
        self.better(plan, rival)
    }
}
