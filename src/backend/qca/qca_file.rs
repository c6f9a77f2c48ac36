//! Writes QCADesigner 2.0.3's `.qca` files.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::design::{Bus, CHARGE, Design, Function, Site};
use crate::network::bus_bit;

const LAYER_NAMES: [&str; 3] = ["Main Cell Layer", "Via Layer", "Crossing Layer"];
/// QCADesigner's own: green, magenta, cyan and white.
const ZONE_COLOURS: [[u16; 3]; 4] = [[0, 65535, 0], [65535, 0, 65535], [0, 65535, 65535], [65535; 3]];

/// The cells must be in the order of their layers, which is also that in which buses count them.
pub(super) fn write(out: &mut String, design: &Design) -> fmt::Result {
    out.push_str("[VERSION]\nqcadesigner_version=2.000000\n[#VERSION]\n[TYPE:DESIGN]\n");
    let mut cells = design.cells.iter().peekable();
    for layer in 0..=design.cells.last().map_or(0, |site| site.layer) {
        let name = LAYER_NAMES.get(layer).map_or_else(|| format!("Layer {layer}"), |name| name.to_string());
        writeln!(out, "[TYPE:QCADLayer]\ntype=1\nstatus={}\npszDescription={name}", u8::from(layer > 0))?;
        while let Some(site) = cells.next_if(|site| site.layer == layer) {
            write_cell(out, site)?;
        }
        out.push_str("[#TYPE:QCADLayer]\n");
    }
    out.push_str("[TYPE:BUS_LAYOUT]\n");
    let by_name = || [Function::Input, Function::Output].map(|function| buses(design, function)).concat();
    for Bus { name, is_output, pins } in if design.buses.is_empty() { by_name() } else { design.buses.clone() } {
        writeln!(out, "[TYPE:BUS]\npszName={name}\nbus_function={}\n[BUS_DATA]", if is_output { 2 } else { 1 })?;
        pins.iter().try_for_each(|pin| writeln!(out, "{pin}"))?;
        out.push_str("[#BUS_DATA]\n[#TYPE:BUS]\n");
    }
    out.write_str("[#TYPE:BUS_LAYOUT]\n[#TYPE:DESIGN]\n")
}

/// `a[0]`, `a[1]` and so on make the bus `a`; any other pin is a bus of one bit.
fn buses(design: &Design, function: Function) -> Vec<Bus> {
    let (mut buses, mut positions) = (Vec::<(&str, Vec<(i32, usize)>)>::new(), FxHashMap::default());
    let pins = design.cells.iter().filter(|site| site.function == function).enumerate();
    for (pin, site) in pins.filter(|(_, site)| !site.label.is_empty()) {
        let bit = bus_bit(&site.label);
        let (name, index) = bit.unwrap_or((&site.label, 0));
        let position = *positions.entry((name, bit.is_none().then_some(pin))).or_insert(buses.len());
        buses.extend((position == buses.len()).then(|| (name, Vec::new())));
        buses[position].1.push((index, pin));
    }
    let bus = |(name, mut bits): (&str, Vec<(i32, usize)>)| {
        bits.sort_unstable();
        let pins = bits.iter().rev().map(|bit| bit.1).collect();
        Bus { name: name.to_owned(), is_output: function == Function::Output, pins }
    };
    buses.into_iter().map(bus).collect()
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

fn write_cell(out: &mut String, site: &Site) -> fmt::Result {
    let Site { x, y, size, dot_diameter: diameter, .. } = *site;
    let (function, colour, label, polarization) = match site.function {
        Function::Normal => ("NORMAL", ZONE_COLOURS[usize::from(site.zone)], site.label.clone(), 0.0),
        Function::Fixed(value) => ("FIXED", [65535, 32768, 0], format!("{value:.2}"), value),
        Function::Input => ("INPUT", [0, 0, 65535], site.label.clone(), 0.0),
        Function::Output => ("OUTPUT", [65535, 65535, 0], site.label.clone(), 0.0),
    };
    let mode = match site.layer {
        _ if site.is_via => "VERTICAL",
        0 => "NORMAL",
        _ => "CROSSOVER",
    };
    out.push_str("[TYPE:QCADCell]\n");
    write_object(out, (x, y), (size, size), colour)?;
    writeln!(
        out,
        "cell_options.cxCell={size}\ncell_options.cyCell={size}\ncell_options.dot_diameter={diameter}\n\
         cell_options.clock={}\ncell_options.mode=QCAD_CELL_MODE_{mode}\ncell_function=QCAD_CELL_{function}\nnumber_of_dots=4",
        site.zone
    )?;
    for ((x, y), sign) in site.dots.into_iter().zip([1.0, -1.0, 1.0, -1.0]) {
        let (x, y, charge) = (tidy(x), tidy(y), CHARGE * (1.0 + sign * polarization) / 2.0);
        writeln!(
            out,
            "[TYPE:CELL_DOT]\nx={x}\ny={y}\ndiameter={diameter}\ncharge={charge:e}\nspin=0\npotential=0\n[#TYPE:CELL_DOT]"
        )?;
    }
    if !label.is_empty() {
        let width = 10.0 * label.chars().count() as f64 + 4.0;
        out.push_str("[TYPE:QCADLabel]\n[TYPE:QCADStretchyObject]\n");
        write_object(out, (x + (width - size) / 2.0, y - size / 2.0 - 12.5), (width, 23.0), colour)?;
        writeln!(out, "[#TYPE:QCADStretchyObject]\npsz={label}\n[#TYPE:QCADLabel]")?;
    }
    out.write_str("[#TYPE:QCADCell]\n")
}
