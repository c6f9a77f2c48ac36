//! The cone of one gate above a reconvergence-driven cut.

use rustc_hash::FxHashMap;

use crate::network::window::Window;
use crate::network::{Editor, Node, Signal};

// Tuning, set on MCNC and EPFL.

/// Bounds the time for one gate, where logic reconverges without end.
const MAX_NODES: usize = 110;

/// Moves `window` to `root`, and grows it down through the gates that `admits` passes, adding as few leaves
/// as it can. The root is its last gate.
pub(super) fn open(window: &mut Window, editor: &Editor, root: Node, max_leaves: usize, admits: impl Fn(Node) -> bool) {
    window.start([]);
    window.expand(editor, root);
    window.grow(editor, max_leaves, MAX_NODES, |leaf, added| admits(leaf).then(|| (added, !editor.level(leaf))));
    window.sort(editor);
}

/// Builds the cone again. `build` makes each gate from its operands; `swap` replaces one node throughout.
pub(super) fn copy(
    window: &Window,
    editor: &mut Editor,
    swap: Option<(Signal, Signal)>,
    mut build: impl FnMut(&mut Editor, Node, [Signal; 3]) -> Signal,
) -> Signal {
    let mut images: FxHashMap<Node, Signal> =
        swap.iter().map(|&(old, new)| (old.node(), new ^ old.is_complemented())).collect();
    let mut root = Signal::FALSE;
    for gate in window.gates() {
        let image = |fanin: Signal| images.get(&fanin.node()).map_or(fanin, |&image| image ^ fanin.is_complemented());
        let operands = editor.fanins(gate).map(image);
        root = *images.entry(gate).or_insert_with(|| build(editor, gate, operands));
    }
    root
}
