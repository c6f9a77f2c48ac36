#![no_main]

use majmap::{Circuit, Format, Layout, LayoutOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = LayoutOptions::default();
    options.time_limit = Some(std::time::Duration::from_micros(500));
    _ = Layout::from_bytes(bytes).and_then(|layout| layout.to_file("svg", &options));
    majmap_fuzz::round_trip(Circuit::from_bytes(bytes, Format::Fgl))
});
