//! Signals against steps, as a picture and as a VCD file.

use std::fmt::Write;

use super::names::with_underscores;
use crate::draw::palette::{BLUE, FAINT, GREY, INK, VERMILION};
use crate::draw::{Canvas, Font, path, rect, shortened, text};

/// A larger picture can't be read, and a VCD viewer serves better.
const MAX_DRAWN_STEPS: usize = 500;
const MAX_DRAWN_TRACKS: usize = 300;
const MAX_LABEL: usize = 32;
const MAX_DIGITS: usize = 16;
/// In drawing units.
const FONT: f64 = 12.0;
const ROW: f64 = 26.0;
const SWING: f64 = 16.0;
const MARGIN: f64 = 16.0;
/// Half the width of the crossing where a bus changes.
const SLANT: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Input,
    Register,
    Output,
}

impl Role {
    fn heading(self) -> (&'static str, &'static str) {
        match self {
            Self::Input => ("inputs", INK),
            Self::Register => ("registers", BLUE),
            Self::Output => ("outputs", VERMILION),
        }
    }
}

/// A port, a register or a bus of them.
pub(crate) struct Track {
    pub name: String,
    pub role: Role,
    pub is_bus: bool,
    /// Each step at which it takes a value, the first step among them; bits go least significant first.
    pub changes: Vec<(usize, Vec<bool>)>,
}

/// Bits, the least significant first, as hex digits.
pub(crate) fn hex(bits: &[bool]) -> String {
    let digit = |nibble: &[bool]| nibble.iter().rev().fold(0, |digit, &bit| 2 * digit + u8::from(bit));
    bits.chunks(4).rev().map(|nibble| format!("{:X}", digit(nibble))).collect()
}

fn draw_track(canvas: &mut Canvas, track: &Track, x: impl Fn(usize) -> f64, top: f64, end: usize) {
    let (colour, bottom, middle) = (track.role.heading().1, top + SWING, top + SWING / 2.0);
    let changes = &track.changes[..track.changes.partition_point(|change| change.0 < end)];
    let ends = changes.iter().skip(1).map(|change| change.0).chain([end]);
    let mut line = String::new();
    for ((start, bits), end) in changes.iter().zip(ends) {
        let (left, right) = (x(*start), x(end));
        if track.is_bus {
            let (near, far) = (left + SLANT, right - SLANT);
            let _ = write!(line, "M{left} {middle}L{near} {top}H{far}L{right} {middle}L{far} {bottom}H{near}Z");
            let value = shortened(&hex(bits), MAX_DIGITS);
            canvas.add(text(left.midpoint(right), bottom - 4.0, value).centred().fill(colour));
            continue;
        }
        if bits[0] {
            canvas.add(rect(left, top, right - left, SWING).fill(colour).set("opacity", 0.12));
        }
        let level = if bits[0] { top } else { bottom };
        let _ = write!(line, "{}{left} {level}H{right}", if line.is_empty() { 'M' } else { 'L' });
    }
    canvas.add(path(line).outline(colour, 1.4));
}

pub(crate) fn svg(title: &str, tracks: &[Track], steps: std::ops::Range<usize>, warnings: &mut Vec<String>) -> String {
    if steps.len() > MAX_DRAWN_STEPS || tracks.len() > MAX_DRAWN_TRACKS {
        warnings.push(format!(
            "a picture shows at most {MAX_DRAWN_STEPS} steps of {MAX_DRAWN_TRACKS} signals, ports first; a .vcd holds them all"
        ));
    }
    let mut tracks: Vec<&Track> = tracks.iter().collect();
    tracks.sort_by_key(|track| track.role == Role::Register);
    tracks.truncate(MAX_DRAWN_TRACKS);
    let (first, end) = (steps.start, steps.end.min(steps.start + MAX_DRAWN_STEPS));
    let room = |words: &str| (Font::Mono.width(words) * FONT).ceil();
    let labels = tracks.iter().map(|track| room(&shortened(&track.name, MAX_LABEL)));
    let left = 2.0 * MARGIN + labels.fold(room("registers"), f64::max);
    let digits = tracks.iter().map(|track| track.changes[0].1.len().div_ceil(4).min(MAX_DIGITS));
    let pitch = MARGIN + room(&"0".repeat(digits.fold(end.to_string().len(), usize::max)));
    let x = |step: usize| left + (step - first) as f64 * pitch;
    let groups: Vec<&[&Track]> = tracks.chunk_by(|a, b| a.role == b.role).collect();
    let (top, mut canvas) = (2.0 * ROW + MARGIN / 2.0, Canvas::default());
    let bottom = top + ROW * (tracks.len() + groups.len()) as f64;

    let has_buses = tracks.iter().any(|track| track.is_bus);
    let heading = format!("{}{}", shortened(title, 2 * MAX_LABEL), if has_buses { " (buses in hex)" } else { "" });
    canvas.add(text(MARGIN, ROW, &heading).bold());
    canvas.add(text(left - MARGIN / 2.0, 2.0 * ROW, "step").right_aligned().fill(GREY));
    canvas.extend((first..end).map(|step| text(x(step) + pitch / 2.0, 2.0 * ROW, step + 1).centred().fill(GREY)));
    canvas.add(
        path((first..=end).map(|step| format!("M{} {top}V{bottom}", x(step))).collect::<String>()).outline(FAINT, 1.0),
    );
    let mut y = top;
    for group in groups {
        let (name, colour) = group[0].role.heading();
        canvas.add(text(MARGIN, y + SWING, name).bold().fill(colour));
        for track in group {
            y += ROW;
            canvas.add(text(left - MARGIN / 2.0, y + SWING - 4.0, shortened(&track.name, MAX_LABEL)).right_aligned());
            draw_track(&mut canvas, track, x, y, end);
        }
        y += ROW;
    }
    canvas.finish(title, Font::Mono, (x(end).max(MARGIN + room(&heading)) + MARGIN, bottom + MARGIN), 1.0)
}

/// The short name by which a VCD file refers to a variable.
fn code(mut index: usize) -> String {
    let mut code = String::new();
    loop {
        code.push(char::from(b'a' + (index % 26) as u8));
        index /= 26;
        if index == 0 {
            return code;
        }
    }
}

/// A step lasts one unit of time. The registers stand in a scope of their own, as one may bear the name of an output.
pub(crate) fn vcd(title: &str, tracks: &[Track], steps: std::ops::Range<usize>) -> String {
    let legal = |name: &str| with_underscores(name, |c| c.is_ascii_graphic() && c != '$');
    let declarations = |are_registers: bool| -> String {
        let own = tracks.iter().enumerate().filter(|(_, track)| (track.role == Role::Register) == are_registers);
        let declare = |(index, track): (usize, &Track)| {
            let (kind, width) = (if are_registers { "reg" } else { "wire" }, track.changes[0].1.len());
            let range = if track.is_bus { format!(" [{}:0]", width - 1) } else { String::new() };
            format!("$var {kind} {width} {} {}{range} $end\n", code(index), legal(&track.name))
        };
        own.map(declare).collect()
    };
    let mut out = format!(
        "$comment One unit of time is one step. $end\n$timescale 1 ns $end\n$scope module {} $end\n",
        legal(title)
    );
    out += &declarations(false);
    if let Some(registers) = Some(declarations(true)).filter(|lines| !lines.is_empty()) {
        out += &format!("$scope module registers $end\n{registers}$upscope $end\n");
    }
    out += "$upscope $end\n$enddefinitions $end\n";
    let mut events: Vec<(usize, usize, &[bool])> = Vec::new();
    for (index, track) in tracks.iter().enumerate() {
        events.extend(track.changes.iter().map(|(step, bits)| (*step, index, &bits[..])));
    }
    events.sort_unstable_by_key(|event| (event.0, event.1));
    for moment in events.chunk_by(|a, b| a.0 == b.0) {
        let _ = writeln!(out, "#{}", moment[0].0);
        for &(_, index, bits) in moment {
            let digits: String = bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }).collect();
            let (lead, gap) = if tracks[index].is_bus { ("b", " ") } else { ("", "") };
            let _ = writeln!(out, "{lead}{digits}{gap}{}", code(index));
        }
    }
    out + &format!("#{}\n", steps.end)
}
