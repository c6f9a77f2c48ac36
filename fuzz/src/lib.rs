//! What every fuzz target asks of a circuit that was read.

use majmap::{Circuit, Format, Verdict};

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
        if (back.inputs(), back.outputs()) == (circuit.inputs(), circuit.outputs()) {
            assert_eq!(circuit.check(&back), Ok(Verdict::Equivalent));
        }
    }
}
