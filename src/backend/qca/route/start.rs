//! A first place for each gate, from annealing the half perimeters of the nets.

use fastrand::Rng;

use super::Task;
use super::fabric::{Fabric, Node};
use super::netlist::{Sink, Source};
use crate::layout::Side;
use crate::search::anneal::accepts;

const MOVES_A_GATE: usize = 1500;
const FIRST_HEAT: f32 = 2.5;
/// Sites for each gate. More leave room for wires, and make them longer.
const ROOM: f64 = 1.25;

/// Gates on a grid of sites.
pub struct Start {
    pub columns: i16,
    pub rows: i16,
    /// The first of these are the gates'.
    pub sites: Vec<Node>,
    pub length: i32,
}

impl Start {
    /// From a net's box to where a pin of it belongs.
    fn to_pin<F>(&self, task: &Task<F>, pin: usize, [left, top, right, bottom]: [i16; 4]) -> i16 {
        let (east, south) = (self.columns - 1 - right, self.rows - 1 - bottom);
        let [before, after] = task.pins.neighbours(pin).map(|bits| bits.len() as i16);
        let aside = |length: i16, first: i16, last: i16| {
            let at = (2 * before + 1) * length / (2 * (before + after + 1));
            if before + after == 0 { 0 } else { (first - at).max(at - last).max(0) }
        };
        match task.pins.side(pin) {
            Some(Side::North) => top + aside(self.columns, left, right),
            Some(Side::South) => south + aside(self.columns, left, right),
            Some(Side::West) => left + aside(self.rows, top, bottom),
            Some(Side::East) => east + aside(self.rows, top, bottom),
            None => left.min(top).min(east).min(south),
        }
    }

    fn net_length<F: Fabric>(&self, task: &Task<F>, net: usize) -> i32 {
        let (net, inputs) = (&task.netlist.nets[net], task.netlist.inputs);
        let (source, input) = match net.source {
            Source::Gate(gate) => (Some(self.sites[gate]), None),
            Source::Input(pin) => (None, Some(pin)),
            Source::Constant => return 0,
        };
        let (mut bounds, mut length) = (source.map(|(x, y)| [x, y, x, y]), 0);
        for reader in &net.readers {
            if let Sink::Gate(gate) = reader.sink {
                let (x, y) = self.sites[gate];
                bounds = Some(bounds.map_or([x, y, x, y], |b| [b[0].min(x), b[1].min(y), b[2].max(x), b[3].max(y)]));
                length += source.map_or(0, |source| 4 * task.fabric.disorder(source, (x, y)));
            }
        }
        let bounds = bounds.unwrap_or_default();
        let outputs =
            net.readers.iter().filter_map(|own| if let Sink::Output(port) = own.sink { Some(port) } else { None });
        length += outputs.map(|port| inputs + port).chain(input).map(|pin| self.to_pin(task, pin, bounds)).sum::<i16>();
        i32::from(length + bounds[2] - bounds[0] + bounds[3] - bounds[1])
    }

    /// It is about `aspect` times as wide as high.
    pub fn new<F: Fabric>(task: &Task<F>, aspect: f64, rng: &mut Rng) -> Self {
        let (netlist, count) = (&task.netlist, task.netlist.gates());
        let short = (ROOM * count as f64 / aspect.max(aspect.recip())).sqrt().round().max(1.0) as usize;
        let long = ((ROOM * count as f64) as usize).div_ceil(short).max(1);
        let (columns, rows) = if aspect < 1.0 { (short, long) } else { (long, short) };
        let site = |site: usize| if aspect < 1.0 { (site % short, site / short) } else { (site / short, site % short) };
        let sites = (0..short * long).map(site).map(|(x, y)| (x as i16, y as i16)).collect();
        let mut start = Self { columns: columns as i16, rows: rows as i16, sites, length: 0 };
        let moves = MOVES_A_GATE * count;
        for done in 0..moves {
            let pair = [rng.usize(..count), rng.usize(..start.sites.len())];
            let total = |start: &Self| -> i32 {
                let nets = pair.iter().filter(|&&gate| gate < count).flat_map(|&gate| netlist.nets_at(gate));
                nets.map(|net| start.net_length(task, net)).sum()
            };
            let (before, heat) = (total(&start), FIRST_HEAT * (1.0 - done as f32 / moves as f32));
            start.sites.swap(pair[0], pair[1]);
            if !accepts((total(&start) - before) as f32, heat, rng) {
                start.sites.swap(pair[0], pair[1]);
            }
        }
        Self { length: (0..netlist.nets.len()).map(|net| start.net_length(task, net)).sum(), ..start }
    }
}
