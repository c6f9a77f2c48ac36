//! A network of three-input gates that knows each node's readers.

use crate::network::{Gates, Network, Node, PostOrder, Signal, unmoved};

/// The share of further gates that there is room for, and the least number.
const ROOM: (usize, usize) = (3, 8);

/// Nodes are numbered as in a [`Network`], but in no order. Spare gates follow them, and then a node for each output.
/// A gate without readers is not there.
pub(crate) struct Web {
    pub input_count: usize,
    pub first_output: Node,
    /// Sorted. An output's are two constants and its signal.
    pub fanins: Vec<[Signal; 3]>,
    /// The constant has none.
    pub readers: Vec<Vec<Node>>,
    open: Vec<(Node, [Signal; 3])>,
}

impl Web {
    pub fn new(network: &Network) -> Self {
        let mut fanins = vec![[Signal::FALSE; 3]; network.node_count() + network.size() / ROOM.0 + ROOM.1];
        network.gates().for_each(|gate| fanins[gate as usize].copy_from_slice(network.fanins(gate)));
        let (input_count, first_output) = (network.input_count(), fanins.len() as Node);
        fanins.extend(network.outputs().iter().map(|&output| [Signal::FALSE, Signal::FALSE, output]));
        let mut web =
            Self { input_count, first_output, readers: vec![Vec::new(); fanins.len()], fanins, open: Vec::new() };
        web.outputs().for_each(|output| web.count_reads(output, web.fanins[output as usize], true, &mut Vec::new()));
        web
    }

    pub fn outputs(&self) -> std::ops::Range<Node> {
        self.first_output..self.fanins.len() as Node
    }

    pub fn is_gate(&self, node: Node) -> bool {
        node as usize > self.input_count && node < self.first_output
    }

    /// The inputs and the gates that have readers.
    pub fn drivers(&self) -> impl Iterator<Item = Node> {
        (1..self.first_output).filter(|&node| !self.readers[node as usize].is_empty())
    }

    pub fn gates(&self) -> impl Iterator<Item = Node> {
        self.drivers().filter(|&node| self.is_gate(node))
    }

    /// The nodes that `node` reads, without the constant.
    pub fn operands(&self, node: Node) -> impl Iterator<Item = Node> + Clone + use<> {
        self.fanins[node as usize].into_iter().map(Signal::node).filter(|&operand| operand > 0)
    }

    /// Whether there is such a gate already, or its dual.
    pub(super) fn has(&self, fanins: [Signal; 3]) -> bool {
        let is_alike = |&reader: &Node| [fanins, fanins.map(|fanin| !fanin)].contains(&self.fanins[reader as usize]);
        self.readers[fanins[2].index()].iter().any(is_alike)
    }

    /// Returns the old fanins, and lists the nodes whose readers changed.
    pub(super) fn connect(&mut self, gate: Node, fanins: [Signal; 3], touched: &mut Vec<Node>) -> [Signal; 3] {
        let old = std::mem::replace(&mut self.fanins[gate as usize], fanins);
        self.count_reads(gate, fanins, true, touched);
        self.count_reads(gate, old, false, touched);
        old
    }

    /// Adds or removes the reads of `reader`, and of each gate that this brings into or out of use.
    fn count_reads(&mut self, reader: Node, fanins: [Signal; 3], adds: bool, touched: &mut Vec<Node>) {
        self.open.push((reader, fanins));
        while let Some((reader, fanins)) = self.open.pop() {
            for node in fanins.into_iter().map(Signal::node).filter(|&node| node > 0) {
                let readers = &mut self.readers[node as usize];
                if adds {
                    readers.push(reader);
                } else if let Some(position) = readers.iter().rposition(|&own| own == reader) {
                    readers.swap_remove(position);
                }
                if readers.len() == usize::from(adds) && self.is_gate(node) {
                    self.open.push((node, self.fanins[node as usize]));
                }
                touched.push(node);
            }
        }
    }

    /// With the signal that stands there for each node.
    pub(super) fn to_network(&self) -> (Network, Vec<Option<Signal>>) {
        let (mut network, mut walk) = (Network::new(self.input_count), PostOrder::default());
        let mut images: Vec<Option<Signal>> = unmoved(self.input_count + 1).into_iter().map(Some).collect();
        images.resize(self.first_output as usize, None);
        let image =
            |images: &[Option<Signal>], own: Signal| images[own.index()].unwrap_or_default() ^ own.is_complemented();
        walk.start(self.outputs().rev().flat_map(|output| self.operands(output)));
        while let Some(gate) = walk.next(|gate| self.operands(gate), |node| images[node as usize].is_some()) {
            let [a, b, c] = self.fanins[gate as usize].map(|fanin| image(&images, fanin));
            images[gate as usize] = Some(network.maj(a, b, c));
        }
        network.set_outputs(self.outputs().map(|output| image(&images, self.fanins[output as usize][2])).collect());
        (network, images)
    }
}
