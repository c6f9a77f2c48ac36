//! The statements of an `always` block: every path is run, and the results are merged.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::evaluate::{INTEGER, Scope, Storage, Symbol, constant};
use super::needs_yosys;
use super::select::Place;
use super::syntax::{Case, Expr, Loop, Statement};
use crate::base::{Error, Result};
use crate::network::{Gates, Signal};

/// A `case` on at most this many signals needs no `default` if its labels cover every value.
const MAX_COVERED_BITS: usize = 12;

#[derive(Clone, Copy)]
pub struct Assigned {
    pub value: Signal,
    /// Whether the path that is taken assigns the net at all.
    pub when: Signal,
}

type Values = FxHashMap<Signal, Assigned>;

#[derive(Default)]
pub struct Progress {
    /// Nets, or their complements, that are taken to be 1.
    pub known: Vec<Signal>,
    pub values: Values,
    /// The nets that any path assigns, in order, and for each whether that is by `=`.
    pub targets: Vec<Signal>,
    pub is_blocking: FxHashMap<Signal, bool>,
    /// The nets whose value from before the block may have been read, each with its turn.
    pub read_early: FxHashMap<Signal, usize>,
}

impl<'a> Scope<'a> {
    /// Bits of `symbol`, as the statements so far have left them.
    pub fn read(&mut self, symbol: Symbol, offsets: Range<usize>) -> Vec<Signal> {
        self.unknowns += usize::from(symbol.has_unknown);
        let mut bits = self.bits(symbol, offsets);
        let Some(mut progress) = self.progress.take() else { return bits };
        for bit in &mut bits {
            let assigned = progress.values.get(bit).filter(|_| progress.is_blocking[bit]);
            if assigned.is_none_or(|assigned| assigned.when != Signal::TRUE) {
                let turn = progress.read_early.len();
                progress.read_early.entry(*bit).or_insert(turn);
            }
            if let Some(known) = progress.known.iter().find(|known| known.node() == bit.node() && !bit.is_constant()) {
                *bit = Signal::TRUE ^ (known != bit);
            }
            *bit = assigned.map_or(*bit, |assigned| self.choose(assigned.when, assigned.value, *bit));
        }
        self.progress = Some(progress);
        bits
    }

    /// Calls `body` with the loop's counter as a constant, and with its value.
    pub fn repeat(&mut self, head: &Loop<'a>, mut body: impl FnMut(&mut Self, i64) -> Result<()>) -> Result<()> {
        let outer = self.symbols.get(head.counter).copied();
        // A counter that is declared as a bus has that width and sign.
        let declared = outer.filter(|_| !head.declares);
        let (range, signed) =
            declared.map_or((Some((INTEGER.width as i32 - 1, 0)), true), |old| (old.range, old.signed));
        let mut symbol = Symbol { storage: Storage::Constant(0), range, signed, has_unknown: false };
        let (line, mut next) = (self.line, &head.first);
        loop {
            self.line = line;
            let bits = self.assigned(next, symbol.width())?;
            symbol.storage = Storage::Constant(self.constants.len() as u32);
            self.constants.extend(bits);
            self.symbols.insert(head.counter, symbol);
            let (value, goes_on) = (self.integer(&Expr::Name(head.counter))?, self.truth(&head.condition)?);
            match goes_on {
                Signal::TRUE => body(self, value)?,
                Signal::FALSE => break,
                _ => return Err(needs_yosys("a `for` whose bounds are not constant")),
            }
            next = &head.next;
        }
        self.restore(head.counter, outer);
        Ok(())
    }

    fn values(&mut self) -> &mut Values {
        &mut self.progress.get_or_insert_default().values
    }

    pub fn run(&mut self, statement: &Statement<'a>) -> Result<()> {
        self.spend(1)?;
        match statement {
            Statement::Assign { target, value, is_blocking, line } => {
                self.line = *line;
                self.assign(target, value, *is_blocking)
            }
            Statement::Sequence(statements) => statements.iter().try_for_each(|statement| self.run(statement)),
            Statement::If(condition, branches) => {
                let condition = self.truth(condition)?;
                self.branch(&[(condition, &branches[0]), (Signal::TRUE, &branches[1])])
            }
            Statement::Case(case) => self.case(case),
            Statement::For(parts) => self.repeat(&parts.0, |scope, _| scope.run(&parts.1)),
        }
    }

    fn assign(&mut self, target: &Expr<'a>, value: &Expr<'a>, is_blocking: bool) -> Result<()> {
        if let Expr::Select(select) = target
            && let (symbol, Place::Variable(address)) = self.place(select)?
        {
            let nets = self.target(&Expr::Name(select.name))?;
            let (bits, (left, right)) = (self.assigned(value, address.steps.len())?, symbol.range.unwrap_or((0, 0)));
            // Wide enough for every index of a bus.
            let (mut actual, sign) = (address.bits.clone(), address.bits.last().filter(|_| address.signed));
            actual.resize(actual.len().max(INTEGER.width) + 2, sign.copied().unwrap_or(Signal::FALSE));
            for (step, bit) in address.steps.iter().zip(bits) {
                for index in i64::from(left.min(right))..=i64::from(left.max(right)) {
                    let wanted: Vec<_> = constant((index - step).into(), actual.len()).into_iter().map(Some).collect();
                    let is_hit = self.fits(&actual, Some(&wanted))?;
                    self.set(nets[symbol.offset(index).unwrap_or(0)], bit, is_hit, is_blocking)?;
                }
            }
            return Ok(());
        }
        let bits = self.assignment(target, value)?;
        bits.into_iter().try_for_each(|(net, bit)| self.set(net, bit, Signal::TRUE, is_blocking))
    }

    fn set(&mut self, net: Signal, value: Signal, condition: Signal, is_blocking: bool) -> Result<()> {
        let progress = self.progress.get_or_insert_default();
        match progress.is_blocking.insert(net, is_blocking) {
            None => progress.targets.push(net),
            Some(old) if old != is_blocking => return Err(Error::input("one block sets this by both `=` and `<=`")),
            Some(_) => {}
        }
        let old = progress.values.get(&net).copied();
        let merged = self.merged(condition, Some(Assigned { value, when: Signal::TRUE }), old);
        self.values().extend(merged.map(|merged| (net, merged)));
        Ok(())
    }

    fn merged(&mut self, condition: Signal, high: Option<Assigned>, low: Option<Assigned>) -> Option<Assigned> {
        let value = self.choose(condition, high.or(low)?.value, low.or(high)?.value);
        let [high, low] = [high, low].map(|side| side.map_or(Signal::FALSE, |assigned| assigned.when));
        Some(Assigned { value, when: self.choose(condition, high, low) }).filter(|merged| merged.when != Signal::FALSE)
    }

    /// Runs the first statement whose condition holds.
    fn branch(&mut self, arms: &[(Signal, &Statement<'a>)]) -> Result<()> {
        let reachable = arms.iter().position(|arm| arm.0 == Signal::TRUE).map_or(arms.len(), |last| last + 1);
        let before = std::mem::take(self.values());
        let mut after = before.clone();
        for &(condition, statement) in arms[..reachable].iter().rev().filter(|arm| arm.0 != Signal::FALSE) {
            *self.values() = before.clone();
            self.run(statement)?;
            let taken = std::mem::take(self.values());
            self.spend((taken.len() + after.len()) / 2)?;
            let nets = taken.keys().chain(after.keys().filter(|net| !taken.contains_key(net)));
            let merge =
                |net: &Signal| Some((*net, self.merged(condition, taken.get(net).copied(), after.get(net).copied())?));
            after = nets.filter_map(merge).collect();
        }
        *self.values() = after;
        Ok(())
    }

    fn case(&mut self, case: &Case<'a>) -> Result<()> {
        let shape = self.common_shape(case.arms.iter().flat_map(|arm| &arm.0).chain([&case.selector]))?;
        let selector = self.known_value(&case.selector, shape)?;
        let (mut arms, mut patterns) = (Vec::new(), Vec::new());
        for (labels, statement) in &case.arms {
            let mut hits = Vec::new();
            for label in labels {
                let pattern = self.pattern(label, shape, case.wildcards)?;
                hits.push(self.fits(&selector, pattern.as_deref())?);
                patterns.extend(pattern);
            }
            arms.push((self.or_all(&hits), statement));
        }
        match (arms.last_mut(), &case.default) {
            (Some(last), _) if covers_all(&selector, &patterns) => last.0 = Signal::TRUE,
            (_, default) => arms.extend(default.iter().map(|statement| (Signal::TRUE, statement))),
        }
        self.branch(&arms)
    }
}

/// Whether the constant ones of `patterns` match every value that `selector` can have.
fn covers_all(selector: &[Signal], patterns: &[Vec<Option<Signal>>]) -> bool {
    let mut nodes: Vec<_> = selector.iter().filter(|bit| !bit.is_constant()).map(|bit| bit.node()).collect();
    nodes.sort_unstable();
    nodes.dedup();
    if nodes.len() > MAX_COVERED_BITS {
        return false;
    }
    // The nodes that a pattern wants at 0, and those that it wants at 1.
    let cube = |pattern: &Vec<Option<Signal>>| {
        let mut masks = [0u32; 2];
        for (bit, wanted) in selector.iter().zip(pattern).filter_map(|(&bit, &wanted)| Some((bit, wanted?))) {
            match nodes.binary_search(&bit.node()) {
                _ if bit == wanted => {}
                Ok(place) if wanted.is_constant() => {
                    masks[usize::from(wanted.is_complemented() != bit.is_complemented())] |= 1 << place
                }
                _ => return None,
            }
        }
        Some(masks)
    };
    let cubes: Vec<[u32; 2]> = patterns.iter().filter_map(cube).collect();
    (0..1 << nodes.len()).all(|value| cubes.iter().any(|[zeros, ones]| value & zeros == 0 && value & ones == *ones))
}
