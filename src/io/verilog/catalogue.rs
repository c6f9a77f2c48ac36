//! What can be instantiated: the file's modules, once for each set of parameters, and cells.

use rustc_hash::FxHashMap;

use super::declarations::{Overrides, Port};
use super::evaluate::Scope;
use super::syntax::{Expr, Instance, Role, Source};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::netlist::{CellTable, LibraryCell, Module};
use crate::io::yosys_cells;
use crate::network::Signal;

/// Charged for each copy of a module, so that one that contains itself with ever new parameters is refused soon.
const WORK_PER_VARIANT: usize = 128;

/// The ports of the flip-flop `dff` in the ISCAS'89 circuits.
pub const ISCAS_PINS: [&str; 3] = ["CK", "Q", "D"];

/// The range, the sign and the bits of a parameter.
type Setting = (Option<(i32, i32)>, bool, Vec<Signal>);

pub struct Interface {
    pub ports: Vec<Port>,
    pub order: PinOrder,
}

/// What is known about the order of ports that an instance does not name.
#[derive(Clone, Copy, PartialEq)]
pub enum PinOrder {
    Declared,
    /// A cell with one output, whose inputs can be exchanged.
    Symmetric,
    Unknown,
}

#[derive(Default)]
pub struct Catalogue<'s, 'a> {
    sources: &'s [Source<'a>],
    source_named: FxHashMap<&'a str, usize>,
    library: Option<&'a CellTable>,
    /// What each name stands for in an instance without parameters.
    plain: FxHashMap<&'a str, Option<usize>>,
    variants: FxHashMap<(usize, Vec<Setting>), usize>,
    pub modules: Vec<Module<'a>>,
    pub interfaces: Vec<Interface>,
    /// The modules whose names are declared, but whose items are still to be built.
    pub unbuilt: Vec<(usize, &'s Source<'a>, Scope<'a>)>,
}

impl<'s, 'a> Catalogue<'s, 'a> {
    pub fn new(sources: &'s [Source<'a>], library: Option<&'a CellTable>) -> Result<Self> {
        let mut source_named = FxHashMap::default();
        for (index, source) in sources.iter().enumerate() {
            if source_named.insert(source.name, index).is_some() {
                let cause = format!("module `{}` is defined twice", shown(source.name));
                return Err(Error::input(cause).at_line(source.line as usize));
            }
        }
        Ok(Self { sources, source_named, library, ..Self::default() })
    }

    /// The module of an instance; `None` if nothing defines it.
    pub fn find(&mut self, call: &Instance<'a>, caller: &mut Scope<'a>) -> Result<Option<usize>> {
        let (name, source) = (call.module, self.source_named.get(call.module).copied());
        if !call.parameters.is_empty() {
            match source.filter(|&source| self.sources[source].length > 0) {
                Some(source) => return self.variant(source, &call.parameters, caller).map(Some),
                None => {
                    caller.remark(|| format!("the parameters or delays of the cell `{}` are not used", shown(name)))
                }
            }
        }
        if let Some(&known) = self.plain.get(name) {
            return Ok(known);
        }
        // A module without a body only declares the ports of a cell.
        let is_defined = source.is_some_and(|source| self.sources[source].length > 0);
        let declared = source.map(|source| &self.sources[source].ports[..]);
        let iscas_pins = iscas_pins(call).filter(|&pins| !is_defined && declared.is_none_or(|ports| ports == pins));
        let found = match (source, yosys_cells::find_with(name, self.library).filter(|_| !is_defined)) {
            (_, Some(cell)) => Some(self.add_cell(cell, declared.unwrap_or_default())),
            _ if let Some(pins) = iscas_pins => {
                caller.remark(|| format!("`{name}` is taken to be ISCAS'89's flip-flop `{name}({})`", pins.join(", ")));
                Some(self.add_cell(yosys_cells::iscas_flip_flop(pins == ISCAS_PINS), pins))
            }
            (Some(source), None) => Some(self.variant(source, &[], caller)?),
            (None, None) => None,
        };
        if let Some(index) = found.filter(|_| !is_defined) {
            self.fill_stub(index, caller);
        }
        self.plain.insert(name, found);
        Ok(found)
    }

    /// The copy of a source with these parameters.
    pub fn variant(
        &mut self,
        position: usize,
        given: &[(Option<&'a str>, Option<Expr<'a>>)],
        caller: &mut Scope<'a>,
    ) -> Result<usize> {
        let source = &self.sources[position];
        let open = source.body.declarations.iter().filter(|declaration| declaration.role == Role::Parameter);
        let names: Vec<&str> = open.flat_map(|declaration| declaration.names.iter().copied()).collect();
        let mut values = FxHashMap::default();
        for (position, (name, value)) in given.iter().enumerate() {
            let known = name.map_or(names.get(position), |name| names.iter().find(|&&known| known == name));
            let missing =
                || Error::input(format!("`{}` has no parameter {}", shown(source.name), which(*name, position)));
            let known = *known.ok_or_else(missing)?;
            values.extend(value.as_ref().map(|value| (known, value)));
        }
        let mut scope = Scope { ledger: caller.ledger.clone(), ..Scope::default() };
        let ports = scope.interface(source, Some(Overrides { values, caller }));
        let ports = ports.map_err(|error| error.at_line(scope.line as usize))?;
        let setting = |name: &&str| {
            let symbol = scope.symbols[name];
            (symbol.range, symbol.signed, scope.bits(symbol, 0..symbol.width()))
        };
        let index = *self.variants.entry((position, names.iter().map(setting).collect())).or_insert(self.modules.len());
        if index == self.modules.len() {
            caller.spend(WORK_PER_VARIANT)?;
            self.modules.push(Module::default());
            self.interfaces.push(Interface { ports, order: PinOrder::Declared });
            self.unbuilt.push((index, source, scope));
        }
        Ok(index)
    }

    /// `declared` is the order of the cell's pins, if a module without a body gives that.
    fn add_cell(&mut self, cell: Module<'a>, declared: &[&str]) -> usize {
        let pins = cell.outputs.iter().map(|pin| (pin.0, true)).chain(cell.inputs.iter().map(|pin| (pin.0, false)));
        let port = |(net, is_output): (Signal, bool)| Port {
            name: cell.net_name(net.node()).unwrap_or_default(),
            nets: vec![net],
            is_output,
            signed: false,
        };
        let mut ports: Vec<Port> = pins.map(port).collect();
        let place = |port: &Port| declared.iter().position(|&name| name == port.name);
        let order = if declared.len() == ports.len() && ports.iter().all(|port| place(port).is_some()) {
            ports.sort_by_key(place);
            PinOrder::Declared
        } else if self.library.and_then(|cells| cells.get(&cell.name)).is_some_and(is_symmetric) {
            PinOrder::Symmetric
        } else {
            PinOrder::Unknown
        };
        self.interfaces.push(Interface { ports, order });
        self.modules.push(cell);
        self.modules.len() - 1
    }

    /// The AQFP suites declare `buffer` and `inverter` with no body.
    fn fill_stub(&mut self, index: usize, caller: &Scope) {
        let Some((_, _, Scope { module, .. })) = self.unbuilt.last_mut().filter(|last| last.0 == index) else { return };
        if let ("buffer" | "inverter", &[input], &[output]) = (&*module.name, &module.inputs[..], &module.outputs[..]) {
            caller.remark(|| format!("module `{}` has no body; it is taken to be what its name says", module.name));
            module.connect(output.0, input.0 ^ (module.name == "inverter"), output.1);
        }
    }
}

/// The pins of ISCAS'89's flip-flop, if `call` looks like one. Some of those files leave the clock out.
fn iscas_pins(call: &Instance) -> Option<&'static [&'static str]> {
    let pins = match (call.module, call.connections.len()) {
        ("dff", 3) => &ISCAS_PINS[..],
        ("dff" | "delta", 2) => &ISCAS_PINS[1..],
        _ => return None,
    };
    call.connections.iter().filter_map(|connection| connection.0).all(|name| pins.contains(&name)).then_some(pins)
}

/// How a message names a port or a parameter.
pub fn which(name: Option<&str>, position: usize) -> String {
    name.map_or_else(|| format!("at position {}", position + 1), |name| format!("`{}`", shown(name)))
}

/// Whether the cell has one output, which depends only on how many inputs are 1.
fn is_symmetric(cell: &LibraryCell) -> bool {
    const MAX_INPUTS: usize = 12;
    if cell.register.is_some() || cell.outputs.len() != 1 || cell.inputs.len() > MAX_INPUTS {
        return false;
    }
    let table = &cell.logic.truth_tables()[0];
    let value = |row: usize| table[row / 64] >> (row % 64) & 1;
    (0..1usize << cell.inputs.len()).all(|row| value(row) == value((1 << row.count_ones()) - 1))
}
