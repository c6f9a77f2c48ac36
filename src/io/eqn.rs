//! Reading equations: `INORDER = a b; OUTORDER = y; y = a * !b;`.

use rustc_hash::FxHashSet;

use super::ParseOptions;
use super::elaborate::elaborate;
use super::limits::{self, within};
use super::netlist::{Design, Function, OpenModule};
use crate::base::cursor::Cursor;
use crate::base::{Error, Result};
use crate::network::{Circuit, Signal};

const SYMBOLS: &str = "=;()!~'*&^+|#";
/// From loosest to tightest, each with its spellings.
const OPERATORS: [(&str, Function); 3] = [("+|", Function::Or), ("^", Function::Xor), ("*&", Function::And)];

#[derive(Default)]
struct Reader<'a> {
    cursor: Cursor<'a>,
    open: OpenModule<'a>,
    nesting: usize,
    /// The ports named `0` or `1`, which hide the constants.
    numbered_ports: FxHashSet<&'a str>,
}

pub fn read(text: &str, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let mut reader = Reader { cursor: Cursor::new(text), ..Reader::default() };
    reader.skip_space();
    while !reader.cursor.rest.is_empty() {
        reader.statement().map_err(|error| error.at_line(reader.cursor.line))?;
    }
    if reader.open.module.outputs.is_empty() {
        return Err(Error::input("no `OUTORDER = …;` names an output"));
    }
    elaborate(&Design { modules: vec![reader.open.module], rows: Vec::new() }, 0, options, warnings)
}

impl<'a> Reader<'a> {
    fn skip_space(&mut self) {
        while self.cursor.skip_space() == Some('#') {
            self.cursor.until(|c| c == '\n');
        }
    }

    fn line(&self) -> u32 {
        self.cursor.line as u32
    }

    fn eat(&mut self, symbols: &str) -> bool {
        let is_there = self.cursor.eat(symbols);
        self.skip_space();
        is_there
    }

    fn name(&mut self) -> Result<&'a str> {
        let name = self.cursor.until(|c| c.is_whitespace() || SYMBOLS.contains(c));
        self.skip_space();
        if name.is_empty() { Err(self.cursor.expected("a name")) } else { Ok(name) }
    }

    fn statement(&mut self) -> Result<()> {
        let (line, target) = (self.line(), self.name()?);
        if !self.eat("=") {
            return Err(self.cursor.expected("`=`"));
        }
        if !matches!(target, "INORDER" | "OUTORDER") {
            let (net, value) = (self.open.net(target), self.formula(0)?);
            self.open.module.connect(net, value, line);
            return if self.eat(";") { Ok(()) } else { Err(self.cursor.expected("an operator or `;`")) };
        }
        while !self.eat(";") {
            let (line, name) = (self.line(), self.name()?);
            self.numbered_ports.extend(matches!(name, "0" | "1").then_some(name));
            let (net, module) = (self.open.net(name), &mut self.open.module);
            let ports = if target == "INORDER" { &mut module.inputs } else { &mut module.outputs };
            ports.push((net, line));
            within(ports.len(), limits::PORTS, "ports")?;
        }
        Ok(())
    }

    /// Operators of `level` and tighter ones.
    fn formula(&mut self, level: usize) -> Result<Signal> {
        let Some(&(symbols, function)) = OPERATORS.get(level) else { return self.operand() };
        let (line, first) = (self.line(), self.formula(level + 1)?);
        let mut operands = vec![first];
        while self.eat(symbols) {
            operands.push(self.formula(level + 1)?);
        }
        Ok(if operands.len() == 1 { first } else { self.open.module.gate(function, &operands, line) })
    }

    fn operand(&mut self) -> Result<Signal> {
        let mut inverted = false;
        while self.eat("!~") {
            inverted = !inverted;
        }
        let value = if self.eat("(") {
            self.nesting = within(self.nesting + 1, limits::NESTING, "nested brackets")?;
            let inner = self.formula(0)?;
            self.nesting -= 1;
            if self.eat(")") { inner } else { return Err(self.cursor.expected("an operator or `)`")) }
        } else {
            match self.name()? {
                digit @ ("0" | "1") if !self.numbered_ports.contains(digit) => Signal::FALSE ^ (digit == "1"),
                name => self.open.net(name),
            }
        };
        while self.eat("'") {
            inverted = !inverted;
        }
        Ok(value ^ inverted)
    }
}
