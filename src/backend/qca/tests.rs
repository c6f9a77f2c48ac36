use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cells::{Cell, PATTERNS, Role, cells};
use super::check::recover;
use super::design::Function;
use super::sim::{Kinks, Simulator, System};
use super::tile::Tile;
use super::verify::design_rules;
use super::*;
use crate::backend::MapOptions;
use crate::base::{Basis, Effort};
use crate::layout::Side::{East, North, South, West};
use crate::layout::Spot;
use crate::network::random::*;
use crate::network::{Circuit, Gates, Mig, Signal, numbered};
use crate::prove::Verdict;
use crate::tech::{MapGoal, Model, Tech};

pub(super) fn model() -> QcaModel {
    let Model::Qca(model) = Tech::load("qca").unwrap().model else { panic!("`qca` is of another kind") };
    model
}

fn placed(mig: &Mig, layout: TileLayout) -> Placed {
    let (inputs, outputs) = (numbered("x", mig.input_count()), numbered("y", mig.outputs().len()));
    Placed::new("test", layout, &model(), &Request { inputs, outputs, ..Request::default() })
}

pub(super) fn quickly_placed(mig: &Mig) -> Placed {
    let context = crate::search::Context { effort: Effort::Fast, ..Default::default() };
    placed(
        mig,
        place::place(std::slice::from_ref(mig), MapGoal::Area, true, &Border::default(), &context, 1 << 20).unwrap(),
    )
}

fn design_of(placed: &Placed) -> Design {
    Design::parse(&placed.text("qca").unwrap()).unwrap()
}

fn system_of(placed: &Placed) -> System {
    System::new(&design_of(placed), &mut Kinks::new(&placed.model, placed.model.physics.radius)).unwrap()
}

fn simulate(placed: &Placed, design: &Design, logic: &Mig, vectors: &[Vec<bool>]) -> Result<Option<f32>> {
    verify::simulate(placed, design, logic, vectors, &Default::default())
}

#[test]
fn vectors_may_follow_each_other_at_the_reported_interval() {
    let mut overlapping = 0;
    for_all(8, (migs(4, 9), any::<u64>()), |(mig, seed)| {
        let placed = quickly_placed(&mig);
        let Figures { interval_cycles, hold_cycles, .. } = placed.figures;
        overlapping += usize::from(interval_cycles < hold_cycles);
        let system = system_of(&placed);
        let simulator =
            Simulator::new(&system, &placed.model, QcaEngine::Bistable, interval_cycles, &Default::default());
        let mut rng = fastrand::Rng::with_seed(seed);
        let vectors: Vec<Vec<bool>> =
            (0..16 + hold_cycles).map(|_| (0..mig.input_count()).map(|_| rng.bool()).collect()).collect();
        let trace = simulator.run(&vectors).unwrap();
        for output in 0..mig.outputs().len() {
            let is_right = |cycle: usize, vector: &[bool]| {
                let words: Vec<u64> = vector.iter().map(|&bit| crate::logic::word::mask(bit)).collect();
                trace.mid_hold(output, cycle).polarization * if mig.simulate(&words)[output] == 0 { -1.0 } else { 1.0 }
                    > 0.5
            };
            let follows = |latency| (0..16).all(|step| is_right(step * interval_cycles + latency, &vectors[step]));
            assert!((0..hold_cycles).any(follows), "output {output}");
        }
    });
    assert!(overlapping > 0);
}

/// What the tiles mean, without a look at their cells.
fn tile_logic(layout: &TileLayout) -> Mig {
    let mut mig = Mig::new(layout.inputs.len());
    let mut outputs = vec![Signal::FALSE; layout.outputs.len()];
    let (mut south, mut east) = (vec![Signal::FALSE; layout.width], Signal::FALSE);
    let mut heads = rustc_hash::FxHashMap::default();
    for (spot @ (x, y), tile) in layout.used() {
        let (north, west) = (south[x], east);
        let entering = |exit| if tile.entry_for(exit) == North { north } else { west };
        let mut leaving = |exit| match tile.kind {
            Kind::Wire | Kind::Bends | Kind::Output | Kind::MajorityHead => entering(exit),
            Kind::Inverter => !entering(exit),
            Kind::And => mig.and(north, west),
            Kind::Or => mig.or(north, west),
            Kind::MajorityTail => {
                let ((a, b), c) = if tile.has(East) { (heads[&(x - 1, y)], north) } else { (heads[&(x, y - 1)], west) };
                mig.maj(a, b, c)
            }
            Kind::Input => mig.input(layout.inputs.iter().position(|&pin| pin == spot).unwrap()),
            Kind::Zero | Kind::One => Signal::FALSE ^ (tile.kind == Kind::One),
        };
        (south[x], east) = (leaving(South), leaving(East));
        heads.insert(spot, (north, west));
        if let Some(port) = layout.outputs.iter().position(|&pin| pin == spot) {
            outputs[port] = east;
        }
    }
    mig.set_outputs(outputs);
    mig
}

/// The given tiles, with a straight wire from each open port to a pin. `None` if their ports disagree.
fn wired_up(tiles: &[(Spot, Tile)]) -> Option<TileLayout> {
    let mut layout = TileLayout::new(7, 7);
    let at = |spot: Spot| tiles.iter().find(|tile| tile.0 == spot).map(|tile| tile.1);
    for &(spot @ (x, y), tile) in tiles {
        layout[spot] = tile;
        for (exit, entry, next) in [(East, West, (x + 1, y)), (South, North, (x, y + 1))] {
            if at(next).is_some_and(|next| next.has(entry) != tile.has(exit)) {
                return None;
            }
        }
    }
    for &((x, y), tile) in tiles {
        let rays = [
            (North, (x, y - 1), (x, 0), (0..y).map(|y| (x, y)).collect::<Vec<_>>()),
            (West, (x - 1, y), (0, y), (0..x).map(|x| (x, y)).collect()),
            (East, (x + 1, y), (6, y), (x..6).map(|x| (x, y)).collect()),
            (South, (x, y + 1), (x, 6), (y..6).map(|y| (x, y)).collect()),
        ];
        for (port, _, pin, steps) in rays.into_iter().filter(|ray| tile.has(ray.0) && at(ray.1).is_none()) {
            steps.into_iter().for_each(|spot| layout.connect(spot, if (West | East).has(port) { East } else { South }));
            layout[pin].kind = if (North | West).has(port) { Kind::Input } else { Kind::Output };
        }
    }
    layout.inputs = layout.used().filter(|tile| tile.1.kind == Kind::Input).map(|tile| tile.0).collect();
    layout.outputs = layout.used().filter(|tile| tile.1.kind.is_output()).map(|tile| tile.0).collect();
    Some(layout.tightened())
}

/// `tile` at `spot`, with the other half if it is part of a majority gate.
fn whole(spot @ (x, y): Spot, tile: Tile) -> Vec<(Spot, Tile)> {
    let (right, down) = (usize::from(tile.has(East)), usize::from(tile.has(South)));
    match tile.kind {
        Kind::MajorityHead => vec![(spot, tile), ((x + right, y + down), Tile { kind: Kind::MajorityTail, ..tile })],
        Kind::MajorityTail => vec![(spot, tile), ((x - right, y - down), Tile { kind: Kind::MajorityHead, ..tile })],
        _ => vec![(spot, tile)],
    }
}

#[test]
fn every_pair_of_tiles_works_side_by_side() {
    let mut layouts = Vec::new();
    for (first, second) in PATTERNS.keys().flat_map(|&first| PATTERNS.keys().map(move |&second| (first, second))) {
        // Apart from those with two layers, the pairs from north to south mirror those from west to east.
        for beside in [(3, 2), (2, 3)].into_iter().take(1 + usize::from(first.is_double() || second.is_double())) {
            let tiles = [whole((2, 2), first), whole(beside, second)].concat();
            if tiles.iter().map(|tile| tile.0).collect::<FxHashSet<_>>().len() == tiles.len() {
                layouts.extend(wired_up(&tiles));
            }
        }
    }
    assert_eq!(layouts.len(), 384);
    layouts.into_par_iter().for_each(|layout| {
        let logic = tile_logic(&layout);
        let placed = placed(&logic, layout);
        let result = simulate(&placed, &design_of(&placed), &logic, &test_vectors(logic.input_count(), 0));
        assert!(result.as_ref().is_ok_and(|&weakest| weakest > Some(0.9)), "{result:?} in {:?}", placed.layout);
        match design_rules(&placed, None) {
            Ok(recovered) => assert_eq!(recovered.truth_tables(), logic.truth_tables()),
            Err(error) => assert!(error.to_string().contains("not on the border"), "{error} in {:?}", placed.layout),
        }
    });
}

#[test]
fn random_graphs_are_laid_out_and_proved() {
    let tech = Tech::load("qca").unwrap();
    let goals = select(&[MapGoal::Area, MapGoal::Delay, MapGoal::Energy]).prop_map(Some);
    let graphs = select(&[3, 30, 400]).prop_flat_map(|gates| migs(12, gates));
    for_all(
        60,
        (graphs, goals, select(&[Basis::Maj, Basis::Maj, Basis::And]), any::<u64>()),
        |(mig, goal, basis, seed)| {
            let options = MapOptions { effort: Effort::Fast, no_opt: true, seed, goal, basis, ..MapOptions::default() };
            let mapping = crate::backend::map(&circuit_of(&mig), &tech, &options).unwrap();
            assert_eq!(mapping.verdict, Verdict::Equivalent);
            assert!(basis == Basis::Maj || mapping.devices.iter().all(|device| device.name != "majority"));
        },
    );
}

#[test]
fn the_simulator_finds_the_reported_hold_time() {
    for_all(6, migs(5, 20), |mig| {
        let placed = quickly_placed(&mig);
        let (system, context) = (system_of(&placed), Default::default());
        let simulator = Simulator::by_paths(&system, &model(), QcaEngine::Bistable, &context);
        let bench = Workbench::new(design_of(&placed), &placed.model, QcaEngine::Bistable, &context).unwrap();
        assert_eq!(bench.latency(), Some(placed.figures.latency_cycles));
        let behaviour = bench.behaviour(false).unwrap();
        assert_eq!((behaviour.vectors, behaviour.circuit.network.to_mig().truth_tables()), (None, mig.truth_tables()));
        drop(bench);
        assert!(simulator.hold <= placed.figures.hold_cycles);
        let logic = design_rules(&placed, None).unwrap();
        let shortened = Placed { figures: Figures { hold_cycles: simulator.hold, ..placed.figures.clone() }, ..placed };
        simulate(&shortened, &design_of(&shortened), &logic, &test_vectors(logic.input_count(), 0)).unwrap();
    });
}

#[test]
fn no_cell_can_be_damaged_unnoticed() {
    let mig = Circuit::read("expr:s=a^b; m=M(a,b,!c)").unwrap().network.to_mig();
    let placed = quickly_placed(&mig);
    let sound: Vec<Cell> = cells(&placed.layout).collect();
    assert!(sound.iter().any(|cell| cell.role == Role::Via));
    let passes = |cells: Vec<Cell>| {
        recover(cells.into_iter(), 3, 2)
            .is_ok_and(|found| found.logic.truth_tables() == mig.truth_tables() && found.cells == placed.figures.cells)
    };
    assert!(passes(sound.clone()));
    let complaint = |cells: Vec<Cell>| recover(cells.into_iter(), 3, 2).unwrap_err().to_string();
    for (index, &cell) in sound.iter().enumerate() {
        let with = |new: &[Cell]| [&sound[..index], new, &sound[index + 1..]].concat();
        assert!(complaint(with(&[cell, cell])).contains("overlap"));
        assert!(complaint(with(&[Cell { zone: (cell.zone + 1) % 4, ..cell }])).contains("clock"));
        if cell.layer == 1 {
            assert!(complaint(with(&[])).contains("design rule"));
        }
        let role = if let Role::Fixed(value) = cell.role { Role::Fixed(!value) } else { Role::Fixed(false) };
        assert!(!passes(with(&[Cell { role, ..cell }])), "{cell:?}");
    }
}

#[test]
fn damaged_text_is_rejected() {
    let mig = Circuit::read("expr:a & !b").unwrap().network.to_mig();
    let placed = quickly_placed(&mig);
    let design = design_of(&placed);
    assert_eq!(design_rules(&placed, Some(&design)).unwrap().truth_tables(), mig.truth_tables());
    type Damage = fn(&mut Design);
    let damages: [(Damage, &str); 4] = [
        (|design| design.cells[5].x += 3.0, "grid"),
        (|design| design.cells[1].label = "x0".into(), "not unique"),
        (|design| design.cells.retain(|site| site.function != Function::Output), "unused"),
        (|design| design.cells.iter_mut().for_each(|site| site.zone = 0), "clock order"),
    ];
    for (damage, complaint) in damages {
        let mut damaged = design.clone();
        damage(&mut damaged);
        let error = design_rules(&placed, Some(&damaged)).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

/// A majority gate in one clock zone looks well wired, but its shortest arm wins.
#[test]
fn simulation_catches_a_gate_that_votes_unfairly() {
    let layout = wired_up(&whole((2, 2), Tile { kind: Kind::MajorityHead, ports: North | West | East })).unwrap();
    let logic = tile_logic(&layout);
    let placed = placed(&logic, layout);
    let mut design = design_of(&placed);
    simulate(&placed, &design, &logic, &test_vectors(3, 0)).unwrap();
    for site in design.cells.iter_mut().filter(|site| site.x >= 300.0) {
        site.zone = (site.zone + 3) % 4;
    }
    assert!(simulate(&placed, &design, &logic, &test_vectors(3, 0)).is_err());
}
