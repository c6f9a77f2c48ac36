//! Parsing Verilog modules.

use rustc_hash::FxHashSet;

use super::lexer::{Lexer, Token};
use super::needs_yosys;
use super::syntax::{Clocked, Declaration, Expr, Instance, Item, Operator, Role, Source, Unary};
use crate::base::{Error, Result};
use crate::circuit::Trigger;

const BEHAVIOURAL: [&str; 24] = [
    "always_comb",
    "always_latch",
    "function",
    "task",
    "generate",
    "genvar",
    "for",
    "if",
    "case",
    "integer",
    "real",
    "defparam",
    "inout",
    "bufif0",
    "bufif1",
    "notif0",
    "notif1",
    "nmos",
    "pmos",
    "trireg",
    "wand",
    "wor",
    "primitive",
    "typedef",
];
const NET_KINDS: [&str; 6] = ["wire", "reg", "tri", "logic", "supply0", "supply1"];

pub struct Parser<'a> {
    lexer: Lexer<'a>,
    pub token: Token<'a>,
    pub nesting: usize,
    /// Older versions of ABC declare bare numbers as names.
    pub numeric_names: FxHashSet<&'a str>,
    module: Source<'a>,
}

pub fn parse(text: &str) -> Result<Vec<Source<'_>>> {
    let mut parser = Parser {
        lexer: Lexer::new(text),
        token: Token::End,
        nesting: 0,
        numeric_names: FxHashSet::default(),
        module: Source::default(),
    };
    parser.modules().map_err(|error| error.at_line(parser.lexer.line as usize))
}

impl<'a> Parser<'a> {
    pub fn advance(&mut self) -> Result<()> {
        self.token = self.lexer.next()?;
        Ok(())
    }

    /// Passes over the keyword or symbol `text`, if it is next.
    pub fn eat(&mut self, text: &str) -> Result<bool> {
        let found = matches!(self.token, Token::Word(next) | Token::Symbol(next) if next == text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        match self.token {
            Token::Word(word) if BEHAVIOURAL.contains(&word) => needs_yosys(self.token),
            found => Error::input(format!("expected {wanted}, found {found}")),
        }
    }

    fn name(&mut self) -> Result<&'a str> {
        let name = match self.token {
            Token::Word(name) if !BEHAVIOURAL.contains(&name) => name,
            Token::Escaped(name) => name,
            Token::Decimal(name) => {
                self.numeric_names.insert(name);
                name
            }
            _ => return Err(self.unexpected("a name")),
        };
        self.advance().map(|()| name)
    }

    /// Calls `each` for the entries of a list with commas, and passes over `end`.
    fn list(&mut self, end: &str, mut each: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.eat(end)? {
            each(self)?;
            if !self.eat(",")? {
                return self.expect(end);
            }
        }
        Ok(())
    }

    fn skip_past(&mut self, end: &str) -> Result<()> {
        while !self.eat(end)? {
            if self.token == Token::End { self.expect(end) } else { self.advance() }?;
        }
        Ok(())
    }

    fn modules(&mut self) -> Result<Vec<Source<'a>>> {
        let mut modules = Vec::new();
        self.advance()?;
        while self.token != Token::End {
            self.module.line = self.lexer.line;
            self.expect("module")?;
            self.module.name = self.name()?;
            self.numeric_names.clear();
            if self.eat("#")? {
                self.expect("(")?;
                self.list(")", |parser| parser.declarator(true).map(drop))?;
            }
            if self.eat("(")? {
                self.port_list()?;
            }
            self.expect(";")?;
            while !self.eat("endmodule")? {
                self.item()?;
            }
            modules.push(std::mem::take(&mut self.module));
        }
        Ok(modules)
    }

    fn port_list(&mut self) -> Result<()> {
        let has_directions = matches!(self.token, Token::Word("input" | "output"));
        self.list(")", |parser| {
            let name = if has_directions { parser.declarator(false) } else { parser.name() }?;
            parser.module.ports.push(name);
            Ok(())
        })
    }

    /// Starts a declaration, if one is next, and returns the kind of net that it names.
    fn declaration_head(&mut self) -> Result<Option<&'a str>> {
        let line = self.lexer.line;
        let (role, mut kind) = match self.token {
            Token::Word("input") => (Role::Input, "wire"),
            Token::Word("output") => (Role::Output, "wire"),
            Token::Word("parameter" | "localparam") => (Role::Parameter, ""),
            Token::Word(kind) if NET_KINDS.contains(&kind) => (Role::Net, kind),
            _ => return Ok(None),
        };
        self.advance()?;
        if let Token::Word(word) = self.token
            && (NET_KINDS.contains(&word) || role == Role::Parameter && matches!(word, "integer" | "int"))
        {
            kind = word;
            self.advance()?;
        }
        let (signed, mut range) = (self.eat("signed")?, None);
        if self.eat("[")? {
            let left = self.index()?;
            self.expect(":")?;
            range = Some([left, self.index()?]);
            self.expect("]")?;
        }
        self.delay()?;
        self.module.declarations.push(Declaration { role, signed, range, names: Vec::new(), values: Vec::new(), line });
        Ok(Some(kind))
    }

    /// One name in a module's header, which starts a declaration or goes on with the last one.
    fn declarator(&mut self, is_parameter: bool) -> Result<&'a str> {
        let kind = self.declaration_head()?;
        if self.module.declarations.last().is_none_or(|last| (last.role == Role::Parameter) != is_parameter) {
            return Err(self.unexpected("a declaration"));
        }
        self.declared_name(kind.unwrap_or("reg"))
    }

    fn declared_name(&mut self, kind: &str) -> Result<&'a str> {
        let (line, name) = (self.lexer.line, self.name()?);
        if self.token == Token::Symbol("[") {
            return Err(needs_yosys("an array"));
        }
        let value = match kind {
            "supply0" | "supply1" => Some(Expr::Integer(-i32::from(kind == "supply1"))),
            _ if self.eat("=")? => Some(self.expression()?),
            _ => None,
        };
        let declaration = self.module.declarations.last_mut().expect("a head comes first");
        declaration.names.push(name);
        match value {
            Some(value) if declaration.role == Role::Parameter => declaration.values.push(value),
            None if declaration.role == Role::Parameter => return Err(self.unexpected("`=`")),
            Some(value) if matches!(kind, "reg" | "logic") => {
                self.module.items.push((Item::Initial(Expr::Name(name), value), line))
            }
            Some(value) => self.module.items.push((Item::Assign(Expr::Name(name), value), line)),
            None => {}
        }
        Ok(name)
    }

    fn delay(&mut self) -> Result<()> {
        if !self.eat("#")? {
            return Ok(());
        } else if self.eat("(")? {
            return self.skip_past(")");
        }
        self.advance()?;
        if self.eat(".")? { self.advance() } else { Ok(()) }
    }

    fn item(&mut self) -> Result<()> {
        if let Some(kind) = self.declaration_head()? {
            return self.list(";", |parser| parser.declared_name(kind).map(drop));
        }
        let line = self.lexer.line as usize;
        // Whatever fails to parse in a block is behavioural code.
        let behavioural = |what: &str| needs_yosys(what).at_line(line);
        match self.token {
            Token::Symbol(";") => self.advance(),
            Token::Word("specify") => self.skip_past("endspecify"),
            Token::Word("always" | "always_ff") => {
                self.always().map_err(|_| behavioural("this `always` block, which is not a plain flip-flop,"))
            }
            Token::Word("initial") => {
                self.advance()?;
                self.statements(true, Item::Initial).map_err(|_| behavioural("this `initial` block"))
            }
            Token::Word("assign") => {
                self.advance()?;
                self.delay()?;
                self.list(";", |parser| {
                    let (line, target) = (parser.lexer.line, parser.operand()?);
                    parser.expect("=")?;
                    let value = parser.expression()?;
                    parser.module.items.push((Item::Assign(target, value), line));
                    Ok(())
                })
            }
            Token::Word(gate @ ("and" | "nand" | "or" | "nor" | "xor" | "xnor" | "buf" | "not")) => {
                self.advance()?;
                self.delay()?;
                self.list(";", |parser| parser.primitive(gate))
            }
            Token::Word(_) | Token::Escaped(_) if self.token != Token::Word("module") => {
                let module = self.name()?;
                if self.token == Token::Symbol("#") {
                    return Err(needs_yosys("an instance with parameters"));
                }
                self.list(";", |parser| parser.instance(module))
            }
            _ => Err(self.unexpected("a declaration, `assign`, an instance or `endmodule`")),
        }
    }

    /// `always @(posedge clock) q <= d;`, or the transparent `always @* if (enable) q <= d;`.
    fn always(&mut self) -> Result<()> {
        self.advance()?;
        self.expect("@")?;
        let bracketed = self.eat("(")?;
        let trigger = match self.token {
            Token::Word("posedge") => Trigger::Rising,
            Token::Word("negedge") => Trigger::Falling,
            Token::Symbol("*") => Trigger::High,
            _ => return Err(self.unexpected("an edge")),
        };
        self.advance()?;
        if trigger == Trigger::High {
            [")", "if", "("][usize::from(!bracketed)..].iter().try_for_each(|text| self.expect(text))?;
        }
        let clock = self.operand()?;
        self.expect(")")?;
        self.statements(false, |target, value| {
            Item::Clocked(Box::new(Clocked { trigger, clock: clock.clone(), target, value }))
        })
    }

    /// One assignment, or a block of them. In a block, `=` would make their order matter.
    fn statements(&mut self, order_is_free: bool, item: impl Fn(Expr<'a>, Expr<'a>) -> Item<'a>) -> Result<()> {
        let is_block = self.eat("begin")?;
        while !(is_block && self.eat("end")?) {
            let (line, target) = (self.lexer.line, self.operand()?);
            if !((order_is_free || !is_block) && self.eat("=")?) {
                self.expect("<=")?;
            }
            self.delay()?;
            let value = self.expression()?;
            self.module.items.push((item(target, value), line));
            self.expect(";")?;
            if !is_block {
                break;
            }
        }
        Ok(())
    }

    fn instance_head(&mut self) -> Result<&'a str> {
        let name = if self.token == Token::Symbol("(") { "" } else { self.name()? };
        if self.token == Token::Symbol("[") {
            return Err(needs_yosys("an array of instances"));
        }
        self.expect("(").map(|()| name)
    }

    fn primitive(&mut self, gate: &str) -> Result<()> {
        let (line, mut terminals) = (self.lexer.line, Vec::new());
        self.instance_head()?;
        self.list(")", |parser| parser.expression().map(|terminal| terminals.push(terminal)))?;
        if terminals.len() < 2 {
            return Err(Error::input(format!("`{gate}` needs an output and an input")).at_line(line as usize));
        }
        let inputs = terminals.split_off(if matches!(gate, "buf" | "not") { terminals.len() - 1 } else { 1 });
        let operator = match gate {
            "or" | "nor" => Operator::Or,
            "xor" | "xnor" => Operator::Xor,
            _ => Operator::And,
        };
        let mut value = Expr::Chain(operator, inputs.into());
        if gate.contains('n') && gate != "and" {
            value = Expr::Unary(Unary::Invert, Box::new(value));
        }
        for output in terminals {
            let source = std::mem::replace(&mut value, output.clone());
            self.module.items.push((Item::Assign(output, source), line));
        }
        Ok(())
    }

    fn instance(&mut self, module: &'a str) -> Result<()> {
        let (line, name, mut connections) = (self.lexer.line, self.instance_head()?, Vec::new());
        self.list(")", |parser| {
            let port = if parser.eat(".")? { Some(parser.name()?) } else { None };
            if port.is_some() {
                parser.expect("(")?;
            }
            let is_open = matches!(parser.token, Token::Symbol("," | ")"));
            connections.push((port, if is_open { None } else { Some(parser.expression()?) }));
            if port.is_some() { parser.expect(")") } else { Ok(()) }
        })?;
        self.module.items.push((Item::Instance(Box::new(Instance { module, name, connections })), line));
        Ok(())
    }
}
