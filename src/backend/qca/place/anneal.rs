//! Repairs a floorplan: it moves the nodes and wires that clash, and raises the price of clashes that last.

use fastrand::Rng;

use super::floorplan::{CLASH_PRICE, Floorplan, Link, Path, Place};
use super::route::Router;
use crate::layout::Side::{East, North, South, West};

/// In the units of the floorplan's prices: one more step of wire is often taken, a new clash hardly ever.
const TEMPERATURE: f32 = 2.0;
/// What a lasting clash gains at each survey, and the most that it can cost: quick escapes against thrashing.
const CLASH_RISE: i32 = 3;
const MAX_CLASH_PRICE: i32 = 100 * CLASH_PRICE;
/// At one in this many surveys, a clash that has gone loses one such part of its rise: memory against freedom.
const FADING: i32 = 8;
/// The moves between two surveys, and more for each faulty link: a survey's time against stale lists.
const MOVES_A_SURVEY: usize = 10;
const MOVES_A_FAULT: usize = 4;
/// Of the moves at a faulty link, those that only route it anew, which is cheap and seldom enough.
const REROUTE_PERCENT: u8 = 20;
/// The chance that a move passes on to a neighbour of the node, which often is what has to make room.
const NEIGHBOUR_PERCENT: u8 = 45;
/// One move in four may go this many tiles; the others go one, and are kept more often.
const LONG_REACH: isize = 3;
/// Dragging stops at this many nodes: larger moves keep more links in order, and cost more routes.
const MAX_DRAGGED: usize = 6;

pub(super) struct Annealer {
    pub rng: Rng,
    pub router: Router,
    /// The nodes of the current move, with the places to try or to go back to.
    moved: Vec<(usize, Place)>,
    links: Vec<usize>,
    saved_paths: Vec<Path>,
    /// The links and nodes that had a fault when last surveyed.
    faulty_links: Vec<usize>,
    faulty_nodes: Vec<usize>,
}

impl Annealer {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            router: Router::default(),
            moved: Vec::new(),
            links: Vec::new(),
            saved_paths: Vec::new(),
            faulty_links: Vec::new(),
            faulty_nodes: Vec::new(),
        }
    }

    /// Whether the floorplan lost its last fault before the router's work reached `limit`.
    pub fn repair(&mut self, floorplan: &mut Floorplan, limit: u64) -> bool {
        while floorplan.faults > 0 && self.router.work < limit {
            self.survey(floorplan);
            for _ in 0..MOVES_A_SURVEY + MOVES_A_FAULT * self.faulty_links.len() {
                self.propose(floorplan);
                self.attempt(floorplan, TEMPERATURE);
                if floorplan.faults == 0 || self.router.work >= limit {
                    break;
                }
            }
        }
        floorplan.faults == 0
    }

    /// Shortens the wires of a floorplan with no faults, and leaves it with none.
    pub fn relax(&mut self, floorplan: &mut Floorplan, limit: u64) {
        while self.router.work < limit {
            self.moved.clear();
            self.links.clear();
            let node = self.rng.usize(..floorplan.places.len());
            self.shift(floorplan, node);
            self.attempt(floorplan, 0.0);
        }
    }

    fn survey(&mut self, floorplan: &mut Floorplan) {
        let edges = &floorplan.edges;
        let clashes = |edge: u32| edges[edge as usize].distinct > 1;
        self.faulty_nodes.clear();
        self.faulty_nodes.extend((0..floorplan.places.len()).filter(|&node| floorplan.footprint(node).any(clashes)));
        self.faulty_links.clear();
        for (link, path) in floorplan.paths.iter().enumerate() {
            let mut before = None;
            let mut is_hit = |&(edge, inverted): &(u32, bool)| {
                clashes(edge) | (before.replace(inverted) != Some(inverted) && clashes(edge ^ 1))
            };
            if path.is_empty() || path.iter().any(&mut is_hit) {
                self.faulty_links.push(link);
            }
            self.router.work += path.len() as u64 / 8;
        }
        let fades = self.rng.u32(..FADING as u32) == 0;
        let reprice = |weight: &mut i32, is_faulty: bool| match is_faulty {
            true => *weight = (*weight + CLASH_RISE).min(MAX_CLASH_PRICE),
            false if fades => *weight -= (*weight - CLASH_PRICE + FADING - 1) / FADING,
            false => {}
        };
        floorplan.edges.iter_mut().for_each(|claims| reprice(&mut claims.weight, claims.distinct > 1));
        floorplan
            .urgencies
            .iter_mut()
            .zip(&floorplan.paths)
            .for_each(|(weight, path)| reprice(weight, path.is_empty()));
        self.router.work += floorplan.edges.len() as u64 / 8;
    }

    fn propose(&mut self, floorplan: &Floorplan) {
        self.moved.clear();
        self.links.clear();
        let netlist = floorplan.netlist;
        let pick = self.rng.usize(..self.faulty_links.len() + self.faulty_nodes.len());
        let mut node = match self.faulty_links.get(pick) {
            Some(&link) if self.rng.u8(..100) < REROUTE_PERCENT => return self.links.push(link),
            Some(&link) if self.rng.bool() => netlist.links[link].source,
            Some(&link) => netlist.links[link].sink,
            None => self.faulty_nodes[pick - self.faulty_links.len()],
        };
        while self.rng.u8(..100) < NEIGHBOUR_PERCENT {
            let (feeds, drives) = (&netlist.feeds[node], &netlist.drives[node]);
            let Some(&link) = feeds.iter().chain(drives).nth(self.rng.usize(..(feeds.len() + drives.len()).max(1)))
            else {
                break;
            };
            node = netlist.links[link].source + netlist.links[link].sink - node;
        }
        self.shift(floorplan, node);
    }

    /// The nearest place at which `node` fits the box, and lies on its side of the border if it is a pin.
    pub fn settle(&mut self, floorplan: &Floorplan, node: usize, mut place: Place) -> Place {
        place.vertical = (place.vertical || floorplan.width == 1) && floorplan.height > 1;
        let wide = floorplan.is_wide(node);
        let right = floorplan.width - 1 - usize::from(wide && !place.vertical);
        let bottom = floorplan.height - 1 - usize::from(wide && place.vertical);
        let (x, y) = (place.spot.0.min(right), place.spot.1.min(bottom));
        place.spot = (x, y);
        if floorplan.is_pin(node) {
            let sides = [(West, (0, y)), (North, (x, 0)), (East, (right, y)), (South, (x, bottom))].into_iter();
            let sides = sides.filter(|side| floorplan.netlist.pins.sides(node).has(side.0)).map(|side| side.1);
            let distance = |spot: &(usize, usize)| (spot.0.abs_diff(x) + spot.1.abs_diff(y), self.rng.u8(..));
            place.spot = sides.min_by_key(distance).unwrap_or_default();
        }
        place
    }

    /// A pin's place in line with the node that it is linked to.
    fn in_line(&mut self, floorplan: &Floorplan, pin: usize, other: Place) -> Place {
        let (x, y) = other.spot;
        let end = if pin < floorplan.netlist.input_count { 0 } else { usize::MAX };
        let mut near = |at: usize| if self.rng.bool() { at } else { at.saturating_add_signed(self.rng.isize(-2..=2)) };
        let spots = [(end, near(y)), (near(x), end)];
        let spot = spots[self.rng.usize(..2)];
        self.settle(floorplan, pin, Place { spot, ..floorplan.places[pin] })
    }

    /// Proposes a new place for `node`, and for the nodes that have to give way to it.
    fn shift(&mut self, floorplan: &Floorplan, node: usize) {
        let (netlist, old) = (floorplan.netlist, floorplan.places[node]);
        let mut place = old;
        let reach = if self.rng.u8(..4) == 0 { LONG_REACH } else { 1 };
        let mut step = |at: usize| at.saturating_add_signed(self.rng.isize(-reach..=reach));
        place.spot = (step(old.spot.0), step(old.spot.1));
        if !floorplan.is_pin(node) {
            match self.rng.u8(..8) {
                0 => place = Place { dual: !old.dual, ..old },
                1 => place.dual = !old.dual,
                2 | 3 => place.vertical = !old.vertical,
                _ => {}
            }
        } else if self.rng.u8(..3) == 0 {
            let links = netlist.feeds[node].iter().chain(&netlist.drives[node]);
            let others =
                links.map(|&link| floorplan.places[netlist.links[link].source + netlist.links[link].sink - node]);
            place.spot = match others.map(|other| other.spot).reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) {
                Some(spot) => self.in_line(floorplan, node, Place { spot, ..old }).spot,
                None => (self.rng.usize(..floorplan.width), self.rng.usize(..floorplan.height)),
            };
        }
        let place = self.settle(floorplan, node, place);
        self.moved.push((node, place));
        if place.spot == old.spot {
            return;
        }
        if let Some(other) = floorplan.places.iter().position(|other| other.spot == place.spot) {
            let vacated = (2 * place.spot.0).saturating_sub(old.spot.0);
            let pushed = (vacated, (2 * place.spot.1).saturating_sub(old.spot.1));
            let spot = if self.rng.bool() { old.spot } else { pushed };
            let swapped = self.settle(floorplan, other, Place { spot, ..floorplan.places[other] });
            self.moved.push((other, swapped));
        }
        self.router.work += floorplan.places.len() as u64 / 16;
        // Nodes that would be left upstream of their sources are dragged along.
        let mut next = 0;
        while next < self.moved.len() && self.moved.len() < MAX_DRAGGED {
            let (leader, Place { spot: to, .. }) = self.moved[next];
            let from = floorplan.places[leader].spot;
            for &link in netlist.feeds[leader].iter().chain(&netlist.drives[leader]) {
                let Link { source, sink, .. } = netlist.links[link];
                let other = source + sink - leader;
                let at = floorplan.places[other].spot;
                let (first, last) = if other == source { (at, to) } else { (to, at) };
                if (first.0 > last.0 || first.1 > last.1 || first == last)
                    && self.moved.iter().all(|moved| moved.0 != other)
                {
                    let along = |at: usize, from: usize, to: usize, is_late: bool| {
                        if is_late || first == last { (at + to).saturating_sub(from) } else { at }
                    };
                    let spot =
                        (along(at.0, from.0, to.0, first.0 > last.0), along(at.1, from.1, to.1, first.1 > last.1));
                    let dragged = self.settle(floorplan, other, Place { spot, ..floorplan.places[other] });
                    self.moved.push((other, dragged));
                }
            }
            next += 1;
        }
    }

    fn exchange_places(&mut self, floorplan: &mut Floorplan) {
        for (node, place) in &mut self.moved {
            std::mem::swap(&mut floorplan.places[*node], place);
        }
    }

    fn exchange_paths(&mut self, floorplan: &mut Floorplan) {
        for (&link, saved) in self.links.iter().zip(&mut self.saved_paths) {
            std::mem::swap(&mut floorplan.paths[link], saved);
        }
    }

    fn claim(&self, floorplan: &mut Floorplan, nodes: usize, links: usize, add: bool) {
        self.moved[..nodes].iter().for_each(|moved| floorplan.claim_node(moved.0, add));
        self.links[..links].iter().for_each(|&link| floorplan.claim_link(link, add));
    }

    /// Makes the proposed move, and keeps it by the Metropolis rule. At no temperature, no fault may be added.
    fn attempt(&mut self, floorplan: &mut Floorplan, temperature: f32) {
        for &(node, _) in &self.moved {
            self.links.extend(floorplan.netlist.feeds[node].iter().chain(&floorplan.netlist.drives[node]));
        }
        self.links.sort_unstable();
        self.links.dedup();
        self.rng.shuffle(&mut self.links);
        if self.saved_paths.len() < self.links.len() {
            self.saved_paths.resize(self.links.len(), Path::new());
        }
        let ceiling = floorplan.cost + crate::search::anneal::allowance(temperature, &mut self.rng) as i64;
        let max_faults = if temperature > 0.0 { i32::MAX } else { floorplan.faults };
        self.claim(floorplan, self.moved.len(), self.links.len(), false);
        self.exchange_places(floorplan);
        self.saved_paths[..self.links.len()].iter_mut().for_each(Path::clear);
        self.exchange_paths(floorplan);
        self.router.work += 8 + 4 * self.links.len() as u64;

        let (mut nodes, mut links) = (0, 0);
        while nodes < self.moved.len() && floorplan.has_room(self.moved[nodes].0) {
            floorplan.claim_node(self.moved[nodes].0, true);
            nodes += 1;
        }
        let is_placed = nodes == self.moved.len() && floorplan.keeps_buses_in_order();
        let is_viable =
            |floorplan: &Floorplan| is_placed && floorplan.cost <= ceiling && floorplan.faults <= max_faults;
        while links < self.links.len() && is_viable(floorplan) {
            self.router.route(floorplan, self.links[links], self.rng.u64(..));
            floorplan.claim_link(self.links[links], true);
            links += 1;
        }
        if !is_viable(floorplan) {
            self.claim(floorplan, nodes, links, false);
            self.exchange_places(floorplan);
            self.exchange_paths(floorplan);
            self.claim(floorplan, self.moved.len(), self.links.len(), true);
        }
    }
}
