//! How much work a job may do: counted effort, and an optional wall-clock limit on top.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Half of the two seconds by which a command may pass its time limit.
const TIME_FOR_CHECKS: Duration = Duration::from_secs(1);

/// How hard to search. Counted in work, not in seconds, so that runs repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
#[non_exhaustive]
pub enum Effort {
    /// One quick round.
    Fast,
    /// A good result in seconds.
    #[default]
    Default,
    /// A long search for the best result.
    High,
}

/// A wall-clock limit that remembers, across its clones, whether it cut any work short.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    end: Option<Instant>,
    hit: Arc<AtomicBool>,
}

impl Deadline {
    /// Starts the clock; `None` never expires.
    pub fn after(limit: Option<Duration>) -> Self {
        Self { end: limit.and_then(|limit| Instant::now().checked_add(limit)), hit: Arc::default() }
    }

    /// Whether to stop now. Ask only where work remains, as a yes counts as a hit.
    pub fn expired(&self) -> bool {
        let expired = self.end.is_some_and(|end| Instant::now() >= end);
        if expired {
            self.hit.store(true, Ordering::Relaxed);
        }
        expired
    }

    /// The same limit, `extra` later.
    pub fn extended(&self, extra: Duration) -> Self {
        Self { end: self.end.and_then(|end| end.checked_add(extra)), hit: self.hit.clone() }
    }

    /// Whether a step that cannot be interrupted, and takes about `time`, would end in time. A no counts as a hit.
    pub fn allows(&self, time: Duration) -> bool {
        let fits = self.end.is_none_or(|end| end.saturating_duration_since(Instant::now()) >= time);
        self.hit.fetch_or(!fits, Ordering::Relaxed);
        fits
    }

    /// The limit for checking what a search has found, which may have used all of its own.
    pub fn for_checks(&self) -> Self {
        self.extended(TIME_FOR_CHECKS)
    }

    pub fn was_hit(&self) -> bool {
        self.hit.load(Ordering::Relaxed)
    }
}
