//! Cut resubstitution by the five rules of Riener et al.: constant, divisor, relevance, one gate, two gates.

use super::cone;
use crate::base::Basis;
use crate::network::window::Window;
use crate::network::{Editor, Gates, Mig, Node, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// The size of a window. More divisors gain more, at a time that grows with their cube.
const LEAVES: usize = 8;
const MAX_DIVISORS: usize = 60;
const READERS_TRIED: usize = 30;

/// The two-gate rule tries this many pairs of outer operands.
const OUTER_PAIRS: usize = 24;

type Table = [u64; 4];

/// A signal, and where it differs from the gate. Three that share no error have the gate as their majority.
#[derive(Clone, Copy)]
struct Divisor {
    signal: Signal,
    errors: Table,
}

fn share_an_error(a: &Divisor, b: &Divisor, care: &Table) -> bool {
    (0..4).any(|word| a.errors[word] & b.errors[word] & care[word] != 0)
}

pub(crate) fn resub(mig: &Mig, run: &mut Run) -> Mig {
    let window = &mut Window::default();
    Editor::sweep(mig, run.arrivals, |editor, gate| {
        if run.should_stop() {
            return;
        }
        cone::open(window, editor, gate, LEAVES, |_| true);
        let dying = editor.dying_cone(gate, &window.leaves().collect::<Vec<_>>(), usize::MAX);
        let divisors = divisors(editor, window, &dying);
        // With AND and OR alone, the first operand of a gate is one of the two constants.
        let firsts = if run.context.basis == Basis::And { 2 } else { divisors.len() };
        let found = wire(&divisors)
            .or_else(|| relevance(&divisors, editor.fanins(gate), firsts).filter(|_| dying.len() > 1))
            .or_else(|| if dying.len() > 1 { one_gate(&divisors, firsts, &[!0; 4]).map(Vec::from) } else { None })
            .or_else(|| if dying.len() > 2 { two_gates(&divisors, firsts) } else { None });
        if let Some(operands) = found {
            let nest = |host: &mut Editor| {
                operands[1..].chunks(2).fold(operands[0], |inner, outer| host.maj(inner, outer[0], outer[1]))
            };
            editor.attempt(gate, nest, |offer| offer.gain() > 0 && run.keeps_depth(offer, gate));
        }
    })
}

/// The constants, the nodes of the cone that outlive its root, and the gates that read only those.
fn divisors(editor: &Editor, window: &mut Window, dying: &[Node]) -> Vec<Divisor> {
    let survives = |&gate: &Node| editor.fanins(gate).iter().all(|fanin| !dying.contains(&fanin.node()));
    let readers = |node| editor.fanout(node).take(READERS_TRIED).filter(survives);
    window.add_side_gates(editor, MAX_DIVISORS + dying.len(), readers);
    window.simulate(editor, 4);
    let nodes = window.members.iter().map(|member| member.node).filter(|node| !dying.contains(node));
    let divisor = |signal: Signal| {
        let (own, target) = (window.table(signal.node()), window.table(dying[0]));
        Divisor { signal, errors: std::array::from_fn(|word| own[word] ^ signal.mask() ^ target[word]) }
    };
    nodes.flat_map(|node| [false, true].map(|flip| divisor(Signal::new(node, flip)))).collect()
}

/// The constant rule and the divisor rule.
fn wire(divisors: &[Divisor]) -> Option<Vec<Signal>> {
    divisors.iter().find(|divisor| divisor.errors == [0; 4]).map(|divisor| vec![divisor.signal])
}

/// Keeps the two fanins that are divisors, and replaces the one that would die.
fn relevance(divisors: &[Divisor], fanins: [Signal; 3], firsts: usize) -> Option<Vec<Signal>> {
    let kept: Vec<usize> = (0..divisors.len()).filter(|&i| fanins.contains(&divisors[i].signal)).collect();
    let &[a, b] = &kept[..] else { return None };
    let fits = |third: &&Divisor| [a, b].iter().all(|&i| !share_an_error(&divisors[i], third, &[!0; 4]));
    let third = divisors.iter().find(fits).filter(|_| a < firsts)?;
    Some(vec![divisors[a].signal, divisors[b].signal, third.signal])
}

fn one_gate(divisors: &[Divisor], firsts: usize, care: &Table) -> Option<[Signal; 3]> {
    divisors[..firsts].iter().enumerate().find_map(|(position, a)| {
        let mates: Vec<&Divisor> = divisors[position + 1..].iter().filter(|b| !share_an_error(a, b, care)).collect();
        mates.iter().enumerate().find_map(|(position, b)| {
            let c = mates[position + 1..].iter().find(|c| !share_an_error(b, c, care))?;
            Some([a.signal, b.signal, c.signal])
        })
    })
}

/// The inner gate's operands, then the outer one's.
fn two_gates(divisors: &[Divisor], firsts: usize) -> Option<Vec<Signal>> {
    let pairs = divisors[..firsts].iter().enumerate().flat_map(|(i, a)| divisors[i + 1..].iter().map(move |b| (a, b)));
    let useful = pairs.filter(|(a, b)| a.signal != !b.signal && !share_an_error(a, b, &[!0; 4]));
    useful.take(OUTER_PAIRS).find_map(|(a, b)| {
        let [x, y, z] = one_gate(divisors, firsts, &std::array::from_fn(|word| a.errors[word] | b.errors[word]))?;
        Some(vec![x, y, z, a.signal, b.signal])
    })
}
