//! Optimising a whole circuit: the goal, the bounds and the proof.

use std::time::{Duration, Instant};

use crate::backend::majority;
use crate::base::{Basis, Effort, Error, Result};
use crate::network::{Circuit, Fanin, Mig, Network};
use crate::opt::wide::{Palette, widen};
use crate::opt::{self, Run, recipes, script};
use crate::prove::{self, Budget, Verdict};
use crate::search::{Context, Monitor, Proof, Stop};
use crate::step;
use crate::tech::{MapGoal, Model, Tech};

/// An input may be no later than this, which keeps sums of levels from overflowing.
const MAX_ARRIVAL: u32 = 1_000_000;

/// What an optimisation makes small.
///
/// ```
/// use majmap::{Circuit, Goal, OptOptions};
/// let mut options = OptOptions::default();
/// options.goal = Goal::Depth;
/// let result = majmap::optimise(&Circuit::read("expr:((a & b) & c) & d")?, &options)?;
/// assert_eq!(result.circuit.stats().depth, 2);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Goal {
    /// The number of gates.
    #[default]
    Size,
    /// The gates on the longest path, as long as each level saved is worth its gates.
    Depth,
    /// The number of inverters, with no more gates or levels.
    Inverters,
    /// The switching activity.
    Activity,
}

/// How to optimise. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, OptOptions};
/// let mut options = OptOptions::default();
/// options.script = Some("rewrite; remap".into());
/// let result = majmap::optimise(&Circuit::read("tt:E8")?, &options)?;
/// assert_eq!(result.circuit.stats().size, 1);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptOptions {
    /// What to make small.
    pub goal: Goal,
    /// Make this library's own cost small instead.
    pub tech: Option<Tech>,
    /// Run these passes instead: names with `;` between them.
    pub script: Option<String>,
    /// How hard to search.
    pub effort: Effort,
    /// Which gates the result may use.
    pub basis: Basis,
    /// The widest gate. Wide gates go with the goals size and depth, and with a script.
    pub fanin: Fanin,
    /// Results depend on this, and never on the number of threads.
    pub seed: u64,
    /// When to stop searching and keep the best result so far.
    pub time_limit: Option<Duration>,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
    /// The most levels that the result may have, counted from the arrivals.
    pub max_depth: Option<u32>,
    /// The level at which each input, and then each latch, arrives; those left out arrive at 0.
    pub arrivals: Vec<u32>,
    /// How often each input, and then each latch, is 1; those left out are 1 half of the time.
    pub probabilities: Vec<f64>,
    /// Skip the proof; the verdict is then `unchecked`.
    pub no_verify: bool,
    /// Prove with CaDiCaL alone, through no code that the optimiser runs.
    pub audit: bool,
}

/// The outcome of [`optimise`].
///
/// ```
/// use majmap::{Circuit, OptOptions, Verdict};
/// let mut options = OptOptions::default();
/// options.no_verify = true;
/// let result = majmap::optimise(&Circuit::read("tt:E8")?, &options)?;
/// assert_eq!(result.verdict, Verdict::Unchecked);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimised {
    /// The same ports and latches around the new logic.
    pub circuit: Circuit,
    /// Never [`Verdict::Different`].
    pub verdict: Verdict,
    /// Whether the time limit cut any work short.
    pub time_limit_hit: bool,
    /// Why the search ended.
    pub stop: Stop,
    /// The wall-clock time that optimising and checking took.
    pub seconds: f64,
    /// What a reader of the result should know.
    pub warnings: Vec<String>,
}

/// The name and a summary of each pass that a script may name.
///
/// ```
/// assert!(majmap::passes().any(|(name, _)| name == "rewrite"));
/// ```
pub fn passes() -> impl Iterator<Item = (&'static str, &'static str)> {
    script::PASSES.iter().map(|pass| (pass.name, pass.summary))
}

/// Optimises `circuit` and checks the result against it. A depth bound that can't be met is an error.
///
/// ```
/// use majmap::{Circuit, OptOptions, Verdict};
///
/// let result = majmap::optimise(&Circuit::read("expr:a & b | c & (a | b)")?, &OptOptions::default())?;
/// assert_eq!(result.circuit.stats().size, 1);
/// assert_eq!(result.verdict, Verdict::Equivalent);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn optimise(circuit: &Circuit, options: &OptOptions) -> Result<Optimised> {
    let start = Instant::now();
    let &OptOptions { effort, basis, seed, ref arrivals, ref probabilities, .. } = options;
    circuit.all_probabilities(probabilities)?;
    if arrivals.len() > circuit.network.input_count() {
        return Err(Error::input("there are more arrivals than inputs and latches"));
    } else if arrivals.iter().any(|&level| level > MAX_ARRIVAL) {
        return Err(Error::input(format!("an input can arrive no later than level {MAX_ARRIVAL}")));
    }
    let proof = Proof::of(options.no_verify, options.audit);
    let context = Context { effort, basis, proof, ..Context::new(seed, options.time_limit, &options.monitor) };
    let mut run = Run { arrivals, probabilities, bound: options.max_depth, ..Run::new(&context) };
    context.monitor.stage("optimising");
    let network = match options.fanin {
        Fanin::Three => search(circuit, options, &mut run)?,
        _ => search_wide(circuit, options, &mut run)?,
    };
    let network = if is_needless(&network, circuit, options) { circuit.network.clone() } else { network };
    // Wider gates than the result may have were split, and cannot be put back.
    let network =
        match circuit.first_control() < network.outputs().len() && circuit.network.width() <= options.fanin.width() {
            true => step::with_source_controls(
                &opt::network_in_basis(&circuit.network, basis),
                network,
                circuit.first_control(),
            ),
            false => network,
        };
    if let Some(bound) = options.max_depth {
        within_bound(network.depth_from(arrivals), bound)?;
    }
    let verdict = if options.no_verify { Verdict::Unchecked } else { verify(circuit, &network, &run)? };
    let (given, allowed) = (circuit.network.width(), network.width().max(options.fanin.width()));
    let widths = format!(
        "gates of up to {given} inputs were split into gates of {allowed}, which counts towards size and depth"
    );
    let warnings = Vec::from_iter((given > allowed).then(|| format!("{widths}; option `fanin` allows wider ones")));
    let (circuit, stop) = (circuit.with_network(network), context.stop());
    let time_limit_hit = stop == Stop::TimeLimit;
    Ok(Optimised { circuit, verdict, time_limit_hit, stop, seconds: start.elapsed().as_secs_f64(), warnings })
}

/// Whether `result` gains nothing on its goal, and has more levels or inverters than a source that would do as well.
fn is_needless(result: &Network, circuit: &Circuit, options: &OptOptions) -> bool {
    let (source, depth) = (&circuit.network, |network: &Network| network.depth_from(&options.arrivals));
    let measure = |network: &Network| match options.goal {
        Goal::Size => network.size() as f64,
        Goal::Depth => f64::from(depth(network)),
        Goal::Inverters => network.inverter_count() as f64,
        Goal::Activity => network.to_mig().activity(&options.probabilities),
    };
    let is_in_basis = options.basis == Basis::Maj || source.gates().all(|gate| source.fanins(gate)[0].is_constant());
    let would_do = is_in_basis
        && source.width() <= options.fanin.width()
        && options.max_depth.is_none_or(|bound| depth(source) <= bound);
    (options.script.is_none() && options.tech.is_none() && would_do)
        && (depth(result) > depth(source) || result.inverter_count() > source.inverter_count())
        && measure(result) >= measure(source)
}

fn search(circuit: &Circuit, options: &OptOptions, run: &mut Run) -> Result<Network> {
    let built = |mig: Mig, run: &mut Run| opt::with_few_inverters(&Network::from_mig(&mig, |_| false), run);
    if let Some(text) = &options.script {
        let passes = script::parse(text)?;
        let mut mig = opt::with_history(opt::in_basis(&circuit.network.to_mig(), options.basis), run.context);
        for step in run.context.rounds(passes.len()) {
            mig = passes[step](&mig, run).after(&mig);
        }
        return Ok(built(mig, run));
    }
    let mut mig = opt::starting_point(circuit, run);
    let is_as_given = run.bound.is_none_or(|bound| run.depth(&mig) <= bound);
    if let Some(bound) = run.bound.filter(|_| !is_as_given) {
        // Gates are given up only as far as the bound demands.
        mig = recipes::flatten(&mig, run, run.by_effort(opt::SIZE_WEIGHTS));
        if run.depth(&mig) > bound {
            mig = recipes::flatten(&mig, run, opt::LAST_SIZE_WEIGHT);
        }
        within_bound(run.depth(&mig), bound)?;
    }
    let mig = match (options.tech.as_ref().map(|tech| (&tech.model, tech.default_goal())), options.goal) {
        (Some((Model::Majority(model), goal)), _) => {
            let within_bound = circuit.with_network(Network::from_mig(&mig, |_| false));
            return Ok(majority::best_network(
                &within_bound,
                model,
                goal,
                majority::State::of(circuit, false),
                Some(&mig),
                run,
            ));
        }
        (
            Some(
                (Model::Memory(_), _)
                | (_, MapGoal::Area | MapGoal::Cells | MapGoal::Crossings | MapGoal::Energy | MapGoal::Adp),
            ),
            _,
        )
        | (None, Goal::Size) => recipes::shrink(&mig, run),
        (Some((Model::Cells(cells), MapGoal::Delay)), _) if cells.is_lut => opt::lut_balance(&mig, run),
        (Some((_, MapGoal::AreaDelay)), _) => recipes::flatten(&mig, &mut run.with_bound(None), 1.0),
        (Some(_), _) | (None, Goal::Depth) => {
            recipes::flatten(&mig, &mut run.with_bound(None), run.by_effort(opt::SIZE_WEIGHTS))
        }
        (None, Goal::Activity) => recipes::lower_activity(&mig, run),
        (None, Goal::Inverters) => {
            let keeps = is_as_given && options.basis == Basis::Maj && circuit.network.is_ternary();
            let mut start = if keeps { circuit.network.clone() } else { Network::from_mig(&mig, |_| false) };
            start.history = mig.history;
            return Ok(recipes::fewest_inverters(&start, run));
        }
    };
    Ok(built(mig, run))
}

/// The best three-input network, then wide gates in it.
fn search_wide(circuit: &Circuit, options: &OptOptions, run: &mut Run) -> Result<Network> {
    if options.tech.is_some() {
        return Err(Error::input(
            "option `fanin` does not go with option `tech`: a library says itself which gates there are",
        ));
    } else if options.basis != Basis::Maj || !matches!(options.goal, Goal::Size | Goal::Depth) {
        return Err(Error::input("gates wider than 3 go only with the majority basis, and the goals size and depth"));
    }
    // Wide gates may meet a bound that three-input ones can't.
    let fastest = OptOptions { goal: Goal::Depth, ..options.clone() };
    let narrow = search(circuit, options, run).or_else(|_| search(circuit, &fastest, &mut run.with_bound(None)))?;
    let size_weight = (options.goal == Goal::Depth).then(|| run.by_effort(opt::SIZE_WEIGHTS));
    let wide = widen(&narrow.to_mig(), &circuit.network, &Palette::uniform(options.fanin.width()), size_weight, run);
    Ok(opt::with_few_inverters(&wide, run))
}

fn within_bound(depth: u32, bound: u32) -> Result<()> {
    match depth {
        depth if depth <= bound => Ok(()),
        depth => Err(Error::unmet(format!("no result within {bound} levels was found; the best has {depth}"))),
    }
}

fn verify(circuit: &Circuit, result: &Network, run: &Run) -> Result<Verdict> {
    // In step with the optimiser's own work, so that the proof never takes much longer.
    let size = circuit.network.size() as u64;
    // One hard output can take as much as all the rest, so circuits of middle size get more for each gate.
    let conflicts =
        run.by_effort([60_000 + 4 * size, 300_000 + 10 * size + 65 * size.min(24_000), 2_000_000 + 200 * size]);
    let budget = Budget { conflicts, context: run.context.for_checks() };
    prove::verify(circuit, &result.to_mig(), "optimised", &budget)
}
