//! Extraction of the pairs of fanins that several AND gates have in common.

use fastrand::Rng;

use super::net::Net;
use crate::network::{Node, Signal};
use crate::opt::resub::{Gate, Kind};

/// Gives each common pair a gate of its own, the most frequent first, until none is left.
pub(super) fn share(net: &mut Net, rng: &mut Rng) {
    let mut open: Vec<Node> = net.order.clone();
    open.retain(|&node| net.gates[node as usize].kind == Kind::And && net.readers[node as usize] > 0);
    let mut pairs: Vec<(Signal, Signal, Node)> = Vec::new();
    while !open.is_empty() {
        pairs.clear();
        for node in open.drain(..) {
            let fanins = &net.gates[node as usize].fanins;
            for (position, &a) in fanins.iter().enumerate() {
                pairs.extend(fanins[..position].iter().map(|&b| (a.min(b), a.max(b), node)));
            }
        }
        pairs.sort_unstable();
        let mut groups: Vec<_> =
            pairs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|group| group.len() > 1).collect();
        rng.shuffle(&mut groups);
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        for group in groups {
            let pair = [group[0].0, group[0].1];
            let holds = |&node: &Node| {
                let gate = &net.gates[node as usize];
                pair.iter().all(|fanin| gate.fanins.contains(fanin)) && net.slots.allows_pair(node, gate, pair)
            };
            let holders: Vec<Node> = group.iter().map(|entry| entry.2).filter(holds).collect();
            if holders.len() > 1 {
                extract(net, pair, &holders);
                // Only gates that now read the new one can have a new pair in common.
                open.extend(holders);
            }
        }
        open.sort_unstable();
        open.dedup();
    }
    net.sort();
}

fn extract(net: &mut Net, pair: [Signal; 2], holders: &[Node]) {
    let existing = holders.iter().copied().find(|&node| net.gates[node as usize].fanins.len() == 2);
    let node = existing.unwrap_or_else(|| {
        net.gates.push(Gate::and(&pair));
        net.gates.len() as Node - 1
    });
    net.slots.set_pair(node, pair);
    let both = Signal::new(node, net.gates[node as usize].is_complemented);
    for &holder in holders.iter().filter(|&&holder| holder != node) {
        let fanins = &mut net.gates[holder as usize].fanins;
        fanins.retain(|fanin| !pair.contains(fanin) && *fanin != both);
        fanins.push(both);
    }
}
