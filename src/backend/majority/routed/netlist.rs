//! The devices of a layout and their links. Each signal has one tree of splitters, and inverters stand on its links,
//! in the place of a repeater wherever there is one.

use fastrand::Rng;

use super::Timing;
use super::design::{Device, Kind};
use super::floorplan::Floorplan;
use crate::io::{BlockKind, Blocks};
use crate::layout::{Link, Role, Wiring};
use crate::network::{Circuit, Signal};
use crate::search::anneal;

// Tuning, set on MCNC.

/// In mean distances between neighbouring gates, what a further splitter in a row counts for when a tree is built.
const HEIGHT_PRICE: f32 = 1.0;
/// The sweeps that choose polarities, and their first temperature in steps of guide.
const POLARITY_SWEEPS: usize = 12;
const POLARITY_TEMPERATURE: f32 = 0.4;

type Place = [f32; 2];

/// Which links have an inverter, and which devices work on the complements of their signals.
#[derive(Clone)]
pub(super) struct Polarities {
    pub inverts: Vec<bool>,
    pub is_dual: Vec<bool>,
}

impl Polarities {
    /// Turns crosses into their duals, so that the sum of the `prices` of the links that invert is small.
    pub fn improve(&mut self, links_at: &[Vec<usize>], is_cross: &[bool], prices: &[f32], rng: &mut Rng) {
        for sweep in (0..POLARITY_SWEEPS).rev() {
            for (device, links) in links_at.iter().enumerate().filter(|own| is_cross[own.0]) {
                let rise =
                    links.iter().map(|&link| if self.inverts[link] { -prices[link] } else { prices[link] }).sum();
                if anneal::accepts(rise, POLARITY_TEMPERATURE * sweep as f32 / POLARITY_SWEEPS as f32, rng) {
                    links.iter().for_each(|&link| self.inverts[link] ^= true);
                    self.is_dual[device] ^= true;
                }
            }
        }
    }
}

pub(super) struct Netlist {
    /// The inputs and the registers come first, in the order of the network.
    pub devices: Vec<Device>,
    pub wiring: Wiring,
    pub places: Vec<Place>,
    /// For each link, whether its reader wants the complement of its signal.
    pub inverts: Vec<bool>,
    input_count: usize,
    /// The device at each output of the network.
    ends: Vec<usize>,
}

/// A device that waits for a signal, with the splitters in a row behind it.
#[derive(Clone, Copy)]
struct Reader {
    device: usize,
    inverts: bool,
    height: f32,
}

fn distance(a: Place, b: Place) -> f32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

impl Netlist {
    pub fn new(circuit: &Circuit, Floorplan { network, places, .. }: &Floorplan, timing: &Timing) -> Self {
        let (devices, wiring, inverts, ends) = Default::default();
        let mut new = Self { devices, wiring, places: Vec::new(), inverts, input_count: network.input_count(), ends };
        let first_register = network.input_count() - timing.registers.len();
        for (input, name) in circuit.logic_inputs().into_iter().enumerate() {
            let (kind, delay) = if input < first_register {
                (Kind::Input, timing.arrival(input))
            } else {
                (Kind::Register, timing.output)
            };
            new.add(kind, Some(name), delay, places[1 + input]);
        }
        let mut reads: Vec<(usize, Signal)> = Vec::new();
        for gate in network.gates() {
            let device = new.add(Kind::Maj3, None, timing.gate, places[gate as usize]);
            reads.extend(network.fanins(gate).iter().map(|&fanin| (device, fanin)));
        }
        for (output, name) in circuit.logic_outputs().into_iter().enumerate() {
            let device = match timing.registers.contains(&output) {
                true => first_register + output - timing.registers.start,
                false => new.add(Kind::Output, Some(name), timing.output, places[network.node_count() + output]),
            };
            new.ends.push(device);
            reads.push((device, network.outputs()[output]));
        }
        let mut readers = vec![Vec::new(); network.node_count() - 1];
        for (device, signal) in reads {
            match signal.index().checked_sub(1) {
                Some(driver) => readers[driver].push(Reader { device, inverts: signal.is_complemented(), height: 0.0 }),
                None => new.devices[device].constant = Some(signal.is_complemented().into()),
            }
        }
        let unit = HEIGHT_PRICE / (network.size().max(1) as f32).sqrt();
        readers.into_iter().enumerate().for_each(|(driver, readers)| new.add_tree(driver, readers, unit, timing));
        new
    }

    fn add(&mut self, kind: Kind, name: Option<String>, delay: f32, place: Place) -> usize {
        self.devices.push(Device { kind, name, x: 0, y: 0, constant: None });
        self.wiring.roles.push(match kind {
            Kind::Input | Kind::Output => Role::Port,
            Kind::Register => Role::Register,
            Kind::Splitter => Role::Splitter,
            _ => Role::Gate,
        });
        self.wiring.delays.push(delay);
        self.places.push(place);
        self.devices.len() - 1
    }

    fn link(&mut self, from: usize, reader: Reader, signal: usize) {
        self.wiring.links.push(Link { from, to: reader.device, signal });
        self.inverts.push(reader.inverts);
    }

    /// Gathers the readers, the farthest first, each with its nearest neighbours.
    fn add_tree(&mut self, driver: usize, mut readers: Vec<Reader>, unit: f32, timing: &Timing) {
        let source = self.places[driver];
        while readers.len() > 1 {
            let width = (readers.len() - 2) % (timing.splitter_fanout - 1) + 2;
            let mut take = |from: Place, sign: f32| {
                let key = |own: &Reader| sign * distance(self.places[own.device], from) + own.height;
                let best = (0..readers.len()).min_by(|&a, &b| key(&readers[a]).total_cmp(&key(&readers[b])));
                readers.swap_remove(best.unwrap_or(0))
            };
            let mut group = vec![take(source, -1.0)];
            let first = self.places[group[0].device];
            group.extend((1..width).map(|_| take(first, 1.0)));
            let place = [0, 1].map(|axis| {
                let all = group.iter().map(|own| self.places[own.device][axis]);
                source[axis].clamp(all.clone().fold(1.0, f32::min), all.fold(0.0, f32::max))
            });
            let device = self.add(Kind::Splitter, None, timing.splitter, place);
            group.iter().for_each(|&reader| self.link(device, reader, driver));
            readers.push(Reader {
                device,
                inverts: false,
                height: group.iter().map(|own| own.height).fold(0.0, f32::max) + unit,
            });
        }
        let Some(mut last) = readers.pop() else { return };
        // A guide cannot end where it began.
        if last.device == driver {
            let device = self.add(Kind::Repeater, None, timing.repeater, source);
            self.link(device, last, driver);
            last = Reader { device, inverts: false, ..last };
        }
        self.link(driver, last, driver);
    }

    /// With its inverters, and without its repeaters. The constants of dual gates must be turned already.
    pub fn blocks(&self, inverts: &[bool]) -> Blocks {
        let (mut blocks, links) = (Blocks::new(self.input_count), &self.wiring.links);
        let constant = |device: &Device| Vec::from_iter(device.constant.map(|bit| Signal::FALSE ^ (bit == 1)));
        let mut operands: Vec<Vec<Signal>> = self.devices.iter().map(constant).collect();
        let mut values: Vec<Option<Signal>> = (0..self.devices.len())
            .map(|device| (device < self.input_count).then(|| Signal::new(device as u32 + 1, false)))
            .collect();
        for (index, Link { from, to, .. }) in self.wiring.in_order().into_iter().map(|index| (index, links[index])) {
            let value = *values[from].get_or_insert_with(|| match self.devices[from].kind {
                Kind::Maj3 => blocks.push(BlockKind::Majority, &operands[from]),
                Kind::Splitter => blocks.push(BlockKind::Splitter, &operands[from]),
                _ => operands[from][0],
            });
            operands[to].push(if inverts[index] { blocks.push(BlockKind::Inverter, &[value]) } else { value });
        }
        blocks.outputs = self.ends.iter().map(|&end| operands[end][0]).collect();
        blocks
    }
}
