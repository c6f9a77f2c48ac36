use super::batch::Batch;
use super::coherence::Purpose;
use super::lanes::tanh_fraction;
use super::*;
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::design::{CHARGE, Design, Site};
use crate::backend::qca::tests::model;

/// Rows of zones; `a` and `b` are inputs in zone 0, and a zone followed by `y` is the output.
fn drawn(rows: &[&str]) -> Design {
    let cells = rows.iter().enumerate().flat_map(|(y, row)| {
        row.split_whitespace().enumerate().filter(|word| word.1 != ".").map(move |(x, word)| {
            let role = match word {
                "a" | "b" => Role::Input(usize::from(word == "b")),
                _ if word.ends_with('y') => Role::Output(0),
                _ => Role::Plain,
            };
            Cell { x, y, layer: 0, zone: word[..1].parse().unwrap_or(0), role }
        })
    });
    Design::on_grid(cells, [&["a".into(), "b".into()], &["y".into()]], &model().geometry)
}

fn system(design: &Design, engine: QcaEngine) -> System {
    System::new(design, &mut Kinks::new(&model(), engine.radius(&model()))).unwrap()
}

/// A majority gate whose third operand is its own output.
const C_ELEMENT: [&str; 8] = [
    ". . . . b . . . .",
    ". . . . 0 . . . .",
    ". . . . 0 . . . .",
    ". . . . 1 . . . .",
    "a 0 0 1 1 1 2 2 2y",
    ". . . . 1 . . 2 .",
    ". . . . 0 . . 3 .",
    ". . . . 0 3 3 3 .",
];

#[test]
fn kink_energies_are_the_known_ones() {
    let (model, known) =
        (model(), [(1, 0, 0, 1.4836), (1, 1, 0, -0.3226), (2, 1, 0, -0.0102), (0, 0, 1, -1.8520), (1, 0, 1, 0.3873)]);
    let site =
        |x, y, layer| Site::on_grid(&Cell { x, y, layer, zone: 0, role: Role::Plain }, String::new(), &model.geometry);
    for (x, y, layer, millielectronvolts) in known {
        let found = f64::from(Kinks::new(&model, 65.0).between(&site(0, 0, 0), &site(x, y, layer)));
        assert!(
            (1e3 * found * model.physics.clock_high / CHARGE - millielectronvolts).abs() < 1e-4,
            "{x}, {y}, {layer}"
        );
    }
}

#[test]
fn tanh_is_close_everywhere() {
    for value in (0..2000).map(|step| step as f32 / 100.0) {
        let (numerator, denominator) = tanh_fraction(value);
        assert!((numerator / denominator - value.tanh()).abs() < 1e-5, "{value}");
    }
}

#[test]
fn lanes_and_threads_give_what_one_run_gives_even_with_memory() {
    // Long stretches on which the inputs disagree, so that no lane can guess its state.
    let vectors: Vec<Vec<bool>> = (0..70).map(|step| vec![step % 25 != 0 || step == 25, step == 25]).collect();
    for engine in [QcaEngine::Bistable, QcaEngine::Coherence] {
        let system = system(&drawn(&C_ELEMENT), engine);
        let simulator = Simulator::new(&system, &model(), engine, 2, &Context::default());
        let (mut batch, mut alone) = (Batch::new(&simulator, Purpose::Readings), [Trace::new(&simulator)]);
        vectors.iter().for_each(|vector| batch.hold(|_| vector, &mut alone, || {}));
        let trace = simulator.run(&vectors).unwrap();
        for step in 0..vectors.len() {
            assert!((trace.row(step)[0] - alone[0].row(step)[0]).abs() < 0.01, "{engine:?}, step {step}");
            assert_eq!(simulator.logic(trace.row(step)[0]), Some((25..50).contains(&step)), "{engine:?}, step {step}");
        }
        assert!(simulator.timing(false).has_feedback);
    }
}

#[test]
fn timing_is_found_across_a_gap_and_for_a_lone_output() {
    let crossed = [
        ". . . b . . . . . . . . . .",
        ". . . 2 . . . . . . . . . .",
        "a 0 0 2 0 0 1 1 2 2 3 3 0 0y",
        ". . . 2 . . . . . . . . . .",
    ];
    for (rows, latency, hold) in [(&crossed[..], 1.25, 2), (&["a 0 0 1 1 2y"], 0.75, 2), (&["a 0 0 0 1y"], 0.5, 1)] {
        let system = system(&drawn(rows), QcaEngine::Bistable);
        let simulator = Simulator::by_paths(&system, &model(), QcaEngine::Bistable, &Context::default());
        let timing = simulator.timing(false);
        assert_eq!(
            (simulator.hold, timing.hold, &timing.latencies[..], timing.interval),
            (hold, hold, &[latency][..], Some(1))
        );
        assert!(simulator.run(&[vec![true; system.inputs.len()]]).unwrap().row(0)[0] > 0.9, "{rows:?}");
    }
}

#[test]
fn a_defect_in_a_lane_is_as_one_in_the_design() {
    let design = drawn(&[". . . 0 0 . . . .", "a 0 0 0 . 1 1 1 1y", ". . . 0 0 . . . ."]);
    let (model, context, vectors) = (model(), Context::default(), test_vectors(1, 0));
    let (sound, kinks) = (system(&design, QcaEngine::Bistable), Kinks::new(&model, 65.0));
    let neighbours = System::new(&design, &mut Kinks::new(&model, 73.0)).unwrap();
    let around = Surroundings { design: &design, neighbours: &neighbours, kinks: &kinks, displacement: 8.0 };
    let simulator = Simulator::new(&sound, &model, QcaEngine::Bistable, 1, &context);
    let expectation = simulator.expectation(&vectors, 0).unwrap();
    let fails = |cell: usize, (east, south): (f64, f64)| {
        let mut damaged = design.clone();
        let site = &mut damaged.cells[cell];
        (site.x, site.y, site.dots) = (site.x + east, site.y + south, site.dots.map(|(x, y)| (x + east, y + south)));
        let damaged = system(&damaged, QcaEngine::Bistable);
        Simulator { system: &damaged, ..simulator.clone() }.expectation(&vectors, 0).unwrap().rows != expectation.rows
    };
    let displaced = [(0.0, -8.0), (-8.0, 0.0), (8.0, 0.0), (0.0, 8.0)];
    for (defect, ways) in [(Defect::Missing, &[(1e4, 0.0)][..]), (Defect::Displaced, &displaced)] {
        let share = |cell| ways.iter().filter(|&&way| fails(cell, way)).count() as f64 / ways.len() as f64;
        let expected: Vec<f64> = (0..design.cells.len()).map(share).collect();
        assert!(expected.contains(&0.0) && expected.iter().any(|&share| share > 0.0));
        assert_eq!(simulator.criticality(defect, &around, &expectation).unwrap(), expected, "{defect:?}");
    }
}

#[test]
fn a_long_hold_gives_the_trace_of_its_cycles_one_by_one() {
    const HOLD: usize = 16;
    // A change is on its way through this for six cycles, in which the output stands still.
    let zones: String = (0..24 * 3).map(|cell| format!(" {}", cell / 3 % 4)).collect();
    let (wire, context) = (format!("a{zones}y"), Context::default());
    let vectors = [[true, true], [false, true], [false, false], [true, false]].map(Vec::from);
    for engine in [QcaEngine::Bistable, QcaEngine::Coherence] {
        for rows in [&[wire.as_str()][..], &C_ELEMENT] {
            let system = system(&drawn(rows), engine);
            let [held, stepped] = [HOLD, 1].map(|hold| {
                let repeated = vectors.iter().flat_map(|vector| vec![vector.clone(); HOLD / hold]);
                let simulator = Simulator::new(&system, &model(), engine, hold, &context);
                simulator.run_each(&[&Vec::from_iter(repeated)]).unwrap().remove(0)
            });
            for cycle in 0..vectors.len() * HOLD {
                let [a, b] = [&held, &stepped].map(|trace| trace.mid_hold(0, cycle).polarization);
                assert!((a - b).abs() < 2e-3, "{engine:?}, cycle {cycle}: {a} against {b}");
            }
            assert!(held.row(0)[0] > 0.5 && held.row(2)[0] < -0.5);
        }
    }
}
