//! What is asked for, and how networks are ranked.

use super::rows::Rows;
use crate::network::{Network, Signal};
use crate::search::Context;

/// Which of size and depth comes first. The other follows, then inverters, then literals.
///
/// ```
/// use majmap::{Circuit, ExactOptions, Priority};
/// let mut options = ExactOptions::default();
/// options.priority = Priority::Depth;
/// let best = majmap::exact(&Circuit::read("tt:96")?, &options)?;
/// assert_eq!(best.depth, 2);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Priority {
    /// The fewest gates.
    #[default]
    Size,
    /// The fewest levels.
    Depth,
}

/// Size, depth, inverters and literals, in the order of a [`Priority`].
pub type Rank = [usize; 4];

impl Priority {
    pub(crate) fn rank(self, [size, depth, inverters, literals]: [usize; 4]) -> Rank {
        match self {
            Self::Size => [size, depth, inverters, literals],
            Self::Depth => [depth, size, inverters, literals],
        }
    }

    pub(crate) fn rank_of(self, network: &Network) -> Rank {
        self.rank([network.size(), network.depth() as usize, network.inverter_count(), network.literal_count()])
    }
}

/// A function that matters on the rows of `care`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target<const W: usize> {
    pub ones: Rows<W>,
    pub care: Rows<W>,
}

impl<const W: usize> Target<W> {
    /// The rows on which `table` is wrong.
    #[inline]
    pub fn errors(&self, table: Rows<W>) -> Rows<W> {
        (table ^ self.ones) & self.care
    }

    /// Whether no one gate can serve both, in either polarity.
    pub fn excludes(&self, other: &Self) -> bool {
        self.errors(other.ones).meets(other.care) && self.errors(!other.ones).meets(other.care)
    }

    /// Whether every network for it must read `input`.
    pub fn needs(&self, input: usize) -> bool {
        let across = |rows: Rows<W>| Rows::from_fn(|row| rows.has(row ^ 1 << input));
        self.errors(across(self.ones)).meets(across(self.care))
    }
}

#[derive(Clone, Debug)]
pub struct Problem<const W: usize> {
    pub inputs: usize,
    pub targets: Vec<Target<W>>,
    /// 3 or 5.
    pub fanin: usize,
    pub priority: Priority,
    pub context: Context,
}

/// What a search has found, and what it has ruled out.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub network: Option<Network>,
    /// No network ranks below this, in dictionary order.
    pub bound: Rank,
}

impl<const W: usize> Problem<W> {
    /// The constants and the inputs in both polarities.
    pub fn wires(&self) -> impl Iterator<Item = (Signal, Rows<W>)> {
        (0..2 * self.inputs as u32 + 2).map(Signal::from_code).map(|wire| {
            let table = if wire.is_constant() { Rows::NONE } else { Rows::variable(wire.index() - 1) };
            (wire, if wire.is_complemented() { !table } else { table })
        })
    }

    /// The targets that no wire meets.
    pub fn gate_targets(&self) -> impl Iterator<Item = &Target<W>> {
        self.targets.iter().filter(|target| self.wires().all(|(_, table)| target.errors(table) != Rows::NONE))
    }

    /// From counting outputs, and the inputs that each must read.
    pub fn least_size(&self) -> usize {
        let fewest = self.gate_targets().map(|target| self.support(target).saturating_sub(1).div_ceil(self.fanin - 1));
        let count = count_exclusive(self.gate_targets());
        // The smallest cone holds no other output.
        count.saturating_sub(1) + fewest.min().map_or(0, |gates| gates.max(1))
    }

    pub fn support(&self, target: &Target<W>) -> usize {
        (0..self.inputs).filter(|&input| target.needs(input)).count()
    }

    /// The same problem in fewer words.
    pub fn shortened<const V: usize>(&self) -> Problem<V> {
        let Self { inputs, fanin, priority, .. } = *self;
        let short = |target: &Target<W>| Target { ones: target.ones.shortened(), care: target.care.shortened() };
        Problem {
            inputs,
            targets: self.targets.iter().map(short).collect(),
            fanin,
            priority,
            context: self.context.clone(),
        }
    }
}

/// How many of `targets` are sure to need a gate each.
pub fn count_exclusive<'a, const W: usize>(targets: impl Iterator<Item = &'a Target<W>>) -> usize {
    let mut kept: Vec<&Target<W>> = Vec::new();
    for target in targets {
        if kept.iter().all(|other| other.excludes(target)) {
            kept.push(target);
        }
    }
    kept.len()
}
