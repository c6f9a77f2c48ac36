//! RRAM programs against the reference vectors of PRESENT.

use crate::data;
use crate::support::Scratch;

#[test]
fn compiled_ciphers_give_every_reference_ciphertext() {
    let scratch = Scratch::new();
    for bits in ["80", "128"] {
        let (circuit, program) = (format!("gen:present{bits}"), format!("{bits}.plim"));
        let result = scratch.json(&["map", &circuit, "--tech", "rram", "--overwrite-inputs", "-o", &program]);
        assert_eq!(result["verdict"], "equivalent");
        assert!(result["instructions"].as_u64().unwrap() <= 21_000, "{result}");
        assert!(result["cells"].as_u64().unwrap() <= 120 + bits.parse::<u64>().unwrap(), "{result}");
    }
    let mut vectors = csv::Reader::from_path(data("reference/present.csv")).unwrap();
    for row in vectors.records().map(Result::unwrap) {
        let (program, key, plain) =
            (format!("{}.plim", &row[0]), format!("key=0x{}", &row[1]), format!("plain=0x{}", &row[2]));
        scratch.run(&["sim", &program, &key, &plain]).exits(0).says(&format!("cipher=0x{}", &row[3]));
    }
}
