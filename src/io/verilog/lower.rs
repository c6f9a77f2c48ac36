//! From parsed modules to a design.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use super::evaluate::{Ledger, Scope};
use super::syntax::{Block, Digit, Expr, Item, Role, Source};
use super::{needs_yosys, parser};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::elaborate::elaborate;
use crate::io::limits::{self, within};
use crate::io::netlist::Design;
use crate::io::{ParseOptions, conventions};
use crate::network::{Circuit, Signal};

/// The bit operations that any file may take, and those that each of its bytes adds.
const BASE_WORK: usize = 1 << 21;
const WORK_PER_BYTE: usize = 8;

pub fn read<'a>(text: &'a str, options: ParseOptions<'a>, warnings: &mut Vec<String>) -> Result<Circuit> {
    let mut sources = parser::parse(text)?;
    let top = top_module(&sources, warnings)?;
    repair_header(&mut sources[top], warnings);
    let ledger = Rc::new(Ledger { max_work: BASE_WORK + WORK_PER_BYTE * text.len(), ..Ledger::default() });
    let mut catalogue = Catalogue::new(&sources, options.cells)?;
    let top = catalogue.variant(top, &[], &mut Scope { ledger: ledger.clone(), ..Scope::default() })?;
    while let Some((index, source, mut scope)) = catalogue.unbuilt.pop() {
        scope.items(&source.body, &mut catalogue).map_err(|error| error.at_line(scope.line as usize))?;
        scope.give_initial_values();
        catalogue.modules[index] = scope.module;
    }
    ledger.remarks.take().tell(warnings);
    let port_is_output =
        catalogue.interfaces[top].ports.iter().flat_map(|port| port.nets.iter().map(|_| port.is_output)).collect();
    let design = Design { modules: std::mem::take(&mut catalogue.modules), rows: Vec::new() };
    // The syntax of a large file takes more memory than its circuit.
    drop(catalogue);
    drop(sources);
    let mut circuit = Circuit { port_is_output, ..elaborate(&design, top, options, warnings)? };
    conventions::undo(&mut circuit);
    if circuit.port_is_output.is_sorted() {
        circuit.port_is_output.clear();
    }
    Ok(circuit)
}

/// The module that no other instantiates; of several, the longest.
fn top_module(sources: &[Source], warnings: &mut Vec<String>) -> Result<usize> {
    let used: FxHashSet<&str> =
        sources.iter().flat_map(|source| source.callees.iter().copied().filter(|&name| name != source.name)).collect();
    let tops = || (0..sources.len()).filter(|&index| !used.contains(sources[index].name));
    let cause = if sources.is_empty() {
        "the file is empty: it has no module"
    } else {
        "every module is instantiated, so none is the top"
    };
    let top = tops().max_by_key(|&index| sources[index].length).ok_or_else(|| Error::input(cause))?;
    let rivals = tops().filter(|&index| sources[index].length > 0 || sources[top].length == 0).count();
    if rivals > 1 {
        warnings.push(format!("{rivals} modules could be the top; taking the longest, `{}`", shown(sources[top].name)));
    }
    Ok(top)
}

/// Some published netlists list names in the header that the body declares under other names.
fn repair_header(source: &mut Source, warnings: &mut Vec<String>) {
    let directed =
        source.body.declarations.iter().filter(|declaration| matches!(declaration.role, Role::Input | Role::Output));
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

impl<'a> Scope<'a> {
    /// Each net of `target` with its bit of `value`.
    pub fn assignment(&mut self, target: &Expr<'a>, value: &Expr<'a>) -> Result<Vec<(Signal, Signal)>> {
        let nets = self.target(target)?;
        Ok(nets.iter().copied().zip(self.assigned(value, nets.len())?).collect())
    }

    /// The start value that a constant gives each of `width` bits; `None` for an `x`.
    pub fn start_values(&mut self, value: &Expr<'a>, width: usize) -> Result<Vec<Option<bool>>> {
        let signed = self.shape(value)?.signed;
        if let Some(digits) = value.digits(width, signed) {
            return Ok(digits
                .into_iter()
                .map(|digit| if let Digit::Known(bit) = digit { Some(bit) } else { None })
                .collect());
        }
        let bits = self.assigned(value, width)?;
        if !bits.iter().all(|bit| bit.is_constant()) {
            return Err(needs_yosys("an `initial` value that is not constant"));
        }
        Ok(bits.into_iter().map(|bit| Some(bit == Signal::TRUE)).collect())
    }

    fn items(&mut self, block: &Block<'a>, catalogue: &mut Catalogue<'_, 'a>) -> Result<()> {
        for &(ref item, line) in &block.items {
            self.line = line;
            self.spend(1)?;
            match item {
                Item::Assign(target, value) => {
                    self.assignment(target, value)?
                        .into_iter()
                        .for_each(|(net, bit)| self.module.connect(net, bit, line));
                }
                Item::Initial(target, value) => {
                    let nets = self.target(target)?;
                    let values = self.start_values(value, nets.len())?;
                    self.initial.extend(nets.into_iter().zip(values));
                }
                Item::Process(process) => self.process(process)?,
                Item::Instance(instance) => self.instantiate(instance, catalogue)?,
                Item::For(parts) => self.repeat(&parts.0, |scope, value| {
                    scope.generate(&parts.1, &format!("{}{value}.", parts.0.counter), catalogue)
                })?,
                Item::If(condition, blocks) => match self.truth(condition)? {
                    Signal::TRUE => self.generate(&blocks[0], "", catalogue)?,
                    Signal::FALSE => self.generate(&blocks[1], "", catalogue)?,
                    _ => return Err(Error::input("outside `always`, an `if` needs a constant condition")),
                },
            }
            within(self.module.net_count as usize, limits::NODES, "nets")?;
        }
        Ok(())
    }

    /// One copy of a generate block, whose names hide those around it and begin with `step`.
    fn generate(&mut self, block: &Block<'a>, step: &str, catalogue: &mut Catalogue<'_, 'a>) -> Result<()> {
        let names = block.declarations.iter().flat_map(|declaration| &declaration.names);
        let hidden: Vec<_> = names.map(|&name| (name, self.symbols.remove(name))).collect();
        let outer_length = self.path.len();
        self.path.push_str(step);
        block.declarations.iter().try_for_each(|declaration| self.declare(declaration, &mut None))?;
        self.items(block, catalogue)?;
        self.path.truncate(outer_length);
        hidden.into_iter().rev().for_each(|(name, outer)| self.restore(name, outer));
        Ok(())
    }

    /// A variable with an initial value is a register's start, or else a constant if nothing sets it.
    fn give_initial_values(&mut self) {
        let (initial, module) = (&mut self.initial, &mut self.module);
        for register in &mut module.registers {
            register.initial = initial.remove(&register.state).flatten();
        }
        if initial.is_empty() {
            return;
        }
        let by_instances = module.instances.iter().flat_map(|instance| &instance.outputs).map(|output| output.1);
        let by_strangers = module.strangers.iter().flat_map(|stranger| stranger.nets.iter().copied());
        let inputs = module.inputs.iter().map(|input| input.0);
        for net in module.cells.iter().map(|cell| cell.output).chain(by_instances).chain(by_strangers).chain(inputs) {
            initial.remove(&net);
        }
        for (net, value) in initial.drain().filter_map(|(net, value)| Some((net, value?))) {
            module.connect(net, Signal::FALSE ^ value, 0);
        }
    }
}
