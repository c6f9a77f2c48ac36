//! From gates to devices that obey a library's rules.

use super::fanout::Tap;
use super::levels::Levels;
use crate::io::{BlockKind, Blocks};
use crate::network::{Network, Node, Signal};
use crate::search::Context;
use crate::tech::MajorityModel;

/// The gates of `network` with their inverters, splitters and buffers. `sweeps` of search save buffers.
pub(super) fn build(network: &Network, model: &MajorityModel, sweeps: usize, context: &Context) -> Blocks {
    let mut levels = Levels::new(network, model);
    if model.balance_paths {
        levels.settle(sweeps, context);
    }
    at_levels(network, model, &levels)
}

pub(super) fn at_levels(network: &Network, model: &MajorityModel, levels: &Levels) -> Blocks {
    let (mut blocks, mut stages) = (Blocks::new(network.input_count()), Vec::new());
    // The block that feeds each edge of the network, and then each device of the tree in hand.
    let mut drivers = vec![Signal::FALSE; levels.edge_count];
    let mut edge = 0;
    let mut read = |signal: Signal, drivers: &[Signal], is_free: bool| {
        edge += 1;
        drivers[edge - 1] ^ (signal.is_complemented() && (is_free || signal.is_constant()))
    };
    for node in 1..network.node_count() {
        let mut source = Signal::new(node as Node, false);
        if node > network.input_count() {
            let operands = network.fanins(node as Node).iter();
            let fanins: Vec<Signal> =
                operands.map(|&fanin| read(fanin, &drivers, model.free_input_inversion)).collect();
            source = blocks.push(BlockKind::Majority, &fanins);
            stages.push(levels.levels[node]);
        }
        let (mut taps, mut tree) = (levels.taps(node), Vec::<(BlockKind, Vec<Tap>)>::new());
        levels.rules.gather(&mut taps, levels.levels[node], &mut |kind, readers| {
            tree.push((kind, readers.to_vec()));
            levels.edge_count + tree.len() - 1
        });
        drivers.resize(levels.edge_count + tree.len(), Signal::FALSE);
        taps[0].iter().for_each(|tap| drivers[tap.id] = source);
        for (position, (kind, readers)) in tree.iter().enumerate().rev() {
            let device = blocks.push(*kind, &[drivers[levels.edge_count + position]]);
            readers.iter().for_each(|tap| drivers[tap.id] = device);
            stages.push(readers[0].level);
        }
    }
    blocks.outputs = network.outputs().iter().map(|&output| read(output, &drivers, false)).collect();
    if model.balance_paths {
        let start = levels.levels.iter().copied().min().unwrap_or(0);
        let stages = stages.iter().map(|level| (level - start) as usize).collect();
        blocks.clocking = Some((stages, model.clock_phases as usize));
    }
    blocks
}
