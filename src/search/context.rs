//! What all the searches of one call share: how hard to try, when to stop, and whom to tell.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{Monitor, Stop};
use crate::base::{Basis, Effort};

/// Half of the two seconds by which a command may pass its time limit.
const TIME_FOR_CHECKS: Duration = Duration::from_secs(1);

/// How a result is to be proved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Proof {
    /// Not at all, or with no search before it: no history is kept.
    #[default]
    Unaided,
    Stepwise,
    /// In steps too, but by the prover that shares no code with the optimiser.
    Audit,
}

impl Proof {
    pub fn of(no_verify: bool, audit: bool) -> Self {
        match (no_verify, audit) {
            (true, _) => Self::Unaided,
            (_, true) => Self::Audit,
            _ => Self::Stepwise,
        }
    }
}

/// Clones share the monitor and the reason for stopping.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub effort: Effort,
    pub basis: Basis,
    pub seed: u64,
    pub proof: Proof,
    pub deadline: Option<Instant>,
    pub monitor: Monitor,
    pub cut_short: Arc<OnceLock<Stop>>,
}

impl Context {
    /// Starts the clock.
    pub fn new(seed: u64, time_limit: Option<Duration>, monitor: &Monitor) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { seed, deadline, monitor: monitor.clone(), ..Self::default() }
    }

    pub fn by_effort<T>(&self, [fast, default, high]: [T; 3]) -> T {
        match self.effort {
            Effort::Fast => fast,
            Effort::Default => default,
            Effort::High => high,
        }
    }

    /// Ask only where work remains, as a yes is taken to have cut that short.
    pub fn should_stop(&self) -> bool {
        !self.allows(Duration::ZERO)
    }

    /// Whether to begin a step that cannot be interrupted, and takes about `time`.
    pub fn allows(&self, time: Duration) -> bool {
        let reason = match self.deadline {
            _ if self.monitor.is_cancelled() => Stop::Cancelled,
            Some(deadline) if Instant::now() + time >= deadline => Stop::TimeLimit,
            _ => return true,
        };
        self.cut_short.get_or_init(|| reason);
        false
    }

    /// `0..count` for as long as work may go on, shown as progress. For a call's outer loops.
    pub fn rounds(&self, count: usize) -> impl Iterator<Item = usize> {
        let show =
            move |&round: &usize| self.monitor.update(|progress| (progress.done, progress.total) = (round, count));
        (0..count).take_while(|_| !self.should_stop()).inspect(show)
    }

    /// For checking what a search has found, which may have used all of its own time.
    pub fn for_checks(&self) -> Self {
        Self { deadline: self.deadline.and_then(|deadline| deadline.checked_add(TIME_FOR_CHECKS)), ..self.clone() }
    }

    pub fn stop(&self) -> Stop {
        self.cut_short.get().copied().unwrap_or_default()
    }

    pub fn was_stopped(&self) -> bool {
        self.stop() != Stop::Finished
    }
}
