//! Reads a circuit, optimises it, maps it to spin waves and prints the costs.
//! `cargo run --release --example optimise_and_map -- [CIRCUIT]`

use majmap::{Circuit, MapOptions, OptOptions, Tech};

fn main() -> majmap::Result<()> {
    let circuit = Circuit::read(std::env::args().nth(1).unwrap_or("gen:multiplier:4".into()))?;
    let optimised = majmap::optimise(&circuit, &OptOptions::default())?;
    println!("{} gates become {} ({})", circuit.stats().size, optimised.circuit.stats().size, optimised.verdict);

    let mapping = majmap::map(&optimised.circuit, &Tech::load("swd")?, &MapOptions::default())?;
    if let (Some(area), Some(delay), Some(energy)) = (mapping.area, mapping.delay, mapping.energy) {
        println!("{area:.3} um^2, {delay:.2} ns, {energy:.1} fJ ({})", mapping.verdict);
    }
    Ok(())
}
