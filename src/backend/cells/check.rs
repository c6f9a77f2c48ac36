//! The checker: it reads the emitted BLIF, and works out the area, the delay and the logic from that alone.

use rustc_hash::FxHashMap;

use super::cell_table;
use crate::backend::Checked;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::tech::{Cell, CellModel, Edges};

/// A `.gate` line or a `.names` block; without a cell it only gives a net a second name.
struct Block<'a> {
    cell: Option<&'a Cell>,
    inputs: Vec<&'a str>,
    output: &'a str,
}

#[derive(Default)]
struct Listing<'a> {
    sources: Vec<&'a str>,
    ends: Vec<&'a str>,
    blocks: Vec<Block<'a>>,
}

fn rejected(cause: String) -> Error {
    Error::rejected(format!("the cell netlist {cause}"))
}

fn list<'a>(text: &'a str, model: &'a CellModel) -> Result<Listing<'a>> {
    let by_name = model.cells.chunk_by(|a, b| a.name == b.name);
    let cells: FxHashMap<&str, &[Cell]> = by_name.map(|outputs| (&*outputs[0].name, outputs)).collect();
    let (mut listing, mut lines) = (Listing::default(), text.lines().peekable());
    let mut clocks = std::collections::BTreeSet::<&str>::new();
    while let Some(line) = lines.next() {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            [".inputs", ref names @ ..] => listing.sources.extend(names),
            [".outputs", ref names @ ..] => listing.ends.extend(names),
            [".latch", next, state, ref options @ ..] => {
                clocks.extend(options.get(1));
                listing.ends.push(next);
                listing.sources.push(state);
            }
            [".names", input, output] if lines.peek() == Some(&"1 1") => {
                listing.blocks.push(Block { cell: None, inputs: vec![input], output });
            }
            [".names", ref inputs @ .., output] => {
                let cell = model.cells.get(inputs.len()).filter(|_| model.is_lut);
                let cell =
                    cell.ok_or_else(|| rejected(format!("drives `{}` by no cell of the library", shown(output))))?;
                listing.blocks.push(Block { cell: Some(cell), inputs: inputs.to_vec(), output });
            }
            [".gate", name, ref pins @ ..] => {
                let outputs =
                    *cells.get(name).ok_or_else(|| rejected(format!("has the unknown cell `{}`", shown(name))))?;
                let net = |pin: &str| {
                    let found = pins.iter().find_map(|word| word.strip_prefix(pin)?.strip_prefix('='));
                    found.ok_or_else(|| rejected(format!("leaves the pin {pin} of a {name} open")))
                };
                let cell = outputs.iter().find(|cell| net(&cell.output).is_ok()).unwrap_or(&outputs[0]);
                let inputs = cell.pins.iter().map(|pin| net(&pin.name)).collect::<Result<_>>()?;
                listing.blocks.push(Block { cell: Some(cell), inputs, output: net(&cell.output)? });
            }
            _ => {}
        }
    }
    // A clock that logic drives is one more end, however many latches it has.
    listing.ends.extend(listing.blocks.iter().map(|block| block.output).filter(|net| clocks.contains(net)));
    Ok(listing)
}

pub fn check(text: &str, model: &CellModel, area: f64, delay: f64) -> Result<Checked> {
    let Listing { sources, ends, blocks } = list(text, model)?;
    let conditions = &model.conditions;
    let aliases: FxHashMap<&str, &str> =
        blocks.iter().filter(|block| block.cell.is_none()).map(|block| (block.output, block.inputs[0])).collect();
    let ends: Vec<&str> = ends.iter().map(|end| *aliases.get(end).unwrap_or(end)).collect();
    let cells = || blocks.iter().filter_map(|block| Some((block, block.cell?)));
    let pins = cells().flat_map(|(block, cell)| block.inputs.iter().zip(&cell.pins));
    let on_pins = pins.map(|(&net, pin)| (net, pin.capacitance + conditions.wire_load));
    let mut loads: FxHashMap<&str, (usize, f64)> = FxHashMap::default();
    for (net, load) in on_pins.chain(ends.iter().map(|&net| (net, conditions.output_load))) {
        let (count, total) = loads.entry(net).or_default();
        (*count, *total) = (*count + 1, *total + load);
        if let Some(limit) = conditions.max_fanout.filter(|limit| *count > *limit) {
            return Err(rejected(format!("has more than {limit} readers on `{}`", shown(net))));
        }
    }
    let load = |net: &str| loads.get(net).map_or(0.0, |load| load.1);
    let mut edges: FxHashMap<&str, Edges> = sources.iter().map(|&net| (net, model.input_edges(load(net)))).collect();
    let undriven = |net: &str| rejected(format!("reads `{}` before anything drives it", shown(net)));
    for (block, cell) in cells() {
        let mut worst = Edges::default();
        for (net, pin) in block.inputs.iter().zip(&cell.pins) {
            worst = worst.worst(pin.pass(edges.get(net).ok_or_else(|| undriven(net))?, load(block.output)));
        }
        if edges.insert(block.output, worst).is_some() {
            return Err(rejected(format!("drives `{}` twice", shown(block.output))));
        }
    }
    let latest = |so_far: f64, net: &&str| Ok(so_far.max(edges.get(net).ok_or_else(|| undriven(net))?.latest()));
    let found_delay: Result<f64> = ends.iter().try_fold(0.0, latest);
    for (figure, found, claimed) in
        [("area", cells().map(|(_, cell)| cell.area).sum(), area), ("delay", found_delay?, delay)]
    {
        if (found - claimed).abs() > 1e-9 * claimed {
            return Err(rejected(format!("has the {figure} {found}, not {claimed}")));
        }
    }
    let circuit = io::parse(text.as_bytes(), Format::Blif, Some(&cell_table(model)), &mut Vec::new())
        .map_err(|error| rejected(format!("cannot be read back: {error}")))?;
    let mut checks = vec!["netlist: library cells only, with the area and the delay that are reported".to_owned()];
    checks.extend(conditions.max_fanout.map(|limit| format!("fan-out: at most {limit} on every net")));
    Ok(Checked { logic: circuit.network.to_mig(), checks })
}
