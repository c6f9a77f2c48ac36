//! Proof by SAT that a look-up table may take other inputs.

use crate::backend::cells::netlist::{Gate, Net, Netlist};
use crate::logic::factor::Cube;
use crate::logic::isop::isop;
use crate::network::{Gates, Node, Signal};
use crate::opt::resub::{Answer, Miter, Solver};

/// Of one proof. Fewer leave the changes of wide control logic unproved; set on EPFL's `i2c`, `priority` and `router`.
const CONFLICTS: usize = 400;

/// The netlist in three-input gates. Each net keeps its number, and the gates inside tables come after them.
#[derive(Default)]
pub(super) struct Mirror {
    fanins: Vec<[Signal; 3]>,
    pub solver: Solver,
}

fn signal(net: Net) -> Signal {
    Signal::new(net as Node, false)
}

/// The gate as the shorter sum of products, its own or its complement's.
fn build(miter: &mut Miter, gate: &Gate, operand: impl Fn(Net) -> Signal) -> Signal {
    let covers = [(gate.table, false), (!gate.table, true)]
        .map(|(table, flip)| (isop(&[table], usize::MAX).unwrap_or_default(), flip));
    let (cubes, flip) = &covers[usize::from(covers[1].0.len() < covers[0].0.len())];
    let literal = |literal: u32| operand(gate.inputs[literal as usize / 2]) ^ (literal & 1 == 1);
    let products: Vec<Signal> =
        cubes.iter().map(|cube| miter.and_all(&Vec::from_iter(cube.literals().map(literal)))).collect();
    miter.or_all(&products) ^ *flip
}

impl Mirror {
    pub fn reflect(&mut self, netlist: &Netlist) {
        self.fanins.clear();
        self.fanins.resize(netlist.net_count(), [Signal::FALSE; 3]);
        netlist.driven().for_each(|(net, gate)| self.define(net, gate));
    }

    pub fn define(&mut self, net: Net, gate: &Gate) {
        let top = build(&mut Miter(&mut self.fanins), gate, signal);
        self.fanins[net] = [Signal::FALSE, Signal::TRUE, top];
    }

    /// Whether `gate` at `net` can alter a net that must stay. `above` has the nets that it may reach, in order, and
    /// whether each must stay; if it is empty, `net` must.
    pub fn refute(&mut self, netlist: &Netlist, net: Net, gate: &Gate, above: &[(Net, bool)]) -> Answer {
        let known = self.fanins.len();
        let mut miter = Miter(&mut self.fanins);
        let substitute = build(&mut miter, gate, signal);
        let mut wrong = miter.xor(substitute, signal(net));
        let (mut copies, mut escapes) = (vec![(net, !signal(net))], Vec::new());
        for &(other, must_stay) in above {
            let copy_of = |input: Net| copies.iter().find(|copy| copy.0 == input).map(|copy| copy.1);
            let Some(reader) =
                netlist.driver(other).filter(|own| own.inputs.iter().any(|&input| copy_of(input).is_some()))
            else {
                continue;
            };
            let copy = build(&mut miter, reader, |input| copy_of(input).unwrap_or(signal(input)));
            if must_stay { escapes.push(miter.xor(copy, signal(other))) } else { copies.push((other, copy)) }
        }
        if !above.is_empty() {
            let escapes = miter.or_all(&escapes);
            wrong = miter.and(wrong, escapes);
        }
        let answer = self.solver.solve(&self.fanins, netlist.input_count, wrong, CONFLICTS);
        self.fanins.truncate(known);
        answer
    }
}
