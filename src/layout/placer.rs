//! Placement by annealing: devices in a square of slots, and ports around it.

use fastrand::Rng;

use crate::search::{Context, anneal};

// Tuning, set on MCNC.

/// The temperatures of one run, and the last of them in slots of wire: time against wire.
const TEMPERATURES: usize = 64;
const LAST_TEMPERATURE: f32 = 0.15;
/// The first temperature, as a share of the square's side.
const FIRST_TEMPERATURE: f32 = 0.5;
/// The reach of a move is steered so that this share is kept, after Lam and Delosme.
const KEPT_SHARE: f32 = 0.35;
/// A link on the longest path counts this much more, one with slack less by this power: delay against wire.
const URGENCY: f32 = 4.0;
const URGENCY_POWER: i32 = 12;
/// The share of a link's urgency that lasts to the next temperature, so that paths do not take turns at being late.
const MEMORY: f32 = 0.8;

const EMPTY: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    /// The device whose value it carries. Links with the same one may trade their `from`.
    pub signal: usize,
}

/// What is to be placed. Links are sorted by `to`, and each `from` is below its `to`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wiring {
    pub is_port: Vec<bool>,
    /// Of each device, as the slots of wire that take as long.
    pub delays: Vec<f32>,
    pub links: Vec<Link>,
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
    urgencies: Vec<f32>,
    /// When each device has switched.
    times: Vec<f32>,
    rng: Rng,
}

impl Placer<'_> {
    fn weigh_links(&mut self) {
        let Wiring { delays, links, .. } = &*self.wiring;
        let through = |link: &Link| self.placement.length(link) + delays[link.to];
        self.times.clone_from(delays);
        let mut remaining = vec![0.0_f32; delays.len()];
        links
            .iter()
            .for_each(|link| self.times[link.to] = self.times[link.to].max(self.times[link.from] + through(link)));
        links
            .iter()
            .rev()
            .for_each(|link| remaining[link.from] = remaining[link.from].max(remaining[link.to] + through(link)));
        let longest = self.times.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        for (link, urgency) in links.iter().zip(&mut self.urgencies) {
            let share = (self.times[link.from] + through(link) + remaining[link.to]) / longest;
            *urgency = MEMORY * *urgency + (1.0 - MEMORY) * URGENCY * share.powi(URGENCY_POWER);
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
    fn try_move(&mut self, reach: usize, temperature: f32) -> bool {
        let (device, [columns, rows]) = (self.rng.usize(..self.homes.len()), self.placement.slots);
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

    fn try_trade(&mut self, pair: [usize; 2], temperature: f32) {
        let cost = |own: &Self| -> f32 {
            pair.iter()
                .map(|&link| own.link_cost(link) + own.urgencies[link] * own.times[own.wiring.links[link].from])
                .sum()
        };
        let [a, b] = pair.map(|link| self.wiring.links[link]);
        if a.from != b.from && a.from < b.to && b.from < a.to {
            let before = cost(self);
            self.trade(pair);
            if !anneal::accepts(cost(self) - before, temperature, &mut self.rng) {
                self.trade(pair);
            }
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

/// Places `wiring` so that its links are short, those on long paths most, and lets links trade drivers to that end.
/// Each temperature moves each device about `sweeps` times.
pub(crate) fn place(wiring: &mut Wiring, sweeps: usize, context: &Context) -> Placement {
    let (count, ports) = (wiring.is_port.len(), wiring.is_port.iter().filter(|&&is_port| is_port).count());
    let slots @ [columns, rows] = slots_for(count - ports, ports);
    let mut placement = Placement { slots, at: Vec::new() };
    let inner = (0..columns * rows).map(|slot| [slot % columns, slot / columns].map(|own| 2 * own as i32 + 2));
    let places: Vec<[i32; 2]> = inner.chain(placement.rim()).collect();
    let (mut tenants, mut homes, mut next) = (vec![EMPTY; places.len()], Vec::new(), [0, columns * rows]);
    for (device, &is_port) in wiring.is_port.iter().enumerate() {
        let place = &mut next[usize::from(is_port)];
        tenants[*place] = device;
        homes.push(*place);
        placement.at.push(places[*place]);
        *place += 1;
    }
    let (mut links_at, mut readers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (index, link) in wiring.links.iter().enumerate() {
        [link.from, link.to].into_iter().for_each(|end| links_at[end].push(index));
        readers[link.signal].push(index);
    }
    let traders: Vec<(usize, &[usize])> = readers
        .iter()
        .filter(|all| all.len() > 4)
        .flat_map(|all| all.iter().map(move |&link| (link, &all[..])))
        .collect();
    let (urgencies, rng) = (vec![0.0; wiring.links.len()], Rng::with_seed(context.seed));
    let mut placer = Placer { wiring, placement, places, tenants, homes, links_at, urgencies, times: Vec::new(), rng };
    let (first, mut reach) = (FIRST_TEMPERATURE * (columns + 2) as f32, columns as f32);
    for step in context.rounds(TEMPERATURES) {
        let temperature = first * (LAST_TEMPERATURE / first).powf(step as f32 / (TEMPERATURES - 1) as f32);
        let mut kept = 0;
        placer.weigh_links();
        for _ in (0..sweeps).take_while(|_| !context.should_stop()) {
            kept += (0..count).filter(|_| placer.try_move(reach as usize, temperature)).count();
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
