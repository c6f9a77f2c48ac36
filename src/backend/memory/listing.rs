//! Reading the text of a program.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Array, Cell};
use super::program::{OVERWRITE_MARK, PLIM_LOOP_VERSION, Port, Program, START_MARK, State};
use super::syntax::{keywords, number};
use crate::base::text::{read_text, shown};
use crate::base::{Error, Result, nearest};
use crate::tech::{MAX_WORD_BITS, Machine};

const MAX_FILE_BYTES: u64 = 1 << 30;
pub(super) const MAX_CELLS: usize = 1 << 24;
const OPENINGS: &str = "`.plim 1`, `.xbar 1` or `.magic 1`";

/// A program, with the line on which each of its parts stands.
#[derive(Debug)]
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
        let program = Program::empty(Array::row(Machine::Plim, 0));
        let listing = Self { program, instruction_lines: Vec::new(), output_lines: Vec::new() };
        let (names, holders) = Default::default();
        let mut reader = Reader { listing, version: None, has_size: false, names, holders };
        for (number, line) in (1..).zip(text.lines()) {
            reader.line(line.trim(), number).map_err(|error| error.at_line(number))?;
        }
        match (reader.version.is_some(), reader.has_size) {
            (true, true) => Ok(reader.listing),
            (true, false) => Err(Error::input(format!("the `{}` line is missing", reader.size_directive()))),
            (false, _) => Err(Error::input(format!("the file holds no program; one begins with {OPENINGS}"))),
        }
    }
}

struct Reader {
    listing: Listing,
    version: Option<usize>,
    has_size: bool,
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

impl Reader {
    fn line(&mut self, line: &str, number: usize) -> Result<()> {
        self.listing.program.overwrites_inputs |= line == OVERWRITE_MARK;
        if let (Some(value @ ("0" | "1")), Some(state)) =
            (line.strip_prefix(START_MARK), self.listing.program.states.last_mut())
        {
            state.start = Some(value == "1");
        }
        let (keyword, rest) = first_word(line);
        let (array, size) = (self.listing.program.array, self.size_directive());
        let opening = Machine::ALL.into_iter().find(|machine| keyword.strip_prefix('.') == Some(machine.extension()));
        let is_instruction = keywords(array.machine).contains(&keyword);
        match keyword {
            "" => Ok(()),
            _ if self.version.is_none() => match opening {
                Some(machine) => self.version(machine, uncommented(rest)),
                None => Err(Error::input(format!("a program begins with {OPENINGS}"))),
            },
            _ if keyword == size && !self.has_size => self.size(uncommented(rest)),
            _ if keyword == size || opening == Some(array.machine) => {
                Err(Error::input(format!("`{keyword}` stands twice")))
            }
            _ if !self.has_size && (is_instruction || matches!(keyword, ".input" | ".output" | ".state")) => {
                Err(Error::input(format!("`{size}` must come before `{keyword}`")))
            }
            ".input" => self.source(rest, "input").map(|port| self.listing.program.inputs.push(port)),
            ".state" if array.machine == Machine::Plim && self.version != Some(PLIM_LOOP_VERSION) => {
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
            _ if is_instruction => {
                let instruction = array.read_instruction(keyword, uncommented(rest))?;
                self.listing.program.instructions.push(instruction);
                self.listing.instruction_lines.push(number);
                Ok(())
            }
            _ => {
                let hint = nearest(
                    &shown(keyword),
                    [keywords(array.machine), &[".input", ".output", ".state", size]].concat(),
                );
                Err(Error::input(format!("`{}` is no instruction or directive{hint}", shown(keyword))))
            }
        }
    }

    fn size_directive(&self) -> &'static str {
        if self.listing.program.array.machine == Machine::Crossbar { ".size" } else { ".cells" }
    }

    fn version(&mut self, machine: Machine, word: &str) -> Result<()> {
        let version = number(word, "the version of the format")?;
        let (newest, known) = if machine == Machine::Plim { (PLIM_LOOP_VERSION, "1 and 2") } else { (1, "1") };
        if !(1..=newest).contains(&version) {
            return Err(Error::input(format!("this is version {version} of the format; majmap reads {known}")));
        }
        (self.version, self.listing.program.array.machine) = (Some(version), machine);
        Ok(())
    }

    fn size(&mut self, text: &str) -> Result<()> {
        let array = &mut self.listing.program.array;
        let (words, bits) = match (array.machine, first_word(text)) {
            (Machine::Crossbar, (words, bits)) => {
                (number(words, "the number of words")?, number(bits.trim(), "the number of bits in a word")?)
            }
            _ => (number(text, "the number of cells")?, 1),
        };
        let cells = words.saturating_mul(bits);
        if !(1..=MAX_WORD_BITS as usize).contains(&bits) {
            return Err(Error::input(format!("a word has 1 to {MAX_WORD_BITS} bits, not {bits}")));
        } else if cells > MAX_CELLS {
            return Err(Error::input(format!("{cells} cells are past the limit of {MAX_CELLS}")));
        }
        (array.cells, array.bits, self.has_size) = (cells, bits as u32, true);
        Ok(())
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
        let cell = self.listing.program.array.read_address(uncommented(rest))?;
        if !self.names.insert((is_output, name.clone())) {
            return Err(Error::input(format!("`{}` is declared twice", shown(&name))));
        }
        Ok(Port { name, cell })
    }

    fn source(&mut self, text: &str, kind: &'static str) -> Result<Port> {
        let port = self.port(text, false)?;
        match self.holders.insert(port.cell, (kind, port.name.clone())) {
            Some((kind, name)) => {
                let cell = self.listing.program.array.name(port.cell).replace('@', "cell ");
                Err(Error::input(format!("{cell} already holds {kind} `{}`", shown(&name))))
            }
            None => Ok(port),
        }
    }
}
