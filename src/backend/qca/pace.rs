//! How vectors follow each other, and the arithmetic of when a signal arrives.
//!
//! A phase is a quarter cycle from the change of the inputs: the zone of phase p switches at p + 1, and is at mid-hold
//! at p + 2. An input tile in zone 2 is held when its input changes, and passes that on at once, so phases begin at -2.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Pace {
    /// Paths may differ in length, and a vector stands until the longest has been passed.
    #[default]
    Held,
    /// A vector a cycle, whose outputs all come in one cycle.
    FullRate,
    /// Registers are loops as long as a step.
    Steps,
}

/// The cycle in which a phase is at mid-hold, from 0 on.
pub(super) fn cycle_of(phase: i32) -> i32 {
    (phase + 2).div_euclid(4)
}

/// The phases at which one vector reaches a place by its shortest and its longest path, and the most zones on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub earliest: i32,
    pub latest: i32,
    pub zones: i32,
}

impl Span {
    pub fn of_input(phase: i32) -> Self {
        Self { earliest: phase, latest: phase, zones: 1 }
    }

    pub fn after(self, zones: i32) -> Self {
        Self { earliest: self.earliest + zones, latest: self.latest + zones, zones: self.zones + zones }
    }

    pub fn with(self, other: Self) -> Self {
        let (earliest, latest) = (self.earliest.min(other.earliest), self.latest.max(other.latest));
        Self { earliest, latest, zones: self.zones.max(other.zones) }
    }

    /// The cycles that a vector has to stand for all its paths to meet.
    pub fn interval(self) -> i32 {
        (self.latest - self.earliest) / 4 + 1
    }
}
