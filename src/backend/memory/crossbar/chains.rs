//! AND gates as chains of steps on cells.
//!
//! With its line at 0 an APPLY makes Z ∧ ¬r, and with it at 1, Z ∨ ¬r. So a cell starts at a constant and takes in the
//! complement of one other cell at each step, and a tree of gates can grow in place along one of its paths.

use arrayvec::ArrayVec;

use crate::network::{Mig, Node, Signal};

// Tuning, set on MCNC and PRESENT.

pub(super) const MAX_STEPS: usize = 8;
/// In steps: a cell takes room in a word, and so makes more words to read.
const CELL_PRICE: f32 = 1.0;
const INVERTER_PRICE: f32 = 1.0 + CELL_PRICE;
/// Each round prices an inverter by how many shared it in the one before.
const ROUNDS: usize = 5;
/// A value is of use one READ and one APPLY after it is complete.
const HOP: u32 = 2;
const ANY_TIME: u32 = u32::MAX / 2;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub operand: u32,
    pub is_or: bool,
    /// In a bundle: it is the step before, for those cells whose operands lie in another bundle.
    pub is_twin: bool,
}

#[derive(Clone, Default)]
pub(super) struct Chain {
    /// With none it is a source, or else `constant`.
    pub steps: Vec<Step>,
    pub constant: bool,
    /// The gate that it builds; `None` for an inverter.
    pub gate: Option<Node>,
    /// The register whose cell it takes over.
    pub home: Option<u32>,
    /// In a bundle: the cells that it stands for, besides one.
    pub twins: u32,
}

/// The sources first; each of the others reads only earlier ones.
pub(super) struct Chains {
    pub sources: usize,
    pub all: Vec<Chain>,
    pub outputs: Vec<u32>,
}

/// How to build.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub max_steps: usize,
    /// The factor on the least time that may be taken, if time counts.
    pub slack: Option<f32>,
}

/// How a gate gets an operand.
#[derive(Clone, Copy, Default, PartialEq)]
enum Take {
    /// In one step, from a cell that holds its complement.
    #[default]
    Read,
    /// By reading that operand's operands, as it is a gate of the same kind.
    Flat,
    /// By going on in the cell in which it is built.
    Head,
}

#[derive(Clone, Default)]
struct Shape {
    takes: [Take; 2],
    steps: usize,
    /// With all that only it needs.
    price: f32,
    /// When the steps before the last run of one kind are done, and when each step of that run can be.
    base: u32,
    run: ArrayVec<u32, MAX_STEPS>,
    done: u32,
}

/// One polarity of a node.
#[derive(Clone, Default)]
struct Literal {
    /// Its best shape, and its best with no head.
    shapes: [Shape; 2],
    /// For a step that reads it.
    price: f32,
    ready: u32,
    /// In the last cover.
    readers: u32,
    due: u32,
    is_inverter: bool,
}

struct Builder<'a> {
    mig: &'a Mig,
    groups: &'a [u32],
    fanouts: Vec<u32>,
    style: Style,
    literals: Vec<Literal>,
}

impl Builder<'_> {
    fn at(&self, literal: Signal) -> &Literal {
        &self.literals[literal.code() as usize]
    }

    fn at_mut(&mut self, literal: Signal) -> &mut Literal {
        &mut self.literals[literal.code() as usize]
    }

    /// A complemented gate is the OR of these, and a plain one their AND.
    fn operands(&self, literal: Signal) -> [Signal; 2] {
        let [_, a, b] = self.mig.fanins(literal.node());
        [a, b].map(|operand| operand ^ literal.is_complemented())
    }

    fn shape(&self, literal: Signal, takes: [Take; 2]) -> Option<Shape> {
        let mut shape = Shape { takes, ..Shape::default() };
        for (operand, take) in self.operands(literal).into_iter().zip(takes) {
            if take == Take::Read {
                shape.run.try_push(self.at(!operand).ready + 1).ok()?;
                (shape.steps, shape.price) = (shape.steps + 1, shape.price + 1.0 + self.at(!operand).price);
                continue;
            }
            let is_alike = operand.is_complemented() == literal.is_complemented();
            let is_private = self.mig.is_gate(operand.node()) && self.fanouts[operand.index()] == 1;
            if !is_private
                || self.groups[operand.index()] != self.groups[literal.index()]
                || take == Take::Flat && !is_alike
            {
                return None;
            }
            let inner = &self.at(operand).shapes[usize::from(take == Take::Flat)];
            (shape.steps, shape.price) = (shape.steps + inner.steps, shape.price + inner.price);
            shape.base = shape.base.max(if is_alike { inner.base } else { inner.done });
            shape.run.try_extend_from_slice(if is_alike { &inner.run } else { &[] }).ok()?;
        }
        shape.run.sort_unstable();
        shape.done = shape.run.iter().fold(shape.base, |done, &time| done.max(time) + 1);
        (shape.steps <= self.style.max_steps).then_some(shape)
    }

    /// The cheapest shapes that are in time, and from them what each literal is to its readers.
    fn choose(&mut self, is_first: bool) {
        use Take::{Flat, Head, Read};
        const TAKES: [[Take; 2]; 8] = [
            [Read, Read],
            [Read, Flat],
            [Flat, Read],
            [Flat, Flat],
            [Head, Read],
            [Read, Head],
            [Head, Flat],
            [Flat, Head],
        ];
        for node in 1..self.mig.node_count() as Node {
            let both = [false, true].map(|phase| Signal::new(node, phase));
            for literal in both.into_iter().filter(|_| self.mig.is_gate(node)) {
                let due = self.at(literal).due;
                let rank = |shape: &Shape| (shape.done.max(due), shape.price, shape.done);
                let best = |takes: &[[Take; 2]]| {
                    let shapes = takes.iter().filter_map(|&takes| self.shape(literal, takes));
                    shapes.reduce(|a, b| if rank(&b) < rank(&a) { b } else { a }).unwrap_or_default()
                };
                self.at_mut(literal).shapes = [best(&TAKES), best(&TAKES[..4])];
            }
            for literal in both {
                (self.at_mut(literal).price, self.at_mut(literal).ready) = self.offer(literal, is_first);
            }
        }
    }

    /// What a step that reads `literal` adds, and when that is ready.
    fn offer(&self, literal: Signal, is_first: bool) -> (f32, u32) {
        let (own, other, fanout) = (self.at(literal), self.at(!literal), self.fanouts[literal.index()]);
        let second = INVERTER_PRICE / if is_first { fanout } else { own.readers }.max(1) as f32;
        if !self.mig.is_gate(literal.node()) {
            return if literal.is_complemented() { (second, HOP) } else { (0.0, 0) };
        }
        let ([direct, _], [opposite, _]) = (&own.shapes, &other.shapes);
        let inverted = opposite.done + HOP;
        match fanout {
            1 if opposite.price + INVERTER_PRICE < direct.price && inverted <= own.due => {
                (CELL_PRICE + opposite.price + INVERTER_PRICE, inverted)
            }
            1 => (CELL_PRICE + direct.price, direct.done),
            _ if other.readers == 0 => {
                ((direct.price - opposite.price).clamp(0.0, INVERTER_PRICE) / fanout as f32, direct.done)
            }
            _ => (second, if own.is_inverter || own.readers == 0 { inverted } else { direct.done }),
        }
    }

    /// Tells `visit` each gate that is built in the cell of `literal`, with its shape, and each step in turn.
    /// It goes no deeper than a chain has steps.
    fn expand(&self, literal: Signal, is_flat: bool, gates: &mut Vec<(Signal, u32)>, steps: &mut Vec<(Signal, bool)>) {
        let shape = &self.at(literal).shapes[usize::from(is_flat)];
        gates.push((literal, shape.done));
        let mut operands = [0, 1].map(|position| (self.operands(literal)[position], shape.takes[position]));
        operands.sort_by_key(|&(_, take)| take != Take::Head);
        for (operand, take) in operands {
            match take {
                Take::Read => steps.push((!operand, literal.is_complemented())),
                _ => self.expand(operand, take == Take::Flat, gates, steps),
            }
        }
    }

    /// Finds which literals get a cell, which of those are inverters, and when each is due.
    fn cover(&mut self, wanted: &[Signal], bound: u32) {
        self.literals.iter_mut().for_each(|literal| (literal.readers, literal.due) = (0, ANY_TIME));
        wanted.iter().for_each(|&literal| self.read(literal, bound));
        let (mut gates, mut steps) = (Vec::new(), Vec::new());
        for node in (1..self.mig.node_count() as Node).rev() {
            let mut both = [false, true].map(|phase| Signal::new(node, phase));
            let [plain, complement] = both.map(|literal| self.at(literal));
            let is_gate = self.mig.is_gate(node);
            let may_invert = |own: &Literal, other: &Literal| {
                let saved = own.shapes[0].price - if other.readers > 0 { 0.0 } else { other.shapes[0].price };
                own.readers > 0
                    && other.shapes[0].done + HOP <= own.due
                    && saved + CELL_PRICE * f32::from(other.readers > 0) > INVERTER_PRICE
            };
            let inverts = match (may_invert(plain, complement), may_invert(complement, plain)) {
                _ if !is_gate => [false, true],
                (true, true) if plain.shapes[0].price > complement.shapes[0].price => [true, false],
                (true, true) => [false, true],
                (first, second) => [first, second],
            };
            both.into_iter().zip(inverts).for_each(|(literal, inverts)| self.at_mut(literal).is_inverter = inverts);
            both.sort_by_key(|&literal| !self.at(literal).is_inverter);
            for literal in both {
                let &Literal { readers, due, is_inverter, .. } = self.at(literal);
                if readers > 0 && is_inverter {
                    self.read(!literal, due.saturating_sub(HOP));
                } else if readers > 0 && is_gate {
                    let slack = due.saturating_sub(self.at(literal).shapes[0].done);
                    self.expand(literal, false, &mut gates, &mut steps);
                    for (inner, done) in gates.drain(..) {
                        self.at_mut(inner).due = self.at(inner).due.min(done + slack);
                    }
                    steps.drain(..).for_each(|(operand, _)| self.read(operand, self.at(operand).ready + slack));
                }
            }
            let due = both.map(|literal| self.at(literal).due).into_iter().min().unwrap_or(ANY_TIME);
            both.into_iter().for_each(|literal| {
                let literal = self.at_mut(literal);
                literal.due = if literal.readers > 0 { literal.due } else { due };
            });
        }
    }

    fn read(&mut self, literal: Signal, due: u32) {
        let literal = self.at_mut(literal);
        (literal.readers, literal.due) = (literal.readers + 1, literal.due.min(due));
    }

    /// The chains of the last cover, and the one for each literal.
    fn chains(&self) -> (Chains, Vec<u32>) {
        let sources = self.mig.input_count();
        let mut chains = Chains { sources, all: vec![Chain::default(); sources], outputs: Vec::new() };
        let mut cells: Vec<u32> = (0..self.literals.len() as u32).map(|code| (code / 2).saturating_sub(1)).collect();
        for node in 0..self.mig.node_count() as Node {
            let mut both = [false, true].map(|phase| Signal::new(node, phase));
            both.sort_by_key(|&literal| self.at(literal).is_inverter);
            for literal in both.into_iter().filter(|&literal| self.at(literal).readers > 0) {
                cells[literal.code() as usize] = if node == 0 {
                    chains.push(Chain { constant: literal.is_complemented(), ..Chain::default() })
                } else if self.at(literal).is_inverter {
                    chains.invert(cells[(!literal).code() as usize])
                } else if self.mig.is_gate(node) {
                    let mut steps = Vec::new();
                    self.expand(literal, false, &mut Vec::new(), &mut steps);
                    let step = |(operand, is_or): (Signal, bool)| Step {
                        operand: cells[operand.code() as usize],
                        is_or,
                        is_twin: false,
                    };
                    chains.push(Chain {
                        steps: steps.into_iter().map(step).collect(),
                        gate: Some(node),
                        ..Chain::default()
                    })
                } else {
                    continue;
                };
            }
        }
        (chains, cells)
    }
}

impl Chains {
    /// The last `registers` inputs and outputs of `mig`, which has AND gates only, form a loop. A cell builds gates of
    /// one of the `groups` only.
    pub fn new(mig: &Mig, groups: &[u32], registers: usize, style: Style) -> Self {
        let (ports, nexts) = mig.outputs().split_at(mig.outputs().len() - registers);
        let homes = (mig.input_count() - registers..).zip(nexts.iter().copied());
        let homes: Vec<(usize, Signal)> = homes.filter(|&(home, next)| next != mig.input(home)).collect();
        // A next value is the inverter of its complement, which may then rest on any register.
        let complements = homes.iter().map(|&(_, next)| !next).filter(|next| !next.is_constant());
        let wanted: Vec<Signal> = ports.iter().copied().chain(complements).collect();
        let due = if style.slack.is_some() { 0 } else { ANY_TIME };
        let literals = vec![Literal { due, ..Literal::default() }; 2 * mig.node_count()];
        let mut builder = Builder { mig, groups, fanouts: mig.reader_counts(), style, literals };
        let mut bound = ANY_TIME;
        for round in 0..ROUNDS {
            builder.choose(round == 0);
            if let (0, Some(slack)) = (round, style.slack) {
                bound =
                    (slack * wanted.iter().map(|&literal| builder.at(literal).ready).max().unwrap_or(0) as f32) as u32;
            }
            builder.cover(&wanted, bound);
        }
        let (mut chains, cells) = builder.chains();
        let mut is_lost = vec![false; chains.all.len()];
        homes.iter().for_each(|&(home, _)| is_lost[home] = true);
        let lasting = |chains: &mut Self, literal: Signal| match cells[literal.code() as usize] {
            cell if is_lost[cell as usize] => {
                let inverse = chains.invert(cell);
                chains.invert(inverse)
            }
            cell => cell,
        };
        chains.outputs = ports.iter().map(|&port| lasting(&mut chains, port)).collect();
        for (home, next) in homes {
            let operand = (!next.is_constant()).then(|| lasting(&mut chains, !next));
            let steps = operand.map(|operand| Step { operand, is_or: false, is_twin: false }).into_iter().collect();
            chains.push(Chain { steps, constant: next == Signal::TRUE, home: Some(home as u32), ..Chain::default() });
        }
        chains
    }

    pub fn step_count(&self) -> usize {
        self.all.iter().map(|chain| chain.steps.len()).sum()
    }

    fn push(&mut self, chain: Chain) -> u32 {
        self.all.push(chain);
        self.all.len() as u32 - 1
    }

    fn invert(&mut self, operand: u32) -> u32 {
        self.push(Chain { steps: vec![Step { operand, is_or: false, is_twin: false }], ..Chain::default() })
    }

    /// For each chain, `of_gate` of its gate. An inverter goes with its first reader, or else with its operand.
    pub fn spread(&self, of_gate: impl Fn(Node) -> u32) -> Vec<u32> {
        let mut values: Vec<u32> = Vec::with_capacity(self.all.len());
        for chain in &self.all {
            let of_operands = chain.steps.iter().map(|step| values[step.operand as usize]).max().unwrap_or(0);
            values.push(chain.gate.map_or(0, &of_gate).max(of_operands));
        }
        let mut first_read = vec![u32::MAX; self.all.len()];
        for (cell, chain) in
            self.all.iter().enumerate().skip(self.sources).rev().filter(|(_, chain)| chain.home.is_none())
        {
            if chain.gate.is_none() && first_read[cell] < u32::MAX {
                values[cell] = first_read[cell];
            }
            for step in &chain.steps {
                first_read[step.operand as usize] = first_read[step.operand as usize].min(values[cell]);
            }
        }
        values
    }
}
