//! The cells of a gate-level layout under any clock: each tile gets one of the drawings, turned or mirrored.

use std::collections::BTreeMap;

use super::cells::{Cell, PATTERNS, Role, SIDE, pattern};
use super::design::{Design, DrawnTile, origin};
use super::tile::{Kind, Tile};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::fgl::{GateLayout, Operation};
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Side, Sides, Spot, ZONES};
use crate::tech::Geometry;

/// As many as a `.qca` file may have, at five cells to a wire.
const MAX_GATES: usize = 200_000;
const MIDDLE: usize = SIDE / 2;

/// One of the eight symmetries of a square.
#[derive(Clone, Copy)]
struct Turn {
    transposes: bool,
    flips_x: bool,
    flips_y: bool,
}

impl Turn {
    /// Those that keep the 2DDWave flow come first.
    fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|bits| Self { transposes: bits & 1 != 0, flips_x: bits & 2 != 0, flips_y: bits & 4 != 0 })
    }

    fn side(self, side: Side) -> Side {
        match if self.transposes { side.transposed() } else { side } {
            side @ (West | East) if self.flips_x => side.opposite(),
            side @ (North | South) if self.flips_y => side.opposite(),
            side => side,
        }
    }

    fn cell(self, cell: Cell) -> Cell {
        let (x, y) = if self.transposes { (cell.y, cell.x) } else { (cell.x, cell.y) };
        let flipped = |line: usize, flips: bool| if flips { SIDE - 1 - line } else { line };
        Cell { x: flipped(x, self.flips_x), y: flipped(y, self.flips_y), ..cell }
    }
}

/// The sides by which the signals of one gate come and go.
#[derive(Clone, Default)]
struct Ports {
    entries: Vec<Side>,
    exits: Vec<Side>,
}

impl Ports {
    fn all(&self) -> Sides {
        self.entries.iter().chain(&self.exits).copied().collect()
    }
}

/// A drawing of this kind with these ports, under the first turn that `fits`.
fn turned(kind: Kind, ports: Sides, fits: impl Fn(Tile, Turn) -> bool) -> Option<Vec<Cell>> {
    let drawn = || PATTERNS.keys().copied().filter(|tile| tile.kind == kind);
    let has_ports = |tile: Tile, turn: Turn| tile.ports.iter().map(|side| turn.side(side)).collect::<Sides>() == ports;
    let (tile, turn) = Turn::all()
        .find_map(|turn| Some((drawn().filter(|&tile| has_ports(tile, turn) && fits(tile, turn)).min()?, turn)))?;
    Some(pattern(tile).iter().map(|&cell| turn.cell(cell)).collect())
}

/// Arms from the middle to each port: a wire, a fan-out, a pin or the majority gate of one tile.
fn star(ports: Sides, middle: Role) -> Vec<Cell> {
    let cell = |(x, y): Spot, role| Cell { x, y, layer: 0, zone: 0, role };
    let arm = |side: Side| std::iter::successors(Some((MIDDLE, MIDDLE)), move |&at| side.of(at)).skip(1).take(MIDDLE);
    ports.iter().flat_map(arm).map(|at| cell(at, Role::Plain)).chain([cell((MIDDLE, MIDDLE), middle)]).collect()
}

/// The cells of a tile that holds these gates, its name, and the side of its tail if it is the head of a majority.
fn drawing(gates: &[(&Operation, &Ports, Role)]) -> Option<(Vec<Cell>, &'static str, Option<Side>)> {
    let leaves_by = |exit: Side| move |tile: Tile, turn: Turn| tile.has(East) && turn.side(East) == exit;
    let ports = gates.iter().fold(Sides::NONE, |all, gate| all | gate.1.all());
    let distinct = gates.iter().map(|gate| gate.1.entries.len() + gate.1.exits.len()).sum::<usize>() == ports.count();
    let of_kind =
        |kind: Kind, fits: &dyn Fn(Tile, Turn) -> bool| Some((turned(kind, ports, fits)?, kind.gate_name(), None));
    match *gates {
        [(Operation::Input | Operation::Output | Operation::Wire, _, role)] if distinct => {
            Some((star(ports, role), "", None))
        }
        [(Operation::Majority, ..)] if distinct => Some((star(ports, Role::Plain), "MAJ", None)),
        [(Operation::Majority, Ports { entries, exits }, _)] => {
            let &[exit] = &exits[..] else { return None };
            let from_head = entries.iter().filter(|&&entry| entry == exit.opposite()).count();
            of_kind(Kind::MajorityTail, &leaves_by(exit)).filter(|_| from_head == 2)
        }
        [(Operation::Not, Ports { entries, .. }, _)] if distinct => {
            of_kind(Kind::Inverter, &|tile, turn| turn.side(if tile.has(West) { West } else { North }) == entries[0])
        }
        [(Operation::And, ..)] if distinct => of_kind(Kind::And, &|_, _| true),
        [(Operation::Or, ..)] if distinct => of_kind(Kind::Or, &|_, _| true),
        [(Operation::Wire, lower, _), (Operation::Wire, upper, _)] => match (&lower.exits[..], &upper.exits[..]) {
            (&[a], &[b]) if a == b => Some((turned(Kind::MajorityHead, ports, leaves_by(a))?, "", Some(a))),
            (&[exit], &[_]) if distinct && exit == lower.entries[0].opposite() => {
                of_kind(Kind::Wire, &|_, turn| lower.all().has(turn.side(West)))
            }
            (&[_], &[_]) if distinct => {
                of_kind(Kind::Bends, &|_, turn| lower.all() == turn.side(West) | turn.side(South))
            }
            _ => None,
        },
        _ => None,
    }
}

impl Design {
    pub fn of_gates(layout: &GateLayout, geometry: &Geometry) -> Result<Self> {
        let no_cells = |cause: &str| Error::input(format!("the layout has no QCA cells, since {cause}"));
        if !layout.is_cartesian {
            return Err(no_cells("its tiles are not squares in straight rows"));
        } else if layout.zones != ZONES {
            return Err(no_cells(&format!("its clock has {} zones, not four", layout.zones)));
        } else if layout.gates.len() > MAX_GATES {
            return Err(no_cells(&format!("it has more than {MAX_GATES} gates and wires")));
        }
        let (gates, mut ports) = (&layout.gates, vec![Ports::default(); layout.gates.len()]);
        let (mut tiles, mut roles, mut pins) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new(), (0.., 0..));
        for (position, gate) in gates.iter().enumerate() {
            for &driver in &gate.drivers {
                let apart = || no_cells("this tile reads one that is not beside it").at_line(gate.line);
                let entry = Side::towards(gate.spot, gates[driver].spot).ok_or_else(apart)?;
                ports[position].entries.push(entry);
                ports[driver].exits.push(entry.opposite());
            }
            tiles.entry((gate.spot.1, gate.spot.0)).or_default().push(position);
            roles.push(match gate.operation {
                Operation::Input => pins.0.next().map_or(Role::Plain, Role::Input),
                Operation::Output => pins.1.next().map_or(Role::Plain, Role::Output),
                _ => Role::Plain,
            });
        }
        let (mut cells, mut drawn) = (Vec::new(), Vec::new());
        for mut own in tiles.into_values() {
            own.sort_by_key(|&position| gates[position].level);
            let (first, held) = (&gates[own[0]], own.iter().map(|&at| (&gates[at].operation, &ports[at], roles[at])));
            let unknown = || match &first.operation {
                Operation::Table(name, _) => no_cells(&format!("QCA ONE has no `{}` tile", shown(name))),
                _ => no_cells("no drawing has the wires of this tile"),
            };
            let (pattern, gate, tail) =
                drawing(&held.collect::<Vec<_>>()).ok_or_else(|| unknown().at_line(first.line))?;
            let (spot @ (x, y), zone) = (first.spot, first.zone);
            cells.extend(pattern.iter().map(|&cell| Cell { x: SIDE * x + cell.x, y: SIDE * y + cell.y, zone, ..cell }));
            drawn.push(DrawnTile { spot, zone, gate, tail: tail.and_then(|side| side.of(spot)) });
        }
        let [inputs, outputs] = [Operation::Input, Operation::Output].map(|operation| layout.ports(&operation));
        let mut design = Self::on_grid(cells.into_iter(), [&inputs, &outputs], geometry);
        design.note_tiles(drawn.into_iter(), origin(geometry), geometry.pitch);
        Ok(design)
    }
}
