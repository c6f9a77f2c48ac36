//! The genlib format of SIS and ABC.

use rustc_hash::FxHashMap;
use toml::Table;

use super::adders::halves;
use super::function::{self, MAX_PINS};
use super::imported::{Imported, NAMED_TWICE, NO_DELAYS, are_opposite_constants, number, table};
use super::schema::is_name;
use crate::base::cursor::Cursor;
use crate::base::text::shown;
use crate::base::{Error, Result};

const LOADS_IGNORED: &str = "a pin's delay is its larger block delay: the fan-out delays are not used, as in ABC";

/// One `GATE` line with its `PIN` lines.
struct Gate<'a> {
    name: &'a str,
    line: usize,
    area: f64,
    output: &'a str,
    /// In Liberty's syntax.
    function: String,
    inputs: Vec<String>,
    /// By the name on each `PIN` line.
    delays: Vec<(&'a str, f64)>,
}

fn word<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<&'a str> {
    cursor.peek().ok_or_else(|| cursor.error(format!("the file ends before {what}")))?;
    cursor.skip_space();
    Ok(cursor.until(char::is_whitespace))
}

fn figure(cursor: &mut Cursor, what: &str) -> Result<f64> {
    let word = word(cursor, what)?;
    let figure = word.parse().ok().filter(|figure: &f64| (0.0..1e30).contains(figure));
    figure.ok_or_else(|| cursor.error(format!("{what} must be a number, zero or more, not `{}`", shown(word))))
}

fn refusal(name: &str, line: usize, complaint: &str) -> Error {
    Error::input(format!("the gate `{}` {complaint}", shown(name))).at_line(line)
}

fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or_default())
}

pub fn is_genlib(text: &str) -> bool {
    matches!(without_comments(text).flat_map(str::split_whitespace).next(), Some("GATE" | "LATCH"))
}

/// Adds the cells of `files`, and returns the keys that say what their figures mean.
pub fn read(files: &[(&str, String)], name: &str, imported: &mut Imported) -> Result<Table> {
    let bare: Vec<String> = files.iter().map(|file| without_comments(&file.1).collect::<Vec<_>>().join("\n")).collect();
    let mut all = Vec::new();
    for ((path, _), text) in files.iter().zip(&bare) {
        all.push((path, gates(text, imported).map_err(|error| error.in_file(path))?));
    }
    let has_delays = all.iter().flat_map(|file| &file.1).flatten().any(|gate| !gate.delays.is_empty());
    for (path, cells) in &all {
        cells.iter().try_for_each(|lines| add(lines, has_delays, imported)).map_err(|error| error.in_file(path))?;
    }
    let mut units = table([("abstract", true.into()), ("area", format!("{name} area units").into())]);
    if has_delays {
        units.insert("delay".into(), format!("{name} delay units").into());
    } else {
        imported.warn(NO_DELAYS, None);
    }
    let assumption = "A pin's delay is the larger of its block delays, whatever the load, as in ABC.";
    Ok(table([("assumption", assumption.into()), ("units", units.into())]))
}

/// The `GATE` lines of a file, those of one name together.
fn gates<'a>(text: &'a str, imported: &mut Imported) -> Result<Vec<Vec<Gate<'a>>>> {
    let (cursor, mut cells, mut positions) = (&mut Cursor::new(text), Vec::new(), FxHashMap::default());
    loop {
        match word(cursor, "any GATE")? {
            "GATE" => {
                let gate = gate(cursor, imported)?;
                let position = *positions.entry(gate.name).or_insert(cells.len());
                cells.resize_with(cells.len().max(position + 1), Vec::new);
                cells[position].push(gate);
            }
            "LATCH" => {
                imported.skip(word(cursor, "the latch's name")?, "sequential");
                while cursor.peek().is_some_and(|word| !matches!(word, "GATE" | "LATCH")) {
                    word(cursor, "")?;
                }
            }
            other => return Err(cursor.error(format!("expected GATE or LATCH, found `{}`", shown(other)))),
        }
        if cursor.peek().is_none() {
            return Ok(cells);
        }
    }
}

/// AND binds tighter than XOR in genlib, and looser in Liberty, so each operand of an XOR gets brackets.
fn in_liberty_syntax(formula: &str) -> String {
    if !formula.contains('^') {
        return formula.to_owned();
    }
    let inner = formula.replace('(', "((").replace(')', "))").replace('^', ")^(").replace(['+', '|'], ")+(");
    format!("({inner})")
}

fn gate<'a>(cursor: &mut Cursor<'a>, imported: &mut Imported) -> Result<Gate<'a>> {
    let (name, area) = (word(cursor, "the gate's name")?, figure(cursor, "the area")?);
    let line = cursor.line;
    let refuse = |complaint: &str| refusal(name, line, complaint);
    let end = cursor.rest.find(';').ok_or_else(|| refuse("has no `;` after its function"))?;
    let (output, formula) = cursor.advance(end + 1)[..end].split_once('=').ok_or_else(|| refuse("has no `=`"))?;
    let (output, formula) = (output.trim(), formula.trim());
    let inputs = function::parse(formula, &[]).map_err(|complaint| refuse(&complaint))?.pins;
    if !is_name(name) || !is_name(output) {
        return Err(refuse("needs plain names for itself and its output"));
    }
    let mut delays = Vec::new();
    while cursor.peek() == Some("PIN") {
        word(cursor, "")?;
        let (pin, phase) = (word(cursor, "the pin's name")?, word(cursor, "the pin's phase")?);
        if !matches!(phase, "INV" | "NONINV" | "UNKNOWN") {
            return Err(cursor.error(format!("expected INV, NONINV or UNKNOWN, found `{}`", shown(phase))));
        }
        let figures: Vec<f64> = (0..6).map(|_| figure(cursor, "a pin's figure")).collect::<Result<_>>()?;
        if figures[3].max(figures[5]) > 0.0 {
            imported.warn(LOADS_IGNORED, None);
        }
        delays.push((pin, figures[2].max(figures[4])));
    }
    Ok(Gate { name, line, area, output, function: in_liberty_syntax(formula), inputs, delays })
}

/// A further `GATE` line of the same name is a further output, or another form of the same one.
fn add(lines: &[Gate], has_delays: bool, imported: &mut Imported) -> Result<()> {
    let Gate { name, area, inputs, .. } = &lines[0];
    if imported.has(name) {
        imported.warn(NAMED_TWICE, Some(name));
        return Ok(());
    }
    let (mut outputs, mut all_inputs) = (Vec::<(&str, String)>::new(), Vec::new());
    for gate in lines {
        match outputs.iter().find(|known| known.0 == gate.output) {
            Some(known) if function::are_equal(&known.1, &gate.function) && gate.area == *area => {}
            Some(_) => imported.warn(NAMED_TWICE, Some(name)),
            None => {
                let parsed = function::parse(&gate.function, &all_inputs);
                all_inputs = parsed.map_err(|complaint| refusal(name, gate.line, &complaint))?.pins;
                outputs.push((gate.output, gate.function.clone()));
            }
        }
    }
    let is_tie = are_opposite_constants(&outputs);
    let line_of = |output: usize| lines.iter().find(|gate| gate.output == outputs[output].0).unwrap_or(&lines[0]);
    if let Some([carry, sum]) = halves(&outputs) {
        imported.add_adder(name, entries(line_of(carry), has_delays)?, entries(line_of(sum), has_delays)?);
    } else if (outputs.len() > 1 && !is_tie) || inputs.len() > MAX_PINS {
        imported.skip(name, if outputs.len() > 1 { "several outputs" } else { "more than 6 inputs" });
        imported.keep_unmapped(name, all_inputs, &outputs);
    } else {
        let mut cell = entries(&lines[0], has_delays)?;
        cell.extend(is_tie.then(|| ("complement".into(), outputs[1].0.into())));
        imported.cells.insert((*name).to_owned(), cell.into());
    }
    Ok(())
}

fn entries(Gate { name, line, area, output, function, inputs, delays }: &Gate, has_delays: bool) -> Result<Table> {
    let mut pins = Table::new();
    for input in inputs.iter().filter(|_| has_delays) {
        let found = [input.as_str(), "*"].iter().find_map(|name| delays.iter().find(|pin| pin.0 == *name));
        let delay = found.ok_or_else(|| refusal(name, *line, &format!("has no PIN line for `{input}`")))?.1;
        pins.insert(input.clone(), table([("delay", number(delay))]).into());
    }
    let (function, output) = (function.as_str().into(), (*output).into());
    Ok(table([("function", function), ("output", output), ("area", number(*area)), ("pins", pins.into())]))
}
