//! Reading Espresso's PLA format.

use super::cover::sum_of_rows;
use super::limits::{self, within};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Network, Signal, numbered};

/// Rows are compared in pairs for a contradiction while rows² × columns is at most this.
const MAX_COMPARISONS: usize = 1 << 30;

#[derive(Default)]
struct Table<'a> {
    inputs: Option<usize>,
    outputs: Option<usize>,
    /// Each list with its line.
    input_names: Option<(Vec<&'a str>, usize)>,
    output_names: Option<(Vec<&'a str>, usize)>,
    kind: Option<&'a str>,
    /// What `.p` says.
    promised_rows: Option<usize>,
    has_phase: bool,
    /// Rows of inputs and outputs, back to back.
    symbols: Vec<u8>,
    /// The line on which the unfinished row began.
    open_row: Option<usize>,
    /// The list of names that a line without a keyword continues.
    open_list: Option<&'a str>,
}

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Circuit> {
    let mut table = Table::default();
    let mut lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()));
    for (number, line) in lines.by_ref().take_while(|(_, line)| !matches!(*line, ".e" | ".end")) {
        table.line(line, number).map_err(|error| error.at_line(number))?;
    }
    table.close_row()?;
    if let Some((number, _)) = lines.find(|(_, line)| !matches!(*line, "" | ".e" | ".end")) {
        warnings.push(format!("line {number}: what follows `.e` is not read"));
    }
    table.circuit(warnings)
}

impl<'a> Table<'a> {
    fn line(&mut self, line: &'a str, number: usize) -> Result<()> {
        let mut words = line.split_ascii_whitespace().filter(|&word| word != "\\");
        if !line.starts_with('.') {
            let (names, count) = match self.open_list {
                Some(".ilb") => (self.input_names.as_mut(), self.inputs),
                Some(_) => (self.output_names.as_mut(), self.outputs),
                None => (None, None),
            };
            let is_row = line.bytes().all(|byte| b"01-~234?| \t".contains(&byte));
            return match names.filter(|names| !is_row && Some(names.0.len()) < count) {
                Some(names) => {
                    names.0.extend(words);
                    Ok(())
                }
                None => self.row(line, number),
            };
        }
        self.close_row()?;
        let keyword = words.next().unwrap_or_default();
        self.open_list = matches!(keyword, ".ilb" | ".ob").then_some(keyword);
        match keyword {
            ".i" | ".o" => {
                let count = words.next().and_then(|word| word.parse().ok());
                let count = count.ok_or_else(|| Error::input(format!("`{keyword}` needs a number")))?;
                let slot = if keyword == ".i" { &mut self.inputs } else { &mut self.outputs };
                if slot.replace(within(count, limits::PORTS, "ports")?).is_some_and(|old| old != count) {
                    return Err(Error::input(format!("`{keyword}` is given twice")));
                }
            }
            ".ilb" => self.input_names = Some((words.collect(), number)),
            ".ob" => self.output_names = Some((words.collect(), number)),
            ".type" => {
                let kind = words.next().filter(|kind| ["f", "r", "fd", "fr", "dr", "fdr", "esop"].contains(kind));
                self.kind = Some(kind.ok_or_else(|| Error::input("`.type` is one of f, r, fd, fr, dr, fdr and esop"))?);
            }
            ".p" => self.promised_rows = words.next().and_then(|word| word.parse().ok()),
            ".phase" => self.has_phase = words.any(|word| word.contains('0')),
            // The pairing only advises a minimiser.
            ".pair" | ".model" | ".name" => {}
            _ => return Err(Error::input(format!("unsupported directive `{}`", shown(keyword)))),
        }
        Ok(())
    }

    fn row(&mut self, line: &str, number: usize) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let (Some(inputs), Some(outputs @ 1..)) = (self.inputs, self.outputs) else {
            return Err(Error::input("`.i` and `.o` must come before the first row"));
        };
        let (width, began) = (inputs + outputs, self.open_row);
        for symbol in line.chars().filter(|&c| !c.is_whitespace() && c != '|') {
            let column = self.symbols.len() % width;
            if column == 0 && began.is_some() {
                self.open_row = began;
                return self.close_row();
            }
            self.symbols.push(match symbol {
                '0' => b'0',
                '1' | '4' => b'1',
                '-' | '2' => b'-',
                '3' if column >= inputs => b'0',
                '~' if column >= inputs => b'~',
                // An input that is neither 0 nor 1: the row covers nothing.
                '?' if column < inputs => b'?',
                _ => return Err(Error::input(format!("{symbol:?} cannot stand in column {} of a row", column + 1))),
            });
        }
        self.open_row = (!self.symbols.len().is_multiple_of(width)).then(|| began.unwrap_or(number));
        Ok(())
    }

    fn close_row(&self) -> Result<()> {
        let (inputs, outputs) = (self.inputs.unwrap_or(0), self.outputs.unwrap_or(0));
        let cause = || format!("this row has the wrong width for {inputs} inputs and {outputs} outputs");
        self.open_row.map_or(Ok(()), |line| Err(Error::input(cause()).at_line(line)))
    }

    fn circuit(self, warnings: &mut Vec<String>) -> Result<Circuit> {
        let (Some(inputs), Some(outputs @ 1..)) = (self.inputs, self.outputs) else {
            return Err(Error::input("a PLA needs `.i` and `.o`, with at least one output"));
        };
        let input_names = names(self.input_names, inputs, ".ilb", "x")?;
        let output_names = names(self.output_names, outputs, ".ob", "y")?;
        let kind = self.kind.unwrap_or("fd");
        let all_rows = self.symbols.chunks(inputs + outputs);
        if let Some(promised) = self.promised_rows.filter(|&promised| promised != all_rows.len()) {
            let (found, relation) = (all_rows.len(), if all_rows.len() < promised { "fewer" } else { "more" });
            warnings.push(format!("it has {relation} rows than `.p` says: {found}, not {promised}"));
        }
        if self.has_phase {
            warnings.push("`.phase` is not used: no output is complemented".into());
        }
        let all_rows: Vec<&[u8]> = all_rows.filter(|row| !row.contains(&b'?')).collect();
        if let Some(output) = matches!(kind, "fr" | "fdr").then(|| contradiction(&all_rows, inputs)).flatten() {
            warnings
                .push(format!("`{}` is both 1 and 0 on some input; it is taken as 1", shown(&output_names[output])));
        }
        let [mut logic, mut free] = [(); 2].map(|()| Network::new(inputs));
        let operands = logic.inputs();
        let (mut values, mut conditions) = (Vec::new(), Vec::new());
        for output in 0..outputs {
            let rows = |symbol: u8| -> Vec<&[u8]> {
                all_rows.iter().filter(|row| row[inputs + output] == symbol).map(|row| &row[..inputs]).collect()
            };
            let set = |network: &mut Network, symbol: u8| sum_of_rows(network, &operands, &rows(symbol));
            values.push(match kind {
                "esop" => {
                    let terms: Vec<Signal> =
                        rows(b'1').iter().map(|row| sum_of_rows(&mut logic, &operands, &[row])).collect();
                    logic.xor_all(&terms)
                }
                "r" | "dr" => !set(&mut logic, b'0'),
                _ => set(&mut logic, b'1'),
            });
            conditions.push(match kind {
                "fr" => {
                    let (on, off) = (set(&mut free, b'1'), set(&mut free, b'0'));
                    free.and(!on, !off)
                }
                "fd" | "dr" | "fdr" => set(&mut free, b'-'),
                _ => Signal::FALSE,
            });
        }
        logic.set_outputs(values);
        let has_dont_cares = conditions.iter().any(|&condition| condition != Signal::FALSE);
        free.set_outputs(conditions);
        Ok(Circuit {
            dont_cares: has_dont_cares.then(|| free.to_mig()),
            ..Circuit::new("", input_names, output_names, logic)
        })
    }
}

/// An output whose on-set and off-set meet.
fn contradiction(rows: &[&[u8]], inputs: usize) -> Option<usize> {
    if rows.len().saturating_pow(2).saturating_mul(rows.first()?.len()) > MAX_COMPARISONS {
        return None;
    }
    let clash = |a: &[u8], b: &[u8]| a.iter().zip(b).position(|pair| matches!(pair, (b'0', b'1') | (b'1', b'0')));
    let pairs = rows.iter().enumerate().flat_map(|(position, a)| rows[..position].iter().map(move |b| (a, b)));
    pairs.filter_map(|(a, b)| clash(a, b)?.checked_sub(inputs)).next()
}

fn names(given: Option<(Vec<&str>, usize)>, count: usize, keyword: &str, stem: &str) -> Result<Vec<String>> {
    match given {
        None => Ok(numbered(stem, count)),
        Some((names, _)) if names.len() == count => Ok(names.into_iter().map(String::from).collect()),
        Some((names, line)) => {
            Err(Error::input(format!("`{keyword}` has {} names for {count} ports", names.len())).at_line(line))
        }
    }
}
