//! Boolean optimisation by safe errors (Amarù et al.): three copies of a cone, each simplified by
//! an error that never meets another's, and one gate that outvotes them.

use super::algebraic::critical_nodes;
use super::cone;
use crate::network::window::Window;
use crate::network::{Editor, Gates, Mig, Node, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// The cones of the two passes. Larger ones offer more safe errors, and cost more to copy.
const VOTER_LEAVES: usize = 12;
const PARTITION_LEAVES: usize = 6;

/// One step of Ω.D, if that makes the gate earlier.
fn pushed_up(host: &mut Editor, mut operands: [Signal; 3]) -> Signal {
    operands.sort_by_key(|operand| host.level(operand.node()));
    let [x, y, late] = operands;
    let level = host.level(late.node());
    if host.is_gate(late.node()) && host.level(y.node()) + 2 <= level {
        let mut inner = host.operands(late);
        inner.sort_by_key(|operand| host.level(operand.node()));
        let [first, second] = [inner[0], inner[1]].map(|operand| host.maj(x, y, operand));
        if host.level(first.node()).max(host.level(second.node())) < level {
            return host.maj(first, second, inner[2]);
        }
    }
    host.maj(x, y, late)
}

/// A gate of the cone and two of its fanins, those with the most weight in the root's vote.
fn find_voters(editor: &Editor, window: &Window) -> Option<(Node, [Signal; 2])> {
    let gates: Vec<Node> = window.gates().collect();
    let position = |node: Node| window.position(node).filter(|_| node != 0);
    let mut criticality = vec![0.0_f32; window.members.len()];
    for &gate in gates.iter().rev() {
        for fanin in editor.fanins(gate).iter().filter_map(|fanin| position(fanin.node())) {
            criticality[fanin] += (1.0 + criticality[position(gate)?]) / 3.0;
        }
    }
    let pairs = gates[..gates.len() - 1].iter().flat_map(|&gate| {
        let [a, b, c] = editor.fanins(gate);
        [[a, b], [a, c], [b, c]].map(|pair| (gate, pair))
    });
    let weight =
        |pair: [Signal; 2]| Some(criticality[position(pair[0].node())?] + criticality[position(pair[1].node())?]);
    pairs.filter_map(|found| Some((weight(found.1)?, found))).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The errors are `b = !a`, `c = a` and `c = b`, for one gate `c` that reads both voters.
/// With several such gates, as the paper allows, the last two errors could meet.
pub(crate) fn critical_voters(mig: &Mig, run: &mut Run) -> Mig {
    let critical = critical_nodes(mig, run);
    let window = &mut Window::default();
    Editor::sweep(mig, run.arrivals, |editor, root| {
        if !critical[root as usize] || run.should_stop() {
            return;
        }
        cone::open(window, editor, root, VOTER_LEAVES, |_| true);
        let Some((common, mut voters)) = find_voters(editor, window) else { return };
        voters.sort_by_key(|voter| editor.level(voter.node()));
        let ([a, b], c) = (voters, Signal::new(common, false));
        let outvoted = |host: &mut Editor| {
            let copy = |error| cone::copy(window, host, Some(error), |host, _, operands| pushed_up(host, operands));
            let copies = [(b, !a), (c, a), (c, b)].map(copy);
            pushed_up(host, copies)
        };
        editor.attempt(root, outvoted, |offer| offer.level < offer.editor.level(root) && run.keeps_basis(offer));
    })
}

/// The three leaves with which the root agrees most often, each in that polarity.
fn dictators(editor: &Editor, window: &mut Window, root: Node) -> Option<[Signal; 3]> {
    window.simulate(editor, 1);
    let disagreement = |leaf: Signal| (window.table(leaf.node())[0] ^ leaf.mask() ^ window.table(root)[0]).count_ones();
    let plain = window.leaves().map(|leaf| Signal::new(leaf, false));
    let mut leaves: Vec<Signal> = plain.map(|leaf| leaf ^ (disagreement(leaf) > 32)).collect();
    leaves.sort_by_key(|&leaf| disagreement(leaf));
    leaves.first_chunk().copied()
}

/// The errors fall on `x != y`, `x = y = z` and `x = y = !z`. The last two replace `z` only in
/// gates that read `x` against `y`, where it matters just when the two are equal.
pub(crate) fn input_partitioning(mig: &Mig, run: &mut Run) -> Mig {
    let window = &mut Window::default();
    Editor::sweep(mig, run.arrivals, |editor, root| {
        cone::open(window, editor, root, PARTITION_LEAVES, |node| editor.reader_count(node) == 1);
        let Some([a, b, c]) = dictators(editor, window, root).filter(|_| window.gates().count() > 2) else { return };
        for [x, y, z] in [[a, b, c], [a, c, b], [b, c, a], [a, !b, c], [a, !c, b], [b, !c, a]] {
            let outvoted = |host: &mut Editor| {
                let first = cone::copy(window, host, Some((x, y)), |host, _, operands| host.wide_maj(&operands));
                let [second, third] = [!y, y].map(|forced| {
                    cone::copy(window, host, None, |host, _, operands| {
                        let opposed = [[x, !y], [!x, y]].iter().any(|pair| pair.iter().all(|s| operands.contains(s)));
                        let error = |s: Signal| if opposed && s.node() == z.node() { forced ^ (s != z) } else { s };
                        host.wide_maj(&operands.map(error))
                    })
                });
                host.maj(first, second, third)
            };
            if editor.attempt(root, outvoted, |offer| offer.gain() > 0 && run.keeps_basis(offer)) {
                break;
            }
        }
    })
}
