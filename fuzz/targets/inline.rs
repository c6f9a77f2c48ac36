#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    for form in ["tt", "ttb", "expr"] {
        majmap_fuzz::round_trip(majmap::Circuit::read(format!("{form}:{text}")));
    }
});
