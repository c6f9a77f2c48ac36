#![no_main]

use std::sync::LazyLock;

static TECH: LazyLock<majmap::Tech> = LazyLock::new(|| majmap::Tech::load("qca").expect("it is built in"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = majmap::cli::fuzzing::layout(bytes, &TECH));
