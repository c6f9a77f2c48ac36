//! Polarisation against time.

use std::fmt::{self, Write};

use super::{INK, escaped, open, text_width};
use crate::backend::qca::Simulator;
use crate::base::text::shown;
use crate::base::{Error, Result};

const POINTS_A_CYCLE: usize = 40;
/// At about 12 bytes each.
const MAX_POINTS: usize = 1_500_000;
const ROW: f64 = 56.0;
const SWING: f64 = 17.0;

/// One line of the picture, with values from -1 to 1.
struct Trace {
    name: String,
    colour: &'static str,
    values: Vec<f32>,
    /// When it is read, in cycles, and its value then.
    readings: Vec<(f64, f32)>,
}

/// The inputs, the outputs and the four clocks, while `vectors` are applied one after another.
pub(crate) fn waveforms(simulator: &Simulator, vectors: &[Vec<bool>], seed: u64) -> Result<String> {
    let (inputs, outputs) = (&simulator.inputs, &simulator.outputs);
    let (samples, cycles) = (simulator.physics.samples_per_cycle as usize, vectors.len() * simulator.hold);
    if cycles * POINTS_A_CYCLE * (inputs.len() + outputs.len() + 4) > MAX_POINTS {
        return Err(Error::input(format!(
            "waveforms of these pins over {cycles} cycles would pass 20 MB; draw one vector"
        )));
    }
    let trace = |name: String, colour| Trace { name, colour, values: Vec::new(), readings: Vec::new() };
    let mut traces: Vec<Trace> = inputs.iter().map(|pin| trace(pin.name.clone(), "#0047ab")).collect();
    traces.extend(outputs.iter().map(|pin| trace(pin.name.clone(), "#d55e00")));
    traces.extend((0..4).map(|zone| trace(format!("clock {zone}"), "#666")));
    let stride = (samples / POINTS_A_CYCLE).max(1);
    let mut time = 0;
    simulator.play(&vectors.chunks(1).collect::<Vec<_>>(), seed, |_, sample, state| {
        if time % stride == 0 {
            let pins = inputs.iter().chain(outputs).map(|pin| state[pin.cells[0]][0]);
            let values = pins.chain((0..4).map(|zone| 2.0 * simulator.gamma(zone, sample) - 1.0));
            traces.iter_mut().zip(values).for_each(|(trace, value)| trace.values.push(value));
        }
        for (trace, pin) in traces[inputs.len()..].iter_mut().zip(outputs) {
            if sample == simulator.reading_sample(pin) {
                trace.readings.push((time as f64 / samples as f64, state[pin.cells[0]][0]));
            }
        }
        time += 1;
    });
    let mut svg = String::new();
    let _ = draw(&mut svg, &traces, cycles, simulator.hold, stride as f64 / samples as f64);
    Ok(svg)
}

/// `step` is the time between two values, in cycles.
fn draw(out: &mut String, traces: &[Trace], cycles: usize, hold: usize, step: f64) -> fmt::Result {
    let left = 50.0 + 15.0 * traces.iter().map(|trace| text_width(&trace.name)).fold(0.0, f64::max);
    let cycle_width = (900.0 / cycles as f64).max(16.0);
    let (width, bottom) = (cycle_width * cycles as f64, ROW * traces.len() as f64 + 10.0);
    open(out, "QCA waveforms", (left + width + 25.0, bottom + 55.0), 1.0)?;
    writeln!(out, r#"<g transform="translate({left:.0} 0)" font-size="12">"#)?;
    for cycle in (0..=cycles).step_by(if cycles == hold && cycle_width > 30.0 { 1 } else { hold.max(2) / hold * hold })
    {
        let x = cycle_width * cycle as f64;
        writeln!(
            out,
            r##"<path d="M{x:.1} 10V{bottom}" stroke="#ccc"/><text x="{x:.1}" y="{}" text-anchor="middle">{cycle}</text>"##,
            bottom + 16.0
        )?;
    }
    let caption = "time in clock cycles; a dot marks where an output is read";
    writeln!(out, r#"<text y="{}" font-size="14">{caption}</text>"#, bottom + 42.0)?;
    for (row, trace) in traces.iter().enumerate() {
        let middle = 10.0 + ROW * (row as f64 + 0.5);
        let point = |time: f64, value: f32| (time * cycle_width, middle - SWING * f64::from(value));
        writeln!(
            out,
            r#"<text x="-40" y="{}" text-anchor="end" font-size="15">{}</text>"#,
            middle + 5.0,
            escaped(&shown(&trace.name))
        )?;
        for (level, value) in
            if row + 4 < traces.len() { ["+1", "−1"] } else { ["relax", "hold"] }.into_iter().zip([1.0, -1.0])
        {
            writeln!(
                out,
                r##"<text x="-5" y="{}" text-anchor="end" fill="#666">{level}</text>"##,
                point(0.0, value).1 + 4.0
            )?;
        }
        write!(out, r#"<polyline fill="none" stroke="{}" stroke-width="1.6" points=""#, trace.colour)?;
        for (index, &value) in trace.values.iter().enumerate() {
            let (x, y) = point(index as f64 * step, value);
            write!(out, "{x:.1},{y:.1} ")?;
        }
        out.push_str("\"/>\n");
        for (x, y) in trace.readings.iter().map(|&(time, value)| point(time, value)) {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{INK}"/>"#)?;
        }
    }
    out.write_str("</g>\n</svg>\n")
}
