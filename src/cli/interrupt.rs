//! Ending on a signal without leaving a partial file.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::base::files::abandon_writes;

/// If the handler can't be set, signals still end the program.
pub fn watch() {
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            abandon_writes(|| drop(emulate_default_handler(signal)));
        }
    });
}
