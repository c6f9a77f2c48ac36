//! Pruning the outputs' cones one at a time. A wire that is redundant for each output, but for each in another way,
//! can't be removed while they share it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::network::{Mig, Node, PostOrder, Signal};
use crate::opt::Run;
use crate::opt::parts::{Part, joined};
use crate::opt::passes::windows::fraig;
use crate::opt::transduction::Transducer;

// Tuning, set on EPFL's `mem_ctrl`, the one circuit of EPFL and MCNC that gains.

/// Neighbouring outputs stay together, so many at most, if each adds at most a third of its cone to the others'.
const MAX_GROUP: usize = 4;
/// A cone's pruning takes time with the square of its size, and all of them may have this many gates for each of the graph's.
const MAX_CONE: usize = 10_000;
const MAX_OVERLAP: usize = 25;
/// So many cones are tried first. Unless they lose half of their gates, the sharing that is given up is worth more.
const SAMPLE: usize = 12;
/// The levels through which don't cares are followed, round by round. Near ones are quick to prove.
const REACHES: [u8; 4] = [2, 4, 8, 8];

fn cone(mig: &Mig, roots: &[Node]) -> Part {
    let (mut nodes, mut walk) = (FxHashSet::from_iter([0]), PostOrder::default());
    walk.start(roots.iter().copied());
    while let Some(node) = walk.next(|node| mig.fanins(node).map(Signal::node), |node| nodes.contains(&node)) {
        nodes.insert(node);
    }
    let mut gates: Vec<Node> = nodes.into_iter().filter(|&node| mig.is_gate(node)).collect();
    gates.sort_unstable();
    Part::cut_out(mig, &gates, roots.to_vec())
}

/// The outputs' gates in groups, unless their cones are too large.
fn groups(mig: &Mig) -> Option<Vec<Vec<Node>>> {
    let mut sizes: FxHashMap<Node, usize> = FxHashMap::default();
    let (mut groups, mut union, mut total) = (Vec::<Vec<Node>>::new(), 0, 0);
    for root in mig.outputs().iter().map(|output| output.node()).filter(|&root| mig.is_gate(root)) {
        if sizes.contains_key(&root) {
            continue;
        }
        let own = *sizes.entry(root).or_insert(cone(mig, &[root]).logic.size());
        total += own;
        if own > MAX_CONE || total > MAX_OVERLAP * mig.size() {
            return None;
        }
        let open = groups.last_mut().filter(|last| last.len() < MAX_GROUP && 2 * own > sizes[&last[0]]);
        let both = open.as_ref().map_or(usize::MAX, |last| cone(mig, &[&last[..], &[root]].concat()).logic.size());
        match open.filter(|_| both - union <= own / 3) {
            Some(last) => {
                last.push(root);
                union = both;
            }
            None => {
                groups.push(vec![root]);
                union = own;
            }
        }
    }
    Some(groups)
}

fn pruned(mut cone: Part, run: &mut Run) -> Part {
    let mut transducer = Transducer::new(cone.logic.input_count(), run);
    for (round, reach) in REACHES.into_iter().enumerate() {
        let (before, rival) = (cone.logic.size(), transducer.prune(&cone.logic, reach, run));
        run.keep_smaller(&mut cone.logic, rival);
        if round > 0 && 10 * cone.logic.size() >= 9 * before {
            break;
        }
    }
    cone
}

/// The pruned cones, merged; `None` where a sample of them says that this can't pay.
pub(crate) fn cone_by_cone(mig: &Mig, run: &mut Run) -> Option<Mig> {
    let (groups, run) = (groups(mig)?, &mut Run { arrivals: &[], probabilities: &[], ..run.fork() });
    let sample: Vec<_> = groups.iter().step_by(groups.len() / SAMPLE + 1).collect();
    let surplus = |roots: &&Vec<Node>, run: &mut Run| {
        let cone = cone(mig, roots);
        cone.logic.size() as isize - 2 * pruned(cone, run).logic.size() as isize
    };
    if run.each(&sample, surplus).into_iter().sum::<isize>() <= 0 {
        return None;
    }
    let cones = run.each(&groups, |roots, run| pruned(cone(mig, roots), run));
    Some(run.apply(&joined(mig, cones), &[fraig]))
}
