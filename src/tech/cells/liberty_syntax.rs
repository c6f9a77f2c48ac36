//! Liberty's groups and attributes, whatever they mean.

use crate::base::cursor::Cursor;
use crate::base::text::shown;
use crate::base::{Error, Result};

const MAX_NESTING: usize = 32;

/// `name : value;`, `name (values);` or `name (values) { children }`.
#[derive(Clone, Debug, Default)]
pub struct Statement<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
    pub children: Vec<Statement<'a>>,
    pub line: usize,
}

impl<'a> Statement<'a> {
    pub fn value(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn get(&self, name: &'static str) -> Option<&Self> {
        self.all(name).next()
    }

    pub fn text(&self, name: &'static str) -> Option<&'a str> {
        self.get(name).map(Self::value)
    }

    pub fn error(&self, complaint: &str) -> Error {
        Error::input(format!("`{}` {complaint}", shown(self.name))).at_line(self.line)
    }

    /// The numbers in all of its values.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        let words = self.values.iter().flat_map(|value| value.split([',', ' ', '\t', '\n', '\\']));
        let parse = |word: &str| {
            let number = word.parse().ok().filter(|number: &f64| number.abs() < 1e30);
            number.ok_or_else(|| self.error(&format!("holds `{}`, which is not a number", shown(word))))
        };
        words.filter(|word| !word.is_empty()).map(parse).collect()
    }

    /// The attribute `name`, which must be one number, zero or more.
    pub fn figure(&self, name: &'static str) -> Result<Option<f64>> {
        let read = |child: &Self| match child.numbers()?[..] {
            [figure] if figure >= 0.0 => Ok(figure),
            _ => Err(child.error("must be one number, zero or more")),
        };
        self.get(name).map(read).transpose()
    }
}

impl<'a> Cursor<'a> {
    fn skip_blanks(&mut self) {
        loop {
            self.until(|c| !c.is_whitespace() && c != '\\');
            let end = match self.rest.as_bytes() {
                [b'/', b'*', ..] => self.rest[2..].find("*/").map(|end| end + 4),
                [b'/', b'/', ..] => self.rest.find('\n'),
                _ => return,
            };
            self.advance(end.unwrap_or(self.rest.len()));
        }
    }

    fn take(&mut self, symbol: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    /// A quoted string, or the text up to one of `stops`.
    fn word(&mut self, stops: &str, what: &str) -> Result<&'a str> {
        if self.take('"') {
            let end = self.rest.find('"').ok_or_else(|| self.expected("a closing quote"))?;
            return Ok(&self.advance(end + 1)[..end]);
        }
        let word = &self.rest[..self.rest.find(|c| stops.contains(c)).unwrap_or(self.rest.len())];
        match word.find("/*").unwrap_or(word.len()) {
            0 => Err(self.expected(what)),
            length => Ok(self.advance(length).trim_end()),
        }
    }

    fn statement(&mut self, nesting: usize) -> Result<Statement<'a>> {
        let name = self.word(" \t\n:(){};,", "a name or `}`")?;
        let mut statement = Statement { name, line: self.line, ..Statement::default() };
        if self.take(':') {
            // The line's end does for a missing semicolon.
            statement.values.push(self.word(";\n}", "a value")?);
        } else if self.take('(') {
            while !self.take(')') {
                statement.values.push(self.word(",(){};\n", "a value or `)`")?);
                self.take(',');
            }
            if self.take('{') {
                if nesting == MAX_NESTING {
                    return Err(statement.error(&format!("lies more than {MAX_NESTING} groups deep")));
                }
                while !self.take('}') {
                    statement.children.push(self.statement(nesting + 1)?);
                }
            }
        } else {
            return Err(self.expected(&format!("`:` or `(` after `{}`", shown(name))));
        }
        while self.take(';') {}
        Ok(statement)
    }
}

pub fn is_liberty(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    cursor.skip_blanks();
    cursor.rest.strip_prefix("library").is_some_and(|rest| rest.trim_start().starts_with('('))
}

/// The `library` groups of a file.
pub fn parse(text: &str) -> Result<Vec<Statement<'_>>> {
    let (mut cursor, mut libraries) = (Cursor::new(text), Vec::new());
    cursor.skip_blanks();
    while libraries.is_empty() || !cursor.rest.is_empty() {
        if !cursor.rest.starts_with("library") {
            return Err(cursor.expected("`library`"));
        }
        libraries.push(cursor.statement(0)?);
    }
    Ok(libraries)
}
