//! What the fuzz targets ask of a circuit or a library that was read.

use majmap::{Circuit, Format, Tech, Verdict};

/// Whatever is read can be written and read back, with the same function.
pub fn round_trip(read: majmap::Result<Circuit>) {
    let Ok(circuit) = read else { return };
    if !(1..200).contains(&(circuit.inputs().len() + circuit.outputs().len())) {
        return;
    }
    for format in [Format::Blif, Format::Verilog, Format::Aig] {
        let bytes = circuit.to_bytes(format).expect("every circuit can be written");
        let back = Circuit::from_bytes(&bytes, format).expect("what is written can be read");
        assert_eq!((back.inputs().len(), back.outputs().len()), (circuit.inputs().len(), circuit.outputs().len()));
        // Only BLIF holds every kind of clock.
        let keeps_clocks = format == Format::Blif || circuit.stats().latches == 0;
        if keeps_clocks && (back.inputs(), back.outputs()) == (circuit.inputs(), circuit.outputs()) {
            assert_eq!(circuit.check(&back), Ok(Verdict::Equivalent));
        }
    }
}

/// A library file that loads is shown as TOML that loads again.
pub fn library_loads_again(bytes: &[u8], extension: &str) {
    let file = tempfile::NamedTempFile::with_suffix(format!(".{extension}")).expect("a temporary file can be made");
    std::fs::write(&file, bytes).expect("a temporary file can be written");
    let Ok(tech) = Tech::load(&file.path().to_string_lossy()) else { return };
    let back = Tech::from_toml(&tech.to_toml(), "shown").expect("what is shown can be loaded");
    assert_eq!((back.kind(), back.units()), (tech.kind(), tech.units()));
    assert_eq!(back.warnings(), tech.warnings());
}
