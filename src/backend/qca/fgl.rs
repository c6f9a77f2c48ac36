//! Writes fiction's gate-level `.fgl` files.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::tile::{Kind, TileLayout, upstream};
use crate::draw::escaped;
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

/// The layout must have no constant outputs. The head of a majority gate becomes two wires into its tail.
pub(super) fn write(
    out: &mut String,
    layout: &TileLayout,
    name: &str,
    [inputs, outputs]: [&[String]; 2],
) -> fmt::Result {
    let last = location(((layout.width.saturating_sub(1), layout.height.saturating_sub(1)), 1));
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fgl>\n<layout>\n<name>{}</name>\n<topology>cartesian</topology>\n\
         <size>{last}</size>\n<clocking><name>{}</name></clocking>\n</layout>\n<gates>",
        escaped(name),
        layout.scheme.name
    )?;
    let labels: FxHashMap<&Spot, &String> =
        layout.inputs.iter().zip(inputs).chain(layout.outputs.iter().zip(outputs)).collect();
    let mut ids = 0..;
    let mut node = |kind: &str, at: (Spot, u8), drivers: &[(Spot, u8)]| {
        let (id, name) = (ids.next().unwrap_or(0), labels.get(&at.0).map_or_else(String::new, |label| escaped(label)));
        write!(out, "<gate><id>{id}</id><type>{kind}</type><name>{name}</name><loc>{}</loc>", location(at))?;
        if !drivers.is_empty() {
            let signals: String =
                drivers.iter().map(|&driver| format!("<signal>{}</signal>", location(driver))).collect();
            write!(out, "<incoming>{signals}</incoming>")?;
        }
        writeln!(out, "</gate>")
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
    out.write_str("</gates>\n</fgl>\n")
}
