//! Polarisation against time.

use crate::backend::qca::Simulator;
use crate::base::{Error, Result};
use crate::draw::palette::{BLUE, FAINT, GREY, VERMILION};
use crate::draw::{Canvas, Font, circle, element, group, path, shortened, text};

const MAX_LETTERS: usize = 24;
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
    let trace = |name: String, colour| Trace {
        name: shortened(&name, MAX_LETTERS),
        colour,
        values: Vec::new(),
        readings: Vec::new(),
    };
    let mut traces: Vec<Trace> = inputs.iter().map(|pin| trace(pin.name.clone(), BLUE)).collect();
    traces.extend(outputs.iter().map(|pin| trace(pin.name.clone(), VERMILION)));
    traces.extend((0..4).map(|zone| trace(format!("clock {zone}"), GREY)));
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
    Ok(draw(&traces, cycles, simulator.hold, stride as f64 / samples as f64))
}

/// `step` is the time between two values, in cycles.
fn draw(traces: &[Trace], cycles: usize, hold: usize, step: f64) -> String {
    let left = 50.0 + 15.0 * traces.iter().map(|trace| Font::Sans.width(&trace.name)).fold(0.0, f64::max);
    let cycle_width = (900.0 / cycles as f64).max(16.0);
    let (width, bottom) = (cycle_width * cycles as f64, ROW * traces.len() as f64 + 10.0);
    let mut plot = Canvas::default();
    for cycle in (0..=cycles).step_by(if cycles == hold && cycle_width > 30.0 { 1 } else { hold.max(2) }) {
        let x = cycle_width * cycle as f64;
        plot.add(path(format!("M{x:.1} 10V{bottom}")).stroke(FAINT, 1.0));
        plot.add(text(x, bottom + 16.0, cycle).centred());
    }
    plot.add(text(0, bottom + 42.0, "time in clock cycles; a dot marks where an output is read").size(14.0));
    for (row, trace) in traces.iter().enumerate() {
        let middle = 10.0 + ROW * (row as f64 + 0.5);
        let point = |time: f64, value: f32| (time * cycle_width, middle - SWING * f64::from(value));
        plot.add(text(-40.0, middle + 5.0, &trace.name).right_aligned().size(15.0));
        let levels = if trace.colour == GREY { ["relax", "hold"] } else { ["+1", "−1"] };
        for (level, value) in levels.into_iter().zip([1.0, -1.0]) {
            plot.add(text(-5.0, point(0.0, value).1 + 4.0, level).right_aligned().fill(GREY));
        }
        let points = trace.values.iter().enumerate().map(|(index, &value)| point(index as f64 * step, value));
        let points: String = points.map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        plot.add(element("polyline").set("points", points).outline(trace.colour, 1.6));
        plot.extend(trace.readings.iter().map(|&(time, value)| point(time, value)).map(|(x, y)| circle(x, y, 3.0)));
    }
    let mut canvas = Canvas::default();
    canvas.add(plot.inside(group().placed(left, 0.0, 1.0)));
    canvas.finish("QCA waveforms", Font::Sans, (left + width + 25.0, bottom + 55.0), 1.0)
}
