//! Which operand of a gate becomes P, Q and Z, and what that costs.

use crate::backend::memory::schedule::Schedule;
use crate::network::{Node, Signal};

/// How an operand stands in memory when its gate runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Constant,
    /// In a cell that nothing reads later.
    Dying,
    Living,
    /// A cell holds its complement.
    Complemented,
}

impl Kind {
    #[inline]
    pub fn of(operand: Signal, is_last_read: bool) -> Self {
        match (operand.is_constant(), operand.is_complemented(), is_last_read) {
            (true, ..) => Self::Constant,
            (_, true, _) => Self::Complemented,
            (.., true) => Self::Dying,
            _ => Self::Living,
        }
    }
}

/// The cheapest way to run a gate.
#[derive(Clone, Copy)]
pub(super) struct Roles {
    /// The positions of P, Q and Z among the operands.
    pub positions: [u8; 3],
    pub instructions: u8,
    /// Cells that are taken while it runs, the result's among them.
    pub new_cells: u8,
}

/// The instructions that make each kind ready to be P, Q and Z: one sets a cell, and a second copies or inverts.
const PREPARATION: [[u8; 4]; 3] = [[0, 0, 0, 2], [0, 2, 2, 0], [1, 0, 2, 2]];

static CHEAPEST: [Roles; 64] = {
    const ORDERS: [[u8; 3]; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
    let mut table = [Roles { positions: [0; 3], instructions: u8::MAX, new_cells: 0 }; 64];
    let mut case = 0;
    while case < 64 * 6 {
        let (kinds, positions) = (case / 6, ORDERS[case % 6]);
        let mut roles = Roles { positions, instructions: 1, new_cells: 0 };
        let mut role = 0;
        while role < 3 {
            let extra = PREPARATION[role][kinds >> (2 * positions[role]) & 3];
            roles.instructions += extra;
            roles.new_cells += (extra > 0) as u8;
            role += 1;
        }
        if roles.instructions < table[kinds].instructions {
            table[kinds] = roles;
        }
        case += 1;
    }
    table
};

impl Roles {
    #[inline]
    pub fn of([a, b, c]: [Kind; 3]) -> Self {
        CHEAPEST[a as usize | (b as usize) << 2 | (c as usize) << 4]
    }
}

impl Schedule {
    pub(super) fn kinds(&self, gate: Node, last_readers: &[Node]) -> [Kind; 3] {
        self.fanins[gate as usize].map(|fanin| Kind::of(fanin, last_readers[fanin.index()] == gate))
    }

    /// The cells in use while each gate runs.
    pub(super) fn pressure(&self) -> Vec<usize> {
        self.pressure_with(|gate, last_readers| Roles::of(self.kinds(gate, last_readers)).new_cells.into())
    }

    pub(super) fn peak(&self) -> usize {
        self.pressure().into_iter().max().unwrap_or(0)
    }
}
