#![no_main]

use majmap::{Circuit, StepOptions, Vectors};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(vectors) = Vectors::from_bytes(bytes) else { return };
    let mut options = StepOptions::default();
    options.vectors = Some(vectors);
    _ = Circuit::read("gen:adder:4").and_then(|adder| adder.run(&options)?.to_file("svg"));
});
