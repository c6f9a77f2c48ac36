//! What the netlist checkers share: the statements of an emitted BLIF file, and the test of a claimed figure.

use rustc_hash::FxHashSet;

use crate::base::{Error, Result};

/// The share by which two sums of the same figures, taken in another order, may differ.
pub(super) const ROUNDING: f64 = 1e-9;

/// A `.names` block.
pub(super) struct Cover<'a> {
    pub inputs: Vec<&'a str>,
    pub output: &'a str,
    /// The input columns and the value of each row.
    pub rows: Vec<(&'a str, &'a str)>,
    /// The comment before it.
    pub label: &'a str,
}

/// A `.gate` line.
pub(super) struct Instance<'a> {
    pub cell: &'a str,
    /// Each pin with its net.
    pub pins: Vec<(&'a str, &'a str)>,
}

pub(super) enum Statement<'a> {
    Cover(Cover<'a>),
    Instance(Instance<'a>),
}

/// A `.latch` line, or a `.subckt` of one of Yosys's flip-flops.
pub(super) struct LatchLine<'a> {
    pub next: &'a str,
    pub state: &'a str,
    /// Its clock, set and reset.
    pub controls: Vec<&'a str>,
}

#[derive(Default)]
pub(super) struct Emitted<'a> {
    pub inputs: Vec<&'a str>,
    pub outputs: Vec<&'a str>,
    pub latches: Vec<LatchLine<'a>>,
    /// Each with its line.
    pub statements: Vec<(usize, Statement<'a>)>,
}

impl<'a> Emitted<'a> {
    pub fn split(text: &'a str) -> Self {
        let mut emitted = Self::default();
        let mut label = "";
        for (line, content) in (1..).zip(text.lines()) {
            let words: Vec<&str> = content.split_whitespace().collect();
            match words[..] {
                [".exdc" | ".end"] => break,
                [".model" | ".attr", ..] => {}
                [".inputs", ref names @ ..] => emitted.inputs.extend(names),
                [".outputs", ref names @ ..] => emitted.outputs.extend(names),
                [".latch", next, state, ref options @ ..] => {
                    emitted.latches.push(LatchLine {
                        next,
                        state,
                        controls: options.get(1).copied().into_iter().collect(),
                    });
                }
                [".subckt", cell, ref pins @ ..] => {
                    let instance = Instance::new(cell, pins);
                    let [next, state] = ["D", "Q"].map(|pin| instance.net(pin).unwrap_or_default());
                    let controls = ["C", "S", "R"].into_iter().filter_map(|pin| instance.net(pin)).collect();
                    emitted.latches.push(LatchLine { next, state, controls });
                }
                ["#", word] => label = word,
                [".names", ref inputs @ .., output] => {
                    let cover = Cover { inputs: inputs.to_vec(), output, rows: Vec::new(), label };
                    emitted.statements.push((line, Statement::Cover(cover)));
                    label = "";
                }
                [".gate", cell, ref pins @ ..] => {
                    emitted.statements.push((line, Statement::Instance(Instance::new(cell, pins))));
                }
                [value] => emitted.add_row("", value),
                [columns, value] => emitted.add_row(columns, value),
                _ => {}
            }
        }
        emitted
    }

    fn add_row(&mut self, columns: &'a str, value: &'a str) {
        if let Some((_, Statement::Cover(cover))) = self.statements.last_mut() {
            cover.rows.push((columns, value));
        }
    }

    /// The nets at which the logic starts: the inputs, then the latches' states.
    pub fn sources(&self) -> Vec<&'a str> {
        let states = self.latches.iter().map(|latch| latch.state);
        self.inputs.iter().copied().chain(states).collect()
    }

    /// The nets at which it ends: the outputs, the next states, and once each, the controls that are no inputs.
    pub fn sinks(&self) -> Vec<&'a str> {
        let mut sinks = self.outputs.clone();
        sinks.extend(self.latches.iter().map(|latch| latch.next));
        let mut seen: FxHashSet<&str> = self.inputs.iter().copied().collect();
        for &control in self.latches.iter().flat_map(|latch| &latch.controls) {
            if seen.insert(control) {
                sinks.push(control);
            }
        }
        sinks
    }
}

impl Cover<'_> {
    /// Whether it only gives a net a second name.
    pub fn is_alias(&self) -> bool {
        self.rows == [("1", "1")] && self.label.is_empty()
    }
}

impl<'a> Instance<'a> {
    fn new(cell: &'a str, pins: &[&'a str]) -> Self {
        Self { cell, pins: pins.iter().filter_map(|pin| pin.split_once('=')).collect() }
    }

    pub fn net(&self, pin: &str) -> Option<&'a str> {
        self.pins.iter().find(|(name, _)| *name == pin).map(|&(_, net)| net)
    }
}

pub(super) fn confirm_figure(name: &str, found: f64, claimed: f64) -> Result<()> {
    if (found - claimed).abs() > ROUNDING * claimed {
        return Err(Error::rejected(format!("the netlist's {name} is {found}, not {claimed}")));
    }
    Ok(())
}
