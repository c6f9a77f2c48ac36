//! A place in a text, for the readers that scan it character by character.

use super::Error;
use super::text::shown;

#[derive(Default)]
pub struct Cursor<'a> {
    /// What has not been read yet.
    pub rest: &'a str,
    pub line: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// Takes the next `length` bytes.
    pub fn advance(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    /// The next run of characters that are not blank.
    pub fn peek(&self) -> Option<&'a str> {
        self.rest.split_whitespace().next()
    }

    /// Passes over blanks, and returns the next character.
    pub fn skip_space(&mut self) -> Option<char> {
        self.advance(self.rest.len() - self.rest.trim_start().len());
        self.rest.chars().next()
    }

    /// Takes what comes before the first character that `ends` it, or else all.
    pub fn until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    /// Passes over the next character, if it is one of the ASCII `symbols`.
    pub fn eat(&mut self, symbols: &str) -> bool {
        self.rest.starts_with(|c| symbols.contains(c)) && !self.advance(1).is_empty()
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = self.peek().map_or("the end of the file".into(), |word| format!("`{}`", shown(word)));
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn error(&self, cause: String) -> Error {
        Error::input(cause).at_line(self.line)
    }
}
