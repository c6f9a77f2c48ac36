//! Parts of a bus, at fixed and at variable indices.

use std::ops::Range;

use super::evaluate::{Scope, Storage, Symbol, integer_of};
use super::syntax::{Expr, Select, Span};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::network::{Gates, Signal};

/// Where a select lies in its bus.
pub enum Place {
    /// At these offsets from the rightmost bit.
    Fixed(Range<usize>),
    Variable(Address),
}

pub struct Address {
    pub bits: Vec<Signal>,
    pub signed: bool,
    /// For each selected bit, from the least significant, how far its index is from the address.
    pub steps: Vec<i64>,
}

impl Address {
    /// The least and the greatest value, as far as its constant bits tell.
    fn bounds(&self) -> [i64; 2] {
        [false, true].map(|greatest| {
            let (mut value, mut is_sign) = (0i64, self.signed);
            for bit in self.bits.iter().rev() {
                let is_one = if bit.is_constant() { *bit == Signal::TRUE } else { greatest != is_sign };
                value = value.saturating_mul(2).saturating_add(if is_sign { -1 } else { 1 } * i64::from(is_one));
                is_sign = false;
            }
            value.clamp(-1 << 40, 1 << 40)
        })
    }
}

impl<'a> Scope<'a> {
    pub fn select_width(&mut self, Select { index, span, .. }: &Select<'a>) -> Result<usize> {
        let width = match span {
            None => 1,
            Some((Span::To, second)) => self.integer(index)?.abs_diff(self.integer(second)?) as usize + 1,
            Some((Span::Up | Span::Down, width)) => self.count(width, 1)?,
        };
        within(width, limits::BUS_WIDTH, "bits in an expression")
    }

    pub fn place(&mut self, select @ Select { name, index, span }: &Select<'a>) -> Result<(Symbol, Place)> {
        let undeclared = || Error::input(format!("`{}` is not declared", shown(name)));
        let symbol = *self.symbols.get(name).ok_or_else(undeclared)?;
        let offset = |index: i64| {
            symbol.offset(index).ok_or_else(|| Error::input(format!("`{}` has no bit {index}", shown(name))))
        };
        match (index, span) {
            (&Expr::Integer(index), None) => return offset(index.into()).map(|at| (symbol, Place::Fixed(at..at + 1))),
            (_, Some((Span::To, second))) => {
                let (left, right) = (offset(self.integer(index)?)?, offset(self.integer(second)?)?);
                if left < right {
                    return Err(Error::input(format!(
                        "this part of `{}` runs against its declared direction",
                        shown(name)
                    )));
                }
                return self.spend(left - right).map(|()| (symbol, Place::Fixed(right..left + 1)));
            }
            _ => {}
        }
        let (width, (bits, shape)) = (self.select_width(select)? as i64, self.alone(index)?);
        self.spend(width as usize)?;
        let lowest = if matches!(span, Some((Span::Down, _))) { 1 - width } else { 0 };
        let mut steps: Vec<i64> = (lowest..lowest + width).collect();
        if symbol.range.is_some_and(|(left, right)| left < right) {
            steps.reverse();
        }
        let Some(base) = integer_of(&bits, shape.signed) else {
            return Ok((symbol, Place::Variable(Address { bits, signed: shape.signed, steps })));
        };
        Ok((symbol, Place::Fixed(offset(base + steps[0])?..offset(base + steps[steps.len() - 1])? + 1)))
    }

    pub fn select(&mut self, select: &Select<'a>) -> Result<Vec<Signal>> {
        let (symbol, address) = match self.place(select)? {
            (symbol, Place::Fixed(offsets)) => return Ok(self.read(symbol, offsets)),
            (symbol, Place::Variable(address)) => (symbol, address),
        };
        let (bounds, ends) = (address.bounds(), [address.steps[0], address.steps[address.steps.len() - 1]]);
        if bounds.iter().any(|bound| ends.iter().any(|step| symbol.offset(bound + step).is_none())) {
            self.unknowns += 1;
            self.remark(|| format!("an index that lies outside `{}` gives 0, not `x`", shown(select.name)));
        }
        let (left, right) = symbol.range.unwrap_or((0, 0));
        let mut by_index = self.read(symbol, 0..symbol.width());
        if left < right {
            by_index.reverse();
        }
        let first = i64::from(left.min(right));
        address.steps.iter().map(|step| self.addressed(&by_index, first - step, &address)).collect()
    }

    /// The entry of a table whose first one has the address `first`; 0 outside it. Each bit of the
    /// address halves the table.
    fn addressed(&mut self, table: &[Signal], mut first: i64, address: &Address) -> Result<Signal> {
        self.spend(table.len() + address.bits.len())?;
        let mut table = table.to_vec();
        let entry = |table: &[Signal], position: i64| {
            usize::try_from(position).ok().and_then(|position| table.get(position).copied()).unwrap_or(Signal::FALSE)
        };
        let (low_bits, sign) = address.bits.split_at(address.bits.len().saturating_sub(address.signed.into()));
        for &bit in low_bits {
            let last = first + table.len() as i64 - 1;
            let pair = |at: i64| self.choose(bit, entry(&table, 2 * at + 1 - first), entry(&table, 2 * at - first));
            table = (first >> 1..=last >> 1).map(pair).collect();
            first >>= 1;
        }
        let sign = sign.first().copied().unwrap_or(Signal::FALSE);
        Ok(self.choose(sign, entry(&table, -1 - first), entry(&table, -first)))
    }

    /// A multiplexer, unless both choices are the same.
    pub fn choose(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        if high == low { high } else { self.mux(select, high, low) }
    }

    /// The nets that `expr` names.
    pub fn target(&mut self, expr: &Expr<'a>) -> Result<Vec<Signal>> {
        let refusal = || Error::input("only nets, their fixed parts and concatenations can be driven");
        let (symbol, offsets) = match expr {
            Expr::Name(name) => {
                let symbol = self.symbol(name);
                (symbol, 0..symbol.width())
            }
            Expr::Select(select) if let (symbol, Place::Fixed(offsets)) = self.place(select)? => (symbol, offsets),
            Expr::Concatenation(parts) => {
                self.shape(expr)?;
                return Ok(parts.iter().rev().map(|part| self.target(part)).collect::<Result<Vec<_>>>()?.concat());
            }
            _ => return Err(refusal()),
        };
        self.spend(offsets.len())?;
        if matches!(symbol.storage, Storage::Nets(_)) { Ok(self.bits(symbol, offsets)) } else { Err(refusal()) }
    }
}
