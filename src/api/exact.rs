//! The best network for a small circuit: the limits, the engines, and what is said to be proved.

use std::time::{Duration, Instant};

use crate::api::{Goal, OptOptions, optimise};
use crate::base::{Effort, Error, Result};
use crate::exact::{self, Findings, Priority, Problem, Rows, Target, ilp};
use crate::network::{Circuit, Fanin, Mig, Network};
use crate::search::{Context, Monitor};

/// The shares of the time limit by which the complete search, and then the optimiser, must end.
const SHARES: [f64; 2] = [0.7, 0.95];

/// How a best network is searched for.
///
/// ```
/// use majmap::{Circuit, Engine, ExactOptions};
/// let mut options = ExactOptions::default();
/// options.engine = Engine::Ilp;
/// let best = majmap::exact(&Circuit::read("tt:E8")?, &options)?;
/// assert_eq!(best.size, 1);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
    /// Enumeration, whose outcome is stored for four inputs.
    #[default]
    Search,
    /// Primitive tables and integer programs, as in the 3MS thesis; one output only, and slow.
    Ilp,
}

/// A figure of a network.
///
/// ```
/// use majmap::{Circuit, ExactOptions, Measure};
/// let best = majmap::exact(&Circuit::read("tt:E8")?, &ExactOptions::default())?;
/// assert!(best.proved.contains(&Measure::Size));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Majority gates.
    Size,
    /// Gates on the longest path.
    Depth,
    /// Signals needed in complemented form.
    Inverters,
    /// Gate inputs that a primary input feeds.
    Literals,
}

/// What [`exact`] searches for. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, ExactOptions, Fanin};
/// let mut options = ExactOptions::default();
/// options.fanin = Fanin::Five;
/// let best = majmap::exact(&Circuit::read("tt:96")?, &options)?;
/// assert_eq!(best.size, 2);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExactOptions {
    /// The widest gate: three or five inputs.
    pub fanin: Fanin,
    /// Whether size or depth comes first.
    pub priority: Priority,
    /// How to search.
    pub engine: Engine,
    /// A correct network comes back within this time; 60 s by default.
    pub time_limit: Duration,
    /// For the optimiser, which steps in if the search does not finish.
    pub seed: u64,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
}

impl Default for ExactOptions {
    fn default() -> Self {
        let (fanin, priority, engine, seed, monitor) = Default::default();
        Self { fanin, priority, engine, time_limit: Duration::from_secs(60), seed, monitor }
    }
}

/// The outcome of [`exact`]. The network has been simulated on every input.
///
/// ```
/// use majmap::{Circuit, ExactOptions};
/// let best = majmap::exact(&Circuit::read("tt:E8")?, &ExactOptions::default())?;
/// assert_eq!((best.size, best.depth, best.inverters), (1, 1, 0));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exact {
    /// The same ports around the new logic.
    pub circuit: Circuit,
    /// Majority gates.
    pub size: usize,
    /// Gates on the longest path.
    pub depth: usize,
    /// Signals needed in complemented form.
    pub inverters: usize,
    /// Gate inputs that a primary input feeds.
    pub literals: usize,
    /// In the order of the priority: each is the least among the networks that tie on those before it.
    pub proved: Vec<Measure>,
    /// The first measure that is not proved, and the value that it can't go below.
    pub lower_bound: Option<(Measure, usize)>,
    /// Whether the time limit cut the search short.
    pub time_limit_hit: bool,
}

impl Exact {
    /// The network in the syntax of `expr:`. A shared gate is written out each time that it is read.
    ///
    /// ```
    /// use majmap::{Circuit, ExactOptions};
    /// let best = majmap::exact(&Circuit::read("tt:E8")?, &ExactOptions::default())?;
    /// assert!(best.expression().contains("M(x0,x1,x2)"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn expression(&self) -> String {
        self.circuit.network.expression(&self.circuit.logic_inputs(), &self.circuit.logic_outputs())
    }
}

/// The best network for a circuit of up to 8 inputs, or 5 with five-input gates.
///
/// ```
/// use majmap::{Circuit, ExactOptions, Measure};
///
/// let best = majmap::exact(&Circuit::read("tt:96")?, &ExactOptions::default())?;
/// assert_eq!((best.size, best.depth), (3, 2));
/// assert_eq!(best.proved, [Measure::Size, Measure::Depth, Measure::Inverters, Measure::Literals]);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn exact(circuit: &Circuit, options: &ExactOptions) -> Result<Exact> {
    let start = Instant::now();
    let &ExactOptions { fanin, priority, engine, time_limit, .. } = options;
    within_limits(circuit, options)?;
    let [searching, in_all] = SHARES.map(|share| time_limit.min(Duration::from_secs(1 << 30)).mul_f64(share));
    let targets = targets(circuit);
    let (inputs, narrowed) = without_idle_inputs(circuit.network.input_count(), &targets);
    let context = Context::new(options.seed, Some(searching), &options.monitor);
    context.monitor.stage("searching");
    let problem = Problem { inputs: inputs.len(), targets: narrowed, fanin: fanin.width(), priority, context };
    let Findings { network, bound } = match engine {
        Engine::Search => exact::solve(&problem),
        Engine::Ilp => ilp::solve(&problem, Instant::now().checked_add(searching)),
    };
    let mut rivals: Vec<Network> = network.iter().map(|found| widened(found, &inputs, circuit)).collect();
    let is_shape_settled = rivals.first().is_some_and(|found| priority.rank_of(found)[..2] == bound[..2]);
    let is_settled = is_shape_settled && !problem.context.was_stopped();
    if !is_shape_settled {
        rivals.extend(optimised(circuit, options, || in_all.saturating_sub(start.elapsed()))?);
    }
    let time_limit_hit = !is_settled && problem.context.should_stop();
    let network =
        rivals.into_iter().min_by_key(|rival| priority.rank_of(rival)).expect("one of the two gave a network");
    let rank = priority.rank_of(&network);
    if targets.iter().zip(tables(&network.to_mig())).any(|(target, table)| target.errors(table) != Rows::NONE) {
        return Err(Error::rejected("the network that was found differs from the circuit"));
    } else if rank < bound {
        return Err(Error::rejected("the network that was found beats the bound that was proved"));
    }
    let order = match priority {
        Priority::Size => [Measure::Size, Measure::Depth, Measure::Inverters, Measure::Literals],
        Priority::Depth => [Measure::Depth, Measure::Size, Measure::Inverters, Measure::Literals],
    };
    let settled = rank.iter().zip(bound).take_while(|&(&reached, bound)| reached == bound).count();
    Ok(Exact {
        size: network.size(),
        depth: network.depth() as usize,
        inverters: rank[2],
        literals: rank[3],
        proved: order[..settled].to_vec(),
        lower_bound: order.get(settled).map(|&measure| (measure, bound[settled])),
        time_limit_hit,
        circuit: circuit.with_network(network),
    })
}

fn within_limits(circuit: &Circuit, options: &ExactOptions) -> Result<()> {
    const MAX_OUTPUTS: usize = 256;
    let (inputs, outputs) = (circuit.network.input_count(), circuit.network.outputs().len());
    let width = options.fanin.width();
    let most = if width == 3 { 8 } else { 5 };
    let cause = if width > 5 {
        "exact synthesis builds gates of 3 or 5 inputs".to_owned()
    } else if inputs > most {
        format!("exact synthesis with MAJ-{width} takes at most {most} inputs, and this circuit has {inputs}")
    } else if outputs > MAX_OUTPUTS {
        format!("exact synthesis takes at most {MAX_OUTPUTS} outputs, and this circuit has {outputs}")
    } else if options.engine == Engine::Ilp && outputs != 1 {
        return Err(Error::input(format!("the ilp engine takes one output, and this circuit has {outputs}")));
    } else {
        return Ok(());
    };
    Err(Error::input(format!("{cause}; use `opt` for a good network without the proof")))
}

fn tables(mig: &Mig) -> Vec<Rows<4>> {
    mig.truth_tables().iter().map(|words| Rows(std::array::from_fn(|word| words[word % words.len()]))).collect()
}

fn targets(circuit: &Circuit) -> Vec<Target<4>> {
    let free = circuit.dont_cares.as_ref().map_or_else(Vec::new, tables);
    let target = |(output, ones): (usize, Rows<4>)| {
        let care = !free.get(output).copied().unwrap_or(Rows::NONE);
        Target { ones: ones & care, care }
    };
    tables(&circuit.network.to_mig()).into_iter().enumerate().map(target).collect()
}

/// The inputs that make any difference, and the targets as functions of those.
fn without_idle_inputs(count: usize, targets: &[Target<4>]) -> (Vec<usize>, Vec<Target<4>>) {
    let all = || targets.iter().flat_map(|target| [target.ones, target.care]);
    let matters =
        |input: &usize| all().any(|rows| (0..1 << count).any(|row| rows.has(row) != rows.has(row ^ 1 << input)));
    let inputs: Vec<usize> = (0..count).filter(matters).collect();
    let spread = |row: usize| inputs.iter().enumerate().map(|(bit, input)| (row >> bit & 1) << input).sum();
    let narrow = |rows: Rows<4>| Rows::from_fn(|row| rows.has(spread(row)));
    let narrowed =
        targets.iter().map(|target| Target { ones: narrow(target.ones), care: narrow(target.care) }).collect();
    (inputs, narrowed)
}

/// `found` on the circuit's own inputs.
fn widened(found: &Network, inputs: &[usize], circuit: &Circuit) -> Network {
    let mut network = Network::new(circuit.network.input_count());
    let leaves: Vec<_> = inputs.iter().map(|&input| network.input(input)).collect();
    let outputs = found.copy_into(&mut network, &leaves);
    network.set_outputs(outputs);
    network
}

/// What the optimiser finds in the time that is left.
fn optimised(circuit: &Circuit, options: &ExactOptions, left: impl Fn() -> Duration) -> Result<Vec<Network>> {
    let goal = if options.priority == Priority::Size { Goal::Size } else { Goal::Depth };
    let &ExactOptions { fanin, seed, .. } = options;
    let run = |effort| {
        let options = OptOptions {
            goal,
            effort,
            fanin,
            seed,
            time_limit: Some(left()),
            no_verify: true,
            monitor: options.monitor.clone(),
            ..Default::default()
        };
        optimise(circuit, &options).map(|result| result.circuit.network)
    };
    [Effort::Default, Effort::High].into_iter().map(run).collect()
}
