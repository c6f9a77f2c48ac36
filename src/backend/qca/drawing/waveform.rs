//! Polarisation against time.

use crate::backend::qca::sim::{Simulator, System, Trace};
use crate::base::{Error, Result};
use crate::draw::palette::{BLUE, FAINT, GREY, VERMILION};
use crate::draw::{Canvas, Font, circle, element, group, path, shortened, text};
use crate::layout::ZONES;

const MAX_LETTERS: usize = 24;
const POINTS_A_CYCLE: usize = 40;
/// At about 12 bytes each.
const MAX_POINTS: usize = 1_500_000;
const ROW: f64 = 56.0;
const SWING: f64 = 17.0;

/// One line of the picture, with values from -1 to 1.
struct Curve {
    name: String,
    colour: &'static str,
    values: Vec<f32>,
    /// When it is read, in cycles, and its value then.
    readings: Vec<(f64, f32)>,
}

/// How often in a cycle to record the outputs for a picture.
pub(in crate::backend::qca) fn waveform_points(system: &System, cycles: usize) -> Result<usize> {
    match cycles.saturating_mul(POINTS_A_CYCLE * (system.inputs.len() + system.outputs.len() + usize::from(ZONES))) {
        ..=MAX_POINTS => Ok(POINTS_A_CYCLE),
        _ => {
            Err(Error::input(format!("waveforms of these pins over {cycles} cycles would pass 20 MB; draw one vector")))
        }
    }
}

/// The inputs, the outputs and the clocks of the run that gave `trace`.
pub(in crate::backend::qca) fn waveforms(simulator: &Simulator, vectors: &[Vec<bool>], trace: &Trace) -> String {
    let (points, cycles) = (trace.points_a_cycle, vectors.len() * trace.hold);
    let curve = |name: &str, colour, value: &dyn Fn(usize) -> f32| Curve {
        name: shortened(name, MAX_LETTERS),
        colour,
        values: (0..=cycles * points).map(value).collect(),
        readings: Vec::new(),
    };
    let mut curves = Vec::new();
    for (input, pin) in simulator.system.inputs.iter().enumerate() {
        let is_high = |time: usize| vectors[time.saturating_sub(1) / (points * trace.hold)][input];
        curves.push(curve(&pin.name, BLUE, &|time| if is_high(time) { 1.0 } else { -1.0 }));
    }
    for (output, pin) in simulator.system.outputs.iter().enumerate() {
        let readings = (0..vectors.len()).map(|vector| trace.reading(output, trace.last_cycle(vector)));
        let readings = readings.map(|sample| (sample.time as f64 / points as f64, sample.polarization)).collect();
        curves.push(Curve { readings, ..curve(&pin.name, VERMILION, &|time| trace.at(output, time).polarization) });
    }
    for zone in 0..usize::from(ZONES) {
        let level = |time: usize| 2.0 * simulator.relaxation(zone, time as f64 / points as f64) - 1.0;
        curves.push(curve(&format!("clock {zone}"), GREY, &level));
    }
    draw(&curves, cycles, trace.hold, 1.0 / points as f64)
}

/// `step` is the time between two values, in cycles.
fn draw(curves: &[Curve], cycles: usize, hold: usize, step: f64) -> String {
    let left = 50.0 + 15.0 * curves.iter().map(|curve| Font::Sans.width(&curve.name)).fold(0.0, f64::max);
    let cycle_width = (900.0 / cycles as f64).max(16.0);
    let (width, bottom) = (cycle_width * cycles as f64, ROW * curves.len() as f64 + 10.0);
    let mut plot = Canvas::default();
    for cycle in (0..=cycles).step_by(if cycles == hold && cycle_width > 30.0 { 1 } else { hold.max(2) }) {
        let x = cycle_width * cycle as f64;
        plot.add(path(format!("M{x:.1} 10V{bottom}")).stroke(FAINT, 1.0));
        plot.add(text(x, bottom + 16.0, cycle).centred());
    }
    plot.add(text(0, bottom + 42.0, "time in clock cycles; a dot marks where an output is read").size(14.0));
    for (row, curve) in curves.iter().enumerate() {
        let middle = 10.0 + ROW * (row as f64 + 0.5);
        let point = |time: f64, value: f32| (time * cycle_width, middle - SWING * f64::from(value));
        plot.add(text(-40.0, middle + 5.0, &curve.name).right_aligned().size(15.0));
        let levels = if curve.colour == GREY { ["relax", "hold"] } else { ["+1", "−1"] };
        for (level, value) in levels.into_iter().zip([1.0, -1.0]) {
            plot.add(text(-5.0, point(0.0, value).1 + 4.0, level).right_aligned().fill(GREY));
        }
        let points = curve.values.iter().enumerate().map(|(index, &value)| point(index as f64 * step, value));
        let points: String = points.map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        plot.add(element("polyline").set("points", points).outline(curve.colour, 1.6));
        plot.extend(curve.readings.iter().map(|&(time, value)| point(time, value)).map(|(x, y)| circle(x, y, 3.0)));
    }
    let mut canvas = Canvas::default();
    canvas.add(plot.inside(group().placed(left, 0.0, 1.0)));
    canvas.finish("QCA waveforms", Font::Sans, (left + width + 25.0, bottom + 55.0), 1.0)
}
