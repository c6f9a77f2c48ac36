//! A library's TOML text, with the overrides laid over it.

use toml::de::DeTable;
use toml::{Table, Value};

use crate::base::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct Document {
    /// The file, or the name of a built-in library.
    origin: String,
    text: String,
    pub table: Table,
    /// As `KEY=VALUE`, in the order given.
    pub overrides: Vec<String>,
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

impl Document {
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let table = text.parse::<Table>().map_err(|error| {
            let line = line_at(text, error.span().map_or(0, |span| span.start));
            Error::input(format!("not valid TOML: {}", error.message().trim())).at_line(line).in_file(origin)
        })?;
        Ok(Self { origin: origin.to_owned(), text: text.to_owned(), table, overrides: Vec::new() })
    }

    /// Applies one `KEY=VALUE`. A value that is not TOML is taken as text, and `none` removes the key.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let refuse = |cause: &str| Error::input(format!("option `set = {assignment}`: {cause}"));
        let (key, value) = assignment
            .split_once('=')
            .map(|(key, value)| (key.trim(), value.trim()))
            .filter(|(key, value)| !value.is_empty() && !key.split('.').any(str::is_empty))
            .ok_or_else(|| refuse("expected KEY=VALUE, as in gates.maj3.area=5"))?;
        let (parents, last) = key.rsplit_once('.').unwrap_or(("", key));
        let mut table = &mut self.table;
        for part in parents.split_terminator('.') {
            let child = table.entry(part).or_insert_with(|| Value::Table(Table::new()));
            table = child.as_table_mut().ok_or_else(|| refuse(&format!("`{part}` is a value, not a table")))?;
        }
        if value == "none" {
            table.remove(last).ok_or_else(|| refuse(&format!("the library has no `{key}` to remove")))?;
        } else {
            let parsed = value.parse::<Value>().or_else(|_| value.parse().map(Value::Float));
            table.insert(last.to_owned(), parsed.unwrap_or_else(|_| Value::String(value.to_owned())));
        }
        self.overrides.push(format!("{key}={value}"));
        Ok(())
    }

    /// An error about the key at `path`, blamed on the override that set it, or else on its line.
    pub fn error(&self, path: &[&str], cause: &str) -> Error {
        let (line, is_in_file) = self.line_of(path);
        let touches = |assignment: &&String| {
            let key: Vec<&str> = assignment.split('=').next().unwrap_or_default().split('.').collect();
            path.starts_with(&key) || (!is_in_file && key.starts_with(path))
        };
        match self.overrides.iter().rfind(touches) {
            Some(assignment) => Error::input(format!("option `set = {assignment}`: {cause}")),
            None => Error::input(cause).at_line(line).in_file(&self.origin),
        }
    }

    /// The line of the deepest key along `path` that the text has, and whether that is the last.
    fn line_of(&self, path: &[&str]) -> (usize, bool) {
        let Ok(root) = DeTable::parse(&self.text) else { return (1, false) };
        let (mut table, mut offset) = (Some(root.get_ref()), 0);
        for part in path {
            let Some((key, value)) = table.and_then(|table| table.iter().find(|(key, _)| key.get_ref() == part)) else {
                return (line_at(&self.text, offset), false);
            };
            (table, offset) = (value.get_ref().as_table(), key.span().start);
        }
        (line_at(&self.text, offset), true)
    }

    /// The text as written or, once a value has been overridden, written anew.
    pub fn to_toml(&self) -> String {
        if self.overrides.is_empty() { self.text.clone() } else { self.table.to_string() }
    }
}
