//! Closing a loop of NOR gates: the last gate of each next value writes to its register's cell.

use crate::backend::memory::instruction::Cell;
use crate::backend::memory::schedule::{Schedule, copy_of, operands};
use crate::network::{Node, Signal, unmoved};

/// A schedule whose registers are kept, in that no other value is put in their cells.
pub(super) struct Looped {
    pub schedule: Schedule,
    /// By node, the register's cell that it is written to; nothing reads the present value from then on.
    pub homes: Vec<Option<Cell>>,
    pub registers: usize,
}

impl Looped {
    /// The last `registers` sources and outputs of `given` form the loop. A next value goes straight to its cell if the
    /// present one is done with; or if it `defers`, its gate runs at the end, where one INIT serves all.
    /// Otherwise two NOTs copy it there.
    pub fn new(given: &Schedule, registers: usize, defers: bool) -> Self {
        let (ports, first) = (given.outputs.len() - registers, given.kept.len() - registers);
        let nexts = (first as Node + 1..).zip(given.outputs[ports..].iter().map(|next| next.node()));
        let changes: Vec<(Node, Node)> = nexts.filter(|(register, next)| register != next).collect();
        let count = given.fanins.len();
        let (mut last_reads, mut takers, mut is_lost) = (vec![0; count], vec![0; count], vec![false; count]);
        given
            .gates()
            .for_each(|gate| operands(given.fanins[gate as usize]).for_each(|node| last_reads[node as usize] = gate));
        for &(register, next) in &changes {
            (is_lost[register as usize], takers[next as usize]) = (true, takers[next as usize] + 1);
        }
        let sources = given.outputs.iter().filter(|output| output.index() <= given.kept.len());
        sources.for_each(|output| last_reads[output.index()] = Node::MAX);

        let (mut home_of, mut is_late, mut copies) = (vec![None; count], vec![false; count], Vec::new());
        for &(register, next) in &changes {
            let is_private = given.gates().contains(&next) && takers[next as usize] == 1;
            let reads_lost = operands(given.fanins[next as usize]).any(|node| is_lost[node as usize]);
            is_late[next as usize] = defers && is_private && last_reads[next as usize] == 0 && !reads_lost;
            if is_late[next as usize] || is_private && last_reads[register as usize] < next {
                home_of[next as usize] = Some(register - 1);
            } else {
                copies.push((register, next));
            }
        }
        let (mut schedule, mut images) = (Schedule::empty(given.kept.clone()), unmoved(count));
        let mut homes = vec![None; schedule.fanins.len()];
        let mut push = |fanins, home| {
            homes.push(home);
            schedule.push(fanins)
        };
        for gate in given.gates().filter(|&gate| !is_late[gate as usize]).map(|gate| gate as usize) {
            images[gate] = push(given.fanins[gate].map(|fanin| fanin.through(&images)), home_of[gate]);
        }
        let mut saved: Vec<Option<Signal>> = vec![None; count];
        for port in given.outputs[..ports].iter().filter(|port| is_lost[port.index()]) {
            saved[port.index()].get_or_insert_with(|| {
                let inverse = push(copy_of(!*port), None);
                push(copy_of(!inverse), None)
            });
        }
        let inverses: Vec<Signal> =
            copies.iter().map(|&(_, next)| push(copy_of(!images[next as usize]), None)).collect();
        for gate in given.gates().filter(|&gate| is_late[gate as usize]).map(|gate| gate as usize) {
            images[gate] = push(given.fanins[gate].map(|fanin| fanin.through(&images)), home_of[gate]);
        }
        for (&(register, _), inverse) in copies.iter().zip(inverses) {
            push(copy_of(!inverse), Some(register - 1));
        }
        schedule.outputs =
            given.outputs[..ports].iter().map(|port| saved[port.index()].unwrap_or(port.through(&images))).collect();
        Self { schedule, homes, registers }
    }

    pub fn shortest_row(&self) -> usize {
        let last = self.schedule.last_readers();
        let is_in_row = |node: Node| self.homes[node as usize].is_none();
        let sources = self.schedule.kept.len();
        let (mut live, mut most) = (last[1..=sources].iter().filter(|&&reader| reader != 0).count(), sources);
        for gate in self.schedule.gates() {
            most = most.max(live + usize::from(is_in_row(gate)));
            live += usize::from(is_in_row(gate) && last[gate as usize] != 0);
            live -= operands(self.schedule.fanins[gate as usize])
                .filter(|&node| is_in_row(node) && last[node as usize] == gate)
                .count();
        }
        most
    }
}
