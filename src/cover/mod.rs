//! The one covering engine: priority cuts, area flow, exact area and required times.
//!
//! MIG remapping, wide majority gates, standard cells and LUTs differ only in the [`Matcher`].

mod cuts;
mod engine;
mod select;

use crate::network::{Cut, MAX_LEAVES, Mig, Signal};

/// One way to compute a cut's function from its leaves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Match {
    /// The matcher's own name for the gate and its wiring.
    pub gate: u32,
    pub area: f32,
    /// From each leaf to the output.
    pub delays: [f32; MAX_LEAVES],
    /// What each reader beyond the second adds to every delay.
    pub per_reader: f32,
    /// Bit `i` is set if leaf `i` is read through an inverter.
    pub complemented: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inverter {
    pub area: f32,
    pub delay: f32,
}

/// What a graph is covered with.
pub(crate) trait Matcher {
    /// The most leaves that a cut may have; at least 3.
    fn cut_size(&self) -> usize;

    /// `None` if inversion is free: each node is then built once, in its plain polarity.
    fn inverter(&self) -> Option<Inverter>;

    /// Adds the ways to compute `table`, which depends on all of its `leaves` variables. It is
    /// asked once for each table. Every gate's own function must have a match in some polarity.
    fn matches(&mut self, table: u64, leaves: usize, found: &mut Vec<Match>);
}

/// The delay that area is recovered under.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Timing {
    Unbounded,
    /// This, or the least that can be reached if that is more.
    Within(f32),
    /// The least that can be reached, times this.
    Relaxed(f32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<'a> {
    pub timing: Timing,
    pub cuts_per_node: usize,
    /// When the first inputs arrive; the rest do at 0.
    pub arrivals: &'a [f32],
    /// Structural choices: for each node, an earlier signal of the same function. May be empty.
    pub alternatives: &'a [Option<Signal>],
    /// Whether later rounds choose their cuts again, which pays where there are many to choose from.
    pub fresh_cuts: bool,
    /// Past this many readers a net is taken to be buffered; 0 if loads cost no time.
    pub most_readers: f32,
    /// Of equally early cuts, keep the narrowest rather than the smallest: where any function fits, those reach furthest.
    pub narrow_first: bool,
    pub flow_rounds: usize,
    pub exact_rounds: usize,
}

impl Default for Options<'_> {
    fn default() -> Self {
        let timing = Timing::Unbounded;
        Self {
            timing,
            cuts_per_node: 12,
            arrivals: &[],
            alternatives: &[],
            fresh_cuts: false,
            most_readers: 0.0,
            narrow_first: false,
            flow_rounds: 2,
            exact_rounds: 2,
        }
    }
}

/// One gate of a cover.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub output: Signal,
    /// The cut, with the table of `output`, and its match. `None` is an inverter on `!output`.
    pub gate: Option<(Cut, Match)>,
}

/// The gates that cover `mig`, in topological order.
pub(crate) fn cover(mig: &Mig, matcher: &mut dyn Matcher, options: &Options) -> Vec<Instance> {
    engine::Engine::new(mig, matcher, options).run()
}
