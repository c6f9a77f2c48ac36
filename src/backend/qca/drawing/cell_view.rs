//! Every cell with its dots. Cells are 20 drawing units apart.

use std::fmt::{self, Write};

use super::{INK, TILE, ZONE_COLOURS};
use crate::backend::qca::Placed;
use crate::backend::qca::cells::{Role, cells};
use crate::backend::qca::tile::Kind;

pub(super) const KEYS: &[(&str, &str)] = &[
    ("input", "input"),
    ("output", "output"),
    ("fixed0", "fixed at logic 0"),
    ("fixed1", "fixed at logic 1"),
    ("via1", "via"),
    ("bridge", "upper layer"),
];

fn define(out: &mut String, placed: &Placed) -> fmt::Result {
    let geometry = placed.model.geometry;
    let [side, offset, radius] = [geometry.cell_size, geometry.dot_offset, geometry.dot_diameter / 2.0]
        .map(|length| (20.0 * length / geometry.pitch) as f32);
    let square = |fill: &str, stroke: &str, thickness: f32| {
        let corner = -side / 2.0;
        format!(
            r#"<rect x="{corner}" y="{corner}" width="{side}" height="{side}" rx="1.5" fill="{fill}" stroke="{stroke}" stroke-width="{thickness}"/>"#
        )
    };
    let dots = |ink: &str| {
        let dot = |(x, y): (f32, f32)| {
            format!(r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="none" stroke="{ink}" stroke-width="0.8"/>"#)
        };
        [(offset, offset), (offset, -offset), (-offset, offset), (-offset, -offset)].map(dot).concat()
    };
    let mut symbol = |id: &str, body: String| writeln!(out, r#"<g id="{id}">{body}</g>"#);
    for (zone, colour) in ZONE_COLOURS.into_iter().enumerate() {
        let ink = if zone < 2 { INK } else { "white" };
        symbol(&format!("zone{zone}"), square(colour, INK, 0.7) + &dots(ink))?;
        let ring = format!(
            r#"<circle r="{}" fill="white" stroke="{INK}" stroke-width="1.2"/><circle r="2" fill="{INK}"/>"#,
            side / 3.0
        );
        symbol(&format!("via{zone}"), square(colour, INK, 0.7) + &ring)?;
        let cross = format!(r#"<path d="M-6-6L6 6M6-6L-6 6" stroke="{ink}" stroke-width="1.6"/>"#);
        symbol(&format!("upper{zone}"), square(colour, INK, 0.7) + &cross)?;
    }
    let rails = format!(
        r#"<path d="M-12-11v22h24v-22" fill="white"/><path d="M-12-11v22M12-11v22" stroke="{INK}" stroke-width="1.4"/>"#
    );
    symbol("bridge", rails + r##"<use xlink:href="#upper1"/>"##)?;
    symbol("input", square("white", "#0047ab", 3.0) + &dots("#0047ab"))?;
    symbol("output", square("#d55e00", INK, 3.0) + &dots("white"))?;
    for (value, text) in ["−1", "+1"].into_iter().enumerate() {
        let label = format!(
            r#"<text y="4.2" text-anchor="middle" font-size="12" font-weight="bold" fill="white">{text}</text>"#
        );
        symbol(&format!("fixed{value}"), square(INK, INK, 0.7) + &label)?;
    }
    Ok(())
}

pub(super) fn draw(out: &mut String, placed: &Placed) -> fmt::Result {
    let layout = &placed.layout;
    out.push_str("<defs>\n");
    define(out, placed)?;
    out.push_str("</defs>\n<g font-size=\"12\">\n");
    let mut bridges = String::new();
    for ((x, y), tile) in layout.used() {
        let (left, top, zone) = (TILE * x, TILE * y, layout.scheme.zone((x, y)));
        let colour = ZONE_COLOURS[usize::from(zone)];
        writeln!(
            out,
            r##"<rect x="{left}" y="{top}" width="100" height="100" fill="{colour}" fill-opacity="0.14" stroke="#ccc"/>"##
        )?;
        writeln!(out, r##"<text x="{}" y="{}" fill="#666">{zone}</text>"##, left + 5, top + 15)?;
        let name = match tile.kind {
            Kind::And => "AND",
            Kind::Or => "OR",
            Kind::MajorityTail => "MAJ",
            Kind::Inverter => "NOT",
            _ => "",
        };
        if !name.is_empty() {
            writeln!(
                out,
                r#"<text x="{}" y="{}" text-anchor="end" font-weight="bold">{name}</text>"#,
                left + 96,
                top + 95
            )?;
        }
        if tile.is_double() {
            let turn = if tile.kind == Kind::Bends { "h28" } else { "v28" };
            write!(bridges, "M{} {}v28{turn}", left + 50, top + 22)?;
        }
    }
    writeln!(
        out,
        r##"</g><rect width="{}" height="{}" fill="none" stroke="#999"/>"##,
        TILE * layout.width,
        TILE * layout.height
    )?;
    for layer in [0, 2] {
        if layer == 2 && !bridges.is_empty() {
            // An upper wire runs on a deck that hides what passes below.
            for (colour, width) in [(INK, 27), ("white", 24)] {
                writeln!(out, r#"<path d="{bridges}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)?;
            }
        }
        for cell in cells(layout).filter(|cell| cell.layer == layer) {
            let symbol = match cell.role {
                Role::Via if layer == 0 => continue,
                Role::Via => format!("via{}", cell.zone),
                Role::Plain => format!("{}{}", if layer == 0 { "zone" } else { "upper" }, cell.zone),
                Role::Fixed(value) => format!("fixed{}", u8::from(value)),
                Role::Input(_) => "input".into(),
                Role::Output(_) => "output".into(),
            };
            writeln!(out, r##"<use xlink:href="#{symbol}" x="{}" y="{}"/>"##, 20 * cell.x + 10, 20 * cell.y + 10)?;
        }
    }
    Ok(())
}
