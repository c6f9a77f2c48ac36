//! Cells placed in rows, and the wires that follow from that.

use std::sync::Arc;

use super::cost::CellCosts;
use super::netlist::{Feed, Floor, Net, Netlist, Part};
use super::sizing::speed_up;
use crate::backend::Job;
use crate::draw::legend::{legend, scale_bar};
use crate::draw::palette::{BLUE, FAINT, GREY, INK, VERMILION};
use crate::draw::{Canvas, Font, circle, group, rect};
use crate::layout::{Annealing, Link, Placement, Role, Wiring, place};
use crate::search::Context;
use crate::tech::{CellModel, MapGoal, RowModel};

// Tuning, set on MCNC, under `cmos-placed`.

/// By effort, how often the placer moves each cell at each temperature: time against wire.
const SWEEPS: [usize; 3] = [4, 20, 100];
/// The wire that a pin typically brings, in heights of a row.
const WIRE_A_PIN: f64 = 3.0;
/// The slots of wire that take as long as a cell.
const CELL_DELAY: f32 = 20.0;
/// See [`Annealing::haste`].
const HASTE: f32 = 4.0;
/// The width of the picture.
const PAGE: f64 = 640.0;

/// The library as the mapper should see it before there is a placement.
pub fn with_typical_wires(model: &CellModel) -> CellModel {
    let mut typical = model.clone();
    typical.conditions.wire_load += model.placement.map_or(0.0, |rows| rows.capacitance * rows.row_height * WIRE_A_PIN);
    typical
}

fn unplaced(netlist: &Netlist, model: &CellModel, rows: RowModel) -> (Vec<Part>, Vec<Link>) {
    let part = |net: Net, area: Option<f64>| {
        let is_sum = area.is_some() && netlist.carry_beside(net, model).is_some();
        Part { net, width: area.map(|area| area / rows.row_height), at: [0.0; 2], is_sum }
    };
    let register = |net: Net| netlist.register(net).map(|register| model.flip_flops[register.cell].area);
    let mut parts: Vec<Part> = (1..=netlist.input_count).map(|net| part(net, register(net))).collect();
    parts.extend(netlist.driven().map(|(net, gate)| part(net, Some(model.cells[gate.cell].area))));
    let from = |net: Net| netlist.carry_beside(net, model).unwrap_or(net) - 1;
    let (link, mut links) = (|net: Net, to: usize| Link { from: from(net), to, signal: net - 1 }, Vec::new());
    for (net, register) in netlist.built_registers() {
        let outputs =
            register.pins.iter().filter_map(|pin| if let Feed::Logic(output) = pin.1 { Some(output) } else { None });
        links.extend(outputs.map(|output| link(netlist.outputs[output], net - 1)));
    }
    netlist
        .instances(model)
        .for_each(|(net, gate)| links.extend(gate.inputs.iter().map(|&input| link(input, net - 1))));
    for (_, &net) in
        netlist.outputs.iter().enumerate().filter(|&(position, _)| netlist.register_pin(position).is_none())
    {
        links.push(link(net, parts.len()));
        parts.push(part(net, None));
    }
    (parts, links)
}

/// Deals the cells out to rows of like length, in the order of their slots, and spreads each row evenly.
fn in_rows(mut parts: Vec<Part>, slots: &Placement, rows: RowModel) -> Floor {
    let widths: Vec<f64> = parts.iter().map(|part| part.width.unwrap_or(0.0)).collect();
    let total: f64 = widths.iter().sum();
    let count = ((total / rows.fill / rows.row_height).sqrt().round() as usize).clamp(1, parts.len().max(1));
    let mut cells: Vec<usize> = (0..parts.len()).filter(|&part| parts[part].width.is_some()).collect();
    // Where a row of slots is shared between two rows of cells, each should get cells from all along it.
    cells.sort_by_key(|&cell| (slots.at[cell][1], slots.at[cell][0].reverse_bits()));
    let (mut lines, mut before) = (vec![Vec::new(); count], 0.0);
    for cell in cells {
        lines[(((before + widths[cell] / 2.0) / total * count as f64) as usize).min(count - 1)].push(cell);
        before += widths[cell];
    }
    let length = |line: &Vec<usize>| line.iter().map(|&cell| widths[cell]).sum::<f64>();
    let size =
        [lines.iter().map(length).fold(total / rows.fill / count as f64, f64::max), count as f64 * rows.row_height];
    for (part, at) in parts.iter_mut().zip(&slots.at) {
        part.at = [0, 1].map(|axis| f64::from(at[axis]) / (2 * slots.slots[axis] + 2) as f64 * size[axis]);
    }
    for (row, line) in lines.iter_mut().enumerate() {
        line.sort_by_key(|&cell| slots.at[cell][0]);
        let (gap, mut x) = ((size[0] - length(line)) / line.len() as f64, 0.0);
        for &cell in &*line {
            parts[cell].at = [x + (gap + widths[cell]) / 2.0, (row as f64 + 0.5) * rows.row_height];
            x += gap + widths[cell];
        }
    }
    Floor { size, parts }
}

/// `netlist` with a floor, and each net as long as half the way around its pins.
fn placed(mut netlist: Netlist, model: &CellModel, rows: RowModel, context: &Context) -> Netlist {
    let (parts, links) = unplaced(&netlist, model, rows);
    let role = |part: &Part| match part.width {
        None => Role::Port,
        Some(_) if netlist.register(part.net).is_some() => Role::Register,
        Some(_) => Role::Gate,
    };
    let mut wiring = Wiring { roles: parts.iter().map(role).collect(), delays: vec![CELL_DELAY; parts.len()], links };
    let annealing = Annealing { sweeps: context.by_effort(SWEEPS), haste: HASTE, start: None };
    let mut floor = in_rows(parts, &place(&mut wiring, &annealing, context), rows);
    for (net, _) in netlist.driven() {
        floor.parts[net - 1].at = floor.parts[netlist.carry_beside(net, model).unwrap_or(net) - 1].at;
    }
    let mut corners: Vec<_> = floor.parts[..netlist.net_count() - 1].iter().map(|part| [part.at; 2]).collect();
    for link in &wiring.links {
        let ([low, high], at) = (corners[link.signal], floor.parts[link.to].at);
        corners[link.signal] =
            [[0, 1].map(|axis| low[axis].min(at[axis])), [0, 1].map(|axis| high[axis].max(at[axis]))];
    }
    netlist.wires =
        [0.0].into_iter().chain(corners.iter().map(|[low, high]| high[0] - low[0] + high[1] - low[1])).collect();
    Netlist { floor: Some(Arc::new(floor)), ..netlist }
}

/// Places `netlist`. Where delay counts, it is buffered and sized for those wires and placed again, if that pays.
pub fn lay_out(job: &Job, netlist: Netlist, model: &CellModel) -> Netlist {
    let Some(rows) = model.placement else { return netlist };
    job.context.monitor.stage("placing");
    let first = placed(netlist, model, rows, &job.context);
    if !matches!(job.goal, MapGoal::Delay | MapGoal::AreaDelay) || job.context.should_stop() {
        return first;
    }
    let faster = speed_up(Netlist { floor: None, ..first.clone() }, model, job.goal, &job.context);
    let second = placed(faster, model, rows, &job.context);
    let measure = |netlist: &Netlist| CellCosts::new(netlist, model, None).measure(job.goal);
    if measure(&second) < measure(&first) { second } else { first }
}

pub fn draw(netlist: &Netlist, floor: &Floor, model: &CellModel, title: &str) -> String {
    let row = model.placement.map_or(0.0, |rows| rows.row_height);
    let (scale, mut plan) = ((PAGE - 40.0) / floor.size[0].max(floor.size[1]), Canvas::default());
    let [width, height] = floor.size.map(|length| length * scale);
    plan.add(rect(0.0, 0.0, width, height).fill(FAINT).stroke(INK, 1.0));
    for part in floor.parts.iter().filter(|part| !part.is_sum) {
        let [x, y] = part.at.map(|length| length * scale);
        let gate = netlist.driver(part.net).map(|gate| (BLUE, &model.cells[gate.cell].name));
        let cell = gate.or_else(|| netlist.register(part.net).map(|own| (VERMILION, &model.flip_flops[own.cell].name)));
        plan.add(match part.width.zip(cell) {
            Some((width, (colour, name))) => {
                let [width, height] = [width * scale, 0.94 * row * scale];
                rect(x - width / 2.0, y - height / 2.0, width, height).fill(colour).stroke(GREY, 0.3).titled(name)
            }
            None => circle(x, y, 3.0).fill(INK),
        });
    }
    let block = |colour| rect(-7.0, -5.0, 14.0, 10.0).fill(colour);
    let keys = [(block(BLUE), "gate"), (block(VERMILION), "register"), (circle(0.0, 0.0, 3.0).fill(INK), "port")];
    let (keys, keys_height) =
        legend(keys.map(|(mark, meaning)| (mark, meaning.to_owned())).into(), Font::Sans, 12.0, PAGE);
    let mut canvas = Canvas::default();
    canvas.add(plan.inside(group().placed(20.0, 20.0, 1.0)));
    canvas.add(keys.placed(20.0, height + 30.0, 1.0));
    canvas.add(scale_bar(1000.0 / scale, 150.0).placed(20.0, height + keys_height + 48.0, 1.0));
    canvas.finish(title, Font::Sans, (PAGE, height + keys_height + 60.0), 1.0)
}
