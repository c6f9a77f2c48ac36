//! Boolean functions as Liberty spells them: NOT binds tightest, then XOR, AND and OR.

use crate::base::cursor::Cursor;
use crate::base::text::shown;
use crate::network::{Gates, Mig, Signal};

/// The most inputs of a cell that has a truth table.
pub const MAX_PINS: usize = 16;
/// The most inputs of any function.
pub const MAX_NAMES: usize = 128;
const MAX_NESTING: usize = 100;

pub struct Parsed {
    pub pins: Vec<String>,
    pub logic: Mig,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    pins: Vec<String>,
    graph: Mig,
}

pub fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_[].$".contains(c)
}

impl Parser<'_> {
    fn take(&mut self, symbols: &str) -> bool {
        self.cursor.skip_space();
        self.cursor.eat(symbols)
    }

    fn sum(&mut self, nesting: usize) -> Result<Signal, String> {
        let mut sum = Signal::FALSE;
        loop {
            let mut product = self.parity(nesting)?;
            // Operands side by side are a product too.
            while self.take("*&") || self.cursor.rest.starts_with(|c| is_name_character(c) || "(!".contains(c)) {
                let factor = self.parity(nesting)?;
                product = self.graph.and(product, factor);
            }
            sum = self.graph.or(sum, product);
            if !self.take("+|") {
                return Ok(sum);
            }
        }
    }

    fn parity(&mut self, nesting: usize) -> Result<Signal, String> {
        let mut parity = self.operand(nesting)?;
        while self.take("^") {
            let other = self.operand(nesting)?;
            parity = self.graph.xor(parity, other);
        }
        Ok(parity)
    }

    fn operand(&mut self, nesting: usize) -> Result<Signal, String> {
        let mut is_complemented = false;
        while self.take("!~") {
            is_complemented ^= true;
        }
        let value = if self.take("(") {
            if nesting == MAX_NESTING {
                return Err(format!("nests more than {MAX_NESTING} brackets"));
            }
            let inner = self.sum(nesting + 1)?;
            self.take(")").then_some(inner).ok_or("lacks a `)`")?
        } else {
            self.name()?
        };
        while self.take("'") {
            is_complemented ^= true;
        }
        Ok(value ^ is_complemented)
    }

    fn name(&mut self) -> Result<Signal, String> {
        let name = self.cursor.until(|c| !is_name_character(c));
        match name {
            "" => Err(format!("lacks an operand before `{}`", shown(self.cursor.rest))),
            "0" | "CONST0" => Ok(Signal::FALSE),
            "1" | "CONST1" => Ok(Signal::TRUE),
            _ => {
                let position = self.pins.iter().position(|pin| pin == name).unwrap_or(self.pins.len());
                if position >= MAX_NAMES {
                    return Err(format!("has more than {MAX_NAMES} inputs"));
                }
                self.pins.extend((position == self.pins.len()).then(|| name.to_owned()));
                Ok(self.graph.input(position))
            }
        }
    }
}

/// Whether two texts are known to be one function of the same pins.
pub fn are_equal(a: &str, b: &str) -> bool {
    let Some(a) = parse(a, &[]).ok().filter(|a| a.pins.len() <= MAX_PINS) else { return false };
    parse(b, &a.pins).is_ok_and(|b| b.pins == a.pins && b.logic.truth_tables() == a.logic.truth_tables())
}

/// The pins are those `known`, then the others in order of first use. An error is a complaint about the text.
pub fn parse(text: &str, known: &[String]) -> Result<Parsed, String> {
    if known.len() > MAX_NAMES {
        return Err(format!("has more than {MAX_NAMES} inputs"));
    }
    let mut parser = Parser { cursor: Cursor::new(text), pins: known.to_vec(), graph: Mig::new(MAX_NAMES) };
    let output = parser.sum(0)?;
    if !parser.cursor.rest.is_empty() {
        return Err(format!("has `{}` left over", shown(parser.cursor.rest)));
    }
    parser.graph.set_outputs(vec![output]);
    let mut logic = Mig::new(parser.pins.len());
    let mut inputs = logic.inputs();
    inputs.resize(MAX_NAMES, Signal::FALSE);
    let outputs = parser.graph.copy_into(&mut logic, &inputs);
    logic.set_outputs(outputs);
    Ok(Parsed { pins: parser.pins, logic })
}
