//! Verilog's tokens. Comments, attributes and compiler directives end here.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::needs_yosys;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};

/// Bytes that all macros together may expand to.
const MAX_EXPANSION: usize = 1 << 21;
const MAX_ARGUMENTS: usize = 256;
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

struct Macro<'a> {
    formals: Option<Vec<&'a str>>,
    body: &'a str,
}

/// The arguments of the macro whose body is being read.
struct Arguments<'a> {
    /// Each formal with its text.
    texts: Vec<(&'a str, &'a str)>,
    /// Those that hold where the texts stand.
    outer: Option<Rc<Self>>,
}

pub struct Lexer<'a> {
    rest: &'a str,
    pub line: u32,
    /// The value of an `init` attribute that stood before the last token.
    pub start_attribute: Option<&'a str>,
    /// Whether `?` is a digit, as it is within `casez`.
    pub takes_wildcards: bool,
    /// What follows each macro or argument that is being expanded.
    suspended: Vec<(&'a str, Option<Rc<Arguments<'a>>>)>,
    arguments: Option<Rc<Arguments<'a>>>,
    macros: FxHashMap<&'a str, Macro<'a>>,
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
            start_attribute: None,
            takes_wildcards: false,
            suspended: Vec::new(),
            arguments: None,
            macros: FxHashMap::default(),
            expanded: 0,
            conditions: Vec::new(),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        if self.suspended.is_empty() {
            self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        }
        taken
    }

    /// `keep` must treat all bytes past ASCII alike.
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(|byte| !keep(byte)).unwrap_or(self.rest.len()))
    }

    /// Whether what follows the last token shows that it was a name in a list.
    pub fn ends_name(&self) -> bool {
        self.rest.trim_ascii_start().starts_with([',', ';', ')', '='])
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.start_attribute = None;
        loop {
            self.take_while(|byte| byte.is_ascii_whitespace());
            let token = match self.rest.as_bytes() {
                [] => match self.suspended.pop() {
                    Some(outer) => {
                        (self.rest, self.arguments) = outer;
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
                    let length = attribute_length(self.rest.as_bytes());
                    let text = self.take(length.ok_or_else(|| Error::input("this attribute is never closed"))?);
                    let settings = outer_parts(&text[2..text.len() - 2]).0;
                    let mut settings = settings.into_iter().filter_map(|setting| setting.split_once('='));
                    if let Some((_, value)) =
                        settings.find(|(name, _)| name.trim() == "init").filter(|_| self.is_reading())
                    {
                        self.start_attribute = Some(value.trim());
                    }
                    None
                }
                [b'\\', b'\n', ..] if !self.suspended.is_empty() => {
                    self.take(2);
                    None
                }
                [b'`', ..] => {
                    self.directive()?;
                    None
                }
                [first, ..] => Some(self.token(*first)),
            };
            if let Some(token) = token.filter(|_| self.is_reading()) {
                let Some((text, outer)) = self.argument_named(token) else { return Ok(token) };
                self.expand(text, outer)?;
            }
        }
    }

    fn argument_named(&self, token: Token) -> Option<(&'a str, Option<Rc<Arguments<'a>>>)> {
        let arguments = self.arguments.as_ref()?;
        let (_, text) = arguments.texts.iter().find(|(formal, _)| token == Token::Word(formal))?;
        Some((text, arguments.outer.clone()))
    }

    fn expand(&mut self, text: &'a str, arguments: Option<Rc<Arguments<'a>>>) -> Result<()> {
        self.expanded = within(self.expanded + text.len() + 1, MAX_EXPANSION, "bytes of expanded macros")?;
        within(self.suspended.len(), limits::NESTING, "nested macros")?;
        self.suspended
            .push((std::mem::replace(&mut self.rest, text), std::mem::replace(&mut self.arguments, arguments)));
        Ok(())
    }

    /// The entries of the list in brackets that is next.
    fn bracketed_list(&mut self) -> Result<Vec<&'a str>> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let list = self.rest.strip_prefix('(').map(outer_parts);
        let Some((parts, Some(end))) = list else {
            return Err(Error::input("expected a macro's arguments, in brackets"));
        };
        within(self.take(end + 2).len(), MAX_EXPANSION, "bytes of a macro's arguments")?;
        within(parts.len(), MAX_ARGUMENTS, "arguments of a macro")?;
        Ok(parts)
    }

    /// The rest of the line, and of each next one while a backslash ends the last.
    fn macro_body(&mut self) -> &'a str {
        let mut ends = self.rest.match_indices('\n').map(|(end, _)| end);
        let end = ends.find(|&end| !self.rest[..end].ends_with('\\'));
        self.take(end.unwrap_or(self.rest.len()))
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
                let wild = self.takes_wildcards;
                let is_digit = |byte| is_word_byte(byte) || wild && byte == b'?';
                let base = self.take_while(is_digit).trim_start_matches(['s', 'S']);
                if base.len() == 1 && "bodhBODH".contains(base) {
                    self.take_while(|byte| byte == b' ');
                    self.take_while(is_digit);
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
            "define" if !self.is_reading() => drop(self.macro_body()),
            _ if !self.is_reading() => {}
            "define" => {
                let name = self.argument();
                let formals = if self.rest.starts_with('(') { Some(self.bracketed_list()?) } else { None };
                let body = self.macro_body();
                self.macros.insert(name, Macro { formals, body });
            }
            "undef" => {
                let name = self.argument();
                self.macros.remove(name);
            }
            "timescale" | "default_nettype" | "line" | "begin_keywords" => drop(self.take_while(|byte| byte != b'\n')),
            "celldefine" | "endcelldefine" | "resetall" | "end_keywords" => {}
            name => {
                let known = self.macros.get(name).ok_or_else(|| needs_yosys(format_args!("`{}", shown(name))))?;
                let (body, Some(formals)) = (known.body, known.formals.clone()) else {
                    return self.expand(known.body, None);
                };
                let texts = self.bracketed_list()?;
                if texts.len() != formals.len() {
                    let name = shown(name);
                    return Err(Error::input(format!(
                        "`{name} takes {} arguments, not {}",
                        formals.len(),
                        texts.len()
                    )));
                }
                let texts = formals.into_iter().map(str::trim).zip(texts).collect();
                self.expand(body, Some(Rc::new(Arguments { texts, outer: self.arguments.clone() })))?;
            }
        }
        Ok(())
    }
}

/// `text` split at its commas outside brackets and strings, up to the first bracket that it did not
/// open, and where that one stands.
fn outer_parts(text: &str) -> (Vec<&str>, Option<usize>) {
    let (mut parts, mut start, mut position, mut depth) = (Vec::new(), 0, 0, 0);
    while let Some(byte) = text.as_bytes().get(position) {
        match byte {
            b'"' => position += string_length(&text.as_bytes()[position..]).unwrap_or(1) - 1,
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' if depth == 0 => break,
            b')' | b']' | b'}' => depth -= 1,
            b',' if depth == 0 => parts.push(&text[std::mem::replace(&mut start, position + 1)..position]),
            _ => {}
        }
        position += 1;
    }
    parts.push(&text[start..position]);
    (parts, (position < text.len()).then_some(position))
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
