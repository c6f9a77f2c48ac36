//! Reads an emitted layout back: its rules, its logic and its costs. It shares only the file's form with the mapper.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::design::{Design, Device, FORMAT, Guide, Kind};
use crate::backend::Checked;
use crate::backend::emitted::confirm_figure;
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Mig, Signal};
use crate::tech::{Cost, LayoutModel, MajorityModel};

fn demand(holds: bool, fault: &str, position: usize) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::rejected(format!("the layout breaks a rule: {fault} (number {position})"))) }
}

fn is_port_of(device: &Device, [x, y, layer]: [usize; 3]) -> bool {
    layer == 0 && x.abs_diff(device.x) + y.abs_diff(device.y) == usize::from(device.kind.is_cross())
}

fn check_geometry(design: &Design, layout: &LayoutModel) -> Result<()> {
    let (mut taken, mut ports) = (FxHashSet::default(), FxHashSet::default());
    for (index, &Device { kind, x, y, .. }) in design.devices.iter().enumerate() {
        let arm = usize::from(kind.is_cross());
        demand(
            x >= arm && y >= arm && x + arm < design.width && y + arm < design.height,
            "a device is off the grid",
            index,
        )?;
        let is_on_border = x == 0 || y == 0 || x + 1 == design.width || y + 1 == design.height;
        demand(is_on_border || !matches!(kind, Kind::Input | Kind::Output), "a port is off the border", index)?;
        for x in x - arm..=x + arm {
            for y in y - arm..=y + arm {
                demand(taken.insert([x, y, 0]), "a device overlaps another", index)?;
            }
        }
    }
    for (index, Guide { from, to, path }) in design.guides.iter().enumerate() {
        demand((2..=layout.reach + 1).contains(&path.len()), "a guide is empty, or longer than the reach", index)?;
        let is_step =
            |pair: &[[usize; 3]]| (0..3).map(|axis| pair[0][axis].abs_diff(pair[1][axis])).sum::<usize>() == 1;
        demand(path.windows(2).all(is_step), "a guide leaps", index)?;
        for (device, end) in [(from, path[0]), (to, path[path.len() - 1])] {
            let device = design.devices.get(*device).filter(|device| is_port_of(device, end));
            demand(device.is_some(), "a guide ends at no port of its device", index)?;
            demand(
                device.is_some_and(|own| !own.kind.is_cross()) || ports.insert(end),
                "a guide shares a port",
                index,
            )?;
        }
        for &point @ [x, y, layer] in &path[1..path.len() - 1] {
            demand(x < design.width && y < design.height && layer < 2, "a guide is off the grid", index)?;
            demand(taken.insert(point), "a guide shares a point", index)?;
        }
    }
    Ok(())
}

/// `registers` are those of the circuit's logic outputs that are the next states of built registers.
pub(super) fn check(
    json: &[u8],
    circuit: &Circuit,
    registers: Range<usize>,
    model: &MajorityModel,
    layout: &LayoutModel,
    claimed: Cost,
) -> Result<Checked> {
    let design: Design = serde_json::from_slice(json).map_err(|error| Error::rejected(error.to_string()))?;
    demand(design.format == FORMAT && design.pitch_nm == layout.pitch_nm, "the format or the pitch is another", 0)?;
    check_geometry(&design, layout)?;
    let all = |kind: Kind| design.devices.iter().enumerate().filter(move |(_, device)| device.kind == kind);
    let (mut inputs, mut outputs) = (circuit.logic_inputs(), circuit.logic_outputs());
    let states = inputs.split_off(inputs.len() - registers.len());
    outputs.drain(registers.clone());
    for (kind, names) in [(Kind::Input, inputs), (Kind::Output, outputs), (Kind::Register, states)] {
        demand(
            all(kind).map(|(_, device)| device.name.clone()).eq(names.into_iter().map(Some)),
            "the ports are not the circuit's",
            0,
        )?;
    }

    // What a register reads is followed as one more device, past all the others.
    let sinks: Vec<usize> = all(Kind::Register).map(|(index, _)| index).collect();
    let sink_of = |index: usize| sinks.binary_search(&index).map_or(index, |order| design.devices.len() + order);
    let count = design.devices.len() + sinks.len();
    let (mut entering, mut leaving) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for guide in &design.guides {
        entering[sink_of(guide.to)].push(guide);
        leaving[guide.from].push(sink_of(guide.to));
    }
    let mut logic = Mig::new(all(Kind::Input).count() + registers.len());
    let (mut values, mut times) = (vec![Signal::FALSE; count], vec![0.0; count]);
    for (((index, _), input), arrival) in
        all(Kind::Input).chain(all(Kind::Register)).zip(logic.inputs()).zip(model.input_times())
    {
        (values[index], times[index]) = (input, arrival);
    }
    let mut waiting: Vec<usize> = entering.iter().map(Vec::len).collect();
    let mut ready: Vec<usize> = (0..count).filter(|&index| waiting[index] == 0).collect();
    let (cell, amplifier) = (model.buffer.unwrap_or_default(), model.output.unwrap_or_default());
    let (register, mut energy) = (model.register.filter(|_| !sinks.is_empty()).unwrap_or_default(), 0.0);
    while let Some(index) = ready.pop() {
        let (kind, constant) = match design.devices.get(index) {
            None => (Kind::Output, design.devices[sinks[index - design.devices.len()]].constant),
            Some(device) => (device.kind, device.constant.filter(|_| device.kind != Kind::Register)),
        };
        let mut operands: Vec<Signal> = entering[index].iter().map(|guide| values[guide.from]).collect();
        operands.extend(constant.map(|bit| Signal::FALSE ^ (bit == 1)));
        let (value, most_guides, cost) = match (kind, &operands[..], constant) {
            (Kind::Input, [], _) => (values[index], 1, Cost { delay: 0.0, ..cell }),
            (Kind::Register, [], _) => (values[index], 1, Cost { delay: 0.0, ..register }),
            (Kind::Maj3, &[a, b, c], None | Some(0 | 1)) => (logic.maj(a, b, c), 1, model.maj3),
            (Kind::Inv, &[a], None) => (!a, 1, model.inverter),
            (Kind::Splitter, &[a], None) => (a, model.splitter_fanout as usize, model.splitter.unwrap_or_default()),
            (Kind::Repeater, &[a], None) => (a, 1, cell),
            (Kind::Output, &[a], None | Some(0 | 1)) => (a, 0, cell),
            _ => return Err(Error::rejected(format!("device {index} of the layout has the wrong operands"))),
        };
        demand(leaving[index].len() <= most_guides, "a device drives too many guides", index)?;
        let flight = |guide: &&Guide| times[guide.from] + (guide.path.len() - 1) as f64 * layout.step_delay;
        let start = entering[index].iter().map(flight).fold(times[index], f64::max);
        (values[index], times[index]) =
            (value, start + cost.delay + if kind.is_cross() { 2.0 * layout.step_delay } else { 0.0 });
        energy += cost.energy;
        for &reader in &leaving[index] {
            waiting[reader] -= 1;
            ready.extend((waiting[reader] == 0).then_some(reader));
        }
    }
    demand(waiting.iter().all(|&guides| guides == 0), "guides form a loop", 0)?;
    let mut ends: Vec<Signal> = all(Kind::Output).map(|(index, _)| values[index]).collect();
    ends.splice(registers.start..registers.start, values[design.devices.len()..].iter().copied());
    logic.set_outputs(ends);

    let outputs = all(Kind::Output).count() as f64;
    let grid = (design.width * design.height) as f64 * design.pitch_nm.powi(2) * 1e-6;
    confirm_figure("area", grid + outputs * amplifier.area + sinks.len() as f64 * register.area, claimed.area)?;
    confirm_figure("energy", energy + outputs * amplifier.energy, claimed.energy)?;
    let at_outputs = all(Kind::Output).map(|(index, _)| times[index] + amplifier.delay);
    let longest = at_outputs.chain(times[design.devices.len()..].iter().copied()).fold(0.0, f64::max);
    confirm_figure("delay", longest + register.delay, claimed.delay)?;
    let checks = [
        "costs: counted again from the emitted layout",
        "rules: nothing overlaps, ports are on the border, and no guide is longer than the reach",
    ];
    Ok(Checked { logic: logic.into(), checks: checks.map(str::to_owned).to_vec() })
}
