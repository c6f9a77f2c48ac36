//! Connecting the ports of an instance.

use super::catalogue::{Catalogue, PinOrder, which};
use super::declarations::Port;
use super::evaluate::Scope;
use super::syntax::{self, Expr};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::netlist::{Instance, Stranger};
use crate::network::Signal;

/// Pins that placed netlists connect, and that have no part in a cell's function.
const SUPPLY_PINS: [&str; 10] = ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VPB", "VNB", "VNW", "VPW"];

impl<'a> Scope<'a> {
    pub fn instantiate(&mut self, call: &syntax::Instance<'a>, catalogue: &mut Catalogue<'_, 'a>) -> Result<()> {
        let Some(module) = catalogue.find(call, self)? else { return self.add_stranger(call) };
        let (ports, order) = (&catalogue.interfaces[module].ports, catalogue.interfaces[module].order);
        if call.connections.iter().any(|connection| connection.0.is_none()) {
            let kind = || shown(call.module);
            match order {
                PinOrder::Declared => {}
                PinOrder::Symmetric => {
                    self.remark(|| format!("the pins of `{}` are not named; the first is taken as its output", kind()))
                }
                PinOrder::Unknown => {
                    let cause = "tools disagree on the order of a cell's pins; name them, as in `.A(net)`";
                    return Err(Error::input(format!("the pins of `{}` go by position, but {cause}", kind())));
                }
            }
        }
        let name = match call.name {
            "" => format!("{}_{}", call.module, self.module.instances.len()),
            name => format!("{}{name}", self.path),
        };
        let mut instance = Instance { module, name, inputs: Vec::new(), outputs: Vec::new(), line: self.line };
        for (position, (name, expr)) in call.connections.iter().enumerate() {
            let port = match name {
                Some(name) => ports.iter().cycle().skip(position).take(ports.len()).find(|port| port.name == *name),
                None => ports.get(position),
            };
            if port.is_none() && is_supply(*name) {
                continue;
            }
            let missing = || Error::input(format!("`{}` has no port {}", shown(call.module), which(*name, position)));
            let port = port.ok_or_else(missing)?;
            expr.iter().try_for_each(|expr| self.connect_port(&mut instance, port, expr))?;
        }
        let is_listed = |port: &Port| call.connections.iter().any(|connection| connection.0 == Some(&port.name));
        for port in ports.iter().filter(|port| call.connects_rest && !is_listed(port)) {
            let missing = || Error::input(format!("`.*` finds no net `{}`", shown(&port.name)));
            let (&name, _) = self.symbols.get_key_value(port.name.as_str()).ok_or_else(missing)?;
            self.connect_port(&mut instance, port, &Expr::Name(name))?;
        }
        self.module.instances.push(instance);
        Ok(())
    }

    /// A port is no context for its expression: what drives is worked out alone, and then cut, or extended by its own sign.
    fn connect_port(&mut self, instance: &mut Instance, port: &Port, expr: &Expr<'a>) -> Result<()> {
        let extended = |bits: Vec<Signal>, signed: bool| {
            let fill = bits.last().copied().filter(|_| signed).unwrap_or(Signal::FALSE);
            bits.into_iter().chain(std::iter::repeat(fill))
        };
        let (inner, width) = (port.nets.iter().copied(), self.shape(expr)?.width);
        self.spend(inner.len())?;
        let is_unsized = matches!(expr, Expr::Integer(_) | Expr::Fill(_));
        if width != inner.len() && !is_unsized {
            let (name, own) = (&port.name, inner.len());
            self.remark(|| format!("port `{}` has a width of {own}, but its connection one of {width}", shown(name)));
        }
        if port.is_output {
            instance.outputs.extend(extended(port.nets.clone(), port.signed).zip(self.target(expr)?));
        } else if is_unsized {
            instance.inputs.extend(inner.zip(self.assigned(expr, port.nets.len())?));
        } else {
            let (bits, shape) = self.alone(expr)?;
            instance.inputs.extend(inner.zip(extended(bits, shape.signed)));
        }
        Ok(())
    }

    fn add_stranger(&mut self, call: &syntax::Instance<'a>) -> Result<()> {
        if call.connects_rest {
            return Err(Error::input(format!("`{}` is not defined, so `.*` finds no ports", shown(call.module))));
        }
        let mut nets = Vec::new();
        for (_, expr) in call.connections.iter().filter(|connection| !is_supply(connection.0)) {
            nets.extend(expr.as_ref().map(|expr| self.alone(expr)).transpose()?.into_iter().flat_map(|value| value.0));
        }
        self.module.strangers.push(Stranger { kind: call.module.to_owned(), nets, line: self.line });
        Ok(())
    }
}

fn is_supply(pin: Option<&str>) -> bool {
    pin.is_some_and(|pin| SUPPLY_PINS.iter().any(|known| known.eq_ignore_ascii_case(pin)))
}
