//! Which inputs are clocks.

use rustc_hash::FxHashSet;

use crate::base::text::shown;
use crate::network::{Circuit, Control, Network, Signal, Trigger};

/// The positions of the network's inputs that `roots` read, in order.
fn support(network: &Network, roots: &[Signal]) -> Vec<usize> {
    let (mut pending, mut seen, mut inputs) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(signal) = pending.pop() {
        match signal.index() {
            node if node == 0 || !seen.insert(node) => {}
            node if node <= network.input_count() => inputs.push(node - 1),
            _ => pending.extend(network.fanins(signal.node())),
        }
    }
    inputs.sort_unstable();
    inputs
}

fn is_named_clock(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("clk") || name.contains("clock") || name == "ck"
}

/// For each input, whether a step is a cycle of it. One that clocks a flip-flop by itself is.
///
/// A gate cannot tell its clock from its enable. So where a derived clock or a latch's enable reads no such input, those
/// with a clock's name are taken. Failing that, a flip-flop's clock is the first input that is no data.
pub(crate) fn clock_inputs(circuit: &Circuit) -> Vec<bool> {
    let (network, mut is_clock) = (&circuit.network, vec![false; circuit.inputs.len()]);
    for latch in &circuit.latches {
        if let Some((trigger, Control::Input(input))) = latch.clock {
            is_clock[input] |= !trigger.is_level();
        }
    }
    let (data, mut seen) = (support(network, &network.outputs()[..circuit.first_control()]), FxHashSet::default());
    for (trigger, clock) in circuit.own_pins().iter().filter_map(|pins| pins.clock) {
        let read = if seen.insert((trigger.is_edge(), clock)) { support(network, &[clock]) } else { continue };
        let inputs = &read[..read.partition_point(|&input| input < circuit.inputs.len())];
        if inputs.iter().any(|&input| is_clock[input]) {
            continue;
        }
        let mut chosen: Vec<&usize> = inputs.iter().filter(|&&input| is_named_clock(&circuit.inputs[input])).collect();
        if chosen.is_empty() && trigger.is_edge() {
            let unread = inputs.iter().find(|input| data.binary_search(input).is_err());
            chosen.extend(unread.or(inputs.first().filter(|_| inputs.len() == read.len())));
        }
        chosen.into_iter().for_each(|&input| is_clock[input] = true);
    }
    is_clock
}

/// Whether all latches act on one edge of one input, or on the global clock.
pub(crate) fn has_one_clock(circuit: &Circuit) -> bool {
    let mut clocks = circuit.latches.iter().filter_map(|latch| latch.clock);
    clocks.next().is_none_or(|first| {
        matches!(first, (Trigger::Rising | Trigger::Falling, Control::Input(_))) && clocks.all(|clock| clock == first)
    })
}

/// What a step is taken to be, where the circuit leaves room for doubt.
pub(crate) fn step_rule(circuit: &Circuit) -> Option<String> {
    const NAMES_SHOWN: usize = 5;
    if has_one_clock(circuit) {
        return None;
    }
    let clocks = circuit.inputs.iter().zip(clock_inputs(circuit)).filter(|(_, is_clock)| *is_clock);
    let mut names: Vec<String> = clocks.map(|(name, _)| format!("`{}`", shown(name))).collect();
    if names.len() > NAMES_SHOWN {
        names.splice(NAMES_SHOWN.., ["more".to_owned()]);
    }
    Some(match names.is_empty() {
        true => "no input is a clock, so in each step a latch that is open takes its input".to_owned(),
        false => format!(
            "a step is one cycle of {}, in which all flip-flops whose clocks move change at once",
            names.join(" and ")
        ),
    })
}
