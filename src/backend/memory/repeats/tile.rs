//! One searched program put in for every instance of its function.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::classes::{Class, Instance};
use crate::backend::memory::schedule::{Schedule, operands};
use crate::network::{Mig, Node, Signal, unmoved};

/// A schedule, and for each node whether it belongs to a searched program.
pub(in crate::backend::memory) struct Tiled {
    pub schedule: Schedule,
    pub is_searched: Vec<bool>,
}

/// A gate of the source, or a whole instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Gate(Node),
    Tile(usize),
}

struct Tiler<'a> {
    mig: &'a Mig,
    tiles: Vec<(&'a Instance, &'a Schedule)>,
    tile_of: Vec<Option<usize>>,
    images: Vec<Option<Signal>>,
    /// The units that wait for each node.
    waiting: Vec<Vec<Unit>>,
    queue: BinaryHeap<Reverse<Unit>>,
    result: Tiled,
}

/// `mig` with `programs[i]` in the place of each instance of `classes[i]`.
pub(super) fn tile(mig: &Mig, kept: Vec<bool>, classes: &[Class], programs: &[Schedule]) -> Tiled {
    let instances = classes
        .iter()
        .zip(programs)
        .flat_map(|(class, schedule)| class.instances.iter().map(move |instance| (instance, schedule)));
    let schedule = Schedule::empty(kept);
    let mut images: Vec<_> = unmoved(schedule.fanins.len()).into_iter().map(Some).collect();
    images.resize(mig.node_count(), None);
    let mut tiler = Tiler {
        mig,
        tiles: instances.collect(),
        tile_of: vec![None; mig.node_count()],
        images,
        waiting: vec![Vec::new(); mig.node_count()],
        queue: BinaryHeap::new(),
        result: Tiled { is_searched: vec![false; schedule.fanins.len()], schedule },
    };
    for (index, (instance, _)) in tiler.tiles.iter().enumerate() {
        instance.gates.iter().for_each(|&gate| tiler.tile_of[gate as usize] = Some(index));
        tiler.queue.push(Reverse(Unit::Tile(index)));
    }
    tiler.queue.extend(
        mig.gates().filter(|&gate| tiler.tile_of[gate as usize].is_none()).map(|gate| Reverse(Unit::Gate(gate))),
    );
    tiler.work();
    // Instances that wait for each other's outputs cannot run as wholes, and go back to being gates.
    for gate in mig.gates() {
        if let Some(index) = tiler.tile_of[gate as usize] {
            for &member in &tiler.tiles[index].0.gates {
                tiler.tile_of[member as usize] = None;
                tiler.queue.push(Reverse(Unit::Gate(member)));
            }
            tiler.work();
        }
    }
    tiler.result.schedule.outputs = mig.outputs().iter().map(|&output| tiler.image(output)).collect();
    tiler.result
}

impl Tiler<'_> {
    fn image(&self, signal: Signal) -> Signal {
        self.images[signal.index()].expect("a unit is built after all that it reads") ^ signal.is_complemented()
    }

    fn define(&mut self, signal: Signal, image: Signal) {
        self.images[signal.index()] = Some(image ^ signal.is_complemented());
        self.queue.extend(self.waiting[signal.index()].drain(..).map(Reverse));
    }

    fn work(&mut self) {
        while let Some(Reverse(unit)) = self.queue.pop() {
            let is_missing = |&node: &Node| self.images[node as usize].is_none();
            let missing = match unit {
                Unit::Gate(gate) => operands(self.mig.fanins(gate)).find(is_missing),
                Unit::Tile(index) => self.tiles[index].0.inputs.iter().map(|input| input.node()).find(is_missing),
            };
            match (missing, unit) {
                (Some(node), _) => self.waiting[node as usize].push(unit),
                (None, Unit::Gate(gate)) => {
                    let image = self.result.schedule.push(self.mig.fanins(gate).map(|fanin| self.image(fanin)));
                    self.result.is_searched.push(false);
                    self.define(Signal::new(gate, false), image);
                }
                (None, Unit::Tile(index)) => self.build(index),
            }
        }
    }

    fn build(&mut self, index: usize) {
        let (instance, program) = self.tiles[index];
        if self.tile_of[instance.gates[0] as usize].is_none() {
            return;
        }
        instance.gates.iter().for_each(|&gate| self.tile_of[gate as usize] = None);
        let inputs: Vec<Signal> = instance.inputs.iter().map(|&input| self.image(input)).collect();
        let images = self.result.schedule.append(program, &inputs);
        self.result.is_searched.resize(self.result.schedule.fanins.len(), true);
        instance.outputs.iter().zip(images).for_each(|(&output, image)| self.define(output, image));
    }
}
