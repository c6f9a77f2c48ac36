//! Writes QCADesigner 2.0.3's `.qca` files.

use std::fmt::{self, Write};

use super::cells::{Cell, Role};
use super::design::CHARGE;
use crate::tech::Geometry;

const LAYER_NAMES: [&str; 3] = ["Main Cell Layer", "Via Layer", "Crossing Layer"];
/// QCADesigner's own: green, magenta, cyan and white.
const ZONE_COLOURS: [[u16; 3]; 4] = [[0, 65535, 0], [65535, 0, 65535], [0, 65535, 65535], [65535; 3]];

/// Where the first column and row lie, in nanometres.
pub(super) fn origin(geometry: &Geometry) -> f64 {
    5.0 * geometry.pitch
}

pub(super) fn write(out: &mut String, cells: &[Cell], labels: [&[String]; 2], geometry: &Geometry) -> fmt::Result {
    out.push_str("[VERSION]\nqcadesigner_version=2.000000\n[#VERSION]\n[TYPE:DESIGN]\n");
    // Pins go first and in port order, which is how simulators then list them.
    let mut cells = cells.to_vec();
    cells.sort_by_key(|cell| match cell.role {
        Role::Input(port) => (0, port),
        Role::Output(port) => (1, port),
        _ => (2, 0),
    });
    let top = cells.iter().map(|cell| cell.layer).max().unwrap_or(0);
    for (layer, name) in (0..=top).zip(LAYER_NAMES) {
        writeln!(out, "[TYPE:QCADLayer]\ntype=1\nstatus={}\npszDescription={name}", u8::from(layer > 0))?;
        for cell in cells.iter().filter(|cell| cell.layer == layer) {
            write_cell(out, cell, labels, geometry)?;
        }
        out.push_str("[#TYPE:QCADLayer]\n");
    }
    out.write_str("[#TYPE:DESIGN]\n")
}

/// A length without the noise of binary fractions.
fn tidy(length: f64) -> f64 {
    (length * 1e6).round() / 1e6
}

fn write_object(out: &mut String, (x, y): (f64, f64), (width, height): (f64, f64), colour: [u16; 3]) -> fmt::Result {
    let ([red, green, blue], [x, y, left, top]) = (colour, [x, y, x - width / 2.0, y - height / 2.0].map(tidy));
    writeln!(
        out,
        "[TYPE:QCADDesignObject]\nx={x}\ny={y}\nbSelected=FALSE\nclr.red={red}\nclr.green={green}\nclr.blue={blue}\n\
         bounding_box.xWorld={left}\nbounding_box.yWorld={top}\n\
         bounding_box.cxWorld={width}\nbounding_box.cyWorld={height}\n[#TYPE:QCADDesignObject]"
    )
}

fn write_cell(out: &mut String, cell: &Cell, [inputs, outputs]: [&[String]; 2], geometry: &Geometry) -> fmt::Result {
    let Geometry { cell_size: size, dot_diameter: diameter, dot_offset: offset, pitch, .. } = *geometry;
    let [x, y] = [cell.x, cell.y].map(|line| origin(geometry) + pitch * line as f64);
    let (function, colour, label, polarization) = match cell.role {
        Role::Plain | Role::Via => ("NORMAL", ZONE_COLOURS[usize::from(cell.zone)], None, 0.0),
        Role::Fixed(true) => ("FIXED", [65535, 32768, 0], Some("1.00"), 1.0),
        Role::Fixed(false) => ("FIXED", [65535, 32768, 0], Some("-1.00"), -1.0),
        Role::Input(port) => ("INPUT", [0, 0, 65535], Some(inputs[port].as_str()), 0.0),
        Role::Output(port) => ("OUTPUT", [65535, 65535, 0], Some(outputs[port].as_str()), 0.0),
    };
    let mode = match cell.role {
        Role::Via => "VERTICAL",
        _ if cell.layer > 0 => "CROSSOVER",
        _ => "NORMAL",
    };
    out.push_str("[TYPE:QCADCell]\n");
    write_object(out, (x, y), (size, size), colour)?;
    writeln!(
        out,
        "cell_options.cxCell={size}\ncell_options.cyCell={size}\ncell_options.dot_diameter={diameter}\n\
         cell_options.clock={}\ncell_options.mode=QCAD_CELL_MODE_{mode}\ncell_function=QCAD_CELL_{function}\nnumber_of_dots=4",
        cell.zone
    )?;
    for (right, down) in [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)] {
        let (x, y) = (tidy(x + right * offset), tidy(y + down * offset));
        let charge = CHARGE * (1.0 - right * down * polarization) / 2.0;
        writeln!(
            out,
            "[TYPE:CELL_DOT]\nx={x}\ny={y}\ndiameter={diameter}\ncharge={charge:e}\nspin=0\npotential=0\n[#TYPE:CELL_DOT]"
        )?;
    }
    if let Some(label) = label {
        let width = 10.0 * label.chars().count() as f64 + 4.0;
        out.push_str("[TYPE:QCADLabel]\n[TYPE:QCADStretchyObject]\n");
        write_object(out, (x + (width - size) / 2.0, y - size / 2.0 - 12.5), (width, 23.0), colour)?;
        writeln!(out, "[#TYPE:QCADStretchyObject]\npsz={label}\n[#TYPE:QCADLabel]")?;
    }
    out.write_str("[#TYPE:QCADCell]\n")
}
