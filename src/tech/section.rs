//! Typed, checked access to one table of a library.

use toml::{Table, Value};

use super::document::Document;
use crate::base::{Error, Result, nearest};

/// Keys that any table may carry, to say where its figures come from.
const PROVENANCE: [&str; 2] = ["source", "assumption"];
/// Figures outside this range overflow or vanish in the products that costs are made of.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-40..=1e40;

#[derive(Clone)]
pub(super) struct Section<'a> {
    document: &'a Document,
    path: Vec<&'a str>,
    table: &'a Table,
}

impl<'a> Section<'a> {
    pub fn root(document: &'a Document) -> Self {
        Self { document, path: Vec::new(), table: &document.table }
    }

    /// An error that names `key` in full and gives its line.
    pub fn error(&self, key: &str, complaint: &str) -> Error {
        let path = [&self.path[..], &[key]].concat();
        self.document.error(&path, &format!("`{}` {complaint}", path.join(".")))
    }

    /// Refuses any key but the `known` ones, `source` and `assumption`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        for key in PROVENANCE {
            self.text(key)?;
        }
        let all = || known.iter().copied().chain(PROVENANCE);
        let Some(unknown) = self.keys().find(|&key| !all().any(|name| name == key)) else { return Ok(()) };
        let hint = Some(nearest(unknown, all())).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| format!("; the keys here are {}", known.join(", ")));
        Err(self.error(unknown, &format!("is an unknown key{hint}")))
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.table.keys().map(String::as_str)
    }

    /// The value of `key`, if there is one; `convert` refuses what is not `expected`.
    fn get<T>(&self, key: &str, expected: &str, convert: impl FnOnce(&'a Value) -> Option<T>) -> Result<Option<T>> {
        let Some(value) = self.table.get(key) else { return Ok(None) };
        let found = || if value.is_table() { "a table".to_owned() } else { value.to_string() };
        convert(value).map(Some).ok_or_else(|| self.error(key, &format!("must be {expected}, not {}", found())))
    }

    /// What `read` gives for `key`, which must be there.
    pub fn require<T>(&self, key: &'a str, read: impl FnOnce(&Self, &'a str) -> Result<Option<T>>) -> Result<T> {
        read(self, key)?.ok_or_else(|| self.error(key, "is missing"))
    }

    /// A table whose keys the user chooses.
    pub fn open_table(&self, key: &'a str) -> Result<Option<Self>> {
        let child = |table| Self { document: self.document, path: [&self.path[..], &[key]].concat(), table };
        Ok(self.get(key, "a table", Value::as_table)?.map(child))
    }

    /// A table with only the `known` keys.
    pub fn table(&self, key: &'a str, known: &[&str]) -> Result<Option<Self>> {
        self.open_table(key)?.map(|table| table.allow(known).map(|()| table)).transpose()
    }

    pub fn required_table(&self, key: &'a str, known: &[&str]) -> Result<Self> {
        self.require(key, |section, key| section.table(key, known))
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.get(key, "text in quotes", Value::as_str)
    }

    pub fn texts(&self, key: &str) -> Result<Option<Vec<&'a str>>> {
        self.get(key, "a list of texts in quotes", |value| value.as_array()?.iter().map(Value::as_str).collect())
    }

    pub fn numbers(&self, key: &str) -> Result<Option<Vec<f64>>> {
        let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let moderate = |value: &Value| number(value).filter(|number| number.abs() <= *MAGNITUDES.end());
        self.get(key, "a list of finite numbers", |value| value.as_array()?.iter().map(moderate).collect())
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        self.get(key, "true or false", Value::as_bool)
    }

    /// The meaning of one of the named `choices`.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let find =
            |value: &Value| choices.iter().find(|choice| value.as_str() == Some(choice.0)).map(|choice| choice.1);
        self.get(key, &format!("one of {}", names.join(", ")), find)
    }

    /// A finite number, zero or more.
    pub fn figure(&self, key: &str) -> Result<Option<f64>> {
        let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let figure = self.get(key, "a finite number, zero or more", |value| {
            number(value).filter(|figure| figure.is_finite() && *figure >= 0.0).map(f64::abs)
        })?;
        match figure {
            Some(figure) if figure != 0.0 && !MAGNITUDES.contains(&figure) => {
                Err(self.error(key, "must lie between 1e-40 and 1e40"))
            }
            _ => Ok(figure),
        }
    }

    pub fn positive(&self, key: &str) -> Result<Option<f64>> {
        match self.figure(key)? {
            Some(0.0) => Err(self.error(key, "must be more than zero")),
            figure => Ok(figure),
        }
    }

    pub fn count(&self, key: &str, least: u32, most: u32) -> Result<Option<u32>> {
        self.get(key, &format!("a whole number from {least} to {most}"), |value| {
            u32::try_from(value.as_integer()?).ok().filter(|count| (least..=most).contains(count))
        })
    }

    pub fn required_count(&self, key: &'a str, least: u32, most: u32) -> Result<u32> {
        self.require(key, |section, key| section.count(key, least, most))
    }

    /// Every `assumption` in this table and below, led by the name of its table.
    pub fn assumptions(&self) -> Vec<String> {
        let lead = if self.path.is_empty() { String::new() } else { format!("{}: ", self.path.join(".")) };
        let own = self.text("assumption").ok().flatten().map(|text| format!("{lead}{text}"));
        // A refusal would look up its line in the whole text, so only tables are opened.
        let tables = self.keys().filter(|&key| self.table[key].is_table());
        let children = tables.filter_map(|key| self.open_table(key).ok().flatten());
        own.into_iter().chain(children.flat_map(|child| child.assumptions())).collect()
    }
}
