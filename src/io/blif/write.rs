//! Writing BLIF: one `.names` block for each gate.

use std::fmt::{self, Write};

use super::TRIGGERS;
use crate::io::blocks::{BlockKind, Blocks};
use crate::io::conventions::GLOBAL_CLOCK;
use crate::io::cover::majority_terms;
use crate::io::names::{NameRules, Names, with_underscores};
use crate::network::{Circuit, Control, Latch, Mig, Network, Signal};

pub fn legal_name(name: &str) -> String {
    let legal = with_underscores(name, |c| !c.is_whitespace() && !c.is_control() && !matches!(c, '#' | '='));
    legal.strip_suffix('\\').map_or_else(|| legal.clone(), |stem| format!("{stem}_"))
}

/// Writes the lines that name the model and its ports. `drivers` tell which outputs are just inputs or latches.
pub fn write_ports(
    out: &mut String,
    circuit: &Circuit,
    drivers: &[Signal],
    warnings: &mut Vec<String>,
) -> Result<Names, fmt::Error> {
    let names = Names::new(circuit, drivers, &NameRules { legal: legal_name, shared_ports: true }, warnings);
    writeln!(out, ".model {}", legal_name(&circuit.name))?;
    write_list(out, ".inputs", &names.sources[..circuit.inputs.len()])?;
    write_list(out, ".outputs", &names.outputs)?;
    Ok(names)
}

/// The net of each output of the network, where all have names of their own.
pub fn sink_names(circuit: &Circuit, names: &Names, count: usize) -> Vec<String> {
    let next_states = (0..circuit.latches.len()).map(|position| format!("{}{position}_next", names.prefix));
    let controls = (0..count - circuit.first_control()).map(|control| names.control(control));
    names.outputs.iter().cloned().chain(next_states).chain(controls).collect()
}

/// Writes the latches, which read `sinks`. No set may be stronger than a reset.
pub fn write_latches(
    out: &mut String,
    circuit: &Circuit,
    names: &Names,
    sinks: &[String],
    warnings: &mut Vec<String>,
) -> fmt::Result {
    if circuit.has_resets() {
        warnings
            .push("`.latch` has no asynchronous set or reset, so such registers are written as Yosys's cells".into());
    }
    if circuit.latches.iter().any(|latch| latch.clock.is_none() && !latch.resets.is_empty()) {
        writeln!(out, ".inputs {GLOBAL_CLOCK}")?;
    }
    let net = |control| match control {
        Control::Input(input) => &names.sources[input],
        Control::Logic(control) => &sinks[circuit.first_control() + control],
    };
    let nets = sinks[circuit.outputs.len()..].iter().zip(&names.sources[circuit.inputs.len()..]);
    for (latch, (next, state)) in circuit.latches.iter().zip(nets) {
        let letter = |is_negative: bool| if is_negative { 'N' } else { 'P' };
        let edge = letter(latch.clock.is_some_and(|clock| clock.0.is_negative()));
        match latch.resets[..] {
            [] => {
                write!(out, ".latch {next} {state}")?;
                if let Some((trigger, clock)) = latch.clock {
                    let kind = TRIGGERS.iter().find(|known| known.1 == trigger).map_or("re", |known| known.0);
                    write!(out, " {kind} {}", net(clock))?;
                }
                writeln!(out, " {}", latch.initial.map_or(2, u8::from))?;
                continue;
            }
            [only] => {
                let (polarity, value) = (letter(only.is_active_low), u8::from(only.value));
                write!(out, ".subckt $_DFF_{edge}{polarity}{value}_ R={}", net(only.control))?;
            }
            [reset, set, ..] => {
                let polarities = format!("{}{}", letter(set.is_active_low), letter(reset.is_active_low));
                write!(out, ".subckt $_DFFSR_{edge}{polarities}_ R={} S={}", net(reset.control), net(set.control))?;
            }
        }
        writeln!(out, " C={} D={next} Q={state}", latch.clock.map_or(GLOBAL_CLOCK, |clock| net(clock.1)))?;
        write_start(out, latch)?;
    }
    Ok(())
}

/// The start value of the register on the line before.
pub fn write_start(out: &mut String, latch: &Latch) -> fmt::Result {
    latch.initial.map_or(Ok(()), |value| writeln!(out, ".attr init {}", u8::from(value)))
}

fn write_list(out: &mut String, keyword: &str, names: &[String]) -> fmt::Result {
    names.chunks(12).try_for_each(|line| writeln!(out, "{keyword} {}", line.join(" ")))
}

pub fn write(
    out: &mut String,
    circuit: &Circuit,
    blocks: &Blocks,
    dont_cares: Option<&Mig>,
    warnings: &mut Vec<String>,
) -> fmt::Result {
    let names = write_ports(out, circuit, &blocks.outputs, warnings)?;
    let sinks = sink_names(circuit, &names, blocks.outputs.len());
    write_latches(out, circuit, &names, &sinks, warnings)?;
    write_logic(out, blocks, &names, &sinks)?;
    if let Some(dont_cares) = dont_cares {
        let mut blocks = Blocks::plain(&Network::from_mig(dont_cares, |_| false));
        let sources: rustc_hash::FxHashSet<&String> = names.sources.iter().collect();
        let own = sinks.iter().zip(&blocks.outputs).filter(|(sink, _)| !sources.contains(sink));
        let (sinks, outputs): (Vec<String>, Vec<Signal>) = own.map(|(sink, &signal)| (sink.clone(), signal)).unzip();
        blocks.outputs = outputs;
        writeln!(out, ".exdc")?;
        write_list(out, ".inputs", &names.sources)?;
        write_list(out, ".outputs", &sinks)?;
        write_logic(out, &blocks, &names, &sinks)?;
    }
    writeln!(out, ".end")
}

fn write_logic(out: &mut String, blocks: &Blocks, names: &Names, sinks: &[String]) -> fmt::Result {
    // A block bears the name of the first output that it drives. Where that output is its
    // complement, the cover lists the off-set, so that no block is spent on an inverter.
    let mut nets: Vec<(Option<&str>, bool)> = vec![(None, false); blocks.nodes().end as usize];
    for (net, name) in nets[1..].iter_mut().zip(&names.sources) {
        net.0 = Some(name);
    }
    for (output, sink) in blocks.outputs.iter().zip(sinks) {
        if !output.is_constant() && nets[output.index()].0.is_none() {
            nets[output.index()] = (Some(sink), output.is_complemented());
        }
    }
    let net = |node: usize| {
        let name = nets[node].0;
        fmt::from_fn(move |out| match name {
            Some(name) => out.write_str(name),
            None => write!(out, "{}{node}", names.prefix),
        })
    };
    let literal = |signal: Signal| if signal.is_complemented() == nets[signal.index()].1 { '1' } else { '0' };
    if blocks.nodes().any(|node| blocks.symbol(node).1.iter().any(|fanin| fanin.is_constant())) {
        writeln!(out, ".names {}", net(0))?;
    }
    for node in blocks.nodes() {
        let (symbol, fanins) = blocks.symbol(node);
        // These tell a device from a block that only gives an output its name.
        out.push_str(match blocks.kind(node) {
            BlockKind::Splitter => "# splitter\n",
            BlockKind::Buffer => "# buffer\n",
            _ => "",
        });
        out.push_str(".names");
        for index in fanins.iter().map(|fanin| fanin.index()).chain([node as usize]) {
            write!(out, " {}", net(index))?;
        }
        out.push('\n');
        let mut row = |term: u32| {
            let column = |(i, &fanin): (usize, &Signal)| {
                if term >> i & 1 == 1 { literal(fanin ^ (symbol == "INV")) } else { '-' }
            };
            out.extend(fanins.iter().enumerate().map(column));
            out.push_str(if nets[node as usize].1 { " 0\n" } else { " 1\n" });
        };
        match symbol {
            "AND" => row(0b11),
            "OR" => [0b01, 0b10].into_iter().for_each(row),
            _ => majority_terms(fanins.len()).for_each(row),
        }
    }
    for (&output, sink) in blocks.outputs.iter().zip(sinks) {
        if output.is_constant() {
            write!(out, ".names {sink}\n{}", if output == Signal::TRUE { "1\n" } else { "" })?;
        } else if nets[output.index()].0 != Some(sink) {
            writeln!(out, ".names {} {sink}\n{} 1", net(output.index()), literal(output))?;
        }
    }
    Ok(())
}
