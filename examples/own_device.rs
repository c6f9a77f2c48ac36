//! Changes one figure of a library, and shows how the mapper answers.
//! `cargo run --release --example own_device`

use majmap::{Circuit, MapGoal, MapOptions, Tech};

fn main() -> majmap::Result<()> {
    let circuit = Circuit::read("gen:multiplier:4")?;
    let mut options = MapOptions::default();
    options.goal = Some(MapGoal::Area);
    for inverter_area in [0, 2, 20] {
        let tech = Tech::load("swd-unit")?.with_overrides(&[format!("gates.inv.area={inverter_area}")])?;
        let devices = majmap::map(&circuit, &tech, &options)?.devices;
        let counts: Vec<String> = devices.iter().map(|device| format!("{} {}", device.count, device.name)).collect();
        println!("inverter area {inverter_area}: {}", counts.join(", "));
    }
    Ok(())
}
