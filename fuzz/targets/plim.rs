#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = majmap::cli::fuzzing::program(bytes));
