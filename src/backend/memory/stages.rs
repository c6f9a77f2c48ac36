//! A circuit cut into its top-level instances, to be compiled one after the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::program::Block;
use super::schedule::{Schedule, operands};
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Hierarchy, Instance, Mig, Node, Signal};
use crate::prove::{Budget, Outcome, equivalence};

/// The blocks of the logic that lies in no instance, and of the instructions that put next states in their cells.
const TOP_LEVEL: &str = "top level";
const MOVES: &str = "register moves";

/// All of an instance's gates, or as many as can run before another instance has.
struct Stage {
    instance: usize,
    function: usize,
    /// Values are the sources, and then the outputs of each stage in turn.
    inputs: Vec<usize>,
}

pub(super) struct Stages {
    /// The last one stands for the top level.
    instances: Vec<Instance>,
    functions: Vec<Mig>,
    stages: Vec<Stage>,
    outputs: Vec<usize>,
}

/// The circuit's logic, the instance of each node, and the instances with their ports in that graph.
fn labelled(circuit: &Circuit, hierarchy: &Hierarchy) -> (Mig, Vec<usize>, Vec<Instance>) {
    let (mut mig, top) = (Mig::new(circuit.network.input_count()), hierarchy.instances.len());
    let mut images = vec![Signal::FALSE];
    if hierarchy.sources.len() == mig.input_count() {
        images.extend(mig.inputs());
    } else {
        // A loop has lost its clocks.
        let by_name: FxHashMap<String, Signal> = circuit.logic_inputs().into_iter().zip(mig.inputs()).collect();
        images.extend(hierarchy.sources.iter().map(|name| by_name.get(name).copied().unwrap_or_default()));
    }
    let mut owners = vec![top; mig.node_count()];
    for (gate, owner) in hierarchy.network.gates().zip(&hierarchy.owners) {
        let fanins: Vec<Signal> = hierarchy.network.fanins(gate).iter().map(|fanin| fanin.through(&images)).collect();
        images.push(mig.wide_maj(&fanins));
        owners.resize(mig.node_count(), owner.map_or(top, |owner| owner as usize));
    }
    let inputs = mig.inputs();
    let outputs = circuit.network.copy_into(&mut mig, &inputs);
    mig.set_outputs(outputs);
    owners.resize(mig.node_count(), top);
    let moved = |ports: &[Signal]| ports.iter().map(|port| port.through(&images)).collect();
    let instances = hierarchy.instances.iter().map(|instance| Instance {
        inputs: moved(&instance.inputs),
        outputs: moved(&instance.outputs),
        ..instance.clone()
    });
    let outputs = mig.outputs().to_vec();
    let top = Instance { name: TOP_LEVEL.into(), module: TOP_LEVEL.into(), inputs, outputs };
    (mig, owners, instances.chain([top]).collect())
}

/// The used gates in runs of one instance each. An instance runs whole unless it feeds itself through another.
fn runs(mig: &Mig, owners: &[usize], instances: usize) -> Vec<(usize, Vec<Node>)> {
    let reads = mig.reader_counts();
    let used = || mig.gates().filter(|&gate| reads[gate as usize] > 0);
    let (mut readers, mut waiting) = (vec![Vec::new(); mig.node_count()], vec![0; mig.node_count()]);
    let (mut ready, mut blocked) = (vec![Vec::new(); instances], vec![0; instances]);
    for gate in used() {
        for fanin in operands(mig.fanins(gate)).filter(|&fanin| mig.is_gate(fanin)) {
            readers[fanin as usize].push(gate);
            waiting[gate as usize] += 1;
            blocked[owners[gate as usize]] += usize::from(owners[fanin as usize] != owners[gate as usize]);
        }
        ready[owners[gate as usize]].extend((waiting[gate as usize] == 0).then_some(gate));
    }
    let mut free: BinaryHeap<_> = (0..instances).filter(|&instance| blocked[instance] == 0).map(Reverse).collect();
    let (mut is_done, mut rest, mut runs) = (vec![false; mig.node_count()], used(), Vec::new());
    loop {
        let instance = match free.pop() {
            Some(Reverse(instance)) => instance,
            None if !ready[instances - 1].is_empty() => instances - 1,
            None => match rest.find(|&gate| !is_done[gate as usize]) {
                Some(gate) => owners[gate as usize],
                None => return runs,
            },
        };
        let mut gates = Vec::new();
        while let Some(gate) = ready[instance].pop() {
            gates.push(gate);
            is_done[gate as usize] = true;
            for &reader in &readers[gate as usize] {
                let owner = owners[reader as usize];
                waiting[reader as usize] -= 1;
                ready[owner].extend((waiting[reader as usize] == 0).then_some(reader));
                if owner != instance {
                    blocked[owner] -= 1;
                    free.extend((blocked[owner] == 0).then_some(Reverse(owner)));
                }
            }
        }
        gates.sort_unstable();
        runs.extend((!gates.is_empty()).then_some((instance, gates)));
    }
}

/// `nodes` in the order and the polarity of the `ports` that they are, and then the others.
fn as_ports(mut nodes: Vec<Node>, ports: &[Signal]) -> Vec<Signal> {
    let positions: FxHashMap<Node, usize> =
        ports.iter().enumerate().rev().map(|(at, port)| (port.node(), at)).collect();
    nodes.sort_unstable_by_key(|node| (positions.get(node).copied().unwrap_or(usize::MAX), *node));
    nodes.dedup();
    nodes.into_iter().map(|node| positions.get(&node).map_or(Signal::new(node, false), |&at| ports[at])).collect()
}

impl Stages {
    pub fn of(circuit: &Circuit) -> Result<Self> {
        let refusal = "option `blocks` needs a circuit with instances of modules, such as a hierarchical Verilog file";
        let (mig, owners, instances) = labelled(circuit, circuit.hierarchy.as_ref().ok_or(Error::input(refusal))?);
        let mut stages = Self { instances, functions: Vec::new(), stages: Vec::new(), outputs: Vec::new() };
        let (mut known, mut unread) = (FxHashMap::default(), mig.reader_counts());
        // Each value as a signal of the graph, and the value that each node is held as.
        let (mut values, mut value_of) = (mig.inputs(), Vec::from_iter((0..mig.node_count()).map(|n| n.max(1) - 1)));
        for (instance, gates) in runs(&mig, &owners, stages.instances.len()) {
            let read = gates.iter().flat_map(|&gate| operands(mig.fanins(gate)));
            let (inner, outer): (Vec<Node>, Vec<Node>) = read.partition(|node| gates.binary_search(node).is_ok());
            inner.into_iter().for_each(|node| unread[node as usize] -= 1);
            let Instance { inputs, outputs, .. } = &stages.instances[instance];
            let inputs: Vec<usize> = as_ports(outer, inputs).iter().map(|input| value_of[input.index()]).collect();
            let outputs = as_ports(gates.iter().copied().filter(|&gate| unread[gate as usize] > 0).collect(), outputs);
            let function = mig.extract(&Vec::from_iter(inputs.iter().map(|&value| values[value])), &gates, &outputs);
            stages.push(instance, function, inputs, &mut known);
            for output in outputs {
                value_of[output.index()] = values.len();
                values.push(output);
            }
        }
        // Constants and complements of what the instances deliver are the top level's work.
        let is_held = |output: Signal| !output.is_constant() && values[value_of[output.index()]] == output;
        let missing: Vec<Signal> = mig.outputs().iter().copied().filter(|&output| !is_held(output)).collect();
        if !missing.is_empty() {
            let nodes = missing.iter().map(|output| output.node()).filter(|&node| node != 0).collect();
            let inputs: Vec<usize> = as_ports(nodes, &[]).iter().map(|input| value_of[input.index()]).collect();
            let function = mig.extract(&Vec::from_iter(inputs.iter().map(|&value| values[value])), &[], &missing);
            stages.push(stages.instances.len() - 1, function, inputs, &mut known);
        }
        let mut made = values.len()..;
        let value =
            |&output: &Signal| if is_held(output) { value_of[output.index()] } else { made.next().unwrap_or(0) };
        stages.outputs = mig.outputs().iter().map(value).collect();
        Ok(stages)
    }

    /// Stages that are proved to have the same function share it.
    fn push(&mut self, instance: usize, logic: Mig, inputs: Vec<usize>, known: &mut FxHashMap<Vec<u64>, usize>) {
        let mut rng = fastrand::Rng::with_seed(inputs.len() as u64);
        let mut sample = logic.simulate(&Vec::from_iter(inputs.iter().map(|_| rng.u64(..))));
        sample.push(inputs.len() as u64);
        let is_same = |&function: &usize| {
            matches!(equivalence(&self.functions[function], &logic, None, &Budget::default()), Outcome::Equivalent)
        };
        let function = known.get(&sample).copied().filter(is_same).unwrap_or(self.functions.len());
        if function == self.functions.len() {
            known.insert(sample, function);
            self.functions.push(logic);
        }
        self.stages.push(Stage { instance, function, inputs });
    }

    /// One schedule of what `compile` makes of each function, given which of its inputs must survive it; and the first
    /// gate of each stage, then the end.
    pub fn link(&self, kept: &[bool], mut compile: impl FnMut(&Mig, Vec<bool>) -> Schedule) -> (Schedule, Vec<Node>) {
        let mut last_reader: FxHashMap<usize, usize> = FxHashMap::default();
        for (position, stage) in self.stages.iter().enumerate() {
            last_reader.extend(stage.inputs.iter().map(|&value| (value, position)));
        }
        let lasting = self.outputs.iter().copied().chain((0..kept.len()).filter(|&source| kept[source]));
        last_reader.extend(lasting.map(|value| (value, usize::MAX)));
        let (mut linked, mut starts, mut compiled) = (Schedule::empty(kept.to_vec()), Vec::new(), FxHashMap::default());
        let mut values: Vec<Signal> = (1..=kept.len() as Node).map(|node| Signal::new(node, false)).collect();
        for (position, stage) in self.stages.iter().enumerate() {
            let survives: Vec<bool> = stage.inputs.iter().map(|value| last_reader[value] > position).collect();
            let part = (compiled.entry((stage.function, survives.clone())))
                .or_insert_with(|| compile(&self.functions[stage.function], survives));
            starts.push(linked.gates().end);
            let outputs = linked.append(part, &Vec::from_iter(stage.inputs.iter().map(|&value| values[value])));
            values.extend(outputs);
        }
        starts.push(linked.gates().end);
        linked.outputs = self.outputs.iter().map(|&value| values[value]).collect();
        (linked, starts)
    }

    /// Given the first instruction of each stage and then of the rest, and the end of the program. An instance with
    /// no gates, such as a permutation, gets an empty block.
    pub fn blocks(&self, starts: &[usize], end: usize) -> Vec<Block> {
        let block = |instance: usize, start| {
            let Instance { name, module, .. } = self.instances[instance].clone();
            Block { name, module, start }
        };
        let mut blocks: Vec<Block> =
            self.stages.iter().zip(starts).map(|(stage, &start)| block(stage.instance, start)).collect();
        let rest = starts.get(self.stages.len()).copied().filter(|&start| start < end);
        blocks.extend(rest.map(|start| Block { name: MOVES.into(), module: MOVES.into(), start }));
        let mut is_idle = vec![true; self.instances.len()];
        self.stages.iter().for_each(|stage| is_idle[stage.instance] = false);
        blocks.extend((0..self.instances.len() - 1).filter(|&instance| is_idle[instance]).map(|idle| block(idle, end)));
        blocks
    }
}
