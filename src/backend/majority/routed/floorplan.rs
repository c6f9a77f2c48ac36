//! A rough plan of where the gates stand, annealed together with their logic, so that gates read what is near.
//!
//! Gates stand in square bins, a few to each, and splitters are only estimated. Costs are in steps of guide.

use fastrand::Rng;

use super::Timing;
use super::estimate::{CROSS_POINTS, Estimate};
use crate::layout::{Link, Paths, Role, Wiring};
use crate::network::{Network, Node};
use crate::opt::{Rewirer, Run, Steering, Web};
use crate::search::anneal;

// Tuning, set on MCNC.

/// By effort, the temperatures of a run, each with one sweep over the logic: time against cost.
const TEMPERATURES: [usize; 3] = [30, 500, 3000];
/// Up to so many gates there are all of those, and past it fewer by this power, but no fewer than these.
const GATES_FOR_ALL: f32 = 200.0;
const SIZE_EXPONENT: f32 = 0.9;
const LEAST_TEMPERATURES: usize = 30;
/// How often each gate tries another bin at each temperature.
const SWEEPS: usize = 4;
/// The first temperature as a share of the side, and the last in bins.
const FIRST_TEMPERATURE: f32 = 0.5;
const LAST_TEMPERATURE: f32 = 0.25;
/// The logic changes only below this temperature, in bins, and is never hotter than this share of a gate with its wires.
const LOGIC_BEGINS: f32 = 3.0;
const LOGIC_TEMPERATURE: f32 = 0.12;
const GATES_A_BIN: f32 = 2.0;
/// In bins of wire, the price of the square of a bin's gates, and of its ports.
const CROWDING: [f32; 2] = [1.0, 0.25];
/// In bins, what a link takes beyond the way from one bin to the other.
const STUB: f32 = 0.55;
/// A tree through n scattered points is about this much times √(n × area) long, after Chung and Hwang.
const STEINER: f32 = 1.0;
/// The splitters on the way to an urgent reader: so many if there are any, and so many more for each factor e of readers.
const SPLITTERS_ON_THE_WAY: [f32; 2] = [0.7, 0.4];
/// The reach of a move is steered so that this share is kept.
const KEPT_SHARE: f32 = 0.35;
/// A gate beside a node with more readers than this is priced without that node's tree.
const MAX_READERS: usize = 200;

type Bin = [i32; 2];

/// A network, and where each of its nodes and then each of its outputs belongs, from 0 to 1 along each side.
pub(super) struct Floorplan {
    pub network: Network,
    pub places: Vec<[f32; 2]>,
    pub estimate: Estimate,
}

struct Planner<'a> {
    timing: &'a Timing,
    /// Gates stand in bins 1 to `side`, and ports around them.
    side: i32,
    bins: Vec<Bin>,
    tenants: Vec<Vec<Node>>,
    /// The node of a register's value and that of its next state are each other's twins.
    twins: Vec<Option<Node>>,
    /// The steps from bin to bin, and the steps of guide that one of the longest path is worth.
    pitch: f32,
    price: f32,
    paths: Paths,
    /// The share of all paths that pass each node.
    shares: Vec<f32>,
}

impl Planner<'_> {
    fn is_port(&self, web: &Web, node: Node) -> bool {
        !web.is_gate(node) && self.twins[node as usize].is_none()
    }

    fn length(&self, from: Node, to: Node) -> f32 {
        let [a, b] = [from, to].map(|node| self.bins[node as usize]);
        self.pitch * (((a[0] - b[0]).abs() + (a[1] - b[1]).abs()) as f32 + STUB)
    }

    /// In bins.
    fn tree_length(&self, web: &Web, node: Node) -> f32 {
        let readers = &web.readers[node as usize];
        let (mut low, mut high) = (self.bins[node as usize], self.bins[node as usize]);
        for bin in readers.iter().take(MAX_READERS).map(|&reader| self.bins[reader as usize]) {
            (low, high) = ([low[0].min(bin[0]), low[1].min(bin[1])], [high[0].max(bin[0]), high[1].max(bin[1])]);
        }
        let ([width, height], count) = ([0, 1].map(|axis| (high[axis] - low[axis]) as f32), readers.len() as f32);
        let detours = if count > 2.0 { ((count + 1.0).sqrt() - 3.0_f32.sqrt()) * (width * height).sqrt() } else { 0.0 };
        width + height + STEINER * detours + STUB * count
    }

    fn splitters(&self, web: &Web, node: Node) -> f32 {
        (web.readers[node as usize].len() - 1).div_ceil(self.timing.splitter_fanout - 1) as f32
    }

    fn tree_delay(&self, web: &Web, node: Node) -> f32 {
        match web.readers[node as usize].len() {
            0 | 1 => 0.0,
            count => self.timing.splitter * (SPLITTERS_ON_THE_WAY[0] + SPLITTERS_ON_THE_WAY[1] * (count as f32).ln()),
        }
    }

    fn link_lateness(&self, from: Node, to: Node) -> f32 {
        self.price * self.paths.blur * self.paths.share(from as usize, to as usize, self.length(from, to))
    }

    /// Works out the pitch that the wires need, and times the paths at that.
    fn review(&mut self, web: &Web, haste: f32) -> Estimate {
        let crosses = web.gates().count() as f32 + web.drivers().map(|node| self.splitters(web, node)).sum::<f32>();
        let wire: f32 = web.drivers().map(|node| self.tree_length(web, node)).sum();
        let mut estimate = Estimate::new(crosses, wire / self.side as f32, self.timing.ports(web));
        self.pitch = estimate.side / self.side as f32;
        let mut wiring = Wiring { roles: vec![Role::Gate; web.fanins.len()], ..Wiring::default() };
        let mut lengths = Vec::new();
        for node in 0..web.fanins.len() as Node {
            let own = match node {
                _ if web.is_gate(node) => self.timing.gate,
                _ if node >= web.first_output => self.timing.output,
                _ => self.timing.arrival((node as usize).wrapping_sub(1)),
            };
            wiring.delays.push(own + self.tree_delay(web, node));
            for &reader in &web.readers[node as usize] {
                wiring.links.push(Link { from: node as usize, to: reader as usize, signal: node as usize });
                lengths.push(self.length(node, reader));
            }
        }
        self.paths = Paths::new(&wiring, &lengths);
        self.shares = vec![0.0; web.fanins.len()];
        for (link, length) in wiring.links.iter().zip(lengths) {
            self.shares[link.from] += self.paths.share(link.from, link.to, length);
        }
        estimate.delay = self.paths.longest;
        self.price = haste * estimate.leverage / estimate.delay;
        estimate
    }

    /// All that depends on where `node` stands.
    fn cost_around(&self, web: &Web, node: Node) -> f32 {
        let mut cost = 0.0;
        for node in [node].into_iter().chain(self.twins[node as usize]) {
            let trees = web.operands(node).chain([node]).filter(|&own| web.readers[own as usize].len() <= MAX_READERS);
            cost += self.pitch * trees.map(|own| self.tree_length(web, own)).sum::<f32>() + self.lateness(web, node);
            cost += web.readers[node as usize].iter().map(|&reader| self.link_lateness(node, reader)).sum::<f32>();
        }
        cost
    }

    fn position(&self, [x, y]: Bin) -> usize {
        (x + y * (self.side + 2)) as usize
    }

    fn put(&mut self, node: Node, bin: Bin) {
        [node].into_iter().chain(self.twins[node as usize]).for_each(|own| self.bins[own as usize] = bin);
    }

    /// A bin at most `reach` away; for a port, on the nearest edge.
    fn near(&self, bin: Bin, reach: i32, is_port: bool, rng: &mut Rng) -> Bin {
        let mut near = bin.map(|own| rng.i32((own - reach).max(1)..=(own + reach).min(self.side)));
        if is_port {
            let (distance, first) = (|axis: usize| near[axis].min(self.side + 1 - near[axis]), usize::from(rng.bool()));
            let axis = if distance(first) <= distance(1 - first) { first } else { 1 - first };
            let is_low = 2 * near[axis] + i32::from(rng.bool()) <= self.side + 1;
            near[axis] = if is_low { 0 } else { self.side + 1 };
        }
        near
    }

    /// Moves `node`, or swaps it with one in another bin.
    fn try_move(&mut self, web: &Web, node: Node, reach: i32, temperature: f32, rng: &mut Rng) -> bool {
        let (home, is_port) = (self.bins[node as usize], self.is_port(web, node));
        let bin = self.near(home, reach, is_port, rng);
        let [from, to] = [home, bin].map(|bin| self.position(bin));
        if from == to {
            return false;
        }
        let surplus = self.tenants[to].len() as f32 + 1.0 - self.tenants[from].len() as f32;
        let other = rng.choice(&self.tenants[to]).copied().filter(|_| surplus > 1.0 || surplus > 0.0 && rng.bool());
        let crowding = if other.is_some() { 0.0 } else { 2.0 * CROWDING[usize::from(is_port)] * surplus * self.pitch };
        let cost = |own: &Self| own.cost_around(web, node) + other.map_or(0.0, |other| own.cost_around(web, other));
        let before = cost(self);
        self.put(node, bin);
        other.into_iter().for_each(|other| self.put(other, home));
        if !anneal::accepts(cost(self) + crowding - before, temperature, rng) {
            self.put(node, home);
            other.into_iter().for_each(|other| self.put(other, bin));
            return false;
        }
        for (mover, from, to) in [(Some(node), from, to), (other, to, from)] {
            self.tenants[from].retain(|&tenant| Some(tenant) != mover);
            self.tenants[to].extend(mover);
        }
        true
    }

    /// Returns the share of the moves that were kept.
    fn move_all(&mut self, web: &Web, reach: i32, temperature: f32, rng: &mut Rng) -> f32 {
        let is_mover = |&node: &Node| self.twins[node as usize].is_none_or(|twin| twin > node);
        let inputs = 1..=web.input_count as Node;
        let movers: Vec<Node> = inputs.chain(web.gates()).chain(web.outputs()).filter(is_mover).collect();
        self.tenants.iter_mut().for_each(Vec::clear);
        for &node in &movers {
            let position = self.position(self.bins[node as usize]);
            self.tenants[position].push(node);
        }
        let kept = movers.iter().filter(|&&node| self.try_move(web, node, reach, temperature, rng)).count();
        kept as f32 / movers.len().max(1) as f32
    }
}

impl Steering for Planner<'_> {
    fn cost(&mut self, web: &Web, node: Node) -> f32 {
        let crosses = f32::from(web.is_gate(node)) + self.splitters(web, node);
        let waiting = self.price * self.shares[node as usize] * self.tree_delay(web, node);
        CROSS_POINTS * crosses + self.pitch * self.tree_length(web, node) + waiting
    }

    fn lateness(&self, web: &Web, gate: Node) -> f32 {
        web.operands(gate).map(|operand| self.link_lateness(operand, gate)).sum()
    }

    /// Between its reader and its operands.
    fn admit(&mut self, web: &Web, inner: Node, outer: Node) {
        // An operand with many readers passes nearby anyway.
        let near = |own: Node| if web.readers[own as usize].len() > 3 { outer } else { own };
        self.bins[inner as usize] = [0, 1].map(|axis| {
            let mut all = [self.bins[outer as usize][axis]; 3];
            all.iter_mut()
                .zip(web.operands(inner))
                .for_each(|(own, operand)| *own = self.bins[near(operand) as usize][axis]);
            all.sort_unstable();
            all[1].clamp(1, self.side)
        });
        let time = |operand: Node| self.paths.before[operand as usize] + self.length(operand, inner);
        let times: arrayvec::ArrayVec<f32, 3> = web.operands(inner).map(time).collect();
        self.paths.set_before(inner as usize, self.timing.gate, times.into_iter());
        self.paths.after[inner as usize] =
            self.timing.gate + self.length(inner, outer) + self.paths.after[outer as usize];
        self.shares[inner as usize] = 0.0;
    }
}

/// What a plan is made for.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The share of the area that one share of the delay is worth.
    pub haste: f32,
    /// Whether the logic may change to suit the wires.
    pub may_change: bool,
    /// The share of the effort's work.
    pub share: f32,
}

pub(super) fn plan(
    network: &Network,
    timing: &Timing,
    Aim { haste, may_change, share }: Aim,
    run: &mut Run,
) -> Floorplan {
    let mut rewirer = Rewirer::new(network, run);
    let (web, gates) = (&rewirer.web, network.size() + timing.registers.len());
    let (side, mut twins) = ((gates as f32 / GATES_A_BIN).sqrt().ceil().max(1.0) as i32, vec![None; web.fanins.len()]);
    for (input, output) in timing.register_ends(network.input_count()) {
        let [input, output] = [1 + input as Node, web.first_output + output as Node];
        (twins[input as usize], twins[output as usize]) = (Some(output), Some(input));
    }
    let (bins, tenants) = (vec![[1, 1]; twins.len()], vec![Vec::new(); ((side + 2) * (side + 2)) as usize]);
    let (paths, shares) = Default::default();
    let mut planner = Planner { timing, side, bins, tenants, twins, pitch: 1.0, price: 0.0, paths, shares };
    for node in 1..web.fanins.len() as Node {
        planner.put(node, planner.near([1, 1], side, planner.is_port(web, node), &mut run.rng));
    }
    let share = share * (GATES_FOR_ALL / gates as f32).min(1.0).powf(SIZE_EXPONENT);
    let count = ((run.by_effort(TEMPERATURES) as f32 * share) as usize).min(gates * gates).max(LEAST_TEMPERATURES);
    let (first, mut reach) = (FIRST_TEMPERATURE * (side + 2) as f32, side as f32);
    for step in run.context.rounds(count) {
        let heat = first * (LAST_TEMPERATURE / first).powf(step as f32 / (count - 1) as f32);
        let mut kept = 0.0;
        for _ in 0..SWEEPS {
            planner.review(&rewirer.web, haste);
            kept += planner.move_all(&rewirer.web, reach as i32, heat * planner.pitch, &mut run.rng) / SWEEPS as f32;
        }
        reach = (reach * (1.0 - KEPT_SHARE + kept)).min(side as f32).max(1.0);
        if may_change && heat < LOGIC_BEGINS {
            let gate = planner.review(&rewirer.web, haste).demand / gates.max(1) as f32;
            rewirer.sweep(&mut planner, LOGIC_TEMPERATURE * gate * (heat / LOGIC_BEGINS).sqrt());
        }
    }
    let estimate = planner.review(&rewirer.web, haste);
    let (network, mut bins) = rewirer.network(&planner.bins);
    bins.extend(rewirer.web.outputs().map(|output| planner.bins[output as usize]));
    let place = |bin: &Bin| bin.map(|own| ((own as f32 - run.rng.f32()) / side as f32).clamp(0.0, 1.0));
    Floorplan { network, places: bins.iter().map(place).collect(), estimate }
}
