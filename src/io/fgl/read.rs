//! Reads `.fgl` files.

use rustc_hash::FxHashMap;

use super::{GateLayout, Operation, TileGate, xml};
use crate::base::text::{counted, shown};
use crate::base::{Error, Result};
use crate::io::limits::{NODES, within};
use crate::layout::{Scheme, Spot, ZONES};

const MAX_COORDINATE: usize = 1_000_000;
const MAX_OPERANDS: usize = 6;
/// The gates that have a name and no cells, with their tables in hex.
const TABLES: [(&str, &str); 8] =
    [("NAND", "7"), ("NOR", "1"), ("XOR", "6"), ("XNOR", "9"), ("LT", "4"), ("LE", "D"), ("GT", "2"), ("GE", "B")];

/// A tile and a level.
type Place = (Spot, usize);

#[derive(Default)]
struct Draft {
    id: Option<usize>,
    kind: String,
    name: String,
    place: Option<Place>,
    incoming: Vec<Place>,
    line: usize,
}

#[derive(Default)]
struct Reader {
    layout: GateLayout,
    /// `x`, `y` and `z` or `clock` of the element being read.
    numbers: [Option<usize>; 3],
    /// Those of an open scheme.
    zones: FxHashMap<Spot, usize>,
    draft: Draft,
    drafts: Vec<Draft>,
}

fn number(text: &str, most: usize) -> Result<usize> {
    let number = text.parse().ok().filter(|&number| number <= most);
    number.ok_or_else(|| Error::input(format!("expected a whole number up to {most}, found `{}`", shown(text))))
}

impl Reader {
    fn place(&mut self) -> Result<Place> {
        match std::mem::take(&mut self.numbers) {
            [Some(x), Some(y), level] => Ok(((x, y), level.unwrap_or(0))),
            _ => Err(Error::input("this position lacks <x> or <y>")),
        }
    }

    fn close(&mut self, path: &[&str], text: &str, line: usize) -> Result<()> {
        let ["fgl", path @ ..] = path else {
            return Err(Error::input("this is no fiction layout: its root is not <fgl>"));
        };
        let on_one_line = || text.replace(char::is_control, "_");
        match path {
            ["layout", "name"] => self.layout.name = on_one_line(),
            ["layout", "topology"] => self.layout.is_cartesian = text == "cartesian",
            ["layout", "clocking", "name"] => self.layout.clock = text.to_ascii_uppercase(),
            [.., "size" | "zone" | "loc" | "signal", axis @ ("x" | "y" | "z" | "clock")] => {
                let position = ["x", "y"].iter().position(|name| name == axis).unwrap_or(2);
                self.numbers[position] = Some(number(text, MAX_COORDINATE)?);
            }
            ["layout", "size"] => self.layout.size = self.place().map(|((x, y), _)| (x + 1, y + 1))?,
            ["layout", "clocking", "zones", "zone"] => {
                _ = self.place().map(|(spot, zone)| self.zones.insert(spot, zone))?
            }
            ["gates", "gate", "id"] => self.draft.id = Some(number(text, u32::MAX as usize)?),
            ["gates", "gate", "type"] => (self.draft.kind, self.draft.line) = (text.to_ascii_uppercase(), line),
            ["gates", "gate", "name"] => self.draft.name = on_one_line(),
            ["gates", "gate", "loc"] => self.draft.place = Some(self.place()?),
            ["gates", "gate", "incoming", "signal"] => self.place().map(|place| self.draft.incoming.push(place))?,
            ["gates", "gate"] if self.draft.kind.is_empty() => return Err(Error::input("this gate has no <type>")),
            ["gates", "gate"] => {
                self.drafts.push(std::mem::take(&mut self.draft));
                within(self.drafts.len(), NODES, "gates")?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn operation(kind: &str, operands: usize) -> Result<Operation> {
    let named = TABLES.iter().find(|table| table.0 == kind);
    let (operation, wanted) = match kind {
        "PI" => (Operation::Input, 0),
        "PO" => (Operation::Output, 1),
        "BUF" => (Operation::Wire, 1),
        "INV" => (Operation::Not, 1),
        "AND" => (Operation::And, 2),
        "OR" => (Operation::Or, 2),
        "MAJ" => (Operation::Majority, 3),
        _ => {
            let (hex, wanted) = named.map_or((kind, operands.min(MAX_OPERANDS)), |table| (table.1, 2));
            let bits = u64::from_str_radix(hex, 16).ok().filter(|_| hex.len() == (1usize << wanted).div_ceil(4));
            let bits = bits.ok_or_else(|| Error::input(format!("`{}` is no known type of gate", shown(kind))))?;
            (Operation::Table(kind.to_owned(), (0..1 << wanted).map(|row| bits >> row & 1 == 1).collect()), wanted)
        }
    };
    match operands == wanted {
        true => Ok(operation),
        false => Err(Error::input(format!("`{kind}` takes {}, not {operands}", counted(wanted, "incoming signal")))),
    }
}

pub fn read(text: &str) -> Result<GateLayout> {
    let mut reader = Reader { layout: GateLayout { is_cartesian: true, ..GateLayout::default() }, ..Reader::default() };
    xml::visit(text, |path, text, line| reader.close(path, text, line))?;
    let Reader { mut layout, zones, mut drafts, .. } = reader;
    // On square tiles the hexagonal wave is the plain one, and four zones are the default.
    let name = layout.clock.trim_end_matches('4').replace("HEX", "");
    let scheme = Scheme::named(&name);
    layout.zones = match (scheme, name.as_str()) {
        (Some(scheme), _) => scheme.zones,
        (_, "OPEN") => ZONES,
        (_, "OPEN3") => 3,
        (_, "") => return Err(Error::input("this is no fiction layout: it names no <clocking>")),
        _ => return Err(Error::input(format!("`{}` is no known clocking scheme", shown(&layout.clock)))),
    };
    drafts.sort_by_key(|draft| draft.id);
    let mut positions = FxHashMap::default();
    for (position, draft) in drafts.iter().enumerate() {
        let refuse = |cause: &str| Error::input(cause).at_line(draft.line);
        let place @ ((x, y), _) = draft.place.ok_or_else(|| refuse("this gate has no <loc>"))?;
        if positions.insert(place, position).is_some() {
            return Err(refuse("another gate lies at this one's <loc>"));
        }
        layout.size = (layout.size.0.max(x + 1), layout.size.1.max(y + 1));
    }
    for Draft { kind, name, place, incoming, line, .. } in drafts {
        let (spot, level) = place.unwrap_or_default();
        let zone = scheme.map(|scheme| scheme.zone(spot).into()).or(zones.get(&spot).copied());
        let zone = zone.filter(|&zone| zone < layout.zones.into());
        let driver = |place @ ((x, y), z): &Place| {
            positions.get(place).copied().ok_or_else(|| Error::input(format!("no gate lies at ({x}, {y}, {z})")))
        };
        let gate = || {
            let zone = zone.ok_or_else(|| Error::input("this gate's tile is in no zone of the clock"))? as u8;
            let (operation, drivers) =
                (operation(&kind, incoming.len())?, incoming.iter().map(driver).collect::<Result<_>>()?);
            Ok(TileGate { operation, name, spot, level, zone, drivers, line })
        };
        layout.gates.push(gate().map_err(|error: Error| error.at_line(line))?);
    }
    Ok(layout)
}
