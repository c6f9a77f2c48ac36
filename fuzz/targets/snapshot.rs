#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| majmap_fuzz::round_trip(majmap::Circuit::from_snapshot(bytes)));
