//! A part of a network, numbered on its own, and the way back.

use crate::network::history::{History, Piece, Snapshot};
use crate::network::{Gates, Network, Node, Signal};

#[derive(Clone, Debug, Default)]
pub(super) struct Leaf {
    pub origin: Node,
    pub ready: i32,
    /// Some reader outside already pays for its inverter.
    pub inverted: bool,
    /// Its values under real inputs, if activity is priced.
    pub samples: Vec<u64>,
}

/// A gate that is read outside the region.
#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    pub origin: Node,
    pub signal: Signal,
    /// For `signal` and its complement: whether it is read, and when it is needed.
    pub read: [bool; 2],
    pub due: [i32; 2],
}

/// Node 0 is the constant; then come the leaves, then the gates in topological order.
#[derive(Clone, Debug, Default)]
pub(super) struct Region {
    pub leaves: Vec<Leaf>,
    pub gates: Vec<[Signal; 3]>,
    pub roots: Vec<Root>,
    /// The gates that may be neither changed nor used, by position in `gates`.
    pub frozen: Vec<usize>,
}

impl Region {
    pub fn into_piece(self) -> Piece {
        let (roots, outputs) = self.roots.iter().map(|root| (root.origin, root.signal)).unzip();
        let logic = Snapshot { input_count: self.leaves.len(), gates: self.gates, outputs };
        Piece {
            leaves: self.leaves.iter().map(|leaf| leaf.origin).collect(),
            roots,
            logic,
            history: History::default(),
        }
    }
}

/// `network` with the logic of each region replaced.
pub(super) fn stitch(network: &Network, regions: &[Region]) -> Network {
    let mut fanins = vec![[Signal::FALSE; 3]; network.input_count() + 1];
    fanins.extend(network.gates().map(|gate| [0, 1, 2].map(|i| network.fanins(gate)[i])));
    let mut images = Vec::new();
    for region in regions {
        images.clear();
        images.push(Signal::FALSE);
        images.extend(region.leaves.iter().map(|leaf| Signal::new(leaf.origin, false)));
        for gate in &region.gates {
            images.push(Signal::new(fanins.len() as Node, false));
            fanins.push(gate.map(|fanin| fanin.through(&images)));
        }
        for root in &region.roots {
            // The majority of three copies is a wire.
            fanins[root.origin as usize] = [root.signal.through(&images); 3];
        }
    }
    let mut joined = Network::with_capacity(network.input_count(), network.size());
    let outputs = joined.build_cones(&fanins, network.input_count(), network.outputs());
    joined.set_outputs(outputs);
    joined.cleaned()
}
