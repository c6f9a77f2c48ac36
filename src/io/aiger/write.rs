//! Writing AIGER. Each majority becomes four AND gates.

use std::io::{self, Write};

use crate::io::names::{NameRules, Names, with_underscores};
use crate::network::{Circuit, Gates, Mig, Signal};

/// A graph in which every gate is `M(0, a, b)`.
struct AndGates(Mig);

impl Gates for AndGates {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        let Self(graph) = self;
        if [a, b, c].iter().any(|operand| operand.is_constant()) {
            return graph.maj(a, b, c);
        }
        let (both, either) = (graph.and(a, b), graph.or(a, b));
        let decided_by_third = graph.and(c, either);
        graph.or(both, decided_by_third)
    }
}

pub fn write(out: &mut Vec<u8>, circuit: &Circuit, is_binary: bool, warnings: &mut Vec<String>) -> io::Result<()> {
    let network = &circuit.network;
    let mut gates = AndGates(Mig::with_capacity(network.input_count(), network.size()));
    let roots = network.copy_into(&mut gates, &network.inputs());
    let (AndGates(graph), (outputs, next_states)) = (gates, roots.split_at(circuit.outputs.len()));
    let (inputs, latches) = (circuit.inputs.len(), circuit.latches.len());
    let tag = if is_binary { "aig" } else { "aag" };
    writeln!(out, "{tag} {} {inputs} {latches} {} {}", graph.node_count() - 1, outputs.len(), graph.size())?;
    if !is_binary {
        (1..=inputs).try_for_each(|input| writeln!(out, "{}", 2 * input))?;
    }
    for (position, (latch, next)) in circuit.latches.iter().zip(next_states).enumerate() {
        let own = graph.input(inputs + position).code();
        if !is_binary {
            write!(out, "{own} ")?;
        }
        match latch.initial.map_or(own, u32::from) {
            0 => writeln!(out, "{}", next.code())?,
            reset => writeln!(out, "{} {reset}", next.code())?,
        }
    }
    outputs.iter().try_for_each(|output| writeln!(out, "{}", output.code()))?;
    for gate in graph.gates() {
        let [_, low, high] = graph.fanins(gate).map(Signal::code);
        if is_binary {
            for mut delta in [2 * gate - high, high - low] {
                while delta >= 0x80 {
                    out.push(delta as u8 | 0x80);
                    delta >>= 7;
                }
                out.push(delta as u8);
            }
        } else {
            writeln!(out, "{} {high} {low}", 2 * gate)?;
        }
    }
    let rules = NameRules { legal: |name| with_underscores(name.trim(), |c| !c.is_control()), shared_ports: true };
    let names = Names::new(circuit, outputs, &rules, warnings);
    for (kind, names) in [('i', &names.sources[..inputs]), ('l', &names.sources[inputs..]), ('o', &names.outputs)] {
        names.iter().enumerate().try_for_each(|(position, name)| writeln!(out, "{kind}{position} {name}"))?;
    }
    Ok(())
}
