//! A place in a library's text.

use crate::base::Error;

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

    pub fn error(&self, cause: String) -> Error {
        Error::input(cause).at_line(self.line)
    }
}
