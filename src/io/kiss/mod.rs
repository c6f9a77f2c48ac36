//! KISS2 state machines.

mod encode;
mod logic;
mod read;

use crate::base::Result;
use crate::network::{Circuit, Latch};

/// A product of literals: the inputs in the low bits, and the state above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cube {
    care: u64,
    /// 0 outside `care`.
    value: u64,
}

impl Cube {
    /// The variables in which the two are opposed; none if they overlap.
    fn conflicts(self, other: Self) -> u64 {
        self.care & other.care & (self.value ^ other.value)
    }

    fn contains(self, other: Self) -> bool {
        self.care & !other.care == 0 && self.conflicts(other) == 0
    }
}

struct Transition {
    input: Cube,
    /// `None` for every state.
    from: Option<usize>,
    /// `None`, here and in `outputs`, for a don't care.
    to: Option<usize>,
    outputs: Vec<Option<bool>>,
    line: usize,
}

/// It starts in state 0.
struct Machine {
    inputs: Vec<String>,
    outputs: Vec<String>,
    states: Vec<String>,
    transitions: Vec<Transition>,
}

impl Machine {
    /// The fewest registers that tell the states apart.
    fn bits(&self) -> usize {
        self.states.len().next_power_of_two().ilog2() as usize
    }
}

pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Circuit> {
    let machine = read::parse(text, warnings)?;
    let codes = encode::search(&machine);
    let register = |bit: usize| Latch::on_global_clock(format!("state[{bit}]"), Some(codes[0] >> bit & 1 == 1));
    let network = logic::network(&machine, &codes, &mut 0);
    Ok(Circuit {
        latches: (0..machine.bits()).map(register).collect(),
        dont_cares: logic::dont_cares(&machine, &codes),
        state_codes: machine.states.into_iter().zip(codes).collect(),
        ..Circuit::new("", machine.inputs, machine.outputs, network)
    })
}
