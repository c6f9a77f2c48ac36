//! Ctrl-C ends a command and leaves no partial file.
#![cfg(unix)]

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use crate::support::Scratch;

#[test]
fn an_interrupted_write_leaves_nothing() {
    // Several times, as a handler that ends the process too soon loses only some of its races.
    (0..10).for_each(|_| interrupt_a_write());
}

fn interrupt_a_write() {
    let scratch = Scratch::new();
    scratch.tool("mkfifo", &["pipe.v"]).exits(0);
    // Nobody reads the pipe, so the command waits there with its other file not yet in place.
    let mut command = Command::new(env!("CARGO_BIN_EXE_majmap"));
    let command = command.args(["convert", "tt:E8", "-o", "out.blif", "-o", "pipe.v"]).current_dir(scratch.path(""));
    // Tests that run as a background job would hand on an ignored interrupt.
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut child = command.spawn().unwrap();
    let entries = || std::fs::read_dir(scratch.path("")).unwrap().count();
    while entries() < 2 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // SAFETY: the child is ours and has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
    assert_eq!(entries(), 1);
}

fn in_shell(scratch: &Scratch, script: &str) -> crate::support::Run {
    scratch.tool("sh", &["-c", script, env!("CARGO_BIN_EXE_majmap")])
}

#[test]
fn a_file_size_limit_is_an_error_that_leaves_nothing() {
    let scratch = Scratch::new();
    in_shell(&scratch, r#"ulimit -f 1; "$0" convert gen:adder:64 -o big.v"#).exits(2).says("cannot be written");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 0);
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let scratch = Scratch::new();
    let script = r#"mkfifo in.bench; trap '' INT; "$0" stats in.bench &
        exec 3>in.bench; kill -INT $!; sleep 0.1; printf 'INPUT(a)\nOUTPUT(a)\n' >&3; exec 3>&-; wait $!"#;
    in_shell(&scratch, script).exits(0).says("inputs");
}
