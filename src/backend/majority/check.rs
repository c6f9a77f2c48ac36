//! Reads an emitted BLIF netlist back: its logic, its rules and its costs. It shares nothing with the mapper.

use rustc_hash::FxHashMap;

use super::cost::NetlistCosts;
use crate::backend::Checked;
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::tech::{Cost, MajorityModel};

#[derive(Default)]
struct Block<'a> {
    line: usize,
    /// The inputs, then the output.
    nets: Vec<&'a str>,
    rows: Vec<&'a str>,
    /// The comment before it.
    label: &'a str,
}

#[derive(Clone, Copy, Default)]
struct Net {
    time: f64,
    readers: u32,
    max_readers: u32,
    is_constant: bool,
}

#[derive(Default)]
struct Text<'a> {
    sources: Vec<&'a str>,
    sinks: Vec<&'a str>,
    blocks: Vec<Block<'a>>,
}

fn split(text: &str) -> Text<'_> {
    let (mut found, mut label) = (Text::default(), "");
    let mut clocks = std::collections::BTreeSet::new();
    for (index, line) in text.lines().enumerate().take_while(|(_, line)| *line != ".exdc") {
        let mut words = line.split_whitespace();
        match words.next() {
            Some(".inputs") => found.sources.extend(words),
            Some(".outputs") => found.sinks.extend(words),
            Some(".latch") => {
                found.sinks.extend(words.next());
                found.sources.extend(words.next());
                clocks.extend(words.nth(1));
            }
            Some("#") => label = words.next().unwrap_or_default(),
            Some(".names") => {
                let (line, label) = (index + 1, std::mem::take(&mut label));
                found.blocks.push(Block { line, nets: words.collect(), rows: Vec::new(), label });
            }
            Some(row) if !row.starts_with('.') => found.blocks.last_mut().into_iter().for_each(|b| b.rows.push(line)),
            _ => {}
        }
    }
    // A clock that logic drives is one more sink, however many latches it has.
    found.sinks.extend(found.blocks.iter().filter_map(|block| block.nets.last()).filter(|net| clocks.contains(*net)));
    found
}

impl Block<'_> {
    /// The library's device for this cover; `None` for a constant or a wire that only renames an output.
    fn device(&self, model: &MajorityModel) -> Result<Option<Cost>> {
        let inputs = self.nets.len() - 1;
        let has = |value: u8| self.rows.iter().any(|row| row.as_bytes()[..inputs].contains(&value));
        if self.rows.iter().any(|row| row.ends_with('0')) || inputs > 1 && has(b'0') && !model.free_input_inversion {
            return Err(Error::rejected("this gate hides an inverter"));
        }
        let votes = |row: &&str| row.bytes().take(inputs).filter(|&column| column != b'-').count();
        let is_majority = self.rows.iter().all(|row| votes(row) == inputs / 2 + 1);
        let cost = match (inputs, self.rows.len()) {
            (0, _) => return Ok(None),
            (1, 1) if has(b'0') => Some(model.inverter),
            (1, 1) if self.label == "splitter" => model.splitter,
            (1, 1) if self.label == "buffer" => model.buffer,
            (1, 1) => return Ok(None),
            (2, 1) => model.and2.or(Some(model.maj3)),
            (2, 2) if votes(&self.rows[0]) == 1 && votes(&self.rows[1]) == 1 => model.or2.or(Some(model.maj3)),
            (3, 3) if is_majority => Some(model.maj3),
            (5, 10) if is_majority => model.maj5,
            (7, 35) if is_majority => model.maj7,
            _ => None,
        };
        cost.map(Some).ok_or_else(|| Error::rejected("the library has no such device"))
    }
}

struct Audit<'a> {
    model: &'a MajorityModel,
    /// A renamed net is the net itself.
    names: FxHashMap<&'a str, usize>,
    nets: Vec<Net>,
    total: Cost,
    /// For each net, an earlier one to whose level its own is tied, and by how much it follows that.
    ties: Vec<(usize, i64)>,
}

impl<'a> Audit<'a> {
    fn add(&mut self, name: &'a str, net: Net) -> usize {
        self.names.insert(name, self.nets.len());
        self.ties.push((self.nets.len(), 0));
        self.nets.push(net);
        self.nets.len() - 1
    }

    fn find(&self, name: &str) -> Result<usize> {
        self.names.get(name).copied().ok_or_else(|| Error::rejected(format!("`{name}` is read before it is driven")))
    }

    fn read(&mut self, name: &str) -> Result<usize> {
        let index = self.find(name)?;
        let net = &mut self.nets[index];
        net.readers += 1;
        if net.readers > net.max_readers {
            return Err(Error::rejected(format!("`{name}` has more than {} reader(s)", net.max_readers)));
        }
        Ok(index)
    }

    /// The first net of the group, and how many levels after it `net` stands.
    fn anchor(&mut self, net: usize) -> (usize, i64) {
        let (mut root, mut offset) = (net, 0);
        while self.ties[root].0 != root {
            (root, offset) = (self.ties[root].0, offset + self.ties[root].1);
        }
        self.ties[net] = (root, offset);
        (root, offset)
    }

    /// Demands that `late` stand `gap` levels after `early`.
    fn tie(&mut self, early: usize, late: usize, gap: i64) -> Result<()> {
        if !self.model.balance_paths || self.nets[early].is_constant || self.nets[late].is_constant {
            return Ok(());
        }
        let ((first, first_offset), (second, second_offset)) = (self.anchor(early), self.anchor(late));
        let shift = first_offset + gap - second_offset;
        if first == second && shift != 0 {
            return Err(Error::rejected("paths of different lengths meet here"));
        }
        self.ties[first.max(second)] = if first < second { (first, shift) } else { (second, -shift) };
        Ok(())
    }

    fn block(&mut self, block: &Block<'a>) -> Result<()> {
        let (&output, inputs) = block.nets.split_last().ok_or_else(|| Error::rejected("this block has no output"))?;
        let Some(cost) = block.device(self.model)? else {
            let constant = Net { is_constant: true, max_readers: u32::MAX, ..Net::default() };
            let net = inputs.first().map_or_else(|| Ok(self.nets.len()), |source| self.find(source))?;
            if net == self.nets.len() {
                self.add(output, constant);
            }
            self.names.insert(output, net);
            return Ok(());
        };
        let fanins: Vec<usize> = inputs.iter().map(|name| self.read(name)).collect::<Result<_>>()?;
        let max_readers = self.model.max_fanout.map_or(u32::MAX, |limit| match block.label {
            "splitter" => self.model.splitter_fanout,
            "buffer" => 1,
            _ => limit,
        });
        let time = fanins.iter().map(|&fanin| self.nets[fanin].time).fold(0.0, f64::max) + cost.delay;
        let net = self.add(output, Net { time, max_readers, ..Net::default() });
        (self.total.area, self.total.energy) = (self.total.area + cost.area, self.total.energy + cost.energy);
        let is_instant_inverter = inputs.len() == 1 && block.label.is_empty() && cost.delay == 0.0;
        fanins.into_iter().try_for_each(|fanin| self.tie(fanin, net, i64::from(!is_instant_inverter)))
    }

    fn tie_together(&mut self, nets: &[usize]) -> Result<()> {
        let live: Vec<usize> = nets.iter().copied().filter(|&net| !self.nets[net].is_constant).collect();
        live.windows(2).try_for_each(|pair| self.tie(pair[0], pair[1], 0))
    }
}

pub(super) fn check(blif: &[u8], model: &MajorityModel, costs: &NetlistCosts) -> Result<Checked> {
    let logic =
        io::parse(blif, Format::Blif, None, &mut Vec::new()).map_err(|error| Error::rejected(error.to_string()))?;
    let text = String::from_utf8_lossy(blif);
    let text = split(&text);
    let mut audit =
        Audit { model, names: FxHashMap::default(), nets: Vec::new(), total: Cost::default(), ties: Vec::new() };
    let input = Net { max_readers: model.max_fanout.unwrap_or(u32::MAX), ..Net::default() };
    let sources: Vec<usize> = text.sources.iter().map(|name| audit.add(name, input)).collect();
    audit.tie_together(if model.balance_inputs { &sources } else { &[] })?;
    text.blocks.iter().try_for_each(|block| audit.block(block).map_err(|error| error.at_line(block.line)))?;
    let sinks: Vec<usize> = text.sinks.iter().map(|name| audit.read(name)).collect::<Result<_>>()?;
    audit.tie_together(if model.balance_outputs { &sinks } else { &[] })?;

    let (port, ports) = (model.output.unwrap_or_default(), sinks.len() as f64);
    let delay = sinks.iter().map(|&sink| audit.nets[sink].time + port.delay).fold(0.0, f64::max);
    for (name, found, claimed) in [
        ("area", audit.total.area + ports * port.area, costs.total.area),
        ("energy", audit.total.energy + ports * port.energy, costs.total.energy),
        ("delay", delay, costs.total.delay),
    ] {
        if (found - claimed).abs() > 1e-9 * claimed {
            return Err(Error::rejected(format!("the netlist's {name} is {found}, not {claimed}")));
        }
    }
    let mut checks = vec!["costs: counted again from the emitted BLIF".to_owned()];
    checks.extend(model.max_fanout.map(|_| "rules: no device drives more readers than it may".to_owned()));
    checks.extend(model.balance_paths.then(|| "rules: all paths are balanced".to_owned()));
    Ok(Checked { logic: logic.network.to_mig(), checks })
}
