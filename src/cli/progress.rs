//! A line on the terminal that shows what a long command is doing.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use majmap::{Monitor, Progress, shown};

/// A command that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(900);
const REFRESH: Duration = Duration::from_millis(200);

enum Line {
    Waiting,
    Shown(ProgressBar),
    Ended,
}

static LINE: Mutex<Line> = Mutex::new(Line::Waiting);

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn describe(Progress { stage, done, total, .. }: Progress) -> String {
    let stage = if stage.is_empty() { "working".to_owned() } else { shown(&stage) };
    if total > 0 { format!("{done}/{total} {stage}") } else { stage }
}

/// Follows `monitor` until [`end`], if standard error is a terminal.
pub fn watch(monitor: &Monitor) {
    let (monitor, start) = (monitor.clone(), Instant::now());
    let follow = move || {
        std::thread::sleep(PATIENCE);
        loop {
            let mut line = line();
            match &*line {
                Line::Waiting => {
                    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
                    let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
                    *line = Line::Shown(ProgressBar::new_spinner().with_style(style).with_elapsed(start.elapsed()));
                    continue;
                }
                Line::Shown(bar) => {
                    bar.set_message(describe(monitor.progress()));
                    bar.tick();
                }
                Line::Ended => return,
            }
            drop(line);
            std::thread::sleep(REFRESH);
        }
    };
    if std::io::stderr().is_terminal() {
        // Without the thread the command runs all the same.
        let _ = std::thread::Builder::new().spawn(follow);
    }
}

/// Takes the line away while `print` runs.
pub fn around(print: impl FnOnce()) {
    if let Line::Shown(bar) = &*line() { bar.suspend(print) } else { print() }
}

pub fn end() {
    if let Line::Shown(bar) = std::mem::replace(&mut *line(), Line::Ended) {
        bar.finish_and_clear();
    }
}
