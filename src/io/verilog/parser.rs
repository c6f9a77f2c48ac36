//! Parsing Verilog modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::ISCAS_PINS;
use super::expression::number;
use super::lexer::{Lexer, Token};
use super::needs_yosys;
use super::syntax::{Block, Connections, Declaration, Expr, Instance, Item, Operator, Role, Source, Unary};
use crate::base::text::shown;
use crate::base::{Error, Result};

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
const NET_KINDS: [&str; 9] = ["wire", "reg", "tri", "logic", "bit", "var", "uwire", "supply0", "supply1"];

/// The width and sign of a type that fixes both.
pub fn integer_type(name: &str) -> Option<(i32, bool)> {
    Some(match name {
        "byte" => (8, true),
        "shortint" => (16, true),
        "integer" | "int" => (32, true),
        "longint" => (64, true),
        "time" => (64, false),
        _ => return None,
    })
}

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub token: Token<'a>,
    pub nesting: usize,
    /// Older versions of ABC declare bare numbers as names.
    pub numeric_names: FxHashSet<&'a str>,
    module: Source<'a>,
    /// For each instance of the block being read, the parameters that `defparam` sets, and on which line.
    defparams: FxHashMap<&'a str, (Connections<'a>, u32)>,
}

pub fn parse(text: &str) -> Result<Vec<Source<'_>>> {
    let mut parser = Parser {
        lexer: Lexer::new(text),
        token: Token::End,
        nesting: 0,
        numeric_names: FxHashSet::default(),
        module: Source::default(),
        defparams: FxHashMap::default(),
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

    pub fn name(&mut self) -> Result<&'a str> {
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
    pub fn list(&mut self, end: &str, mut each: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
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
            if self.eat(";")? {
                continue;
            }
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
                if self.is_in_switch_level_dff() {
                    self.skip_past("endmodule")?;
                    self.module.body.items.clear();
                    break;
                }
                self.item()?;
            }
            self.label()?;
            self.close_block()?;
            modules.push(std::mem::take(&mut self.module));
        }
        Ok(modules)
    }

    /// ISCAS'89 builds its flip-flop from transistors. Without its body, the module is known by its name and ports.
    fn is_in_switch_level_dff(&self) -> bool {
        let is_switch = matches!(self.token, Token::Word("trireg" | "nmos" | "pmos"));
        is_switch && self.module.name == "dff" && self.module.ports == ISCAS_PINS
    }

    /// Passes over the `: name` that may follow `begin` and `end`.
    pub fn label(&mut self) -> Result<()> {
        if self.eat(":")? { self.name().map(drop) } else { Ok(()) }
    }

    /// Hands each `defparam` to its instance.
    fn close_block(&mut self) -> Result<()> {
        self.module.length += self.module.body.items.len();
        for (item, _) in &mut self.module.body.items {
            if let Item::Instance(instance) = item {
                instance.parameters.extend(self.defparams.remove(instance.name).into_iter().flat_map(|found| found.0));
            }
        }
        match self.defparams.drain().map(|(name, (_, line))| (line, name)).min() {
            Some((line, name)) => {
                Err(Error::input(format!("there is no instance `{}` here", shown(name))).at_line(line as usize))
            }
            None => Ok(()),
        }
    }

    fn generate_block(&mut self) -> Result<Block<'a>> {
        self.deepen()?;
        let outer = (std::mem::take(&mut self.module.body), std::mem::take(&mut self.defparams));
        if self.eat("begin")? {
            self.label()?;
            while !self.eat("end")? {
                self.item()?;
            }
            self.label()?;
        } else {
            self.item()?;
        }
        self.close_block()?;
        self.nesting -= 1;
        self.defparams = outer.1;
        Ok(std::mem::replace(&mut self.module.body, outer.0))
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
    /// Without a keyword for its role, it has the role `implied`.
    fn declaration_head(&mut self, implied: Role) -> Result<Option<&'a str>> {
        let (line, start) = (self.lexer.line, self.lexer.start_attribute.map(start_value).transpose()?);
        let role = match self.token {
            Token::Word("input") => Some(Role::Input),
            Token::Word("output") => Some(Role::Output),
            Token::Word("parameter") => Some(Role::Parameter),
            Token::Word("localparam") => Some(Role::LocalParameter),
            _ => None,
        };
        if role.is_some() {
            self.advance()?;
        }
        let (mut kind, mut signed, mut range) = (None, None, None);
        // In plain Verilog, SystemVerilog's types may be names.
        while let Token::Word(word) = self.token
            && (NET_KINDS.contains(&word) || integer_type(word).is_some())
            && !self.lexer.ends_name()
        {
            let fixed = integer_type(word).or(role.unwrap_or(implied).is_constant().then_some((1, false)));
            if let Some((width, is_signed)) = fixed {
                (signed, range) = (Some(is_signed), Some([Expr::Integer(width - 1), Expr::Integer(0)]));
            }
            kind.get_or_insert(word);
            self.advance()?;
        }
        let is_first_parameter = implied.is_constant() && self.module.body.declarations.is_empty();
        if role.is_none() && kind.is_none() && !is_first_parameter {
            return Ok(None);
        }
        let (role, kind) = (role.unwrap_or(implied), kind.unwrap_or("wire"));
        if let Token::Word(sign @ ("signed" | "unsigned")) = self.token {
            signed = Some(sign == "signed");
            self.advance()?;
        }
        if self.eat("[")? {
            let left = self.index()?;
            self.expect(":")?;
            range = Some([left, self.index()?]);
            self.expect("]")?;
        }
        if self.token == Token::Symbol("[") {
            return Err(needs_yosys("an array"));
        }
        self.delay()?;
        self.module.body.declarations.push(Declaration {
            role,
            signed,
            range,
            names: Vec::new(),
            values: Vec::new(),
            start,
            line,
        });
        Ok(Some(kind))
    }

    /// One name in a module's header, which starts a declaration or goes on with the last one.
    fn declarator(&mut self, is_parameter: bool) -> Result<&'a str> {
        let last = self.module.body.declarations.last().map(|last| last.role);
        let kind = self.declaration_head(last.unwrap_or(if is_parameter { Role::Parameter } else { Role::Net }))?;
        if self.module.body.declarations.last().is_none_or(|last| last.role.is_constant() != is_parameter) {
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
        let declaration = self.module.body.declarations.last_mut().expect("a head comes first");
        declaration.names.push(name);
        match value {
            Some(value) if declaration.role.is_constant() => declaration.values.push(value),
            None if declaration.role.is_constant() => return Err(self.unexpected("`=`")),
            Some(value) if matches!(kind, "reg" | "logic" | "bit" | "var") || integer_type(kind).is_some() => {
                self.module.body.items.push((Item::Initial(Expr::Name(name), value), line))
            }
            Some(value) => self.module.body.items.push((Item::Assign(Expr::Name(name), value), line)),
            None => {}
        }
        Ok(name)
    }

    pub fn delay(&mut self) -> Result<()> {
        if !self.eat("#")? {
            return Ok(());
        } else if self.eat("(")? {
            return self.skip_past(")");
        }
        self.advance()?;
        if self.eat(".")? { self.advance() } else { Ok(()) }
    }

    fn item(&mut self) -> Result<()> {
        if let Some(kind) = self.declaration_head(Role::Net)? {
            return self.list(";", |parser| parser.declared_name(kind).map(drop));
        }
        let line = self.lexer.line;
        // Whatever fails to parse in a block is behavioural code.
        let behavioural = |what: &str, error: Error| match error.to_string() {
            cause if cause.contains("yosys -p") => error,
            cause => needs_yosys(format_args!("{cause}: this `{what}` block")).at_line(line as usize),
        };
        match self.token {
            Token::Symbol(";") | Token::Word("generate" | "endgenerate") => self.advance(),
            Token::Word("specify") => self.skip_past("endspecify"),
            Token::Word("genvar" | "timeunit" | "timeprecision") => self.skip_past(";"),
            Token::Word("always" | "always_ff" | "always_comb" | "always_latch") => {
                let process = self.process().map_err(|error| behavioural("always", error))?;
                self.module.body.items.push((Item::Process(Box::new(process)), line));
                Ok(())
            }
            Token::Word("initial") => {
                let values = self.initial_values().map_err(|error| behavioural("initial", error))?;
                self.module.body.items.extend(values);
                Ok(())
            }
            Token::Word("for") => {
                let item = Item::For(Box::new((self.loop_head()?, self.generate_block()?)));
                self.module.body.items.push((item, line));
                Ok(())
            }
            Token::Word("if") => {
                let (condition, chosen) = (self.head_expression()?, self.generate_block()?);
                let other = if self.eat("else")? { self.generate_block()? } else { Block::default() };
                self.module.body.items.push((Item::If(condition, Box::new([chosen, other])), line));
                Ok(())
            }
            Token::Word("defparam") => {
                self.advance()?;
                self.list(";", |parser| {
                    let instance = parser.name()?;
                    let parameter = parser.expect(".").and_then(|()| parser.name())?;
                    let value = parser.expect("=").and_then(|()| parser.expression())?;
                    parser
                        .defparams
                        .entry(instance)
                        .or_insert((Vec::new(), line))
                        .0
                        .push((Some(parameter), Some(value)));
                    Ok(())
                })
            }
            Token::Word("assign") => {
                self.advance()?;
                self.delay()?;
                self.list(";", |parser| {
                    let (line, target) = (parser.lexer.line, parser.operand()?);
                    parser.expect("=")?;
                    let value = parser.expression()?;
                    parser.module.body.items.push((Item::Assign(target, value), line));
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
                self.module.callees.insert(module);
                let parameters = match self.eat("#")? {
                    true if self.eat("(")? => self.connections()?.0,
                    true => vec![(None, Some(self.lone_parameter()?))],
                    false => Vec::new(),
                };
                self.list(";", |parser| parser.instance(module, parameters.clone()))
            }
            _ => Err(self.unexpected("a declaration, `assign`, an instance or `endmodule`")),
        }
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
            self.module.body.items.push((Item::Assign(output, source), line));
        }
        Ok(())
    }

    /// The 8 of `adder #8 u (…)`.
    fn lone_parameter(&mut self) -> Result<Expr<'a>> {
        if matches!(self.token, Token::Decimal(_)) { self.operand() } else { Err(self.unexpected("`(`")) }
    }

    /// A list of ports or parameters, after its `(`, and whether it holds `.*`.
    fn connections(&mut self) -> Result<(Connections<'a>, bool)> {
        let (mut connections, mut connects_rest) = (Vec::new(), false);
        self.list(")", |parser| {
            let is_named = parser.eat(".")?;
            if is_named && parser.eat("*")? {
                connects_rest = true;
                return Ok(());
            }
            let port = if is_named { Some(parser.name()?) } else { None };
            if is_named && !parser.eat("(")? {
                connections.push((port, port.map(Expr::Name)));
                return Ok(());
            }
            let is_open = matches!(parser.token, Token::Symbol("," | ")"));
            connections.push((port, if is_open { None } else { Some(parser.expression()?) }));
            if is_named { parser.expect(")") } else { Ok(()) }
        })?;
        Ok((connections, connects_rest))
    }

    fn instance(&mut self, module: &'a str, parameters: Connections<'a>) -> Result<()> {
        let (line, name, (connections, connects_rest)) = (self.lexer.line, self.instance_head()?, self.connections()?);
        let instance = Instance { module, name, parameters, connections, connects_rest };
        self.module.body.items.push((Item::Instance(Box::new(instance)), line));
        Ok(())
    }
}

/// The value of an `init` attribute: a number, or a string of binary digits.
fn start_value(text: &str) -> Result<Box<Expr<'static>>> {
    let value = match text.split_once('\'') {
        Some((size, body)) => number(Some(size.trim()).filter(|size| !size.is_empty()), body),
        None if text.starts_with('"') => number(None, &format!("b{}", text.trim_matches('"'))),
        None => number(None, &format!("d{text}")),
    };
    value.map(Box::new).map_err(|_| Error::input(format!("the attribute `init` needs a number, not `{}`", shown(text))))
}
