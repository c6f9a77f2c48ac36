//! The order of the cells in a picture: bus by bus, or in a crossbar word by word.

use rustc_hash::FxHashMap;

use crate::backend::memory::instruction::Cell;
use crate::backend::memory::program::{Port, Program};
use crate::network::bus_bit;
use crate::tech::Machine;

/// More groups than this could not be told apart: words are then joined, and small buses count as single ports.
const MAX_GROUPS: usize = 24;
const WORK: &str = "work";

pub(super) struct Group {
    pub name: String,
    pub cells: Vec<Cell>,
}

/// For each cell of a port, its bus and its index there. A cell that is used again keeps the name that it starts with.
fn buses(program: &Program) -> FxHashMap<Cell, (usize, &str, i32)> {
    let states: Vec<&Port> = program.states.iter().map(|state| &state.port).collect();
    let kinds = [
        ("inputs", Vec::from_iter(&program.inputs)),
        ("registers", states),
        ("outputs", Vec::from_iter(&program.outputs)),
    ];
    let mut widths: FxHashMap<&str, usize> = FxHashMap::default();
    for (bus, _) in kinds.iter().flat_map(|kind| &kind.1).filter_map(|port| bus_bit(&port.name)) {
        *widths.entry(bus).or_default() += 1;
    }
    let mut sorted: Vec<usize> = widths.values().copied().collect();
    sorted.sort_unstable_by(|a, b| b.cmp(a));
    let too_narrow = sorted.get(MAX_GROUPS - kinds.len() - 1).copied().unwrap_or(0);
    let (mut ranks, mut buses) = (FxHashMap::default(), FxHashMap::default());
    for (kind, ports) in kinds {
        for port in ports {
            let (bus, index) = bus_bit(&port.name).filter(|(bus, _)| widths[bus] > too_narrow).unwrap_or((kind, 0));
            let count = ranks.len();
            buses.entry(port.cell).or_insert((*ranks.entry(bus).or_insert(count), bus, index));
        }
    }
    buses
}

/// The cells that are written or hold a port.
pub(super) fn groups(program: &Program) -> Vec<Group> {
    let (array, buses, writes) = (program.array, buses(program), program.writes());
    let mut cells: Vec<Cell> =
        (0..array.cells as Cell).filter(|cell| writes[*cell as usize] > 0 || buses.contains_key(cell)).collect();
    let bus = |cell: &Cell| buses.get(cell).copied().unwrap_or((usize::MAX, WORK, 0));
    if array.machine != Machine::Crossbar {
        cells.sort_by_key(bus);
        let group = |cells: &[Cell]| Group { name: bus(&cells[0]).1.into(), cells: cells.into() };
        return cells.chunk_by(|a, b| bus(a).0 == bus(b).0).map(group).collect();
    }
    let joined = array.words().div_ceil(MAX_GROUPS).max(1) as u32;
    let group = |cells: &[Cell]| {
        let mut cells = cells.to_vec();
        let [first, last] = [cells[0], cells[cells.len() - 1]].map(|cell| cell / array.bits);
        cells.sort_by_key(bus);
        let mut names: Vec<&str> = cells.iter().map(|cell| bus(cell).1).filter(|&name| name != WORK).collect();
        names.dedup();
        let words = if first == last { format!("word {first}") } else { format!("words {first}–{last}") };
        Group { name: if names.is_empty() { words } else { format!("{words}: {}", names.join(", ")) }, cells }
    };
    cells.chunk_by(|a, b| a / array.bits / joined == b / array.bits / joined).map(group).collect()
}
