//! Resubstitution with wide gates: each gate in turn gets the cheapest operands that give its function.
//!
//! Small random prices decide between equals, so repeated sweeps walk across a plateau. A gate reads only
//! earlier ones, which rules out loops; each sweep takes another topological order.

use super::Palette;
use super::vote::{Divisor, OperandSearch, area_of};
use crate::logic::word::majority_of;
use crate::network::window::{Member, View, Window, some_of};
use crate::network::{Gates, Network, Node, Signal, unmoved};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// The most that reading a signal costs, and what it costs to read one that comes too late, in gates.
const READ_PRICE: f32 = 0.05;
const LATENESS: f32 = 0.2;
/// The share of that price which even a signal with many readers pays, so that equals still take turns.
const LEAST_READ_SHARE: f32 = 0.3;

/// Don't cares are taken from no more readers than this, and divisors from no more readers of one node.
const MAX_CARE_READERS: usize = 3;
const MAX_SIDE_READERS: usize = 40;

/// Stands among the readers of an output.
const PORT: Node = Node::MAX;

/// The leaves and the nodes of a window, and the steps that the search for one gate may take.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub window: [usize; 2],
    pub steps: usize,
}

/// The same network in a random topological order.
fn shuffled(network: &Network, rng: &mut fastrand::Rng) -> Network {
    let mut keys = vec![0; network.node_count()];
    for gate in network.gates() {
        let after = network.fanins(gate).iter().map(|fanin| keys[fanin.index()]).max().unwrap_or(0);
        keys[gate as usize] = after + 1 + (rng.u64(..256) >> rng.u32(..6));
    }
    let mut order: Vec<Node> = network.gates().collect();
    order.sort_by_key(|&gate| keys[gate as usize]);
    built(network, order.into_iter().map(|gate| (gate, network.fanins(gate))), |_| true)
}

/// The ports of `network` around the given gates, some of which keep their function.
fn built<'a>(
    network: &Network,
    gates: impl Iterator<Item = (Node, &'a [Signal])> + Clone,
    keeps_function: impl Fn(Node) -> bool,
) -> Network {
    let mut new = Network::with_capacity(network.input_count(), network.size());
    let (mut images, mut operands) = (unmoved(network.node_count()), Vec::new());
    for (gate, fanins) in gates.clone() {
        operands.clear();
        operands.extend(fanins.iter().map(|fanin| fanin.through(&images)));
        images[gate as usize] = new.wide_maj(&operands);
    }
    new.set_outputs(network.outputs().iter().map(|output| output.through(&images)).collect());
    let kept = gates.map(|(gate, _)| (gate, images[gate as usize])).filter(|&(gate, _)| keeps_function(gate));
    new.history = network.legacy_in(&new, kept);
    new.cleaned()
}

/// A network whose gates can be given other operands.
struct Wiring {
    /// Empty for the constant, the inputs and the gates that have gone.
    fanins: Vec<Vec<Signal>>,
    /// Once for each operand, after [`PORT`] if the node is an output.
    readers: Vec<Vec<Node>>,
}

impl View for Wiring {
    fn operands_of(&self, node: Node) -> &[Signal] {
        &self.fanins[node as usize]
    }
}

impl Wiring {
    fn of(network: &Network) -> Self {
        let count = network.node_count();
        let mut wiring = Self { fanins: vec![Vec::new(); count], readers: vec![Vec::new(); count] };
        network.outputs().iter().for_each(|output| wiring.readers[output.index()] = vec![PORT]);
        network.gates().for_each(|gate| wiring.rewire(gate, network.fanins(gate).to_vec()));
        wiring
    }

    /// Gives `gate` other operands, and removes the gates that nothing reads any more.
    fn rewire(&mut self, gate: Node, mut operands: Vec<Signal>) {
        operands.sort_unstable();
        operands
            .iter()
            .filter(|operand| !operand.is_constant())
            .for_each(|operand| self.readers[operand.index()].push(gate));
        let mut released = vec![(gate, std::mem::replace(&mut self.fanins[gate as usize], operands))];
        while let Some((reader, operands)) = released.pop() {
            for node in operands.iter().map(|operand| operand.index()) {
                if let Some(at) = self.readers[node].iter().position(|&other| other == reader) {
                    self.readers[node].swap_remove(at);
                }
                if self.readers[node].is_empty() {
                    released.push((node as Node, std::mem::take(&mut self.fanins[node])));
                }
            }
        }
    }
}

struct Sweep<'a> {
    palette: &'a Palette,
    scale: Scale,
    wiring: Wiring,
    window: Window,
    /// The rows on which the gate in hand matters.
    care: Vec<u64>,
    /// Of the nodes visited so far.
    times: Vec<u32>,
    due: Vec<u32>,
}

impl Sweep<'_> {
    fn area(&self, gate: Node) -> f32 {
        self.palette.price(self.wiring.fanins[gate as usize].len()).map_or(0.0, |price| price.area)
    }

    fn delay(&self, gate: Node) -> u32 {
        self.palette.price(self.wiring.fanins[gate as usize].len()).map_or(0, |price| price.delay)
    }

    fn time(&self, gate: Node) -> u32 {
        self.delay(gate)
            + self.wiring.fanins[gate as usize].iter().map(|fanin| self.times[fanin.index()]).max().unwrap_or(0)
    }

    /// Moves the window to `root`, and mostly takes in its readers too, for their don't cares.
    fn open(&mut self, root: Node, rng: &mut fastrand::Rng) {
        let (window, wiring, [max_leaves, max_nodes]) = (&mut self.window, &self.wiring, self.scale.window);
        let readers = &wiring.readers[root as usize];
        let takes_readers = readers.first() != Some(&PORT) && readers.len() <= MAX_CARE_READERS && rng.u8(..3) > 0;
        window.start([]);
        readers.iter().filter(|_| takes_readers).chain([&root]).for_each(|&gate| window.expand(wiring, gate));
        if window.leaves().count() > max_leaves {
            window.start([]);
            window.expand(wiring, root);
        }
        window.grow(wiring, max_leaves, max_nodes, |leaf, added| {
            // Gates that would go with the root are the ones worth seeing through.
            let stays = wiring.readers[leaf as usize].len() > 2 || leaf > root;
            Some(4 * added + rng.usize(..6) + 6 * usize::from(stays))
        });
        window.sort(wiring);
        window.add_side_gates(wiring, max_nodes + max_nodes / 2, |node| {
            some_of(&wiring.readers[node as usize], MAX_SIDE_READERS, rng).iter().copied().filter(|&gate| gate < root)
        });
        self.care.resize(1 << window.leaves().count().saturating_sub(6), 0);
        window.simulate(wiring, self.care.len());
        window.find_care(wiring, root, &wiring.readers, &mut self.care);
    }

    /// The areas of the window's gates that only `root` needs, and by position, the ones that each node keeps.
    fn dependants(&self, root: Node) -> (Vec<f32>, Vec<u64>) {
        let (nodes, wiring) = (&self.window.members, &self.wiring);
        let (mut dying, mut areas, mut keeps) = (vec![root], Vec::new(), vec![0; nodes.len()]);
        let mut earlier: Vec<Node> = nodes.iter().map(|member| member.node).filter(|&node| node < root).collect();
        earlier.sort_unstable();
        for &node in earlier.iter().rev().filter(|&&node| !wiring.fanins[node as usize].is_empty()) {
            let is_needed = wiring.readers[node as usize].iter().any(|r| !dying.contains(r));
            if !is_needed && dying.len() <= 64 {
                dying.push(node);
            }
        }
        for &node in dying[1..].iter().rev() {
            let below = wiring.fanins[node as usize].iter().filter_map(|fanin| self.window.position(fanin.node()));
            let kept = below.fold(1 << areas.len(), |set, position| set | keeps[position]);
            self.window.position(node).into_iter().for_each(|position| keeps[position] = kept);
            areas.push(self.area(node));
        }
        (areas, keeps)
    }

    /// Whether `operands` differ from `root` where it does not matter.
    fn uses_dont_cares(&self, root: Node, operands: &[Signal]) -> bool {
        let vote =
            |word: usize| majority_of(operands.iter().map(|own| self.window.table(own.node())[word] ^ own.mask()));
        self.window.table(root).iter().enumerate().any(|(word, &old)| vote(word) != old)
    }

    fn better_operands(&self, root: Node, rng: &mut fastrand::Rng) -> Option<Vec<Signal>> {
        let (areas, keeps) = self.dependants(root);
        let (due, window) = (self.due[root as usize], &self.window);
        let divisor = |(&Member { node, .. }, keeps): (&Member, u64)| {
            let time = *self.times.get(node as usize)?;
            // A signal with many readers will stay whatever happens, so it is the better one to lean on.
            let readers = &self.wiring.readers[node as usize];
            let is_lasting = self.wiring.fanins[node as usize].is_empty() || readers.first() == Some(&PORT);
            let weight =
                LEAST_READ_SHARE + if is_lasting { 0.0 } else { (1.0 - LEAST_READ_SHARE) / readers.len() as f32 };
            let lateness = if node > 0 && time + self.palette.level() > due { LATENESS } else { 0.0 };
            let read_price = if node == 0 { 0.0 } else { READ_PRICE * weight * rng.f32() + lateness };
            Some(Divisor { signal: Signal::new(node, false), table: window.table(node), keeps, read_price, time })
        };
        let divisors: Vec<Divisor> = window.members.iter().zip(keeps).filter_map(divisor).collect();
        let is_read = |node: Node| self.wiring.fanins[root as usize].iter().any(|fanin| fanin.node() == node);
        let read = divisors.iter().filter(|divisor| is_read(divisor.signal.node()));
        let (kept, read_prices) = read
            .fold((0, 0.0), |(kept, read_prices), divisor| (kept | divisor.keeps, read_prices + divisor.read_price));
        let present = self.area(root) + area_of(kept, &areas) + read_prices - 1e-4;
        let mut search = OperandSearch::new([window.table(root), &self.care], &divisors, &areas, present, rng);
        for (width, price) in self.palette.offers() {
            if let Some(latest) = due.max(self.time(root)).checked_sub(price.delay) {
                search.search(width, price.area, latest, self.scale.steps);
            }
        }
        search.best
    }
}

/// One visit to each gate. No output comes later than `bound`, in the palette's units, or than it did.
pub(super) fn sweep(network: &Network, palette: &Palette, scale: Scale, bound: Option<u32>, run: &mut Run) -> Network {
    let network = palette.fit(shuffled(network, &mut run.rng));
    let (wiring, window) = (Wiring::of(&network), Window::default());
    let (times, due) = (palette.input_times(&network, run.arrivals), vec![u32::MAX; network.node_count()]);
    let mut sweep = Sweep { palette, scale, wiring, window, care: Vec::new(), times, due };
    if let Some(bound) = bound {
        network.outputs().iter().for_each(|output| sweep.due[output.index()] = bound);
        for gate in network.gates().rev() {
            let due = sweep.due[gate as usize].saturating_sub(sweep.delay(gate));
            network.fanins(gate).iter().for_each(|fanin| sweep.due[fanin.index()] = sweep.due[fanin.index()].min(due));
        }
    }
    let mut is_altered = vec![false; network.node_count()];
    for gate in network.gates().take_while(|_| !run.context.should_stop()) {
        sweep.open(gate, &mut run.rng);
        if let Some(operands) = sweep.better_operands(gate, &mut run.rng) {
            if sweep.uses_dont_cares(gate, &operands) {
                let above = sweep.window.hidden(&sweep.wiring.readers).filter(|&other| other >= gate);
                above.for_each(|other| is_altered[other as usize] = true);
            }
            sweep.wiring.rewire(gate, operands);
        }
        sweep.times.push(sweep.time(gate));
    }
    let gates = network.gates().map(|gate| (gate, &sweep.wiring.fanins[gate as usize][..]));
    palette.fit(built(&network, gates.filter(|(_, fanins)| !fanins.is_empty()), |gate| !is_altered[gate as usize]))
}
