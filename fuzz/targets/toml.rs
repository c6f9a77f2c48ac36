#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| majmap_fuzz::library_loads_again(bytes, "toml"));
