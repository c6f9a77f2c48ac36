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
    for (bits, tech, program) in [("80", "rram-crossbar", "80.xbar"), ("128", "magic", "128.magic")] {
        let round = format!("gen:present{bits}-round");
        scratch.run(&["map", &round, "--tech", tech, "--sequential", "--effort", "fast", "-o", program]).exits(0);
    }
    let mut vectors = csv::Reader::from_path(data("reference/present.csv")).unwrap();
    for row in vectors.records().map(Result::unwrap) {
        let (program, key, plain) =
            (format!("{}.plim", &row[0]), format!("key=0x{}", &row[1]), format!("plain=0x{}", &row[2]));
        scratch.run(&["sim", &program, &key, &plain]).exits(0).says(&format!("cipher=0x{}", &row[3]));
        let (round, state) = (if &row[0] == "80" { "80.xbar" } else { "128.magic" }, format!("state=0x{}", &row[2]));
        let looped = scratch.run(&["sim", round, "--steps", "31", &key, &state]);
        looped.exits(0).says(&format!("outputs after step 31: cipher=0x{}", &row[3]));
        let (inverse, cipher) = (format!("gen:present{}-decrypt", &row[0]), format!("cipher=0x{}", &row[3]));
        scratch.run(&["sim", &inverse, &key, &cipher]).exits(0).says(&plain);
    }
}
