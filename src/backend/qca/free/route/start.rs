//! A first place for each gate, from annealing the half perimeters of the nets.

use fastrand::Rng;

use super::board::Gate;
use super::netlist::{Netlist, Reader, Source};
use super::wire::Node;

const MOVES_A_GATE: usize = 1500;
/// Sites for each gate. More leave room for wires, and make them longer.
const ROOM: f64 = 1.25;

/// The size of a board, and its gates, `spacing` nodes apart. It is about `aspect` times as wide as high.
pub fn place(netlist: &Netlist, spacing: i16, aspect: f64, rng: &mut Rng) -> (Node, Vec<Gate>) {
    let count = netlist.operands.len();
    let rows = (ROOM * count as f64 / aspect).sqrt().round().max(1.0) as usize;
    let for_pins = (netlist.inputs + netlist.outputs).div_ceil(spacing as usize).saturating_sub(rows);
    let columns = ((ROOM * count as f64) as usize).div_ceil(rows).max(for_pins).max(1);
    let site = |site: usize| ((site % columns) as i16, (site / columns) as i16);
    // The first of these are the gates' sites.
    let mut sites: Vec<Node> = (0..rows * columns).map(site).collect();
    let length = |sites: &[Node], net: usize| {
        let net = &netlist.nets[net];
        let readers =
            net.readers.iter().filter_map(|own| if let Reader::Gate(gate) = own.0 { Some(gate) } else { None });
        let source = if let Source::Gate(gate) = net.source { Some(gate) } else { None };
        let has_pin = matches!(net.source, Source::Input(_)) || readers.clone().count() < net.readers.len();
        let boxes = readers.chain(source).map(|gate| sites[gate]).map(|(x, y)| [x, y, x, y]);
        let bounds = boxes.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
        let [left, top, right, bottom] = bounds.unwrap_or_default();
        let to_border = left.min(top).min(columns as i16 - 1 - right).min(rows as i16 - 1 - bottom);
        i32::from(right - left + bottom - top + if has_pin { to_border } else { 0 })
    };
    let moves = MOVES_A_GATE * count;
    for done in 0..moves {
        let pair = [rng.usize(..count), rng.usize(..sites.len())];
        let nets =
            |&gate: &usize| netlist.operands[gate].map(|operand| operand.0).into_iter().chain([netlist.inputs + gate]);
        let total = |sites: &[Node]| -> i32 {
            pair.iter().filter(|&&gate| gate < count).flat_map(nets).map(|net| length(sites, net)).sum()
        };
        let (before, heat) = (total(&sites), 2.5 * (1.0 - done as f32 / moves as f32));
        sites.swap(pair[0], pair[1]);
        if (total(&sites) - before) as f32 > -heat * rng.f32().ln() {
            sites.swap(pair[0], pair[1]);
        }
    }
    let gate =
        |&(x, y): &Node| Gate { node: (2 + spacing * x, 2 + spacing * y), zone: rng.u8(..4), is_inverted: false };
    ((5 + spacing * (columns as i16 - 1), 5 + spacing * (rows as i16 - 1)), sites[..count].iter().map(gate).collect())
}
