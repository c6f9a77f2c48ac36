//! A network as a formula.

use rustc_hash::FxHashSet;

use super::Network;
use crate::network::Signal;

/// Written out in full, a network with shared gates can be exponentially long.
const MAX_GATE_BYTES: usize = 1 << 16;

/// Whether `expr:` takes this character as part of a name without quotes.
pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || "_[].$".contains(c)
}

/// `name`, in quotes unless it is plain.
fn spelled(name: &str) -> String {
    let is_plain =
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_character) && name != "M";
    if is_plain { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}

/// A formula has one set of names, so a repeated one gets underscores at its end.
fn distinct<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Vec<String> {
    let (mut taken, mut seen): (FxHashSet<String>, _) = (names.clone().cloned().collect(), FxHashSet::default());
    let own = |name: &'a String| {
        let mut own = name.clone();
        if !seen.insert(name) {
            while !taken.insert(own.clone()) {
                own.push('_');
            }
        }
        spelled(&own)
    };
    names.map(own).collect()
}

impl Network {
    /// In the syntax of `expr:`. A gate whose text would be too long gets a name of its own.
    pub fn expression(&self, inputs: &[String], outputs: &[String]) -> String {
        let names = distinct(inputs.iter().chain(outputs));
        let (inputs, outputs) = names.split_at(inputs.len());
        let mut texts = [&["0".to_owned()], inputs].concat();
        let text = |signal: &Signal, texts: &[String]| match *signal {
            Signal::TRUE => "1".to_owned(),
            _ => format!("{}{}", if signal.is_complemented() { "!" } else { "" }, texts[signal.index()]),
        };
        let mut stem = "gate".to_owned();
        while inputs.iter().chain(outputs).any(|name| name.starts_with(&stem)) {
            stem.push('_');
        }
        let mut definitions = Vec::new();
        for gate in self.gates() {
            let (constants, others): (Vec<_>, Vec<_>) = self.fanins(gate).iter().partition(|fanin| fanin.is_constant());
            let operands: Vec<String> = others.into_iter().chain(constants).map(|fanin| text(fanin, &texts)).collect();
            let mut whole = format!("M({})", operands.join(","));
            if whole.len() > MAX_GATE_BYTES {
                definitions.push(format!("{stem}{gate}={whole}"));
                whole = format!("{stem}{gate}");
            }
            texts.push(whole);
        }
        if let ([only], []) = (self.outputs(), &definitions[..]) {
            return text(only, &texts);
        }
        definitions.extend(
            outputs.iter().zip(self.outputs()).map(|(name, output)| format!("{name}={}", text(output, &texts))),
        );
        definitions.join("; ")
    }
}
