//! Logic that is cut at the ports of its tiles. Each tile is then built by itself, and so all of them alike.

use super::chains::{Chain, Chains, Style};
use crate::backend::memory::schedule::{Schedule, copy_of};
use crate::network::{Gates, Mig, Node, Signal};

/// A graph with an input and an output for each seam, before those of the registers.
pub(super) struct Seamed {
    mig: Mig,
    seams: usize,
    /// For each node, that of the whole graph.
    wholes: Vec<Node>,
}

pub(super) fn is_seam(fanins: [Signal; 3]) -> bool {
    fanins == copy_of(fanins[0])
}

/// `function` with a seam at each port, in the polarities that take the fewest cells and steps under `style`.
pub(super) fn with_seams(function: &Mig, style: Style) -> Schedule {
    let (width, body) = (function.input_count(), Schedule::from_mig(function, vec![true; function.input_count()]));
    let tile = |flips: &[bool]| {
        let mut tile = Schedule::empty(body.kept.clone());
        let seam = |tile: &mut Schedule, port: Signal, flip: bool| tile.push(copy_of(port ^ flip)) ^ flip;
        let inputs: Vec<Signal> =
            function.inputs().into_iter().zip(flips).map(|(port, &flip)| seam(&mut tile, port, flip)).collect();
        let outputs = tile.append(&body, &inputs);
        tile.outputs =
            outputs.into_iter().zip(&flips[width..]).map(|(port, &flip)| seam(&mut tile, port, flip)).collect();
        tile
    };
    let price = |flips: &[bool]| {
        let turned = function.with_ports_flipped(|port| flips[port]);
        let chains = Chains::new(&turned, &vec![0; turned.node_count()], 0, style);
        chains.all.len() + chains.step_count()
    };
    let mut flips = vec![false; width + function.outputs().len()];
    let mut least = price(&flips);
    for port in (0..flips.len()).cycle().take(2 * flips.len()) {
        flips[port] ^= true;
        match price(&flips) {
            price if price < least => least = price,
            _ => flips[port] ^= true,
        }
    }
    tile(&flips)
}

impl Seamed {
    /// `images` has each node of `schedule` in the whole graph, whose last `registers` inputs and outputs form a loop.
    pub fn new(schedule: &Schedule, images: &[Signal], registers: usize) -> Self {
        let seams = schedule.gates().filter(|&gate| is_seam(schedule.fanins[gate as usize])).count();
        let mut mig = Mig::new(schedule.kept.len() + seams);
        let (mut cut, mut wholes) = ([vec![Signal::FALSE], mig.inputs()].concat(), vec![0; mig.node_count()]);
        let first = 1 + schedule.kept.len() - registers;
        let (starts, mut ends) = (Vec::from_iter(cut.drain(first..first + seams)), Vec::new());
        for gate in schedule.gates() {
            let [a, b, c] = schedule.fanins[gate as usize].map(|fanin| fanin.through(&cut));
            if is_seam(schedule.fanins[gate as usize]) {
                cut.push(starts[ends.len()]);
                ends.push(a);
            } else {
                cut.push(mig.maj(a, b, c));
                wholes.resize(mig.node_count(), images[gate as usize].node());
            }
        }
        let mut outputs: Vec<Signal> = schedule.outputs.iter().map(|output| output.through(&cut)).collect();
        let ports = outputs.len() - registers;
        outputs.splice(ports..ports, ends);
        mig.set_outputs(outputs);
        Self { mig, seams, wholes }
    }

    /// The chains of the parts, joined again.
    pub fn chains(&self, registers: usize, style: Style) -> Chains {
        let Chains { sources, all, mut outputs } =
            Chains::new(&self.mig, &vec![0; self.mig.node_count()], registers, style);
        let (ends, first) = (outputs.split_off(outputs.len() - self.seams), sources - registers - self.seams);
        let end_of = |cell: usize| cell.checked_sub(first).and_then(|seam| ends.get(seam)).map(|&end| end as usize);
        let (mut joined, mut places) = (Vec::new(), vec![None; all.len()]);
        // The true sources first, and then each chain after all that it reads.
        let (seams, others): (Vec<usize>, Vec<usize>) = (0..all.len()).partition(|&cell| end_of(cell).is_some());
        let mut open: Vec<usize> = others.into_iter().chain(seams).rev().collect();
        while let Some(&cell) = open.last() {
            let read = all[cell].steps.iter().map(|step| step.operand as usize).chain(end_of(cell));
            let waiting = open.len();
            open.extend(read.filter(|&operand| places[operand].is_none()));
            if open.len() > waiting || places[open.pop().unwrap_or(cell)].is_some() {
                continue;
            }
            places[cell] = end_of(cell).map_or(Some(joined.len() as u32), |end| places[end]);
            if end_of(cell).is_none() {
                let place = |cell: u32| places[cell as usize].expect("it is read, and so was placed");
                let gate = all[cell].gate.map(|gate| self.wholes[gate as usize]);
                let mut chain = Chain { gate, home: all[cell].home.map(place), ..all[cell].clone() };
                chain.steps.iter_mut().for_each(|step| step.operand = place(step.operand));
                joined.push(chain);
            }
        }
        let outputs = outputs.into_iter().filter_map(|output| places[output as usize]).collect();
        Chains { sources: sources - self.seams, all: joined, outputs }
    }
}
