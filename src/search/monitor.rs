//! Watching and stopping a long call from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Why a search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// It did all the work that it was given.
    #[default]
    Finished,
    /// The time limit cut it short.
    TimeLimit,
    /// [`Monitor::cancel`] cut it short.
    Cancelled,
    /// A proof used up its conflicts.
    ConflictLimit,
}

/// What a call is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// A few words, such as `proving`; empty before the work begins.
    pub stage: String,
    /// The steps of this stage that are done.
    pub done: usize,
    /// The steps that it has; 0 if they are not counted.
    pub total: usize,
}

/// A handle on the calls that are given a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    is_cancelled: Arc<AtomicBool>,
    progress: Arc<Mutex<Progress>>,
}

impl Monitor {
    /// Has those calls return soon, with the best result so far.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// What the latest call is doing now.
    pub fn progress(&self) -> Progress {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut self.progress.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub(crate) fn stage(&self, stage: &str) {
        self.update(|progress| *progress = Progress { stage: stage.to_owned(), done: 0, total: 0 });
    }

    /// For a call inside another: it is cancelled with that, but its progress is not shown.
    pub(crate) fn silent(&self) -> Self {
        Self { is_cancelled: self.is_cancelled.clone(), ..Self::default() }
    }
}
