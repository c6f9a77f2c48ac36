//! Boolean formulas such as `f = M(a, b, !c) ^ (d & e); g = f | a`.

use rustc_hash::FxHashMap;

use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::network::expression::is_name_character;
use crate::network::{Circuit, Gates, Network, Signal};

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    network: Network,
    inputs: Vec<String>,
    /// Inputs, and the outputs so far.
    signals: FxHashMap<&'a str, Signal>,
    nesting: usize,
}

pub fn read(text: &str) -> Result<Circuit> {
    // A network's inputs are fixed at the start, so a first pass with room to spare counts them.
    let input_count = parse(text, text.len())?.inputs.len();
    parse(text, input_count)
}

fn parse(text: &str, input_count: usize) -> Result<Circuit> {
    let network = Network::new(input_count);
    let mut parser =
        Parser { text, rest: text, network, inputs: Vec::new(), signals: FxHashMap::default(), nesting: 0 };
    let (mut names, mut outputs) = (Vec::new(), Vec::new());
    loop {
        let start = parser.rest;
        let name = parser.quoted()?.or_else(|| Some(parser.word()).filter(|name| !name.is_empty()));
        let name = name.filter(|_| parser.eat('='));
        if name.is_none() {
            parser.rest = start;
        }
        let output = parser.binary(0)?;
        if let Some(name) = name
            && parser.signals.insert(name, output).is_some()
        {
            return Err(Error::input(format!("`{name}` is already an input or an output")));
        }
        names.push(name.map_or_else(|| format!("y{}", outputs.len()), unquoted));
        outputs.push(output);
        let separated = parser.eat(';');
        if parser.rest.trim().is_empty() {
            break;
        } else if !separated {
            return Err(parser.expected("an operator or `;`"));
        }
    }
    parser.network.set_outputs(outputs);
    Ok(Circuit::new("expr", parser.inputs, names, parser.network))
}

fn unquoted(name: &str) -> String {
    name.replace("\"\"", "\"")
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::input(format!("expected {what} at character {column}"))
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c| !is_name_character(c)).unwrap_or(text.len());
        self.rest = &text[end..];
        &text[..end]
    }

    /// A name in double quotes, if one is next. A quote within it is still doubled.
    fn quoted(&mut self) -> Result<Option<&'a str>> {
        let Some(text) = self.rest.trim_start().strip_prefix('"') else { return Ok(None) };
        let mut end = 0;
        loop {
            end += text[end..].find('"').ok_or_else(|| self.expected("a closing quote for the name"))?;
            if !text[end + 1..].starts_with('"') {
                self.rest = &text[end + 1..];
                return Ok(Some(&text[..end]));
            }
            end += 2;
        }
    }

    fn named(&mut self, name: &'a str) -> Signal {
        *self.signals.entry(name).or_insert_with(|| {
            self.inputs.push(unquoted(name));
            self.network.input(self.inputs.len() - 1)
        })
    }

    /// Operators of `level` and tighter ones.
    fn binary(&mut self, level: usize) -> Result<Signal> {
        let Some(&operator) = ['|', '^', '&'].get(level) else { return self.operand() };
        let mut value = self.binary(level + 1)?;
        while self.eat(operator) {
            let other = self.binary(level + 1)?;
            value = match operator {
                '|' => self.network.or(value, other),
                '^' => self.network.xor(value, other),
                _ => self.network.and(value, other),
            };
        }
        Ok(value)
    }

    fn operand(&mut self) -> Result<Signal> {
        let mut inverted = false;
        while self.eat('!') || self.eat('~') {
            inverted = !inverted;
        }
        if let Some(name) = self.quoted()? {
            return Ok(self.named(name) ^ inverted);
        }
        let value = match self.word() {
            word @ ("" | "M") if self.eat('(') => self.bracket(word == "M")?,
            "0" => Signal::FALSE,
            "1" => Signal::TRUE,
            name if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) => {
                return Err(self.expected("a name, 0, 1, `(` or `M(`"));
            }
            name => self.named(name),
        };
        Ok(value ^ inverted)
    }

    fn bracket(&mut self, is_majority: bool) -> Result<Signal> {
        self.nesting = within(self.nesting + 1, limits::NESTING, "nested brackets")?;
        let mut operands = vec![self.binary(0)?];
        while is_majority && self.eat(',') {
            operands.push(self.binary(0)?);
        }
        if !self.eat(')') {
            return Err(self.expected("`)`"));
        }
        self.nesting -= 1;
        if within(operands.len(), limits::MAJORITY_WIDTH, "operands of a majority")? % 2 == 0 {
            return Err(Error::input(format!("M takes an odd number of operands, not {}", operands.len())));
        }
        Ok(self.network.wide_maj(&operands))
    }
}
