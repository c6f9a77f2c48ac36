//! A module's names: its ports, nets and parameters.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::evaluate::{Scope, Storage, Symbol};
use super::syntax::{Declaration, Expr, Role, Source};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::network::Signal;

pub struct Port {
    pub name: String,
    pub nets: Vec<Signal>,
    pub is_output: bool,
    pub signed: bool,
}

/// The values that an instance gives to parameters, and the module in which those expressions stand.
pub struct Overrides<'o, 'a> {
    pub values: FxHashMap<&'a str, &'o Expr<'a>>,
    pub caller: &'o mut Scope<'a>,
}

impl<'a> Scope<'a> {
    /// Declares every name, and returns the ports in the order of the header.
    pub fn interface(&mut self, source: &Source<'a>, mut overrides: Option<Overrides<'_, 'a>>) -> Result<Vec<Port>> {
        self.module.name = source.name.to_owned();
        let mut directions = FxHashMap::default();
        for declaration in &source.body.declarations {
            self.declare(declaration, &mut overrides)?;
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

    pub fn declare(&mut self, declaration: &Declaration<'a>, overrides: &mut Option<Overrides<'_, 'a>>) -> Result<()> {
        self.line = declaration.line;
        let mut range = None;
        if let Some([left, right]) = &declaration.range {
            let (left, right) = (self.integer(left)?, self.integer(right)?);
            within(left.abs_diff(right) as usize + 1, limits::BUS_WIDTH, "bits in a bus")?;
            range = Some((left as i32, right as i32));
        }
        let signed = declaration.signed == Some(true);
        for (position, &name) in declaration.names.iter().enumerate() {
            let mut symbol = Symbol { storage: Storage::Constant(0), range, signed, has_unknown: false };
            self.spend(symbol.width())?;
            if let Some(old) = self.symbols.get_mut(name) {
                if old.range != range || declaration.role.is_constant() || matches!(old.storage, Storage::Constant(_)) {
                    return Err(Error::input(format!("`{}` is declared twice, in different ways", shown(name))));
                }
                old.signed |= signed;
                symbol = *old;
            } else if let Some(default) = declaration.values.get(position) {
                let bits = match overrides {
                    Some(Overrides { values, caller }) if let Some(value) = values.get(name) => {
                        caller.parameter(&mut symbol, declaration, value)?
                    }
                    _ => self.parameter(&mut symbol, declaration, default)?,
                };
                symbol.storage = Storage::Constant(self.constants.len() as u32);
                self.constants.extend(bits);
            } else {
                let label = if self.path.is_empty() { Cow::from(name) } else { format!("{}{name}", self.path).into() };
                symbol.storage = Storage::Nets(self.module.declare(label, range));
                within(self.module.net_count as usize, limits::NODES, "nets")?;
            }
            self.symbols.insert(name, symbol);
            if let Some(start) = &declaration.start {
                let values = self.start_values(start, symbol.width())?;
                let starts = self.bits(symbol, 0..symbol.width()).into_iter().zip(values);
                self.module.starts.extend(starts.filter_map(|(net, value)| Some((net, value?))));
            }
        }
        Ok(())
    }

    /// The bits of a parameter. One without a range or a type takes those of its value.
    fn parameter(&mut self, symbol: &mut Symbol, declaration: &Declaration, value: &Expr<'a>) -> Result<Vec<Signal>> {
        if symbol.range.is_none() {
            let shape = self.shape(value)?;
            symbol.range = Some((shape.width.max(1) as i32 - 1, 0));
            symbol.signed = declaration.signed.unwrap_or(shape.signed);
        }
        let (before, bits) = (self.unknowns, self.assigned(value, symbol.width())?);
        symbol.has_unknown = self.unknowns > before;
        if !bits.iter().all(|bit| bit.is_constant()) {
            return Err(Error::input("a parameter needs a constant value").at_line(self.line as usize));
        }
        Ok(bits)
    }

    /// Gives `name` back the meaning that it had outside a block.
    pub fn restore(&mut self, name: &'a str, outer: Option<Symbol>) {
        self.symbols.remove(name);
        self.symbols.extend(outer.map(|symbol| (name, symbol)));
    }
}
