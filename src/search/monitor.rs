//! Watching and stopping a long call from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Why a search ended.
///
/// ```
/// use majmap::{Circuit, OptOptions, Stop};
/// let mut options = OptOptions::default();
/// options.time_limit = Some(std::time::Duration::ZERO);
/// let result = majmap::optimise(&Circuit::read("gen:adder:8")?, &options)?;
/// assert_eq!(result.stop, Stop::TimeLimit);
/// # Ok::<(), majmap::Error>(())
/// ```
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
///
/// ```
/// use majmap::Monitor;
/// let majmap::Progress { done, total, .. } = Monitor::default().progress();
/// assert_eq!((done, total), (0, 0));
/// ```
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
///
/// ```
/// use majmap::{Circuit, OptOptions, Stop};
/// let options = OptOptions::default();
/// let monitor = options.monitor.clone();
/// let circuit = Circuit::read("gen:multiplier:32")?;
/// let search = std::thread::spawn(move || majmap::optimise(&circuit, &options));
/// monitor.cancel();
/// assert_eq!(search.join().unwrap()?.stop, Stop::Cancelled);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    is_cancelled: Arc<AtomicBool>,
    progress: Arc<Mutex<Progress>>,
}

impl Monitor {
    /// Has those calls return soon, with the best result so far.
    ///
    /// ```
    /// use majmap::{Circuit, OptOptions, Stop};
    /// let options = OptOptions::default();
    /// options.monitor.cancel();
    /// let result = majmap::optimise(&Circuit::read("gen:adder:8")?, &options)?;
    /// assert_eq!(result.stop, Stop::Cancelled);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    ///
    /// ```
    /// use majmap::Monitor;
    /// assert!(!Monitor::default().is_cancelled());
    /// ```
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// What the latest call is doing now.
    ///
    /// ```
    /// use majmap::{Circuit, OptOptions};
    /// let options = OptOptions::default();
    /// majmap::optimise(&Circuit::read("tt:E8")?, &options)?;
    /// assert_eq!(options.monitor.progress().stage, "proving");
    /// # Ok::<(), majmap::Error>(())
    /// ```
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
