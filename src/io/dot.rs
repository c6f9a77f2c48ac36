//! Writing Graphviz DOT. A complemented edge is dashed.

use std::fmt::{self, Write};

use super::blocks::Blocks;
use crate::network::{Circuit, Signal};

fn quoted(text: &str) -> String {
    let text = text.replace(char::is_control, "?").replace('&', "&amp;");
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn edge(out: &mut String, from: Signal, to: fmt::Arguments) -> fmt::Result {
    if from.is_constant() {
        let value = from.code();
        return writeln!(out, "  {to}_{value} [label=\"{value}\", shape=plaintext];\n  {to}_{value} -> {to};");
    }
    let style = if from.is_complemented() { " [style=dashed, arrowhead=odot]" } else { "" };
    writeln!(out, "  n{} -> {to}{style};", from.node())
}

pub fn write(out: &mut String, circuit: &Circuit, blocks: &Blocks) -> fmt::Result {
    writeln!(out, "digraph {} {{\n  rankdir=LR;", quoted(&circuit.name))?;
    for (node, name) in (1..).zip(circuit.logic_inputs()) {
        writeln!(out, "  n{node} [label={}, shape=box];", quoted(&name))?;
    }
    for node in blocks.nodes() {
        let (symbol, fanins) = blocks.symbol(node);
        writeln!(out, "  n{node} [label=\"{symbol}\"];")?;
        fanins.iter().try_for_each(|&fanin| edge(out, fanin, format_args!("n{node}")))?;
    }
    for (position, (name, &driver)) in circuit.logic_outputs().iter().zip(&blocks.outputs).enumerate() {
        writeln!(out, "  y{position} [label={}, shape=box, style=bold];", quoted(name))?;
        edge(out, driver, format_args!("y{position}"))?;
    }
    writeln!(out, "}}")
}
