//! From tiles to a netlist with routes, and back.

use rustc_hash::FxHashMap;

use super::floorplan::{Connections, Floorplan, Link, Path, Place};
use crate::backend::qca::pins::PinPlan;
use crate::backend::qca::tile::{Kind, TileLayout, upstream};
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Side, Spot};

/// Each link has a whole path of its own, so those of one signal's many readers grow with the square of their number.
const MAX_PATH_STEPS: usize = 1_000_000;

/// The nodes of a layout, where they stand, and the path of each link; `None` if the paths are too long to hold.
pub(super) fn lift(layout: &TileLayout, pins: &PinPlan) -> Option<(Connections, Vec<Place>, Vec<Path>)> {
    let gates = layout.used().filter(|(_, tile)| matches!(tile.kind, Kind::And | Kind::Or | Kind::MajorityHead));
    let spots: Vec<Spot> =
        layout.inputs.iter().chain(&layout.outputs).copied().chain(gates.map(|gate| gate.0)).collect();
    let place = |&spot: &Spot| Place { spot, vertical: layout[spot].has(South), dual: layout[spot].kind == Kind::Or };
    let places: Vec<Place> = spots.iter().map(place).collect();
    let tail = |&Place { spot: (x, y), vertical, .. }: &Place| match layout[(x, y)].kind {
        Kind::MajorityHead => (x + usize::from(!vertical), y + usize::from(vertical)),
        _ => (x, y),
    };
    let sources: FxHashMap<Spot, usize> = places.iter().map(tail).zip(0..).collect();
    let mut netlist = Connections {
        input_count: layout.inputs.len(),
        output_count: layout.outputs.len(),
        pins: pins.clone(),
        kinds: spots
            .iter()
            .map(|&spot| layout[spot].kind)
            .map(|kind| if kind == Kind::Or { Kind::And } else { kind })
            .collect(),
        links: Vec::new(),
        feeds: vec![Vec::new(); spots.len()],
        drives: vec![Vec::new(); spots.len()],
    };
    let (mut paths, mut steps_left) = (Vec::new(), MAX_PATH_STEPS);
    for (sink, place) in places.iter().enumerate() {
        let own = [North, West].into_iter().filter(|&port| layout[place.spot].has(port)).map(|port| (place.spot, port));
        let third = (tail(place) != place.spot).then(|| (tail(place), if place.vertical { West } else { North }));
        for (mut spot, mut port) in own.chain(third) {
            // Polarities count from the sink until the source is found.
            let (mut path, mut flipped) = (Path::new(), false);
            let source = loop {
                (spot, port) = upstream(spot, port);
                path.push(((2 * (spot.1 * layout.width + spot.0) + usize::from(port == South)) as u32, flipped));
                match layout[spot].kind {
                    Kind::Wire | Kind::Bends => {}
                    Kind::Inverter => flipped = !flipped,
                    _ => break sources[&spot],
                }
                port = layout[spot].entry_for(port);
            };
            steps_left = steps_left.checked_sub(path.len())?;
            let at_sink = flipped ^ places[source].dual;
            netlist.feeds[sink].push(paths.len());
            netlist.drives[source].push(paths.len());
            netlist.links.push(Link { source, sink, inverted: at_sink ^ place.dual });
            paths.push(path.into_iter().rev().map(|(edge, flipped)| (edge, flipped ^ at_sink)).collect());
        }
    }
    Some((netlist, places, paths))
}

/// The tiles of a floorplan with no faults.
pub(super) fn draw(floorplan: &Floorplan) -> TileLayout {
    let mut layout = TileLayout::new(floorplan.width, floorplan.height);
    for (node, place) in floorplan.places.iter().enumerate() {
        let kind = floorplan.netlist.kinds[node];
        layout[place.spot].kind = if kind == Kind::And && place.dual { Kind::Or } else { kind };
        if floorplan.is_wide(node) {
            layout[floorplan.tail(node)].kind = Kind::MajorityTail;
            layout.connect(place.spot, if place.vertical { South } else { East });
        }
    }
    let token = |spot: Spot, exit: Side| floorplan.edges[floorplan.edge(spot, exit == South) as usize].token();
    // Paths of one signal may part and meet again, so each tile picks one way in for each signal.
    for &(edge, _) in floorplan.paths.iter().filter_map(|path| path.last()) {
        let (mut spot, mut exit) = (floorplan.spot_of(edge), if edge % 2 == 1 { South } else { East });
        while !layout[spot].has(exit) {
            layout.connect(spot, exit);
            if !matches!(layout[spot].kind, Kind::Wire | Kind::Bends) {
                break;
            }
            let entry_with = |wanted| {
                let entries = [(West, spot.0), (North, spot.1)].into_iter().filter(|entry| entry.1 > 0);
                entries.map(|entry| upstream(spot, entry.0)).find(|&(from, exit)| token(from, exit) == wanted)
            };
            let feeder = entry_with(token(spot, exit)).unwrap_or_else(|| {
                layout[spot].kind = Kind::Inverter;
                entry_with(token(spot, exit).map(|token| token ^ 1)).expect("every path is unbroken")
            });
            let other_exit = exit.transposed();
            if feeder.1 != exit && layout[spot].has(other_exit) && token(spot, other_exit) != token(spot, exit) {
                layout[spot].kind = Kind::Bends;
            }
            (spot, exit) = feeder;
        }
    }
    let mut pins = floorplan.places.iter().map(|place| place.spot);
    layout.inputs = pins.by_ref().take(floorplan.netlist.input_count).collect();
    layout.outputs = pins.take(floorplan.netlist.output_count).collect();
    layout.tightened()
}
