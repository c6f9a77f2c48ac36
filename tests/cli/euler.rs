//! The coherence-vector equations by plain Euler steps, one cell and one vector at a time, as QCADesigner takes them.
//! It shares nothing with majmap's engine. The figures are QCADesigner's defaults, with a cycle of 10 ps.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

const CHARGE: f64 = 1.602_176e-19;
const HBAR: f64 = 1.054_571_817e-34;
const BOLTZMANN: f64 = 1.380_649e-23;
const PERMITTIVITY: f64 = 12.9 * 8.854_187_8e-12;
const RELAXATION: f64 = 1e-15;
const CYCLE: f64 = 10e-12;
const HIGH: f64 = 9.8e-22;
const LOW: f64 = 3.8e-23;

struct Cell {
    /// The centre, then the four dots, in nanometres.
    points: Vec<[f64; 3]>,
    zone: usize,
    function: String,
    polarization: f64,
}

fn cells(text: &str) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (layer, text) in text.split("\ntype=1").skip(1).enumerate() {
        for text in text.split("[TYPE:QCADCell]").skip(1) {
            let values = |key: &'static str| text.lines().filter_map(move |line| line.strip_prefix(key));
            let numbers = |key| values(key).map(|value| value.parse::<f64>().unwrap());
            let charges: Vec<f64> = numbers("charge=").collect();
            cells.push(Cell {
                points: numbers("x=").zip(numbers("y=")).take(5).map(|(x, y)| [x, y, 11.5 * layer as f64]).collect(),
                zone: numbers("cell_options.clock=").next().unwrap() as usize,
                function: values("cell_function=QCAD_CELL_").next().unwrap().to_owned(),
                polarization: (charges[0] - charges[1]) / CHARGE,
            });
        }
    }
    cells
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

fn kink_energy(a: &Cell, b: &Cell) -> f64 {
    let term = |m: usize, n: usize| (-1f64).powi((m + n) as i32) / (1e-9 * distance(a.points[m], b.points[n]));
    -CHARGE * CHARGE / (8.0 * PI * PERMITTIVITY) * (0..16).map(|pair| term(1 + pair / 4, 1 + pair % 4)).sum::<f64>()
}

/// For every vector in counting order, each held for `hold` cycles: the outputs at their mid-hold in the last.
pub fn table(text: &str, hold: usize, kelvin: f64, step: f64) -> Vec<Vec<f64>> {
    let cells = cells(text);
    let with =
        |functions: &[&str]| (0..cells.len()).filter(|&cell| functions.contains(&&*cells[cell].function)).collect();
    let [inputs, outputs, free]: [Vec<usize>; 3] = [with(&["INPUT"]), with(&["OUTPUT"]), with(&["NORMAL", "OUTPUT"])];
    let neighbours = |cell: &Cell| {
        let near = cells
            .iter()
            .enumerate()
            .filter(|other| (1e-9..80.0).contains(&distance(cell.points[0], other.1.points[0])));
        near.map(|(position, other)| (position, kink_energy(cell, other))).collect::<Vec<_>>()
    };
    let neighbours: Vec<_> = cells.iter().map(neighbours).collect();
    let mut polarizations: Vec<f64> = cells.iter().map(|cell| cell.polarization).collect();
    let (mut vectors, steps) = (vec![[0.0; 3]; cells.len()], (CYCLE / step).round() as usize);
    let mut table = vec![vec![0.0; outputs.len()]; 1 << inputs.len()];
    for (number, row) in table.iter_mut().enumerate() {
        for (bit, &cell) in inputs.iter().rev().enumerate() {
            polarizations[cell] = if number >> bit & 1 == 1 { 1.0 } else { -1.0 };
        }
        for time in 0..hold * steps {
            for (value, &cell) in row.iter_mut().zip(&outputs) {
                if time == (hold - 1) * steps + (cells[cell].zone + 2) % 4 * steps / 4 {
                    *value = polarizations[cell];
                }
            }
            let wave = |zone: f64| (TAU * time as f64 / steps as f64 - zone * FRAC_PI_2).cos();
            let clocks = [0.0, 1.0, 2.0, 3.0]
                .map(|zone| (2.0 * (HIGH - LOW) * wave(zone) + (HIGH + LOW) / 2.0).clamp(LOW, HIGH));
            for &cell in &free {
                let s: f64 = neighbours[cell].iter().map(|&(other, energy)| energy * polarizations[other]).sum();
                let (g, [x, y, z]) = (clocks[cells[cell].zone], vectors[cell]);
                let w = (4.0 * g * g + s * s).sqrt();
                let h = (w / (2.0 * BOLTZMANN * kelvin)).tanh() / w;
                let (turn, relax) = (step / HBAR, step / RELAXATION);
                vectors[cell] = [
                    x + turn * s * y - relax * (x + 2.0 * g * h),
                    y - turn * (s * x + 2.0 * g * z) - relax * y,
                    z + turn * 2.0 * g * y - relax * (z - s * h),
                ];
            }
            free.iter().for_each(|&cell| polarizations[cell] = vectors[cell][2]);
        }
    }
    table
}

/// The largest difference from the `vectors` of a `sim --all` document.
pub fn largest_difference(table: &[Vec<f64>], document: &serde_json::Value) -> f64 {
    let rows = document["vectors"].as_array().unwrap();
    assert_eq!(rows.len(), table.len());
    let found = rows.iter().flat_map(|row| row["polarization"].as_object().unwrap().values());
    found.zip(table.concat()).map(|(found, expected)| (found.as_f64().unwrap() - expected).abs()).fold(0.0, f64::max)
}
