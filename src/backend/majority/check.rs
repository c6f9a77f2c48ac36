//! Reads an emitted BLIF netlist back: its logic, its rules and its costs. It shares nothing with the mapper.

use rustc_hash::FxHashMap;

use super::cost::NetlistCosts;
use crate::backend::Checked;
use crate::backend::emitted::{Cover, Emitted, ROUNDING, Statement, confirm_figure};
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::tech::{Cost, MajorityModel};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Gate,
    Inverter,
    Buffer,
    Splitter,
}

/// The library's device for a cover with inputs. A constant is to be had in either polarity.
fn device_of(cover: &Cover, is_constant: &[bool], model: &MajorityModel) -> Result<(Kind, Cost)> {
    let width = cover.inputs.len();
    let inverts_output = cover.rows.iter().any(|&(_, value)| value == "0");
    let inverts = |columns: &str| {
        columns.chars().zip(is_constant).any(|(column, &is_free)| column == '0' && (width == 1 || !is_free))
    };
    let inverts_input = cover.rows.iter().any(|(columns, _)| inverts(columns));
    if inverts_output || (width > 1 && inverts_input && !model.free_input_inversion) {
        return Err(Error::rejected("this gate hides an inverter"));
    }
    let each_row_reads = |count: usize| cover.rows.iter().all(|(columns, _)| columns.replace('-', "").len() == count);
    let (kind, cost) = match (width, cover.rows.len()) {
        (1, 1) if inverts_input => (Kind::Inverter, Some(model.inverter)),
        (1, 1) if cover.label == "splitter" => (Kind::Splitter, model.splitter),
        (1, 1) if cover.label == "buffer" => (Kind::Buffer, model.buffer),
        (2, 1) if each_row_reads(2) => (Kind::Gate, model.and2.or(Some(model.maj3))),
        (2, 2) if each_row_reads(1) => (Kind::Gate, model.or2.or(Some(model.maj3))),
        (3, 3) if each_row_reads(2) => (Kind::Gate, Some(model.maj3)),
        (5, 10) if each_row_reads(3) => (Kind::Gate, model.maj5),
        (7, 35) if each_row_reads(4) => (Kind::Gate, model.maj7),
        _ => (Kind::Gate, None),
    };
    Ok((kind, cost.ok_or_else(|| Error::rejected("the library has no such device"))?))
}

/// A position in [`Audit::nets`].
type NetId = usize;

#[derive(Default)]
struct Net {
    arrival: f64,
    readers: u32,
    max_readers: Option<u32>,
    is_constant: bool,
    /// Other nets, each with the number of stages by which it must follow this one.
    offsets: Vec<(NetId, i64)>,
}

struct Audit<'a> {
    model: &'a MajorityModel,
    /// Two names may be one net.
    names: FxHashMap<&'a str, NetId>,
    nets: Vec<Net>,
    area: f64,
    energy: f64,
    /// The delay of the slowest device.
    stage: f64,
}

impl<'a> Audit<'a> {
    fn drive(&mut self, name: &'a str, net: Net) -> NetId {
        let id = self.nets.len();
        self.names.insert(name, id);
        self.nets.push(net);
        id
    }

    fn find(&self, name: &str) -> Result<NetId> {
        self.names.get(name).copied().ok_or_else(|| Error::rejected(format!("`{name}` is read before it is driven")))
    }

    fn read(&mut self, name: &str) -> Result<NetId> {
        let id = self.find(name)?;
        let net = &mut self.nets[id];
        net.readers += 1;
        match net.max_readers {
            Some(limit) if net.readers > limit => {
                Err(Error::rejected(format!("`{name}` has more than {limit} reader(s)")))
            }
            _ => Ok(id),
        }
    }

    fn pay(&mut self, cost: Cost) {
        self.area += cost.area;
        self.energy += cost.energy;
        self.stage = self.stage.max(cost.delay);
    }

    /// Demands that `late` stand `stages` after `early`. A constant is there at all times.
    fn demand(&mut self, early: NetId, late: NetId, stages: i64) {
        if self.model.balance_paths && !self.nets[early].is_constant && !self.nets[late].is_constant {
            self.nets[early].offsets.push((late, stages));
            self.nets[late].offsets.push((early, -stages));
        }
    }

    fn demand_one_stage(&mut self, nets: &[NetId]) {
        if let Some(&first) = nets.iter().find(|&&net| !self.nets[net].is_constant) {
            nets.iter().for_each(|&net| self.demand(first, net, 0));
        }
    }

    /// Whether each net can be given a stage so that every demand is met.
    fn is_balanced(&self) -> bool {
        let mut stages: Vec<Option<i64>> = vec![None; self.nets.len()];
        for start in 0..self.nets.len() {
            let mut pending = vec![(start, stages[start].unwrap_or(0))];
            while let Some((net, stage)) = pending.pop() {
                match stages[net].replace(stage) {
                    Some(known) if known != stage => return false,
                    Some(_) => {}
                    None => pending.extend(self.nets[net].offsets.iter().map(|&(other, by)| (other, stage + by))),
                }
            }
        }
        true
    }

    fn add(&mut self, statement: &Statement<'a>) -> Result<()> {
        let Statement::Cover(cover) = statement else { return Err(Error::rejected("the library has no cells")) };
        if cover.inputs.is_empty() {
            self.drive(cover.output, Net { is_constant: true, ..Net::default() });
            return Ok(());
        }
        if cover.is_alias() {
            self.names.insert(cover.output, self.find(cover.inputs[0])?);
            return Ok(());
        }
        let fanins: Vec<NetId> = cover.inputs.iter().map(|name| self.read(name)).collect::<Result<_>>()?;
        let is_constant: Vec<bool> = fanins.iter().map(|&fanin| self.nets[fanin].is_constant).collect();
        let (kind, cost) = device_of(cover, &is_constant, self.model)?;
        self.pay(cost);
        let start = fanins.iter().map(|&fanin| self.nets[fanin].arrival).fold(0.0, f64::max);
        let max_readers = self.model.max_fanout.map(|limit| match kind {
            Kind::Splitter => self.model.splitter_fanout,
            Kind::Buffer => 1,
            Kind::Gate | Kind::Inverter => limit,
        });
        let output = self.drive(cover.output, Net { arrival: start + cost.delay, max_readers, ..Net::default() });
        let stages = if kind == Kind::Inverter && cost.delay == 0.0 { 0 } else { 1 };
        fanins.iter().for_each(|&fanin| self.demand(fanin, output, stages));
        Ok(())
    }
}

pub(super) fn check(blif: &[u8], model: &MajorityModel, costs: &NetlistCosts) -> Result<Checked> {
    let circuit = io::parse(blif, Format::Blif, None, &mut Vec::new());
    let circuit = circuit.map_err(|error| Error::rejected(error.to_string()))?;
    let text = String::from_utf8_lossy(blif);
    let emitted = Emitted::split(&text);
    let mut audit =
        Audit { model, names: FxHashMap::default(), nets: Vec::new(), area: 0.0, energy: 0.0, stage: model.maj3.delay };

    let mut sources = Vec::new();
    for (name, arrival) in emitted.sources().into_iter().zip(model.input_times()) {
        sources.push(audit.drive(name, Net { arrival, max_readers: model.max_fanout, ..Net::default() }));
    }
    for (line, statement) in &emitted.statements {
        audit.add(statement).map_err(|error| error.at_line(*line))?;
    }
    let register = model.register.filter(|_| costs.devices.contains_key("register"));
    let next_states = emitted.outputs.len()..emitted.outputs.len() + emitted.latches.len();
    let (mut sinks, mut delay) = (Vec::new(), 0.0_f64);
    for (position, name) in emitted.sinks().into_iter().enumerate() {
        let is_port = register.is_none() || !next_states.contains(&position);
        let port = model.output.filter(|_| is_port).unwrap_or_default();
        let net = audit.read(name)?;
        audit.pay(port);
        delay = delay.max(audit.nets[net].arrival + port.delay);
        sinks.push(net);
    }
    if let Some(register) = register {
        let cycle = audit.stage * f64::from(model.clock_phases);
        emitted.latches.iter().for_each(|_| audit.pay(register));
        delay += register.delay;
        if model.balance_paths && cycle > 0.0 {
            delay = cycle * (delay / cycle - ROUNDING).ceil().max(1.0);
        }
    }

    if model.balance_inputs {
        audit.demand_one_stage(&sources);
    }
    if model.balance_outputs {
        audit.demand_one_stage(&sinks);
    }
    if !audit.is_balanced() {
        return Err(Error::rejected("paths of different lengths meet"));
    }
    confirm_figure("area", audit.area, costs.total.area)?;
    confirm_figure("energy", audit.energy, costs.total.energy)?;
    confirm_figure("delay", delay, costs.total.delay)?;

    let mut checks = vec!["costs: counted again from the emitted BLIF".to_owned()];
    checks.extend(model.max_fanout.map(|_| "rules: no device drives more readers than it may".to_owned()));
    let balanced = if register.is_some() {
        "all paths are balanced, those through registers too"
    } else {
        "all paths are balanced"
    };
    checks.extend(model.balance_paths.then(|| format!("rules: {balanced}")));
    Ok(Checked { logic: circuit.into(), checks })
}
