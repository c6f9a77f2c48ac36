//! The text of a KISS2 file.

use rustc_hash::FxHashMap;

use super::{Cube, Machine, Transition};
use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
use crate::io::limits::within;
use crate::network::numbered;

/// A cube is one word, of which the state takes up to 16 bits.
const MAX_INPUTS: usize = 48;
const MAX_OUTPUTS: usize = 1024;
/// Minimising the logic takes time with the square of the rows, for each output.
const MAX_ROWS: usize = 10_000;
const MAX_OUTPUT_VALUES: usize = 1 << 18;

#[derive(Default)]
struct Reader<'a> {
    /// By directive, with its line.
    counts: FxHashMap<&'a str, (usize, usize)>,
    names: FxHashMap<&'a str, Vec<String>>,
    start: Option<(&'a str, usize)>,
    states: Vec<&'a str>,
    state_named: FxHashMap<&'a str, usize>,
    transitions: Vec<Transition>,
}

fn digits(word: &str, width: usize, what: &str) -> Result<Vec<Option<bool>>> {
    if word.len() != width || !word.bytes().all(|digit| b"01-".contains(&digit)) {
        return Err(Error::input(format!("expected {width} {what} of 0, 1 or -, found `{}`", shown(word))));
    }
    Ok(word.bytes().map(|digit| (digit != b'-').then_some(digit == b'1')).collect())
}

impl<'a> Reader<'a> {
    fn directive(&mut self, keyword: &'a str, arguments: &[&'a str], line: usize) -> Result<()> {
        match (keyword, arguments) {
            (".i" | ".o" | ".p" | ".s", [count]) if let Ok(count) = count.parse() => {
                within(count, if keyword == ".i" { MAX_INPUTS } else { usize::MAX }, "inputs")?;
                within(count, if keyword == ".o" { MAX_OUTPUTS } else { usize::MAX }, "outputs")?;
                if self.counts.insert(keyword, (count, line)).is_some() {
                    return Err(Error::input(format!("`{keyword}` stands twice")));
                }
            }
            (".i" | ".o" | ".p" | ".s", _) => return Err(Error::input(format!("`{keyword}` needs one number"))),
            (".r", [state]) => self.start = Some((state, line)),
            (".r", _) => return Err(Error::input("`.r` needs the name of one state")),
            (".ilb" | ".inputs", names) => {
                self.names.entry(".i").or_default().extend(names.iter().map(|&name| name.into()))
            }
            (".ob" | ".outputs", names) => {
                self.names.entry(".o").or_default().extend(names.iter().map(|&name| name.into()))
            }
            (".model" | ".start_kiss", _) => {}
            _ => {
                let hint = nearest(&shown(keyword), [".ilb", ".ob", ".end"]);
                return Err(Error::input(format!("unsupported directive `{}`{hint}", shown(keyword))));
            }
        }
        Ok(())
    }

    fn count(&self, keyword: &str) -> Result<usize> {
        self.counts.get(keyword).map(|count| count.0).ok_or_else(|| Error::input(format!("`{keyword}` is missing")))
    }

    fn state(&mut self, name: &'a str) -> Option<usize> {
        let add = || {
            self.states.push(name);
            self.states.len() - 1
        };
        (!matches!(name, "*" | "-" | "ANY")).then(|| *self.state_named.entry(name).or_insert_with(add))
    }

    fn row(&mut self, words: &[&'a str], line: usize) -> Result<()> {
        let (inputs, outputs) = (self.count(".i")?, self.count(".o")?);
        let (input, from, to, output) = match *words {
            [input, from, to, output] => (input, from, to, output),
            [from, to, output] if inputs == 0 => ("", from, to, output),
            [input, from, to] if outputs == 0 => (input, from, to, ""),
            _ => return Err(Error::input("expected the inputs, the present state, the next state and the outputs")),
        };
        let mut cube = Cube { care: 0, value: 0 };
        for (position, digit) in digits(input, inputs, "inputs")?.into_iter().enumerate() {
            cube.care |= u64::from(digit.is_some()) << position;
            cube.value |= u64::from(digit == Some(true)) << position;
        }
        let rows = within(self.transitions.len() + 1, MAX_ROWS, "rows")?;
        within(rows * outputs, MAX_OUTPUT_VALUES, "rows times outputs")?;
        let (from, to, outputs) = (self.state(from), self.state(to), digits(output, outputs, "outputs")?);
        let new = Transition { input: cube, from, to, outputs, line };
        if let Some(old) = self.transitions.iter().find(|old| contradict(old, &new)) {
            return Err(Error::input(format!(
                "this row contradicts that on line {}, for the same state and inputs",
                old.line
            )));
        }
        self.transitions.push(new);
        Ok(())
    }

    fn ports(&mut self, keyword: &str, stem: &str) -> Result<Vec<String>> {
        let count = self.count(keyword)?;
        let names = self.names.remove(keyword).unwrap_or_else(|| numbered(stem, count));
        if names.len() != count {
            return Err(Error::input(format!("`{keyword}` counts {count} ports, but {} are named", names.len())));
        }
        Ok(names)
    }

    fn finish(mut self, warnings: &mut Vec<String>) -> Result<Machine> {
        let (inputs, outputs) = (self.ports(".i", "x")?, self.ports(".o", "y")?);
        if self.states.is_empty() {
            return Err(Error::input("the machine has no state"));
        }
        for (keyword, found, what) in [(".p", self.transitions.len(), "rows"), (".s", self.states.len(), "states")] {
            if let Some((count, line)) = self.counts.get(keyword).filter(|count| count.0 != found) {
                warnings.push(format!("line {line}: `{keyword}` counts {count} {what}, but there are {found}"));
            }
        }
        let start = match self.start {
            Some((name, line)) => *self
                .state_named
                .get(name)
                .ok_or_else(|| Error::input(format!("no row has the state `{}`", shown(name))).at_line(line))?,
            None => 0,
        };
        self.states.swap(0, start);
        let swapped = |state: usize| {
            if state == start {
                0
            } else if state == 0 {
                start
            } else {
                state
            }
        };
        self.transitions.iter_mut().for_each(|row| (row.from, row.to) = (row.from.map(swapped), row.to.map(swapped)));
        Ok(Machine {
            inputs,
            outputs,
            states: self.states.into_iter().map(str::to_owned).collect(),
            transitions: self.transitions,
        })
    }
}

fn contradict(a: &Transition, b: &Transition) -> bool {
    fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
        a.zip(b).is_some_and(|(a, b)| a != b)
    }
    let overlap = !differ(a.from, b.from) && a.input.conflicts(b.input) == 0;
    overlap && (differ(a.to, b.to) || a.outputs.iter().zip(&b.outputs).any(|(&a, &b)| differ(a, b)))
}

pub fn parse(text: &str, warnings: &mut Vec<String>) -> Result<Machine> {
    let mut reader = Reader::default();
    for (line, content) in (1..).zip(text.lines()) {
        let words: Vec<&str> = content.split('#').next().unwrap_or_default().split_whitespace().collect();
        let outcome = match words[..] {
            [] => Ok(()),
            [".e" | ".end" | ".end_kiss", ..] => break,
            [keyword, ref arguments @ ..] if keyword.starts_with('.') => reader.directive(keyword, arguments, line),
            _ => reader.row(&words, line),
        };
        outcome.map_err(|error| error.at_line(line))?;
    }
    reader.finish(warnings)
}
