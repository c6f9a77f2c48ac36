#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = majmap::Program::from_bytes(bytes).and_then(|program| program.to_circuit(&Default::default()));
});
