#![no_main]

use majmap::{Circuit, Format};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| majmap_fuzz::round_trip(Circuit::from_bytes(bytes, Format::Kiss)));
