//! A* from the tree of a net to one more of its readers, over nodes, zones, polarities and delays.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::{Board, Step};
use super::fabric::{Branches, Claim, Fabric, Link, Node, Run, State, UNREACHABLE, ahead, distance};
use super::netlist::{Connection, Reader, Sink, Source};
use super::timing::cycles_off;
use crate::backend::qca::pace::Pace;

/// A new pin is tried up to this many nodes further from its reader than the border is.
const PIN_DETOUR: i16 = 4;
/// Up to this many tiles it is tried everywhere.
const SMALL_BOARD: usize = 100;
/// Estimates count this many eighths, among cells and among tiles. Above 8, paths are found sooner, and may not be
/// the cheapest.
const GREED: [i32; 2] = [12, 9];
/// One search gives up after this many steps.
const MAX_STEPS: usize = 150_000;
/// The states that a search remembers. One that is forgotten is only tried again.
const MAX_SEEN: usize = 1 << 20;
/// Delays that differ by a multiple of this many cycles count as one state.
const CYCLES_TOLD_APART: usize = 8;

#[derive(Clone, Copy)]
enum Goal {
    Gate(Node),
    Berth([Node; 2]),
    Border,
}

/// Where and when a path has to end.
#[derive(Clone, Copy)]
struct Target {
    goal: Goal,
    entry: State,
    window: Option<[i16; 2]>,
    urgency: i32,
}

impl Target {
    fn of<F: Fabric>(board: &Board<F>, connection: Connection) -> Self {
        let reader = board.task.netlist.reader(connection);
        let entry = State { heading: 0, zone: 0, run: Run::One, is_inverted: reader.is_inverted };
        let (goal, entry) = match reader.sink {
            Sink::Output(port) => {
                (board.berth(board.task.netlist.inputs + port).map_or(Goal::Border, Goal::Berth), entry)
            }
            Sink::Gate(gate) => {
                let gate = board.gates[gate];
                let is_inverted = reader.is_inverted ^ gate.is_inverted;
                (Goal::Gate(gate.node), State { zone: gate.zone(), is_inverted, ..entry })
            }
        };
        Self { goal, entry, window: board.window(connection), urgency: board.urgencies[connection.0] }
    }

    /// For the wire alone; zero just where the path may end.
    #[inline]
    fn way<F: Fabric>(&self, board: &Board<F>, node: Node, state: State) -> i32 {
        let steps = match self.goal {
            Goal::Gate(gate) => return board.task.fabric.least_cost(node, state, gate, self.entry),
            Goal::Berth([first, last]) if first > last => return UNREACHABLE,
            Goal::Berth([first, last]) => {
                distance(node, (node.0.clamp(first.0, last.0), node.1.clamp(first.1, last.1)))
            }
            Goal::Border => board.depth(node),
        };
        let must_go_on = state.is_inverted != self.entry.is_inverted || matches!(state.run, Run::Via | Run::Above);
        F::STEP_COST * i32::from(steps.max(must_go_on.into()))
    }

    /// What it adds at least to be in time, or else to pay for it, with this much `way` to go.
    #[inline]
    fn timing<F: Fabric>(&self, delay: i16, way: i32) -> i32 {
        let Some(window) = self.window else { return 0 };
        let steps = way / F::STEP_COST;
        let early = (i32::from(window[0]) - i32::from(delay) - steps).max(0);
        let late = cycles_off(window, delay.saturating_add((steps / F::STEPS_A_ZONE).min(1000) as i16)).max(0);
        early * F::STEP_COST.min(self.urgency / 4) + late * self.urgency
    }
}

/// The nodes on which an input's pin may lie.
fn landings<F: Fabric>(board: &Board<F>, pin: Option<usize>) -> Vec<Node> {
    let (width, height) = board.size;
    match pin.and_then(|pin| board.berth(pin)) {
        Some([first, last]) => (first.0..=last.0).flat_map(|x| (first.1..=last.1).map(move |y| (x, y))).collect(),
        None => {
            let rows = (0..width).flat_map(|x| [(x, 0), (x, height - 1)]);
            rows.chain((1..height - 1).flat_map(|y| [(0, y), (width - 1, y)])).collect()
        }
    }
}

fn root<F: Fabric>(board: &Board<F>, node: Node, is_inverted: bool) -> Step {
    let zone = board.task.fabric.zone_at(node).unwrap_or(0);
    let (state, delay) = (State { heading: 0, zone, run: Run::Pin, is_inverted }, F::INPUT_PHASES[usize::from(zone)]);
    Step { node, state, link: Link::Plain, delay, parent: 0, reader: None }
}

/// The landings of an input that lie furthest upstream of all its gates, where the clock has a direction.
fn upstream_landings<F: Fabric>(board: &Board<F>, net: usize) -> Vec<Node> {
    let disorder = |&node: &Node| {
        let to = |reader: &Reader| match reader.sink {
            Sink::Gate(gate) => i32::from(board.task.fabric.disorder(node, board.gates[gate].node)),
            Sink::Output(_) => 0,
        };
        board.task.netlist.nets[net].readers.iter().map(to).sum::<i32>()
    };
    let mut nodes = landings(board, Some(net));
    let least = nodes.iter().map(disorder).min();
    nodes.retain(|node| Some(disorder(node)) == least);
    nodes
}

/// The first steps that a net without a tree may have. A wary input lies where it can reach its other readers too.
fn roots<F: Fabric>(board: &Board<F>, net: usize, target: &Target, is_wary: bool) -> Vec<Step> {
    let (nodes, is_inverted) = match (board.task.netlist.nets[net].source, target.goal) {
        (Source::Gate(gate), _) => {
            let gate = board.gates[gate];
            let state = State { heading: 0, zone: gate.zone(), run: Run::Gate, is_inverted: gate.is_inverted };
            return vec![Step { state, delay: 0, ..root(board, gate.node, false) }];
        }
        (Source::Input(pin), _) if is_wary => (upstream_landings(board, pin), false),
        (Source::Input(pin), Goal::Gate(gate))
            if !F::IS_TILED || board.places.len() > SMALL_BOARD && board.task.pace != Pace::FullRate =>
        {
            let mut nodes = landings(board, Some(pin));
            let nearest = nodes.iter().map(|&node| distance(node, gate)).min().unwrap_or(0);
            nodes.retain(|&node| distance(node, gate) <= nearest + PIN_DETOUR);
            (nodes, false)
        }
        (Source::Input(pin), _) => (landings(board, Some(pin)), false),
        (Source::Constant, _) if F::IS_TILED => return Vec::new(),
        (Source::Constant, Goal::Gate(gate)) => {
            ((0..4).map(|side| ahead(gate, side)).collect(), target.entry.is_inverted)
        }
        (Source::Constant, _) => (landings(board, None), target.entry.is_inverted),
    };
    nodes.into_iter().map(|node| root(board, node, is_inverted)).collect()
}

#[inline]
fn next<F: Fabric>(from: &Step, parent: usize, state: State, link: Link) -> Step {
    let delay = match from.state.run {
        Run::Pin if !F::IS_TILED => F::INPUT_PHASES[usize::from(state.zone)],
        _ => from.delay + i16::from(state.zone != from.state.zone),
    };
    Step { node: ahead(from.node, state.heading), state, link, delay, parent: parent as u32, reader: None }
}

/// Calls `take` with each step that may begin a branch, whose parent is a position in `starts`, and its cost.
fn branches<F: Fabric>(
    board: &Board<F>,
    net: usize,
    starts: &[Step],
    target: &Target,
    mut take: impl FnMut(Step, i32),
) {
    let (is_new, mut marks) = (board.trees[net].is_empty(), vec![Branches::default(); starts.len()]);
    for (at, step) in starts.iter().enumerate().skip(1).filter(|_| !is_new) {
        marks[at].is_output = step.reader.is_some();
        let marks = &mut marks[step.parent as usize];
        marks.headings |= 1 << step.state.heading;
        marks.has_weak_link |= step.link != Link::Plain;
        marks.feeds_gate |= board.is_in_gate(net, step);
        marks.goes_on_in_zone |= step.state.zone == starts[step.parent as usize].state.zone;
    }
    for (parent, (start, marks)) in starts.iter().zip(marks).enumerate() {
        let is_gate = start.state.run == Run::Gate;
        let has_one_way = is_gate || start.state.run == Run::Pin && board.task.wired == Some(net);
        if marks.has_weak_link || has_one_way && marks.headings != 0 || !is_gate && board.is_in_gate(net, start) {
            continue;
        }
        let is_taken = is_new && start.state.run == Run::Pin || board.place(start.node).is_crossing();
        let price = if is_taken && !is_gate { board.price(start.node, Claim::Solid) } else { 0 };
        board.task.fabric.steps(start.node, start.state, &[], |state, link| {
            let step = next::<F>(start, parent, state, link);
            let enters_gate = matches!(target.goal, Goal::Gate(gate) if gate == step.node);
            let is_open = marks.headings >> state.heading & 1 == 0 && board.depth(step.node) >= 0;
            let is_open = is_open && (is_gate || !has_one_way || state.heading == 0);
            if is_open && F::may_branch(start.state, marks, state, link, enters_gate) {
                take(step, price + F::cost(state));
            }
        });
    }
}

/// About the least that a wire for this connection will cost.
pub fn estimate<F: Fabric>(board: &Board<F>, connection @ (net, _): Connection) -> i32 {
    let (target, tree, mut least) = (Target::of(board, connection), &board.trees[net], board.missing_price(connection));
    let roots = if tree.is_empty() { roots(board, net, &target, false) } else { Vec::new() };
    branches(board, net, if tree.is_empty() { &roots } else { tree }, &target, |step, cost| {
        least = least.min(cost + target.way(board, step.node, step.state));
    });
    least
}

#[derive(Clone, Copy)]
struct Visit {
    step: Step,
    /// Its parent is among the starts, and not among the visits.
    is_first: bool,
    is_last: bool,
}

#[derive(Default)]
pub struct Finder {
    /// The last search that has been in a state, that state, and the cost.
    seen: Vec<(u32, u32, i32)>,
    searches: u32,
    visits: Vec<Visit>,
    /// The estimate of the whole, the cost so far and the visit.
    queue: BinaryHeap<(Reverse<i32>, i32, u32)>,
    /// Whether a new input pin has to lie upstream of all its readers.
    pub is_wary: bool,
    /// Steps that were tried.
    pub work: u64,
}

fn key<F: Fabric>(board: &Board<F>, target: &Target, step: &Step) -> usize {
    let state = match F::IS_TILED {
        true => board.index(step.node) * 8 + usize::from(2 * step.state.heading + u8::from(step.state.is_inverted)),
        false => board.index(step.node) * State::COUNT + step.state.number(),
    };
    match target.window {
        Some(_) => state * CYCLES_TOLD_APART + (step.delay + 2) as usize / 4 % CYCLES_TOLD_APART,
        None => state,
    }
}

impl Finder {
    fn push(&mut self, visit: Visit, cost: i32, whole: i32) {
        self.queue.push((Reverse(whole), cost, self.visits.len() as u32));
        self.visits.push(visit);
    }

    #[inline]
    fn offer<F: Fabric>(&mut self, board: &Board<F>, target: &Target, bound: i32, visit: Visit, cost: i32) {
        let Step { node, state, delay, .. } = visit.step;
        let (way, is_gate) = (target.way(board, node, state), matches!(target.goal, Goal::Gate(_)));
        self.work += 1;
        if way == 0 {
            let off = target.window.map_or(0, |window| cycles_off(window, delay).abs());
            let cost = cost + off * target.urgency + if is_gate { 0 } else { board.price(node, Claim::Solid) };
            if cost <= bound {
                self.push(Visit { is_last: true, ..visit }, cost, cost);
            }
        }
        let rest = way.max(F::STEP_COST) + target.timing::<F>(delay, way);
        if cost + rest <= bound && way < UNREACHABLE && !matches!(target.goal, Goal::Gate(gate) if gate == node) {
            let (key, slots) = (key(board, target, &visit.step), self.seen.len());
            let seen = &mut self.seen[key & (slots - 1)];
            if (seen.0, seen.1) != (self.searches, key as u32) || cost < seen.2 {
                *seen = (self.searches, key as u32, cost);
                self.push(visit, cost, cost + rest * GREED[usize::from(F::IS_TILED)] / 8);
            }
        }
    }

    /// Adds a branch to the reader, unless none costs at most `bound`.
    pub fn connect<F: Fabric>(&mut self, board: &mut Board<F>, connection: Connection, bound: i32) -> bool {
        let ((net, reader), target) = (connection, Target::of(board, connection));
        let roots = if board.trees[net].is_empty() { roots(board, net, &target, self.is_wary) } else { Vec::new() };
        let starts = if roots.is_empty() { &board.trees[net] } else { &roots };
        let states = board.places.len() * if F::IS_TILED { 8 } else { State::COUNT };
        let states = states * target.window.map_or(1, |_| CYCLES_TOLD_APART);
        self.seen.resize(self.seen.len().max(states.next_power_of_two().min(MAX_SEEN)), (0, 0, 0));
        self.searches += 1;
        self.visits.clear();
        self.queue.clear();
        branches(board, net, starts, &target, |step, cost| {
            self.offer(board, &target, bound, Visit { step, is_first: true, is_last: false }, cost);
        });
        let is_constant = board.task.netlist.nets[net].source == Source::Constant;
        let Some(last) = self.search(board, starts, &target, bound, !is_constant) else { return false };
        let earlier = |visit: &Visit| (!visit.is_first).then(|| self.visits[visit.step.parent as usize]);
        let path: Vec<Visit> = std::iter::successors(Some(self.visits[last]), earlier).collect();
        let first = path[path.len() - 1].step.parent;
        let (mut tree, mut parent) =
            if roots.is_empty() { (starts.clone(), first) } else { (vec![roots[first as usize]], 0) };
        for (left, visit) in path.iter().enumerate().rev() {
            tree.push(Step { parent, reader: (left == 0).then_some(reader as u16), ..visit.step });
            parent = tree.len() as u32 - 1;
        }
        board.set_tree(net, tree);
        true
    }

    /// A bit for each heading that leads from this visit back onto its own path, which no price would show.
    fn loops(&self, starts: &[Step], mut visit: Visit) -> u8 {
        let (end, mut headings) = (visit.step.node, 0);
        loop {
            let parent = visit.step.parent as usize;
            let node = if visit.is_first { starts[parent].node } else { self.visits[parent].step.node };
            if distance(node, end) == 1 {
                headings |= (0..4).fold(0, |bits, heading| bits | u8::from(ahead(end, heading) == node) << heading);
            }
            if visit.is_first {
                return headings;
            }
            visit = self.visits[parent];
        }
    }

    fn search<F: Fabric>(
        &mut self,
        board: &Board<F>,
        starts: &[Step],
        target: &Target,
        bound: i32,
        may_go_on: bool,
    ) -> Option<usize> {
        while let Some((_, cost, parent)) = self.queue.pop() {
            let (parent, visit) = (parent as usize, self.visits[parent as usize]);
            if visit.is_last {
                return Some(parent);
            }
            let (from, key) = (visit.step, key(board, target, &visit.step));
            let seen = self.seen[key & (self.seen.len() - 1)];
            if !may_go_on || seen.1 == key as u32 && seen.2 < cost || self.visits.len() > MAX_STEPS {
                continue;
            }
            let loops = self.loops(starts, visit);
            board.task.fabric.steps(from.node, from.state, &board.place(from.node).claims, |state, link| {
                let step = next::<F>(&from, parent, state, link);
                // A gate may read its own value.
                let is_open =
                    loops >> state.heading & 1 == 0 || matches!(target.goal, Goal::Gate(gate) if gate == step.node);
                if board.depth(step.node) >= 0 && is_open {
                    let cost = cost + F::cost(state) + board.price(from.node, F::claim(from.state, state, link));
                    self.offer(board, target, bound, Visit { step, is_first: false, is_last: false }, cost);
                }
            });
        }
        None
    }
}

/// An input that nothing reads still has its pin.
pub fn place_lone_pin<F: Fabric>(board: &mut Board<F>, net: usize) {
    let node = landings(board, Some(net)).into_iter().min_by_key(|&node| board.price(node, Claim::Solid));
    board.set_tree(net, node.map(|node| root(board, node, false)).into_iter().collect());
}
