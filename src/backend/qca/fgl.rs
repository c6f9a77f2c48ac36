//! Writes fiction's gate-level `.fgl` files.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::tile::{Kind, TileLayout, upstream};
use crate::draw::escaped;
use crate::io::fgl::{GateLayout, Operation, TileGate};
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Side, Spot};

/// The node, as a tile and a level, whose value enters the tile at `spot` by `entry`.
fn driver(layout: &TileLayout, spot: Spot, entry: Side) -> (Spot, u8) {
    let (from, exit) = upstream(spot, entry);
    (from, u8::from(layout[from].is_double() && layout[from].entry_for(exit) == North))
}

fn location(((x, y), z): (Spot, u8)) -> String {
    format!("<x>{x}</x><y>{y}</y><z>{z}</z>")
}

fn begin(out: &mut String, name: &str, (width, height): Spot, clock: &str) -> fmt::Result {
    let last = location(((width.saturating_sub(1), height.saturating_sub(1)), 1));
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fgl>\n<layout>\n<name>{}</name>\n<topology>cartesian</topology>\n\
         <size>{last}</size>\n<clocking><name>{clock}</name></clocking>\n</layout>\n<gates>",
        escaped(name),
    )
}

fn gate(out: &mut String, id: usize, [kind, name]: [&str; 2], at: (Spot, u8), drivers: &[(Spot, u8)]) -> fmt::Result {
    write!(out, "<gate><id>{id}</id><type>{kind}</type><name>{}</name><loc>{}</loc>", escaped(name), location(at))?;
    if !drivers.is_empty() {
        let signals: String = drivers.iter().map(|&driver| format!("<signal>{}</signal>", location(driver))).collect();
        write!(out, "<incoming>{signals}</incoming>")?;
    }
    writeln!(out, "</gate>")
}

const END: &str = "</gates>\n</fgl>\n";

pub(super) fn write_gates(out: &mut String, layout: &GateLayout) -> fmt::Result {
    begin(out, &layout.name, layout.size, &layout.clock)?;
    let place = |own: &TileGate| (own.spot, own.level as u8);
    for (id, own) in layout.gates.iter().enumerate() {
        let kind = match &own.operation {
            Operation::Input => "PI",
            Operation::Output => "PO",
            Operation::Wire => "BUF",
            Operation::Not => "INV",
            Operation::And => "AND",
            Operation::Or => "OR",
            Operation::Majority => "MAJ",
            Operation::Table(name, _) => name,
        };
        let drivers: Vec<_> = own.drivers.iter().map(|&driver| place(&layout.gates[driver])).collect();
        gate(out, id, [kind, &own.name], place(own), &drivers)?;
    }
    out.write_str(END)
}

/// The layout must have no constant outputs. The head of a majority gate becomes two wires into its tail.
pub(super) fn write(
    out: &mut String,
    layout: &TileLayout,
    name: &str,
    [inputs, outputs]: [&[String]; 2],
) -> fmt::Result {
    begin(out, name, (layout.width, layout.height), layout.scheme.name)?;
    let labels: FxHashMap<&Spot, &String> =
        layout.inputs.iter().zip(inputs).chain(layout.outputs.iter().zip(outputs)).collect();
    let mut ids = 0..;
    let mut node = |kind: &str, at: (Spot, u8), drivers: &[(Spot, u8)]| {
        gate(out, ids.next().unwrap_or(0), [kind, labels.get(&at.0).map_or("", |label| label)], at, drivers)
    };
    // fiction numbers ports in the order in which it meets them.
    let inner = layout.used().filter(|(_, tile)| !tile.kind.is_pin()).map(|(spot, _)| spot);
    for spot in layout.inputs.iter().copied().chain(inner).chain(layout.outputs.iter().copied()) {
        let tile = layout[spot];
        let entries = [West, North].into_iter().filter(|&entry| tile.has(entry));
        let mut drivers: Vec<_> = entries.map(|entry| driver(layout, spot, entry)).collect();
        let kind = match tile.kind {
            Kind::Wire | Kind::Bends | Kind::MajorityHead => {
                drivers.iter().zip(0..).try_for_each(|(&driver, level)| node("BUF", (spot, level), &[driver]))?;
                continue;
            }
            Kind::MajorityTail => {
                debug_assert!(tile.has(East) || tile.has(South));
                drivers.push((upstream(spot, if tile.has(East) { West } else { North }).0, 1));
                "MAJ"
            }
            Kind::Inverter => "INV",
            Kind::And => "AND",
            Kind::Or => "OR",
            Kind::Input => "PI",
            Kind::Output | Kind::Zero | Kind::One => "PO",
        };
        node(kind, (spot, 0), &drivers)?;
    }
    out.write_str(END)
}
