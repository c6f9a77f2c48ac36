//! Ending on a signal without leaving a partial file.

use majmap::abandon_writes;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// If the handler can't be set, signals still end the program.
pub fn watch() {
    // SAFETY: no handler is involved. A write past the file-size limit then fails like any other.
    unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
    let ending = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = Signals::new(ending) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            abandon_writes(|| drop(emulate_default_handler(signal)));
        }
    });
}

/// A shell ignores some signals for its background jobs, and `nohup` others; that must hold.
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
