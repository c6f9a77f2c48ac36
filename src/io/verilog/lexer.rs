//! Verilog's tokens. Comments, attributes and compiler directives end here.

use rustc_hash::FxHashMap;

use super::needs_yosys;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};

/// Bytes that all macros together may expand to.
const MAX_EXPANSION: usize = 1 << 21;
const LONG_SYMBOLS: [&str; 20] = [
    "<<<", ">>>", "===", "!==", "<<", ">>", "==", "!=", "<=", ">=", "&&", "||", "~^", "^~", "~&", "~|", "+:", "-:",
    "**", "->",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A keyword or a plain name.
    Word(&'a str),
    /// Without its backslash.
    Escaped(&'a str),
    Decimal(&'a str),
    /// The part of a number after its `'`.
    Based(&'a str),
    Symbol(&'a str),
    End,
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::Escaped(text) | Self::Decimal(text) | Self::Based(text) | Self::Symbol(text) => {
                write!(out, "`{}`", shown(text))
            }
            Self::End => out.write_str("the end of the file"),
        }
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    pub line: u32,
    /// What follows each macro that is being expanded.
    suspended: Vec<&'a str>,
    macros: FxHashMap<&'a str, &'a str>,
    expanded: usize,
    /// For each open `ifdef`: whether this branch is read, and whether one has been.
    conditions: Vec<(bool, bool)>,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
            suspended: Vec::new(),
            macros: FxHashMap::default(),
            expanded: 0,
            conditions: Vec::new(),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }

    /// `keep` must treat all bytes past ASCII alike.
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(|byte| !keep(byte)).unwrap_or(self.rest.len()))
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            self.take_while(|byte| byte.is_ascii_whitespace());
            let token = match self.rest.as_bytes() {
                [] => match self.suspended.pop() {
                    Some(rest) => {
                        self.rest = rest;
                        None
                    }
                    None if self.conditions.is_empty() => return Ok(Token::End),
                    None => return Err(Error::input("an `ifdef is never closed")),
                },
                [b'/', b'/', ..] => {
                    self.take_while(|byte| byte != b'\n');
                    None
                }
                [b'/', b'*', ..] => {
                    let end = self.rest[2..].find("*/").ok_or_else(|| Error::input("this comment is never closed"))?;
                    self.take(end + 4);
                    None
                }
                [b'(', b'*', rest @ ..] if !rest.trim_ascii_start().starts_with(b")") => {
                    self.take(
                        attribute_length(self.rest.as_bytes())
                            .ok_or_else(|| Error::input("this attribute is never closed"))?,
                    );
                    None
                }
                [b'`', ..] => {
                    self.directive()?;
                    None
                }
                [first, ..] => Some(self.token(*first)),
            };
            if let Some(token) = token.filter(|_| self.is_reading()) {
                return Ok(token);
            }
        }
    }

    fn is_reading(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.0)
    }

    fn token(&mut self, first: u8) -> Token<'a> {
        let start = self.rest;
        match first {
            b'\\' if start.as_bytes().get(1).is_some_and(|byte| !byte.is_ascii_whitespace()) => {
                Token::Escaped(&self.take_while(|byte| !byte.is_ascii_whitespace())[1..])
            }
            b'0'..=b'9' => Token::Decimal(self.take_while(is_word_byte)),
            b'\'' => {
                self.take(1);
                if self.take_while(is_word_byte).trim_start_matches(['s', 'S']).len() == 1 {
                    self.take_while(|byte| byte == b' ');
                    self.take_while(is_word_byte);
                }
                Token::Based(&start[1..start.len() - self.rest.len()])
            }
            b'"' => Token::Symbol(self.take(string_length(start.as_bytes()).unwrap_or(1))),
            b'(' | b')' | b',' | b';' | b'[' | b']' => Token::Symbol(self.take(1)),
            _ if is_word_byte(first) => Token::Word(self.take_while(is_word_byte)),
            _ => {
                let long =
                    LONG_SYMBOLS.iter().find(|symbol| symbol.as_bytes()[0] == first && start.starts_with(*symbol));
                Token::Symbol(self.take(long.map_or(start.ceil_char_boundary(1), |symbol| symbol.len())))
            }
        }
    }

    fn argument(&mut self) -> &'a str {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
        self.take_while(is_word_byte)
    }

    fn directive(&mut self) -> Result<()> {
        self.take(1);
        match self.take_while(is_word_byte) {
            directive @ ("ifdef" | "ifndef") => {
                let (name, outer) = (self.argument(), self.is_reading());
                let holds = self.macros.contains_key(name) == (directive == "ifdef");
                self.conditions.push((outer && holds, !outer || holds));
            }
            directive @ ("elsif" | "else" | "endif") => {
                let (_, done) =
                    self.conditions.pop().ok_or_else(|| Error::input(format!("`{directive} has no `ifdef")))?;
                let name = if directive == "elsif" { Some(self.argument()) } else { None };
                let holds = name.is_none_or(|name| self.macros.contains_key(name));
                self.conditions.extend((directive != "endif").then_some((!done && holds, done || holds)));
            }
            _ if !self.is_reading() => {}
            "define" => {
                let name = self.argument();
                if self.rest.starts_with('(') {
                    return Err(needs_yosys("a macro with arguments"));
                }
                let body = self.take_while(|byte| byte != b'\n');
                self.macros.insert(name, body);
            }
            "undef" => {
                let name = self.argument();
                self.macros.remove(name);
            }
            "timescale" | "default_nettype" | "line" | "begin_keywords" => drop(self.take_while(|byte| byte != b'\n')),
            "celldefine" | "endcelldefine" | "resetall" | "end_keywords" => {}
            name => {
                let body = *self.macros.get(name).ok_or_else(|| needs_yosys(format_args!("`{}", shown(name))))?;
                self.expanded = within(self.expanded + body.len() + 1, MAX_EXPANSION, "bytes of expanded macros")?;
                within(self.suspended.len(), limits::NESTING, "nested macros")?;
                self.suspended.push(std::mem::replace(&mut self.rest, body));
            }
        }
        Ok(())
    }
}

fn string_length(text: &[u8]) -> Option<usize> {
    let mut position = 1;
    while *text.get(position).filter(|&&byte| byte != b'\n')? != b'"' {
        position += if text[position] == b'\\' { 2 } else { 1 };
    }
    Some(position + 1)
}

fn attribute_length(text: &[u8]) -> Option<usize> {
    let mut position = 2;
    loop {
        position += match text.get(position..)? {
            [b'*', b')', ..] => return Some(position + 2),
            string @ [b'"', ..] => string_length(string)?,
            _ => 1,
        };
    }
}
