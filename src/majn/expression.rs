//! A network as a formula.

use super::Network;
use crate::mig::Signal;

/// Written out in full, a network with shared gates can be exponentially long.
const MAX_GATE_BYTES: usize = 1 << 16;

impl Network {
    /// In the syntax of `expr:`. A gate whose text would be too long gets a name of its own.
    pub fn expression(&self, inputs: &[String], outputs: &[String]) -> String {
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
