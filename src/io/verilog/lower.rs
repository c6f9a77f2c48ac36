//! From parsed modules to a design.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Scope, Storage, Symbol};
use super::syntax::{self, Declaration, Expr, Item, Role, Source};
use super::{GLOBAL_CLOCK, REGISTER_SUFFIX, needs_yosys, parser};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::circuit::{Circuit, Control};
use crate::io::elaborate::elaborate;
use crate::io::limits::{self, within};
use crate::io::netlist::{CellTable, Design, Instance, Module, Register};
use crate::io::{ReadOptions, yosys_cells};
use crate::mig::Signal;

/// The bit operations that any file may take, and those that each of its bytes adds.
const BASE_WORK: usize = 1 << 21;
const WORK_PER_BYTE: usize = 8;

struct Port {
    name: String,
    nets: Vec<Signal>,
    is_output: bool,
    signed: bool,
}

/// What can be instantiated: the file's modules, then the library cells that it uses.
struct Catalogue<'a> {
    by_name: FxHashMap<&'a str, usize>,
    ports: Vec<Vec<Port>>,
    cells: Vec<Module<'a>>,
    library: Option<&'a CellTable>,
}

pub fn read<'a>(text: &'a str, options: ReadOptions<'a>, warnings: &mut Vec<String>) -> Result<Circuit> {
    let library = options.cells;
    let mut sources = parser::parse(text)?;
    let top = top_module(&sources, warnings)?;
    repair_header(&mut sources[top], warnings);
    let mut catalogue = Catalogue { by_name: FxHashMap::default(), ports: Vec::new(), cells: Vec::new(), library };
    let (mut scopes, mut work) = (Vec::new(), 0);
    for (index, source) in sources.iter().enumerate() {
        if catalogue.by_name.insert(source.name, index).is_some() {
            return Err(
                Error::input(format!("module `{}` is defined twice", shown(source.name))).at_line(source.line as usize)
            );
        }
        let mut scope = Scope { work, max_work: BASE_WORK + WORK_PER_BYTE * text.len(), ..Scope::default() };
        catalogue.ports.push(scope.interface(source).map_err(|error| error.at_line(scope.line as usize))?);
        work = scope.work;
        scopes.push(scope);
    }
    let mut design = Design::default();
    for (source, mut scope) in sources.into_iter().zip(scopes) {
        scope.work = work;
        scope.body(source, &mut catalogue).map_err(|error| error.at_line(scope.line as usize))?;
        work = scope.work;
        design.modules.push(scope.module);
    }
    design.modules.append(&mut catalogue.cells);
    let mut circuit = elaborate(&design, top, options, warnings)?;
    circuit.port_is_output =
        catalogue.ports[top].iter().flat_map(|port| port.nets.iter().map(|_| port.is_output)).collect();
    undo_writer_conventions(&mut circuit);
    if circuit.port_is_output.is_sorted() {
        circuit.port_is_output.clear();
    }
    Ok(circuit)
}

/// The module that no other instantiates; of several, the longest.
fn top_module(sources: &[Source], warnings: &mut Vec<String>) -> Result<usize> {
    let callee = |item: &(Item, u32)| {
        if let Item::Instance(instance) = &item.0 { Some(instance.module.to_owned()) } else { None }
    };
    let used: FxHashSet<String> = sources.iter().flat_map(|source| &source.items).filter_map(callee).collect();
    let tops = || (0..sources.len()).filter(|&index| !used.contains(sources[index].name));
    let cause = if sources.is_empty() {
        "the file is empty: it has no module"
    } else {
        "every module is instantiated, so none is the top"
    };
    let top = tops().max_by_key(|&index| sources[index].items.len()).ok_or_else(|| Error::input(cause))?;
    if tops().count() > 1 {
        warnings.push(format!(
            "{} modules could be the top; taking the longest, `{}`",
            tops().count(),
            shown(sources[top].name)
        ));
    }
    Ok(top)
}

/// Some published netlists list names in the header that the body declares under other names.
fn repair_header(source: &mut Source, warnings: &mut Vec<String>) {
    let directed =
        source.declarations.iter().filter(|declaration| matches!(declaration.role, Role::Input | Role::Output));
    let declared: Vec<&str> = directed.flat_map(|declaration| declaration.names.iter().copied()).collect();
    let [listed, known] = [&source.ports, &declared].map(|names| names.iter().copied().collect::<FxHashSet<_>>());
    let unlisted: Vec<&str> = declared.into_iter().filter(|name| !listed.contains(name)).collect();
    let strays: Vec<&mut &str> = source.ports.iter_mut().filter(|name| !known.contains(**name)).collect();
    if !strays.is_empty() && strays.len() == unlisted.len() {
        let (stray, name) = (shown(strays[0]), shown(unlisted[0]));
        warnings
            .push(format!("the header lists `{stray}` where the body declares `{name}`; taking the declared names"));
        strays.into_iter().zip(unlisted).for_each(|(stray, name)| *stray = name);
    }
}

fn undo_writer_conventions(circuit: &mut Circuit) {
    for latch in &mut circuit.latches {
        latch.name.truncate(latch.name.strip_suffix(REGISTER_SUFFIX).unwrap_or(&latch.name).len());
    }
    let Some(clock) = circuit.inputs.iter().position(|name| name == GLOBAL_CLOCK) else { return };
    let network = &circuit.network;
    let mut reads = network.gates().flat_map(|gate| network.fanins(gate)).chain(network.outputs());
    if clock + 1 < circuit.inputs.len() || circuit.latches.is_empty() || reads.any(|read| read.index() == clock + 1) {
        return;
    }
    let mut without = crate::majn::Network::with_capacity(network.input_count() - 1, network.size());
    let mut inputs = without.inputs();
    inputs.insert(clock, Signal::FALSE);
    let outputs = network.copy_into(&mut without, &inputs);
    without.set_outputs(outputs);
    circuit.network = without;
    circuit.inputs.pop();
    if let Some(last_input) = circuit.port_is_output.iter().rposition(|&is_output| !is_output) {
        circuit.port_is_output.remove(last_input);
    }
    for latch in &mut circuit.latches {
        latch.clock.take_if(|(_, input)| *input == Control::Input(clock));
    }
}

impl<'a> Catalogue<'a> {
    fn find(&mut self, name: &'a str) -> Result<usize> {
        if let Some(&index) = self.by_name.get(name) {
            return Ok(index);
        }
        let cell = yosys_cells::find_with(name, self.library).ok_or_else(|| {
            Error::input(format!(
                "`{}` is neither a module in this file nor a cell of a library given by --cells",
                shown(name)
            ))
        })?;
        let pins = cell.outputs.iter().map(|pin| (pin.0, true)).chain(cell.inputs.iter().map(|pin| (pin.0, false)));
        let port = |(net, is_output): (Signal, bool)| Port {
            name: cell.net_name(net.node()).unwrap_or_default(),
            nets: vec![net],
            is_output,
            signed: false,
        };
        self.ports.push(pins.map(port).collect());
        self.cells.push(cell);
        self.by_name.insert(name, self.ports.len() - 1);
        Ok(self.ports.len() - 1)
    }
}

impl<'a> Scope<'a> {
    /// Declares every name, and returns the ports in the order of the header.
    fn interface(&mut self, source: &Source<'a>) -> Result<Vec<Port>> {
        self.module.name = source.name.to_owned();
        let mut directions = FxHashMap::default();
        for declaration in &source.declarations {
            self.line = declaration.line;
            self.declare(declaration)?;
            if matches!(declaration.role, Role::Input | Role::Output) {
                for &name in &declaration.names {
                    if directions
                        .insert(name, (declaration.role, self.line))
                        .is_some_and(|old| old.0 != declaration.role)
                    {
                        return Err(Error::input(format!("`{}` is declared as both input and output", shown(name))));
                    }
                }
            }
        }
        self.line = source.line;
        let mut ports = Vec::new();
        for &name in &source.ports {
            let unknown = || {
                Error::input(format!("port `{}` is listed twice, or is declared neither input nor output", shown(name)))
            };
            let ((role, line), symbol) = (directions.remove(name).ok_or_else(unknown)?, self.symbols[name]);
            let (nets, is_output) = (self.bits(symbol, 0..symbol.width()), role == Role::Output);
            let list = if is_output { &mut self.module.outputs } else { &mut self.module.inputs };
            list.extend(nets.iter().map(|&net| (net, line)));
            within(list.len(), limits::PORTS, "ports")?;
            ports.push(Port { name: name.to_owned(), nets, is_output, signed: symbol.signed });
        }
        match directions.into_iter().map(|(name, (_, line))| (line, name)).min() {
            Some((line, name)) => {
                Err(Error::input(format!("`{}` is not in the module's port list", shown(name))).at_line(line as usize))
            }
            None => Ok(ports),
        }
    }

    fn declare(&mut self, declaration: &Declaration<'a>) -> Result<()> {
        let mut range = None;
        if let Some([left, right]) = &declaration.range {
            let (left, right) = (self.integer(left)?, self.integer(right)?);
            within(left.abs_diff(right) as usize + 1, limits::BUS_WIDTH, "bits in a bus")?;
            range = Some((left as i32, right as i32));
        }
        for (position, &name) in declaration.names.iter().enumerate() {
            let mut symbol =
                Symbol { storage: Storage::Constant(self.constants.len() as u32), range, signed: declaration.signed };
            self.spend(symbol.width())?;
            if let Some(old) = self.symbols.get_mut(name) {
                if old.range != range
                    || declaration.role == Role::Parameter
                    || matches!(old.storage, Storage::Constant(_))
                {
                    return Err(Error::input(format!("`{}` is declared twice, in different ways", shown(name))));
                }
                old.signed |= declaration.signed;
                continue;
            }
            if let Some(value) = declaration.values.get(position) {
                if range.is_none() {
                    let shape = self.shape(value)?;
                    (symbol.range, symbol.signed) =
                        (Some((shape.width.max(1) as i32 - 1, 0)), symbol.signed || shape.signed);
                }
                let bits = self.assigned(value, symbol.width())?;
                self.constants.extend(bits);
            } else {
                symbol.storage = Storage::Nets(self.module.declare(name, range));
                within(self.module.net_count as usize, limits::NODES, "nets")?;
            }
            self.symbols.insert(name, symbol);
        }
        Ok(())
    }

    /// The nets that `expr` names.
    fn target(&mut self, expr: &Expr<'a>) -> Result<Vec<Signal>> {
        let (nets, _) = self.alone(expr)?;
        let is_named = |net: &Signal| !net.is_constant() && !net.is_complemented() && self.module.is_named(net.node());
        if nets.iter().all(is_named) {
            Ok(nets)
        } else {
            Err(Error::input("only nets, their parts and concatenations can be driven"))
        }
    }

    /// Each net of `target` with its bit of `value`.
    fn assignment(&mut self, target: &Expr<'a>, value: &Expr<'a>) -> Result<Vec<(Signal, Signal)>> {
        let nets = self.target(target)?;
        Ok(nets.iter().copied().zip(self.assigned(value, nets.len())?).collect())
    }

    fn body(&mut self, source: Source<'a>, catalogue: &mut Catalogue<'a>) -> Result<()> {
        let mut initial = FxHashMap::default();
        for (item, line) in source.items {
            self.line = line;
            match item {
                Item::Assign(target, value) => {
                    self.assignment(&target, &value)?
                        .into_iter()
                        .for_each(|(net, bit)| self.module.connect(net, bit, line));
                }
                Item::Initial(target, value) => {
                    let bits = self.assignment(&target, &value)?;
                    if !bits.iter().all(|bit| bit.1.is_constant()) {
                        return Err(needs_yosys("an `initial` value that is not constant"));
                    }
                    initial.extend(bits.into_iter().map(|(net, bit)| (net, bit == Signal::TRUE)));
                }
                Item::Clocked(clocked) => {
                    let clock = Some((clocked.trigger, self.truth(&clocked.clock)?));
                    for (state, next) in self.assignment(&clocked.target, &clocked.value)? {
                        self.module.registers.push(Register { state, next, initial: None, clock, line });
                    }
                }
                Item::Instance(instance) => self.instantiate(&instance, catalogue)?,
            }
            within(self.module.net_count as usize, limits::NODES, "nets")?;
        }
        for register in &mut self.module.registers {
            register.initial = initial.get(&register.state).copied();
        }
        Ok(())
    }

    fn instantiate(&mut self, call: &syntax::Instance<'a>, catalogue: &mut Catalogue<'a>) -> Result<()> {
        let module = catalogue.find(call.module)?;
        let ports = &catalogue.ports[module];
        let name = if call.name.is_empty() {
            format!("{}_{}", call.module, self.module.instances.len())
        } else {
            call.name.to_owned()
        };
        let mut instance = Instance { module, name, inputs: Vec::new(), outputs: Vec::new(), line: self.line };
        for (position, (name, expr)) in call.connections.iter().enumerate() {
            let port = match name {
                Some(name) => ports.iter().cycle().skip(position).take(ports.len()).find(|port| port.name == *name),
                None => ports.get(position),
            };
            let missing =
                || name.map_or_else(|| format!("at position {}", position + 1), |name| format!("`{}`", shown(name)));
            let port =
                port.ok_or_else(|| Error::input(format!("`{}` has no port {}", shown(call.module), missing())))?;
            let Some(expr) = expr else { continue };
            if port.is_output {
                let fill = port.nets.last().copied().filter(|_| port.signed).unwrap_or(Signal::FALSE);
                instance
                    .outputs
                    .extend(port.nets.iter().copied().chain(std::iter::repeat(fill)).zip(self.target(expr)?));
            } else {
                instance.inputs.extend(port.nets.iter().copied().zip(self.assigned(expr, port.nets.len())?));
            }
        }
        self.module.instances.push(instance);
        Ok(())
    }
}
