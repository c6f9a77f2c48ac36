//! Placement by annealing: devices in a square of slots, and ports around it.

use fastrand::Rng;

use super::{Link, Paths, Role, Wiring};
use crate::search::{Context, anneal};

// Tuning, set on MCNC.

/// The temperatures of one run, and the last of them in slots of wire: time against wire.
const TEMPERATURES: usize = 64;
const LAST_TEMPERATURE: f32 = 0.15;
/// The first temperature, as a share of the square's side; and in slots, where there is a start to keep.
const FIRST_TEMPERATURE: f32 = 0.5;
const WARM_TEMPERATURE: f32 = 1.6;
/// The reach of a move is steered so that this share is kept, after Lam and Delosme.
const KEPT_SHARE: f32 = 0.35;
/// Paths are timed after so many sweeps, and this share of a link's urgency lasts, so that they do not take turns at being late.
const SWEEPS_A_TIMING: usize = 6;
const MEMORY: f32 = 0.85;

const EMPTY: usize = usize::MAX;

pub(crate) struct Annealing<'a> {
    /// How often each temperature moves each device.
    pub sweeps: usize,
    /// The share of all wire that one share of the longest path is worth.
    pub haste: f32,
    /// Roughly where each device belongs, from 0 to 1 along each side.
    pub start: Option<&'a [[f32; 2]]>,
}

/// In half slots: slot `i` of a row is at `2 * i + 2`, and ports stand at 0 and `2 * columns + 2`, two to a slot.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub slots: [usize; 2],
    pub at: Vec<[i32; 2]>,
}

impl Placement {
    /// In slots.
    pub fn length(&self, link: &Link) -> f32 {
        let (a, b) = (self.at[link.from], self.at[link.to]);
        ((a[0] - b[0]).abs() + (a[1] - b[1]).abs()) as f32 / 2.0
    }

    /// The places of ports, once around.
    fn rim(&self) -> Vec<[i32; 2]> {
        let [right, bottom] = self.slots.map(|count| 2 * count as i32 + 2);
        let (across, down) = (1..right - 1, 1..bottom - 1);
        let near = across.clone().map(|x| [x, 0]).chain(down.clone().map(|y| [right, y]));
        near.chain(across.rev().map(|x| [x, bottom])).chain(down.rev().map(|y| [0, y])).collect()
    }
}

struct Placer<'a> {
    wiring: &'a mut Wiring,
    placement: Placement,
    /// The slots row by row, then the rim; and who stands in each.
    places: Vec<[i32; 2]>,
    tenants: Vec<usize>,
    homes: Vec<usize>,
    links_at: Vec<Vec<usize>>,
    /// What each link's length costs in time, beside its wire.
    urgencies: Vec<f32>,
    /// For each splitter, the link that feeds it.
    feeds: Vec<Option<usize>>,
    rng: Rng,
}

impl Placer<'_> {
    /// The links from the driver of a signal to `device`, the last first.
    fn way_to(&self, device: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.feeds[device], |&link| self.feeds[self.wiring.links[link].from])
    }

    /// Adds to the urgency of the links that lead to `device`.
    fn urge_way_to(&mut self, mut device: usize, urgency: f32) {
        while let Some(link) = self.feeds[device] {
            self.urgencies[link] += urgency;
            device = self.wiring.links[link].from;
        }
    }

    fn weigh_links(&mut self, haste: f32, memory: f32) {
        let lengths: Vec<f32> = self.wiring.links.iter().map(|link| self.placement.length(link)).collect();
        let paths = Paths::new(self.wiring, &lengths);
        let price = haste * lengths.iter().sum::<f32>() / paths.longest;
        self.feeds.iter().flatten().for_each(|&link| self.urgencies[link] = 0.0);
        for (index, length) in lengths.into_iter().enumerate() {
            let Link { from, to, .. } = self.wiring.links[index];
            if self.feeds[to].is_none() {
                let urgency = price * paths.share(from, to, length);
                self.urgencies[index] = memory * self.urgencies[index] + (1.0 - memory) * urgency;
                self.urge_way_to(from, self.urgencies[index]);
            }
        }
    }

    fn link_cost(&self, link: usize) -> f32 {
        (1.0 + self.urgencies[link]) * self.placement.length(&self.wiring.links[link])
    }

    fn cost_around(&self, devices: [usize; 2]) -> f32 {
        devices
            .iter()
            .filter(|&&device| device != EMPTY)
            .flat_map(|&device| &self.links_at[device])
            .map(|&link| self.link_cost(link))
            .sum()
    }

    fn exchange(&mut self, places: [usize; 2]) {
        self.tenants.swap(places[0], places[1]);
        for place in places.into_iter().filter(|&place| self.tenants[place] != EMPTY) {
            (self.homes[self.tenants[place]], self.placement.at[self.tenants[place]]) = (place, self.places[place]);
        }
    }

    /// Tries one device in a place at most `reach` slots away.
    fn try_move(&mut self, device: usize, reach: usize, temperature: f32) -> bool {
        let [columns, rows] = self.placement.slots;
        let (home, inner) = (self.homes[device], columns * rows);
        let mut near = |at: usize, count: usize| self.rng.usize(at.saturating_sub(reach)..count.min(at + reach + 1));
        let other = if home < inner {
            near(home % columns, columns) + columns * near(home / columns, rows)
        } else {
            let rim = self.places.len() - inner;
            let span = (4 * reach).min(rim / 2);
            inner + (home - inner + rim - span + self.rng.usize(..=2 * span)) % rim
        };
        let devices = [device, self.tenants[other]];
        let before = self.cost_around(devices);
        self.exchange([home, other]);
        let is_kept = anneal::accepts(self.cost_around(devices) - before, temperature, &mut self.rng);
        if !is_kept {
            self.exchange([home, other]);
        }
        is_kept && other != home
    }

    fn trade(&mut self, [a, b]: [usize; 2]) {
        let drivers = [a, b].map(|link| self.wiring.links[link].from);
        for (old, new, driver) in [(a, b, drivers[0]), (b, a, drivers[1])] {
            self.links_at[driver].iter_mut().filter(|link| **link == old).for_each(|link| *link = new);
            self.wiring.links[new].from = driver;
        }
    }

    /// Lets two links of one signal trade their drivers.
    fn try_trade(&mut self, pair: [usize; 2], temperature: f32) {
        let (links, [a, b]) = (&self.wiring.links, pair.map(|link| self.wiring.links[link]));
        let length = |from: usize, link: Link| self.placement.length(&Link { from, ..link });
        let mut rise = length(b.from, a) + length(a.from, b) - length(a.from, a) - length(b.from, b);
        let mut times = [0.0; 2];
        for (side, from) in [a.from, b.from].into_iter().enumerate() {
            for link in self.way_to(from) {
                if link == pair[1 - side] {
                    return;
                }
                times[side] += self.placement.length(&links[link]) + self.wiring.delays[links[link].to];
            }
        }
        let urgencies = pair.map(|link| self.urgencies[link]);
        rise += urgencies[0] * (times[1] + length(b.from, a) - times[0] - length(a.from, a));
        rise += urgencies[1] * (times[0] + length(a.from, b) - times[1] - length(b.from, b));
        if a.from != b.from && anneal::accepts(rise, temperature, &mut self.rng) {
            self.urge_way_to(a.from, urgencies[1] - urgencies[0]);
            self.urge_way_to(b.from, urgencies[0] - urgencies[1]);
            self.trade(pair);
        }
    }
}

/// The fewest slots, about square, that hold the devices and have room for the ports around them.
fn slots_for(devices: usize, ports: usize) -> [usize; 2] {
    let mut slots = [1, 1];
    while slots[0] * slots[1] < devices || 4 * (slots[0] + slots[1]) < ports {
        slots[usize::from(slots[1] < slots[0])] += 1;
    }
    slots
}

/// A place for each device: as near to `start` as an even spread allows, or else in their order.
fn first_homes(roles: &[Role], placement: &Placement, start: Option<&[[f32; 2]]>) -> Vec<usize> {
    let ([columns, rows], rim, mut homes) = (placement.slots, placement.rim(), vec![0; roles.len()]);
    let (ports, mut inner): (Vec<usize>, Vec<usize>) = (0..roles.len()).partition(|&own| roles[own] == Role::Port);
    let along = |device: usize, axis: usize| start.map_or(0.0, |start| start[device][axis]);
    inner.sort_by(|&a, &b| along(a, 0).total_cmp(&along(b, 0)));
    let count = inner.len();
    for column in 0..columns {
        let own = &mut inner[column * count / columns..(column + 1) * count / columns];
        own.sort_by(|&a, &b| along(a, 1).total_cmp(&along(b, 1)));
        (0..own.len()).for_each(|order| homes[own[order]] = column + columns * (order * rows / own.len()));
    }
    let mut free: Vec<usize> = (0..rim.len()).collect();
    for port in ports {
        let wish = [0, 1].map(|axis| (along(port, axis) * (2 * placement.slots[axis] + 2) as f32) as i32);
        let distance = |&order: &usize| (rim[free[order]][0] - wish[0]).abs() + (rim[free[order]][1] - wish[1]).abs();
        let nearest = start.and_then(|_| (0..free.len()).min_by_key(distance)).unwrap_or(0);
        homes[port] = columns * rows + free.swap_remove(nearest);
    }
    homes
}

/// Places `wiring` so that its links are short, those on long paths most, and lets links trade splitters to that end.
pub(crate) fn place(wiring: &mut Wiring, annealing: &Annealing, context: &Context) -> Placement {
    let &Annealing { sweeps, haste, start } = annealing;
    let (count, ports) = (wiring.roles.len(), wiring.roles.iter().filter(|&&role| role == Role::Port).count());
    let slots @ [columns, rows] = slots_for(count - ports, ports);
    let mut placement = Placement { slots, at: Vec::new() };
    let inner = (0..columns * rows).map(|slot| [slot % columns, slot / columns].map(|own| 2 * own as i32 + 2));
    let places: Vec<[i32; 2]> = inner.chain(placement.rim()).collect();
    let (homes, mut tenants) = (first_homes(&wiring.roles, &placement, start), vec![EMPTY; places.len()]);
    homes.iter().enumerate().for_each(|(device, &home)| tenants[home] = device);
    placement.at = homes.iter().map(|&home| places[home]).collect();
    let (mut feeds, mut carriers) = (vec![None; count], vec![Vec::new(); count]);
    for (index, link) in wiring.links.iter().enumerate() {
        feeds[link.to] = Some(index).filter(|_| wiring.roles[link.to] == Role::Splitter);
        carriers[link.signal].extend(Some(index).filter(|_| wiring.roles[link.from] == Role::Splitter));
    }
    let trees = carriers.iter().filter(|all| all.len() > 3);
    let traders: Vec<(usize, &[usize])> = trees.flat_map(|all| all.iter().map(move |&link| (link, &all[..]))).collect();
    let (links_at, urgencies, rng) = (wiring.links_at(), vec![0.0; wiring.links.len()], Rng::with_seed(context.seed));
    let mut placer = Placer { wiring, placement, places, tenants, homes, links_at, urgencies, feeds, rng };
    let (first, mut reach) = match start {
        Some(_) => (WARM_TEMPERATURE, 2.0),
        None => (FIRST_TEMPERATURE * (columns + 2) as f32, columns as f32),
    };
    placer.weigh_links(haste, 0.0);
    for step in context.rounds(TEMPERATURES) {
        let temperature = first * (LAST_TEMPERATURE / first).powf(step as f32 / (TEMPERATURES - 1) as f32);
        let mut kept = 0;
        for sweep in (0..sweeps).take_while(|_| !context.should_stop()) {
            if sweep % SWEEPS_A_TIMING == 0 {
                placer.weigh_links(haste, MEMORY);
            }
            kept += (0..count).filter(|&device| placer.try_move(device, reach as usize, temperature)).count();
            for &(link, others) in &traders {
                let other = others[placer.rng.usize(..others.len())];
                placer.try_trade([link, other], temperature);
            }
        }
        reach =
            (reach * (1.0 - KEPT_SHARE + kept as f32 / (sweeps * count).max(1) as f32)).min(columns as f32).max(2.0);
    }
    placer.placement
}
