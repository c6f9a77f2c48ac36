#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = majmap::LayoutOptions::default();
    options.time_limit = Some(std::time::Duration::from_micros(500));
    _ = majmap::Layout::from_bytes(bytes).and_then(|layout| layout.simulate(&[""; 0], &options));
});
