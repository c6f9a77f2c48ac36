//! Checking two circuits, whose ports must first be paired.

use rustc_hash::FxHashMap;

use super::{Budget, Outcome, Verdict, equivalence_by_steps};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Control, Gates, Latch, Mig, Signal, Trigger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    /// Latches whose names do not match are paired in order.
    ByName,
    ByPosition,
}

/// Compares the logic between ports and latches, outside the don't cares of either circuit, and the latches' clocks.
/// A difference is told in the port order of `a`.
pub fn check(a: &Circuit, b: &Circuit, pairing: Pairing, budget: &Budget) -> Result<Outcome> {
    let states = |circuit: &Circuit| circuit.latches.iter().map(|latch| latch.name.clone()).collect::<Vec<_>>();
    let (left_states, right_states) = (states(a), states(b));
    let latches =
        pair("latches", &left_states, &right_states, pairing).or_else(|_| pair_loosely(&left_states, &right_states));
    let paired =
        [pair("inputs", &a.inputs, &b.inputs, pairing), pair("outputs", &a.outputs, &b.outputs, pairing), latches];
    let [Ok(inputs), Ok(outputs), Ok(latches)] = &paired else {
        let faults: Vec<String> = paired.into_iter().filter_map(std::result::Result::err).collect();
        let counts_agree =
            (a.inputs.len(), a.outputs.len(), a.latches.len()) == (b.inputs.len(), b.outputs.len(), b.latches.len());
        let hint = if counts_agree { "; option `by_position` pairs them in order" } else { "" };
        return Err(Error::input(format!("the ports do not match: {}{hint}", faults.join("; "))));
    };
    let latch_pairs = b.latches.iter().zip(latches).map(|(right, &position)| (&a.latches[position], right));
    let clocks = clocks_to_prove(latch_pairs.clone(), inputs)?;
    let reset_pairs: Vec<_> = latch_pairs.filter(|(left, right)| left.resets.len() + right.resets.len() > 0).collect();
    let with_latches =
        |ports: &[usize]| ports.iter().copied().chain(latches.iter().map(|latch| ports.len() + latch)).collect();
    let (inputs, outputs): (Vec<usize>, Vec<usize>) = (with_latches(inputs), with_latches(outputs));
    let in_order_of_a = |graph: &Mig| {
        let mut copy = Mig::with_capacity(inputs.len(), graph.size());
        let sources: Vec<Signal> = inputs.iter().map(|&position| copy.input(position)).collect();
        let unordered = graph.copy_into(&mut copy, &sources);
        let mut signals = unordered.clone();
        for (signal, &position) in unordered.into_iter().zip(&outputs) {
            signals[position] = signal;
        }
        copy.set_outputs(signals);
        copy
    };
    // Each side's own controls give way to one output for each pair of clocks, and two for each pair with resets.
    let first_control = a.first_control();
    let with_controls = |mut graph: Mig, controls: Vec<Signal>| {
        graph.set_outputs([&graph.outputs()[..first_control], &controls].concat());
        graph
    };
    let (mut left, mut right) = (a.network.to_mig(), in_order_of_a(&b.network.to_mig()));
    let mut left_controls: Vec<Signal> = clocks.iter().map(|pair| pair.left.signal(&left, first_control)).collect();
    let mut right_controls: Vec<Signal> = clocks.iter().map(|pair| pair.right.signal(&right, first_control)).collect();
    for (left_latch, right_latch) in &reset_pairs {
        left_controls.extend(forcing(left_latch, &mut left, first_control, |input| input));
        right_controls.extend(forcing(right_latch, &mut right, first_control, |input| inputs[input]));
    }
    let always_matter = vec![Signal::FALSE; left_controls.len()];
    let (left, right) = (with_controls(left, left_controls), with_controls(right, right_controls));
    let dont_cares = a.dont_cares.clone().into_iter().chain(b.dont_cares.as_ref().map(in_order_of_a));
    let dont_cares = dont_cares.map(|graph| with_controls(graph, always_matter.clone())).reduce(union);
    match equivalence_by_steps(&left, &b.network.history, &right, dont_cares.as_ref(), budget) {
        Outcome::Different { output, .. } if output >= first_control + clocks.len() => {
            let name = shown(&reset_pairs[(output - first_control - clocks.len()) / 2].0.name);
            Err(Error::rejected(format!("latch `{name}` has another asynchronous set or reset in each circuit")))
        }
        Outcome::Different { inputs, output } if output >= first_control => {
            let pair = &clocks[output - first_control];
            match pair.left.control {
                Control::Logic(position) => Ok(Outcome::Different { inputs, output: first_control + position }),
                Control::Input(_) => Err(other_clock(pair.latch)),
            }
        }
        outcome => Ok(outcome),
    }
}

/// When `latch` is forced to 0, and when to 1. `place` gives the position of each of its circuit's inputs in `graph`.
fn forcing(latch: &Latch, graph: &mut Mig, first_control: usize, place: impl Fn(usize) -> usize) -> [Signal; 2] {
    let (mut forced, mut is_overruled) = ([Signal::FALSE; 2], Signal::FALSE);
    for reset in &latch.resets {
        let source = match reset.control {
            Control::Input(position) => graph.input(place(position)),
            Control::Logic(position) => graph.outputs()[first_control + position],
        };
        let is_active = source ^ reset.is_active_low;
        forced[usize::from(reset.value)] = graph.and(is_active, !is_overruled);
        is_overruled = graph.or(is_overruled, is_active);
    }
    forced
}

/// Holds a `kind` of result, with the ports of the circuit's network, against that circuit. A difference is an error.
pub fn verify(circuit: &Circuit, result: &Mig, kind: &str, budget: &Budget) -> Result<Verdict> {
    budget.context.monitor.stage("proving");
    let source = circuit.network.to_mig();
    if (result.input_count(), result.outputs().len()) != (source.input_count(), source.outputs().len()) {
        return Err(Error::rejected(format!("the {kind} result does not have the circuit's ports")));
    }
    match equivalence_by_steps(&source, &result.history, result, circuit.dont_cares.as_ref(), budget) {
        Outcome::Different { output, .. } => {
            let name = shown(&circuit.logic_outputs()[output]);
            Err(Error::rejected(format!("the {kind} result differs from the circuit at output `{name}`")))
        }
        outcome => Ok(outcome.verdict()),
    }
}

/// A latch's clock, as a signal that acts when it rises or is high.
#[derive(Clone, Copy, PartialEq)]
struct Clock {
    /// `Rising`, `High` or `Asynchronous`.
    trigger: Trigger,
    control: Control,
    is_inverted: bool,
}

impl Clock {
    fn new((trigger, control): (Trigger, Control)) -> Self {
        match trigger {
            Trigger::Falling => Self { trigger: Trigger::Rising, control, is_inverted: true },
            Trigger::Low => Self { trigger: Trigger::High, control, is_inverted: true },
            _ => Self { trigger, control, is_inverted: false },
        }
    }

    fn is_edge_of_input(self) -> bool {
        self.trigger == Trigger::Rising && matches!(self.control, Control::Input(_))
    }

    fn signal(self, graph: &Mig, first_control: usize) -> Signal {
        let source = match self.control {
            Control::Input(position) => graph.input(position),
            Control::Logic(position) => graph.outputs()[first_control + position],
        };
        source ^ self.is_inverted
    }
}

struct ClockPair<'a> {
    latch: &'a Latch,
    left: Clock,
    right: Clock,
}

fn other_clock(latch: &Latch) -> Error {
    Error::rejected(format!("latch `{}` has another clock or edge in each circuit", shown(&latch.name)))
}

/// Compares paired latches as far as that takes no proof. `inputs` holds the left position of each right input.
fn clocks_to_prove<'a>(
    latches: impl Iterator<Item = (&'a Latch, &'a Latch)>,
    inputs: &[usize],
) -> Result<Vec<ClockPair<'a>>> {
    let moved = |(trigger, control)| match control {
        Control::Input(position) => (trigger, Control::Input(inputs[position])),
        Control::Logic(_) => (trigger, control),
    };
    // The global clock may stand for one edge of one input, the same throughout.
    let (mut global, mut pairs) = (None, Vec::new());
    for (latch, other) in latches {
        if latch.initial.zip(other.initial).is_some_and(|(left, right)| left != right) {
            let name = shown(&latch.name);
            return Err(Error::rejected(format!("latch `{name}` starts at 0 in one circuit and at 1 in the other")));
        }
        match (latch.clock.map(Clock::new), other.clock.map(moved).map(Clock::new)) {
            (None, None) => {}
            (Some(own), None) | (None, Some(own)) if own.is_edge_of_input() && *global.get_or_insert(own) == own => {}
            (Some(left), Some(right)) if left == right && matches!(left.control, Control::Input(_)) => {}
            (Some(left), Some(right)) if left.trigger == right.trigger => pairs.push(ClockPair { latch, left, right }),
            _ => return Err(other_clock(latch)),
        }
    }
    Ok(pairs)
}

fn union(mut first: Mig, second: Mig) -> Mig {
    let (inputs, own) = (first.inputs(), first.outputs().to_vec());
    let others = second.copy_into(&mut first, &inputs);
    let outputs = own.into_iter().zip(others).map(|(own, other)| first.or(own, other)).collect();
    first.set_outputs(outputs);
    first
}

/// For each of `right`, its position in `left`. Repeated names pair in order.
fn pair(kind: &str, left: &[String], right: &[String], pairing: Pairing) -> std::result::Result<Vec<usize>, String> {
    if pairing == Pairing::ByPosition || left == right {
        let fault = || format!("{} {kind} against {}", left.len(), right.len());
        return (left.len() == right.len()).then(|| (0..left.len()).collect()).ok_or_else(fault);
    }
    // Yosys writes the bus `y[0:0]` as plain `y`.
    let bare = |names: &[String]| -> Vec<String> {
        names.iter().map(|name| name.strip_suffix("[0]").unwrap_or(name).to_owned()).collect()
    };
    pair_by_name(kind, left, right).or_else(|fault| pair_by_name(kind, &bare(left), &bare(right)).map_err(|_| fault))
}

/// Pairs the latches that have namesakes, and the others in order.
fn pair_loosely(left: &[String], right: &[String]) -> std::result::Result<Vec<usize>, String> {
    pair("latches", left, right, Pairing::ByPosition)?;
    let mut free: FxHashMap<&String, usize> = left.iter().zip(0..).collect();
    let namesakes: Vec<Option<usize>> = right.iter().map(|name| free.remove(name)).collect();
    let taken: rustc_hash::FxHashSet<usize> = namesakes.iter().flatten().copied().collect();
    let mut others = (0..left.len()).filter(|position| !taken.contains(position));
    Ok(namesakes.into_iter().filter_map(|namesake| namesake.or_else(|| others.next())).collect())
}

fn pair_by_name(kind: &str, left: &[String], right: &[String]) -> std::result::Result<Vec<usize>, String> {
    let mut free: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (position, name) in left.iter().enumerate().rev() {
        free.entry(name).or_default().push(position);
    }
    let positions: Vec<Option<usize>> = right.iter().map(|name| free.get_mut(name.as_str())?.pop()).collect();
    let mut unpaired: Vec<usize> = free.into_values().flatten().collect();
    unpaired.sort_unstable();
    let only_left: Vec<&String> = unpaired.into_iter().map(|position| &left[position]).collect();
    let only_right =
        right.iter().zip(&positions).filter(|(_, position)| position.is_none()).map(|(name, _)| name).collect();
    let describe = |(which, names): (&str, Vec<&String>)| {
        let listed: Vec<String> = names.iter().take(10).map(|name| format!("`{}`", shown(name))).collect();
        let more = if names.len() > 10 { format!(" and {} more", names.len() - 10) } else { String::new() };
        (!names.is_empty()).then(|| format!("{kind} only in the {which}: {}{more}", listed.join(", ")))
    };
    let faults: Vec<String> = [("first", only_left), ("second", only_right)].into_iter().filter_map(describe).collect();
    if faults.is_empty() { Ok(positions.into_iter().flatten().collect()) } else { Err(faults.join("; ")) }
}
