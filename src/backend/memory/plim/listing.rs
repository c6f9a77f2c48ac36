//! Reading `.plim` text.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Cell, Instruction, LOOP_VERSION, OVERWRITE_MARK, Operand, Port, Program, START_MARK, State};
use crate::base::text::{read_text, shown};
use crate::base::{Error, Result, nearest};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_CELLS: usize = 1 << 24;

/// A program, with the line on which each of its parts stands.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub program: Program,
    pub instruction_lines: Vec<usize>,
    pub output_lines: Vec<usize>,
}

impl Listing {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path, MAX_FILE_BYTES)?).map_err(|error| error.in_file(path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::default();
        for (number, line) in (1..).zip(text.lines()) {
            reader.line(line.trim(), number).map_err(|error| error.at_line(number))?;
        }
        match (reader.version.is_some(), reader.has_cells) {
            (true, true) => Ok(reader.listing),
            (true, false) => Err(Error::input("the `.cells` line is missing")),
            (false, _) => Err(Error::input("the file holds no program; one begins with `.plim 1`")),
        }
    }
}

#[derive(Default)]
struct Reader {
    listing: Listing,
    version: Option<usize>,
    has_cells: bool,
    /// Each name, with whether it is an output's.
    names: FxHashSet<(bool, String)>,
    /// The kind and the name of what each cell holds at the start.
    holders: FxHashMap<Cell, (&'static str, String)>,
}

fn uncommented(text: &str) -> &str {
    text.split_once('#').map_or(text, |(code, _)| code).trim()
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(text.len()))
}

fn number(word: &str, what: &str) -> Result<usize> {
    let digits = word.bytes().all(|byte| byte.is_ascii_digit()).then_some(word);
    (digits.and_then(|digits| digits.parse().ok()))
        .ok_or_else(|| Error::input(format!("expected {what}, but found `{}`", shown(word))))
}

impl Reader {
    fn line(&mut self, line: &str, number: usize) -> Result<()> {
        self.listing.program.overwrites_inputs |= line == OVERWRITE_MARK;
        if let (Some(value @ ("0" | "1")), Some(state)) =
            (line.strip_prefix(START_MARK), self.listing.program.states.last_mut())
        {
            state.start = Some(value == "1");
        }
        let (keyword, rest) = first_word(line);
        match keyword {
            "" => Ok(()),
            ".plim" if self.version.is_none() => self.version(uncommented(rest)),
            _ if self.version.is_none() => Err(Error::input("a program begins with `.plim 1`")),
            ".cells" if !self.has_cells => self.cells(uncommented(rest)),
            ".plim" | ".cells" => Err(Error::input(format!("`{keyword}` stands twice"))),
            ".input" | ".output" | ".state" | "RM3" if !self.has_cells => {
                Err(Error::input(format!("`.cells` must come before `{keyword}`")))
            }
            ".input" => self.source(rest, "input").map(|port| self.listing.program.inputs.push(port)),
            ".state" if self.version != Some(LOOP_VERSION) => {
                Err(Error::input("a program with `.state` begins with `.plim 2`"))
            }
            ".state" => {
                self.source(rest, "register").map(|port| self.listing.program.states.push(State { port, start: None }))
            }
            ".output" => {
                let port = self.port(rest, true)?;
                self.listing.program.outputs.push(port);
                self.listing.output_lines.push(number);
                Ok(())
            }
            "RM3" => {
                let instruction = self.instruction(uncommented(rest))?;
                self.listing.program.instructions.push(instruction);
                self.listing.instruction_lines.push(number);
                Ok(())
            }
            _ => {
                let hint = nearest(&shown(keyword), ["RM3", ".input", ".output", ".state", ".cells"]);
                Err(Error::input(format!("`{}` is no instruction or directive{hint}", shown(keyword))))
            }
        }
    }

    fn version(&mut self, word: &str) -> Result<()> {
        let version = number(word, "the version of the format")?;
        if !(1..=LOOP_VERSION).contains(&version) {
            return Err(Error::input(format!(
                "this is version {version} of the format; majmap reads 1 and {LOOP_VERSION}"
            )));
        }
        self.version = Some(version);
        Ok(())
    }

    fn cells(&mut self, word: &str) -> Result<()> {
        let cells = number(word, "the number of cells")?;
        if cells > MAX_CELLS {
            return Err(Error::input(format!("{cells} cells are past the limit of {MAX_CELLS}")));
        }
        (self.listing.program.cells, self.has_cells) = (cells, true);
        Ok(())
    }

    fn cell(&self, word: &str) -> Result<Cell> {
        let (cell, cells) = (number(word, "the number of a cell")?, self.listing.program.cells);
        if cell >= cells {
            return Err(Error::input(format!("there is no cell {cell}: `.cells` gives {cells}, counted from 0")));
        }
        Ok(cell as Cell)
    }

    fn port(&mut self, text: &str, is_output: bool) -> Result<Port> {
        let text = text.trim_start();
        let (name, rest) = if text.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
            let name = strings.next().and_then(|name| name.ok());
            (name.ok_or_else(|| Error::input("a quoted name must be a JSON string"))?, &text[strings.byte_offset()..])
        } else {
            let (name, rest) = first_word(text);
            (name.to_owned(), rest)
        };
        let address = uncommented(rest);
        if address.is_empty() {
            return Err(Error::input("expected a name and the number of a cell"));
        }
        if !self.names.insert((is_output, name.clone())) {
            return Err(Error::input(format!("`{}` is declared twice", shown(&name))));
        }
        Ok(Port { name, cell: self.cell(address.strip_prefix('@').unwrap_or(address))? })
    }

    fn source(&mut self, text: &str, kind: &'static str) -> Result<Port> {
        let port = self.port(text, false)?;
        match self.holders.insert(port.cell, (kind, port.name.clone())) {
            Some((kind, name)) => {
                Err(Error::input(format!("cell {} already holds {kind} `{}`", port.cell, shown(&name))))
            }
            None => Ok(port),
        }
    }

    fn operand(&self, word: &str) -> Result<Operand> {
        match (word, word.strip_prefix('@')) {
            ("0" | "1", _) => Ok(Operand::Constant(word == "1")),
            (_, Some(address)) => self.cell(address).map(Operand::Cell),
            _ => Err(Error::input(format!("an operand is 0, 1 or a cell such as @2, not `{}`", shown(word)))),
        }
    }

    fn instruction(&self, text: &str) -> Result<Instruction> {
        let mut words = text.split_whitespace();
        let [Some(p), Some(q), Some(z), None] = std::array::from_fn(|_| words.next()) else {
            return Err(Error::input("RM3 takes three operands: P Q Z"));
        };
        let (p, q, Operand::Cell(z)) = (self.operand(p)?, self.operand(q)?, self.operand(z)?) else {
            return Err(Error::input("the destination Z must be a cell, such as @2"));
        };
        if [p, q].contains(&Operand::Cell(z)) {
            return Err(Error::input(format!("operand @{z} is its own destination")));
        }
        Ok(Instruction { p, q, z })
    }
}
