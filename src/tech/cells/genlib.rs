//! The genlib format of SIS and ABC.

use toml::Table;

use super::function;
use super::imported::{Imported, number, table};
use super::schema::is_name;
use crate::base::text::shown;
use crate::base::{Error, Result};

struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Words<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        taken
    }

    fn peek(&self) -> Option<&'a str> {
        self.rest.split_whitespace().next()
    }

    fn error(&self, cause: String) -> Error {
        Error::input(cause).at_line(self.line)
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = self.peek().ok_or_else(|| self.error(format!("the file ends before {what}")))?;
        self.advance(self.rest.len() - self.rest.trim_start().len() + word.len());
        Ok(word)
    }

    fn figure(&mut self, what: &str) -> Result<f64> {
        let word = self.word(what)?;
        let figure = word.parse().ok().filter(|figure: &f64| (0.0..1e30).contains(figure));
        figure.ok_or_else(|| self.error(format!("{what} must be a number, zero or more, not `{}`", shown(word))))
    }
}

/// The keys that say what a genlib's figures mean.
pub fn head(name: &str) -> Table {
    let [area, delay] = ["area", "delay"].map(|figure| format!("{name} {figure} units").into());
    let assumption = "A pin's delay is the larger of its block delays, whatever the load, as in ABC.";
    let units = table([("abstract", true.into()), ("area", area), ("delay", delay)]);
    table([("assumption", assumption.into()), ("units", units.into())])
}

pub fn read(text: &str, imported: &mut Imported) -> Result<()> {
    let bare: Vec<&str> = text.lines().map(|line| line.split('#').next().unwrap_or_default()).collect();
    let words = &mut Words { rest: &bare.join("\n"), line: 1 };
    loop {
        match words.word("any GATE")? {
            "GATE" => gate(words, imported)?,
            "LATCH" => {
                imported.skipped.push(format!("{} (sequential)", shown(words.word("the latch's name")?)));
                while words.peek().is_some_and(|word| !matches!(word, "GATE" | "LATCH")) {
                    words.word("")?;
                }
            }
            other => return Err(words.error(format!("expected GATE or LATCH, found `{}`", shown(other)))),
        }
        if words.peek().is_none() {
            return Ok(());
        }
    }
}

fn gate(words: &mut Words, imported: &mut Imported) -> Result<()> {
    let (name, area) = (words.word("the gate's name")?, words.figure("the area")?);
    let line = words.line;
    let refuse = |complaint: &str| Error::input(format!("the gate `{}` {complaint}", shown(name))).at_line(line);
    let end = words.rest.find(';').ok_or_else(|| refuse("has no `;` after its function"))?;
    let (output, formula) = words.advance(end + 1)[..end].split_once('=').ok_or_else(|| refuse("has no `=`"))?;
    let (output, formula) = (output.trim(), formula.trim());
    let inputs = function::parse(formula, &[]).map_err(|complaint| refuse(&complaint))?.pins;
    if !is_name(name) || !is_name(output) {
        return Err(refuse("needs plain names for itself and its output"));
    }
    let mut delays = Vec::new();
    while words.peek() == Some("PIN") {
        words.word("")?;
        let (pin, phase) = (words.word("the pin's name")?, words.word("the pin's phase")?);
        if !matches!(phase, "INV" | "NONINV" | "UNKNOWN") {
            return Err(words.error(format!("expected INV, NONINV or UNKNOWN, found `{}`", shown(phase))));
        }
        let figures: Vec<f64> = (0..6).map(|_| words.figure("a pin's figure")).collect::<Result<_>>()?;
        delays.push((pin, figures[2].max(figures[4])));
    }
    let mut pins = Table::new();
    for input in inputs {
        let found = delays.iter().find(|pin| pin.0 == input || pin.0 == "*");
        let delay = found.ok_or_else(|| refuse(&format!("has no PIN line for `{input}`")))?.1;
        pins.insert(input, table([("delay", number(delay))]).into());
    }
    // A second GATE line of the same name is a second output, or another form of the same function.
    match imported.cells.get(name).map(|first| first["output"].as_str() == Some(output)) {
        Some(true) => {}
        Some(false) => {
            imported.cells.remove(name);
            imported.skipped.push(format!("{name} (several outputs)"));
        }
        None => {
            let (function, output) = (("function", formula.into()), ("output", output.into()));
            let cell = table([function, output, ("area", number(area)), ("pins", pins.into())]);
            imported.cells.insert(name.to_owned(), cell.into());
        }
    }
    Ok(())
}
