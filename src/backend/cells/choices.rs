//! Structural choices: several graphs of one function, merged so that a cover can mix them.

use super::matcher::Cover;
use crate::network::{Gates, History, Mig, Node, Signal, unmoved};
use crate::prove::{Budget, equivalent_nodes};
use crate::tech::CellModel;

pub struct Choices {
    pub graph: Mig,
    /// The first of several graphs, and what stands here for each of its nodes.
    origin: Option<(Mig, Vec<Signal>)>,
    /// As the covering engine takes them. Readers use the last node of each chain.
    pub alternatives: Vec<Option<Signal>>,
}

#[derive(Clone, Copy)]
enum State {
    Waiting,
    /// On the stack: a structure that reads it now would close a loop.
    Open,
    /// Every structure of this class read that one while it was open.
    Blocked(usize),
    Built(Signal),
}

/// A class being built.
struct Frame {
    class: usize,
    /// The members not yet tried, counted from the first.
    untried: usize,
    head: Option<Signal>,
    blocker: usize,
}

impl Choices {
    pub fn none(graph: Mig) -> Self {
        Self { graph, origin: None, alternatives: Vec::new() }
    }

    /// That of any cover, without hints for its last step.
    pub fn bare_history(&self) -> History {
        self.origin.as_ref().map_or(&self.graph, |origin| &origin.0).as_origin()
    }

    pub fn history_of(&self, cover: &Cover, model: &CellModel) -> History {
        if !self.origin.as_ref().map_or(&self.graph, |origin| &origin.0).history.is_kept() {
            return History::default();
        }
        let (logic, of_nets) = cover.netlist.logic(model);
        let built = |signal: Signal| Some(of_nets[cover.net_of(signal)?]);
        let Some((origin, heads)) = &self.origin else {
            let signals = (0..2 * self.graph.node_count() as u32).map(Signal::from_code);
            return self.graph.legacy_traced(&logic, signals.filter_map(|signal| Some((signal, built(signal)?))));
        };
        // Many nets of a mixture stand for no gate of the first graph, and tracing the others back is then far slower.
        let image = |&head: &Signal| built(head).or_else(|| Some(!built(!head)?)).unwrap_or(Signal::FALSE);
        origin.legacy_in(&logic, &Vec::from_iter(heads.iter().map(image)))
    }

    /// The first snapshot's structure is the one whose fan-outs the engine starts from.
    pub fn of(snapshots: &[&Mig], budget: &Budget) -> Self {
        let mut union = Mig::new(snapshots[0].input_count());
        let inputs = union.inputs();
        let outputs: Vec<Vec<Signal>> = snapshots.iter().map(|mig| mig.copy_into(&mut union, &inputs)).collect();
        union.set_outputs(outputs.concat());
        let earliest = equivalent_nodes(&union, budget);
        let class_of =
            |signal: Signal| earliest[signal.index()].map_or(signal, |first| first ^ signal.is_complemented());
        let mut members: Vec<Vec<Node>> = vec![Vec::new(); union.node_count()];
        union.gates().for_each(|gate| members[class_of(Signal::new(gate, false)).index()].push(gate));

        let mut choices = Self::none(Mig::new(union.input_count()));
        let mut states: Vec<State> = [Signal::FALSE].into_iter().chain(inputs).map(State::Built).collect();
        states.resize(union.node_count(), State::Waiting);
        let open = |class: usize, states: &mut [State]| {
            states[class] = State::Open;
            Frame { class, untried: members[class].len(), head: None, blocker: class }
        };
        let mut roots = Vec::new();
        for root in outputs[0].iter().map(|&output| class_of(output)) {
            let mut stack = Vec::new();
            if !matches!(states[root.index()], State::Built(_)) {
                stack.push(open(root.index(), &mut states));
            }
            // A class's first member reads only earlier classes, so a root always gets built.
            'frames: while let Some(frame) = stack.last_mut() {
                if frame.untried == 0 {
                    states[frame.class] = frame.head.map_or(State::Blocked(frame.blocker), State::Built);
                    stack.pop();
                    continue;
                }
                let member = members[frame.class][frame.untried - 1];
                let mut operands = [Signal::FALSE; 3];
                for (operand, fanin) in operands.iter_mut().zip(union.fanins(member).map(class_of)) {
                    let blocker = match states[fanin.index()] {
                        State::Built(signal) => {
                            *operand = signal ^ fanin.is_complemented();
                            continue;
                        }
                        State::Open => fanin.index(),
                        State::Blocked(by) if matches!(states[by], State::Open) => by,
                        _ => {
                            stack.push(open(fanin.index(), &mut states));
                            continue 'frames;
                        }
                    };
                    // The first member is tried last, and what blocks it is never the class itself.
                    (frame.blocker, frame.untried) = (blocker, frame.untried - 1);
                    continue 'frames;
                }
                let is_complemented = class_of(Signal::new(member, false)).is_complemented();
                frame.head = Some(choices.link(operands, is_complemented, frame.head));
                frame.untried -= 1;
            }
            let State::Built(signal) = states[root.index()] else { return Self::none(snapshots[0].clone()) };
            roots.push(signal ^ root.is_complemented());
        }
        choices.graph.set_outputs(roots);
        let head = |signal: Signal| match states[signal.index()] {
            State::Built(head) => head ^ signal.is_complemented(),
            _ => Signal::FALSE,
        };
        // Without its unused gates, the first graph is numbered as the start of the union is.
        let first = snapshots[0].cleaned();
        let heads = unmoved(first.node_count()).into_iter().map(class_of).map(head).collect();
        choices.origin = Some((first, heads));
        choices
    }

    /// Builds one more structure of a class, and returns the new end of its chain.
    fn link(&mut self, [a, b, c]: [Signal; 3], is_complemented: bool, head: Option<Signal>) -> Signal {
        let known = self.graph.node_count();
        let signal = self.graph.maj(a, b, c) ^ is_complemented;
        if signal.index() < known {
            return head.unwrap_or(signal);
        }
        self.alternatives.resize(known, None);
        self.alternatives.push(head.map(|head| head ^ signal.is_complemented()));
        signal
    }
}
