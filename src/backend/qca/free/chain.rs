//! A circuit as a row of slices, each of which reads one signal of those before it: an adder, a comparator, a parity
//! chain. Slices with one function share one layout, and layouts are joined from west to east.

use super::layout::{Layout, Timed};
use crate::backend::qca::cells::{Cell, Role};
use crate::network::{Gates, Mig, Node, Signal};

/// A shorter slice is not worth its joint, and a wider one is not likely to repeat.
const LEAST_GATES: usize = 3;
const MAX_INPUTS: usize = 8;

pub struct Slice {
    /// In all but the first, input 0 is the link from the slice before. In all but the last, the last output is the link.
    pub logic: Mig,
    /// The port of the circuit that each input and output is, unless it is a link.
    pub inputs: Vec<Option<usize>>,
    pub outputs: Vec<Option<usize>>,
}

/// A bit for each input that a node is built on.
fn supports(mig: &Mig) -> Vec<u128> {
    let mut supports: Vec<u128> = [0].into_iter().chain((0..mig.input_count()).map(|input| 1 << input)).collect();
    for gate in mig.gates() {
        supports.push(mig.fanins(gate).iter().fold(0, |all, fanin| all | supports[fanin.index()]));
    }
    supports
}

/// Gates that are all that later ones read of their inputs, each built on the one before.
fn links(mig: &Mig, supports: &[u128], all: u128) -> Vec<Node> {
    let within = |set: u128| mig.gates().filter(move |&gate| supports[gate as usize] & !set == 0).count();
    let is_link = |&link: &Node| {
        let is_before = |node: usize| node > 0 && supports[node] & !supports[link as usize] == 0;
        let read = mig.gates().filter(|&gate| !is_before(gate as usize)).flat_map(|gate| mig.fanins(gate));
        let mut read = read.filter(|fanin| is_before(fanin.index())).peekable();
        read.peek().is_some() && read.all(|fanin| fanin.node() == link)
    };
    let mut found: Vec<Node> = mig.gates().filter(is_link).collect();
    found.sort_by_key(|&link| std::cmp::Reverse(within(supports[link as usize])));
    let mut later = all;
    found.retain(|&link| {
        let own = supports[link as usize];
        let is_kept =
            own & !later == 0 && (LEAST_GATES..=within(later).saturating_sub(LEAST_GATES)).contains(&within(own));
        later = if is_kept { own } else { later };
        is_kept
    });
    found.reverse();
    found
}

/// At least two, unless the graph has no such form.
pub fn slices(mig: &Mig) -> Option<Vec<Slice>> {
    (mig.input_count() < u128::BITS as usize).then_some(())?;
    let (supports, all) = (supports(mig), (1 << mig.input_count()) - 1);
    let links = Some(links(mig, &supports, all)).filter(|links| !links.is_empty())?;
    // A link is false when all inputs are, so that equal slices look equal.
    let mut probe = mig.clone();
    probe.set_outputs(links.iter().map(|&link| Signal::new(link, false)).collect());
    let values = probe.simulate(&vec![0; mig.input_count()]);
    let links: Vec<Signal> = links.iter().zip(values).map(|(&link, value)| Signal::new(link, value != 0)).collect();

    let (mut slices, mut before) = (Vec::new(), None::<Signal>);
    for after in links.into_iter().map(Some).chain([None]) {
        let [earlier, own] =
            [before.map_or(0, |link| supports[link.index()]), after.map_or(all, |link| supports[link.index()])];
        let is_own = |node: usize| supports[node] & !own == 0 && (supports[node] & !earlier != 0 || before.is_none());
        let ports = (0..mig.input_count()).filter(|&input| is_own(1 + input)).map(Some);
        let inputs: Vec<Option<usize>> = before.map(|_| None).into_iter().chain(ports).collect();
        (inputs.len() <= MAX_INPUTS).then_some(())?;
        let (mut logic, mut images) = (Mig::new(inputs.len()), vec![Signal::FALSE; mig.node_count()]);
        for (at, input) in inputs.iter().enumerate() {
            let signal = input.map(|port| mig.input(port)).or(before)?;
            images[signal.index()] = logic.input(at) ^ signal.is_complemented();
        }
        for gate in mig.gates().filter(|&gate| is_own(gate as usize)) {
            let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
            images[gate as usize] = logic.maj(a, b, c);
        }
        let ports = (0..mig.outputs().len()).filter(|&port| is_own(mig.outputs()[port].index())).map(Some);
        let outputs: Vec<Option<usize>> = ports.chain(after.map(|_| None)).collect();
        let signal = |output: &Option<usize>| Some(output.map(|port| mig.outputs()[port]).or(after)?.through(&images));
        logic.set_outputs(outputs.iter().map(signal).collect::<Option<_>>()?);
        slices.push(Slice { logic: logic.cleaned(), inputs, outputs });
        before = after;
    }
    Some(slices)
}

fn pin(layout: &Layout, role: Role) -> Option<Timed> {
    layout.cells.iter().find(|own| own.cell.role == role).copied()
}

/// The layouts of the slices side by side, with so many new cells in each joint. Pins may lie short of the border.
pub fn joined(parts: &[(&Slice, &Layout)], joint: usize) -> Option<Layout> {
    // Far enough down that no slice can rise above the first row.
    let top: usize = parts.iter().map(|part| part.1.size().1).sum();
    let (mut cells, mut link, mut rows) = (Vec::new(), None::<Timed>, [top, top + parts[0].1.size().1]);
    for &(slice, layout) in parts {
        let (height, entry) = (layout.size().1, pin(layout, Role::Input(0)));
        let row = |y: usize, is_flipped: bool| if is_flipped { height - 1 - y } else { y };
        let (mut corner, mut is_flipped, mut delay) = ((0, top), false, 0);
        if let Some(Timed { cell: from, phase }) = link {
            let entry = entry?;
            let first_row = |is_flipped| from.y - row(entry.cell.y, is_flipped);
            let misfit = |is_flipped| {
                first_row(is_flipped).abs_diff(rows[0]) + (first_row(is_flipped) + height).abs_diff(rows[1])
            };
            is_flipped = misfit(true) < misfit(false);
            corner = (from.x + 1 + joint, first_row(is_flipped));
            delay = phase + 1 - entry.phase;
            delay = delay.max(delay.rem_euclid(4));
            let cell = |x| Timed {
                cell: Cell { x, zone: ((phase + 1) & 3) as u8, role: Role::Plain, ..from },
                phase: phase + 1,
            };
            cells.extend((from.x + 1..=corner.0).map(cell));
        }
        rows = [rows[0].min(corner.1), rows[1].max(corner.1 + height)];
        for &Timed { cell, phase } in &layout.cells {
            let role = match cell.role {
                Role::Input(at) if let Some(port) = slice.inputs[at] => Role::Input(port),
                Role::Input(_) => continue,
                Role::Output(at) => slice.outputs[at].map_or(Role::Plain, Role::Output),
                role => role,
            };
            let (x, y, zone) = (corner.0 + cell.x, corner.1 + row(cell.y, is_flipped), ((phase + delay) & 3) as u8);
            cells.push(Timed { cell: Cell { x, y, zone, role, ..cell }, phase: phase + delay });
            if role != cell.role && role == Role::Plain {
                link = cells.last().copied();
            }
        }
    }
    // With no figures, which the polisher works out.
    Some(Layout::new(cells, 0, 0, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slices_of_an_adder_repeat_and_have_the_function_of_the_whole() {
        let (mut mig, mut sums) = (Mig::new(7), Vec::new());
        let mut carry = mig.input(0);
        for bit in 0..3 {
            let (a, b) = (mig.input(1 + bit), mig.input(4 + bit));
            let (next, other) = (mig.maj(a, b, carry), mig.maj(a, b, !carry));
            sums.push(mig.maj(!next, other, carry));
            carry = next;
        }
        mig.set_outputs([sums, vec![carry]].concat());
        let slices = slices(&mig).unwrap();
        assert!(slices.len() == 3 && slices[1].logic.truth_tables() == slices[2].logic.truth_tables());
        let (mut whole, mut link, mut outputs) = (Mig::new(7), Signal::FALSE, vec![Signal::FALSE; 4]);
        for slice in slices {
            let inputs: Vec<Signal> =
                slice.inputs.iter().map(|own| own.map_or(link, |port| whole.input(port))).collect();
            for (port, signal) in slice.outputs.iter().zip(slice.logic.copy_into(&mut whole, &inputs)) {
                *port.map_or(&mut link, |port| &mut outputs[port]) = signal;
            }
        }
        whole.set_outputs(outputs);
        assert_eq!(whole.truth_tables(), mig.truth_tables());
    }
}
