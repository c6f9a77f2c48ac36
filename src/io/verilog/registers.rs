//! From what an `always` block assigns to gates, latches and flip-flops.

use super::evaluate::Scope;
use super::needs_yosys;
use super::process::{Assigned, Progress};
use super::syntax::{Event, Expr, Process, Statement};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::netlist::Register;
use crate::network::{Gates, Pins, Signal, Trigger};

/// Each edge costs one more run of the block.
const MAX_EDGES: usize = 16;

impl<'a> Scope<'a> {
    pub fn process(&mut self, Process { event, body }: &Process<'a>) -> Result<()> {
        match event {
            Event::Changes(listed) => self.logic_and_latches(listed, body),
            Event::Edges(edges) => self.flip_flops(edges, body),
            Event::None => self.clockless(body),
        }
    }

    fn name_of(&self, net: Signal) -> String {
        shown(&self.module.net_name(net.node()).unwrap_or_default())
    }

    /// Runs a block in which each of `known` is 1.
    fn outcome(&mut self, body: &Statement<'a>, known: Vec<Signal>) -> Result<Progress> {
        let line = self.line;
        self.progress = Some(Progress { known, ..Progress::default() });
        self.run(body)?;
        self.line = line;
        Ok(self.progress.take().unwrap_or_default())
    }

    fn logic_and_latches(&mut self, listed: &[Expr<'a>], body: &Statement<'a>) -> Result<()> {
        let Progress { values, targets, is_blocking, mut read_early, .. } = self.outcome(body, Vec::new())?;
        if !listed.is_empty() && values.values().all(|assigned| assigned.when == Signal::TRUE) {
            return Err(needs_yosys("an `always` block with a sensitivity list and no latch"));
        }
        for state in targets {
            let Some(&Assigned { value, when }) = values.get(&state) else { continue };
            if read_early.remove(&state).is_some() && is_blocking[&state] {
                return Err(needs_yosys(format_args!(
                    "a block that may read `{}` before it sets it",
                    self.name_of(state)
                )));
            } else if when == Signal::TRUE {
                self.module.connect(state, value, self.line);
                continue;
            } else if is_blocking[&state] {
                self.remark(|| format!("`{}` is not set on every path, so it is a latch", self.name_of(state)));
            }
            self.module.registers.push(Register::new(state, Pins::new(value, Some((Trigger::High, when))), self.line));
        }
        for expr in listed {
            self.alone(expr)?.0.iter().for_each(|net| _ = read_early.remove(net));
        }
        if let Some(&net) = read_early.keys().filter(|net| !listed.is_empty() && !net.is_constant()).min() {
            self.remark(|| format!("the sensitivity list lacks `{}`; the block is read as `@*`", self.name_of(net)));
        }
        Ok(())
    }

    /// LGSynth'91 lists its flip-flops in a block with no event.
    fn clockless(&mut self, body: &Statement<'a>) -> Result<()> {
        let refusal = || needs_yosys("an `always` block with no event");
        let Statement::Sequence(statements) = body else { return Err(refusal()) };
        self.remark(|| {
            "this `always` has no event; as in LGSynth'91, each line is a flip-flop on the global clock".into()
        });
        for statement in statements {
            let Statement::Assign { target, value, line, .. } = statement else { return Err(refusal()) };
            self.line = *line;
            for (state, next) in self.assignment(target, value)? {
                self.module.registers.push(Register::new(state, Pins::new(next, None), *line));
            }
        }
        Ok(())
    }

    fn flip_flops(&mut self, edges: &[(Trigger, Expr<'a>)], body: &Statement<'a>) -> Result<()> {
        crate::io::limits::within(edges.len(), MAX_EDGES, "edges of one block")?;
        // An edge is that of the lowest bit.
        let edges = edges.iter().map(|(trigger, net)| Ok((*trigger, self.assigned(net, 1)?[0])));
        let (clock, resets) = match edges.collect::<Result<Vec<_>>>()? {
            edges if edges.len() == 1 => (edges[0], Vec::new()),
            edges => self.clock_and_resets(edges, body)?,
        };
        let clocked = self.outcome(body, resets.iter().map(|&reset| !reset).collect())?;
        let only = |active: Signal| resets.iter().map(|&reset| reset ^ (reset != active)).collect();
        let forced: Vec<Progress> =
            resets.iter().map(|&reset| self.outcome(body, only(reset))).collect::<Result<_>>()?;
        let forced_only =
            forced.iter().flat_map(|run| &run.targets).filter(|net| !clocked.is_blocking.contains_key(net));
        let mut seen = rustc_hash::FxHashSet::default();
        for &state in clocked.targets.iter().chain(forced_only).filter(|&&state| seen.insert(state)) {
            let own = clocked.values.get(&state);
            if own.is_none() && forced.iter().all(|run| !run.values.contains_key(&state)) {
                continue;
            }
            let next = own.map_or(state, |own| self.choose(own.when, own.value, state));
            let effects = resets.iter().zip(&forced).map(|(&reset, run)| (reset, run.values.get(&state).copied()));
            let pins = self.with_resets(state, Pins::new(next, Some(clock)), effects);
            self.module.registers.push(Register::new(state, pins, self.line));
        }
        Ok(())
    }

    /// The clock is the edge that the block does not test. The others are resets, the first to be tested the strongest,
    /// each as the signal that is 1 while it acts.
    fn clock_and_resets(
        &mut self,
        mut edges: Vec<(Trigger, Signal)>,
        body: &Statement<'a>,
    ) -> Result<((Trigger, Signal), Vec<Signal>)> {
        let read = self.outcome(body, Vec::new())?.read_early;
        let rank = |net: Signal| read.get(&Signal::new(net.node(), false)).copied().filter(|_| !net.is_constant());
        edges.sort_by_key(|edge| rank(edge.1).unwrap_or(if edge.1.is_constant() { 0 } else { usize::MAX }));
        let clock = edges.pop().expect("there are several edges");
        if edges.iter().any(|edge| (rank(edge.1).is_none() && !edge.1.is_constant()) || edge.1.node() == clock.1.node())
        {
            return Err(Error::input("a flip-flop has one clock edge; the block must test each other edge as a reset"));
        }
        Ok((clock, edges.into_iter().map(|(trigger, net)| net ^ trigger.is_negative()).collect()))
    }

    /// `effects` are the resets, the strongest first, each with what the block assigns to `state` while that acts.
    fn with_resets(
        &mut self,
        state: Signal,
        mut pins: Pins,
        effects: impl Iterator<Item = (Signal, Option<Assigned>)>,
    ) -> Pins {
        // While a reset acts that leaves this register alone, weaker resets and the clock do nothing.
        let mut holds = Signal::FALSE;
        for (reset, effect) in effects {
            let Assigned { value, when } = effect.unwrap_or(Assigned { value: state, when: Signal::FALSE });
            let when = if value == state { Signal::FALSE } else { when };
            if when != Signal::FALSE && !(value.is_constant() && when.is_constant()) {
                self.remark(|| {
                    format!("`{}` is loaded asynchronously; it follows for as long as that lasts", self.name_of(state))
                });
            }
            for forced in [false, true] {
                let acts = self.and_all(&[reset, !holds, when, value ^ !forced]);
                pins.resets.extend((acts != Signal::FALSE).then_some((forced, acts)));
            }
            let idles = self.and(reset, !when);
            holds = self.or(holds, idles);
        }
        Pins { next: self.choose(holds, state, pins.next), ..pins }
    }
}
