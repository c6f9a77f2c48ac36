//! Expressions as gates, by Verilog's rules for width and sign. Bits go least significant first.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::syntax::{Expr, Select, Span, Unary};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::io::netlist::{Function, Module};
use crate::mig::{Gates, Signal};

#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub signed: bool,
}

const BIT: Shape = Shape { width: 1, signed: false };

#[derive(Clone, Copy)]
pub enum Storage {
    /// A run of nets, from the rightmost bit.
    Nets(Signal),
    /// A run in [`Scope::constants`].
    Constant(u32),
}

#[derive(Clone, Copy)]
pub struct Symbol {
    pub storage: Storage,
    pub range: Option<(i32, i32)>,
    pub signed: bool,
}

impl Symbol {
    pub fn width(&self) -> usize {
        self.range.map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
    }

    /// How far from the right the bit with this index is.
    fn offset(&self, index: i64) -> Option<usize> {
        let (left, right) = self.range.unwrap_or((0, 0));
        let offset = if left < right { i64::from(right) - index } else { index - i64::from(right) };
        usize::try_from(offset).ok().filter(|&offset| offset < self.width())
    }
}

/// A module being built, with its names.
#[derive(Default)]
pub struct Scope<'a> {
    pub module: Module<'a>,
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub constants: Vec<Signal>,
    pub line: u32,
    /// Bit operations so far in the whole file, and how many it may take.
    pub work: usize,
    pub max_work: usize,
}

/// Constants fold at once, which is how constant expressions get their values.
impl Gates for Scope<'_> {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        match [(a, b, c), (a, c, b), (b, c, a)].into_iter().find(|(x, y, _)| x.node() == y.node()) {
            Some((x, y, _)) if x == y => x,
            Some((_, _, third)) => third,
            None => self.module.gate(Function::Majority, &[a, b, c], self.line),
        }
    }
}

impl<'a> Scope<'a> {
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work = within(self.work.saturating_add(work), self.max_work, "bit operations for a file of this size")?;
        Ok(())
    }

    /// An undeclared name is a scalar wire.
    fn symbol(&mut self, name: &'a str) -> Symbol {
        let implicit =
            || Symbol { storage: Storage::Nets(self.module.declare(name, None)), range: None, signed: false };
        *self.symbols.entry(name).or_insert_with(implicit)
    }

    pub fn bits(&self, symbol: Symbol, offsets: Range<usize>) -> Vec<Signal> {
        match symbol.storage {
            Storage::Nets(first) => offsets.map(|offset| Signal::new(first.node() + offset as u32, false)).collect(),
            Storage::Constant(start) => self.constants[start as usize..][offsets].to_vec(),
        }
    }

    pub fn integer(&mut self, expr: &Expr<'a>) -> Result<i64> {
        if let Expr::Integer(value) = *expr {
            return Ok(value.into());
        }
        let (bits, shape) = self.alone(expr)?;
        integer_of(&bits, shape.signed).ok_or_else(|| Error::input("expected a constant that fits in 32 bits"))
    }

    pub fn shape(&mut self, expr: &Expr<'a>) -> Result<Shape> {
        self.spend(1)?;
        let unsigned =
            |width| Ok(Shape { width: within(width, limits::BUS_WIDTH, "bits in an expression")?, signed: false });
        match expr {
            Expr::Name(name) => {
                let symbol = self.symbol(name);
                Ok(Shape { width: symbol.width(), signed: symbol.signed })
            }
            Expr::Integer(_) => Ok(Shape { width: 32, signed: true }),
            &Expr::Number { width, signed, .. } => Ok(Shape { width: width as usize, signed }),
            Expr::Select(select) if select.span.is_none() => Ok(BIT),
            Expr::Select(select) => unsigned(self.select(select)?.len()),
            Expr::Unary(Unary::Reduce(..), _) => Ok(BIT),
            &Expr::Unary(Unary::Cast(signed), ref operand) => Ok(Shape { signed, ..self.shape(operand)? }),
            Expr::Unary(_, operand) => self.shape(operand),
            Expr::Chain(operator, operands) if operator.is_shift() => self.shape(&operands[0]),
            Expr::Chain(operator, _) if operator.is_logical() || operator.is_comparison() => Ok(BIT),
            Expr::Chain(_, operands) => self.common_shape(operands),
            Expr::Conditional(parts) => self.common_shape(&parts[1..]),
            Expr::Concatenation(parts) => {
                unsigned(parts.iter().map(|part| Ok(self.shape(part)?.width)).sum::<Result<_>>()?)
            }
            Expr::Repetition(parts) => {
                unsigned((self.integer(&parts[0])? as usize).saturating_mul(self.shape(&parts[1])?.width.max(1)))
            }
        }
    }

    fn common_shape(&mut self, operands: &[Expr<'a>]) -> Result<Shape> {
        operands.iter().try_fold(Shape { width: 1, signed: true }, |all, operand| {
            self.shape(operand).map(|one| Shape { width: all.width.max(one.width), signed: all.signed && one.signed })
        })
    }

    /// The value of an expression whose width no context decides.
    pub fn alone(&mut self, expr: &Expr<'a>) -> Result<(Vec<Signal>, Shape)> {
        let shape = self.shape(expr)?;
        Ok((self.value(expr, shape)?, shape))
    }

    /// The value as assigned to `width` bits.
    pub fn assigned(&mut self, expr: &Expr<'a>, width: usize) -> Result<Vec<Signal>> {
        let shape = self.shape(expr)?;
        let mut bits = self.value(expr, Shape { width: shape.width.max(width), ..shape })?;
        bits.truncate(width);
        Ok(bits)
    }

    pub fn truth(&mut self, expr: &Expr<'a>) -> Result<Signal> {
        let (bits, _) = self.alone(expr)?;
        Ok(self.or_all(&bits))
    }

    pub fn value(&mut self, expr: &Expr<'a>, shape: Shape) -> Result<Vec<Signal>> {
        self.spend(shape.width)?;
        let mut bits = match expr {
            Expr::Name(name) => {
                let symbol = self.symbol(name);
                self.bits(symbol, 0..symbol.width())
            }
            Expr::Integer(value) => (0..32).map(|bit| Signal::FALSE ^ (value >> bit & 1 == 1)).collect(),
            Expr::Number { width, bits, .. } => {
                (0..*width as usize).map(|bit| Signal::FALSE ^ (bits.get(bit) == Some(&true))).collect()
            }
            Expr::Select(select) => self.select(select)?,
            Expr::Unary(unary, operand) => self.unary(*unary, operand, shape)?,
            Expr::Chain(operator, operands) => self.chain(*operator, operands, shape)?,
            Expr::Conditional(parts) => {
                let (condition, high, low) =
                    (self.truth(&parts[0])?, self.value(&parts[1], shape)?, self.value(&parts[2], shape)?);
                high.into_iter().zip(low).map(|(high, low)| self.mux(condition, high, low)).collect()
            }
            Expr::Concatenation(parts) => {
                parts.iter().rev().map(|part| Ok(self.alone(part)?.0)).collect::<Result<Vec<_>>>()?.concat()
            }
            Expr::Repetition(parts) => {
                self.alone(&parts[1])?.0.repeat((self.integer(&parts[0])? as usize).min(shape.width))
            }
        };
        let fill = bits.last().copied().filter(|_| shape.signed).unwrap_or(Signal::FALSE);
        bits.resize(shape.width, fill);
        Ok(bits)
    }

    fn select(&mut self, Select { name, index, span }: &Select<'a>) -> Result<Vec<Signal>> {
        let undeclared = || Error::input(format!("`{}` is not declared", shown(name)));
        let symbol = *self.symbols.get(name).ok_or_else(undeclared)?;
        let offset = |index: i64| {
            symbol.offset(index).ok_or_else(|| Error::input(format!("`{}` has no bit {index}", shown(name))))
        };
        let Some((span, second)) = span else {
            if let Expr::Integer(index) = *index {
                let offset = offset(index.into())?;
                return Ok(self.bits(symbol, offset..offset + 1));
            }
            let (address, shape) = self.alone(index)?;
            return match integer_of(&address, shape.signed) {
                Some(index) => offset(index).map(|offset| self.bits(symbol, offset..offset + 1)),
                None => self.addressed(symbol, &address).map(|bit| vec![bit]),
            };
        };
        let (first, second) = (self.integer(index)?, self.integer(second)?);
        let (left, right) = match span {
            Span::To => (offset(first)?, offset(second)?),
            Span::Up | Span::Down => {
                let step = if matches!(span, Span::Up) { second - 1 } else { 1 - second };
                let (from, to) = (offset(first)?, offset(first + step)?);
                (from.max(to), from.min(to))
            }
        };
        if left < right {
            return Err(Error::input(format!("this part of `{}` runs against its declared direction", shown(name))));
        }
        self.spend(left - right)?;
        Ok(self.bits(symbol, right..left + 1))
    }

    /// The bit of `symbol` at a variable index; 0 outside its range.
    fn addressed(&mut self, symbol: Symbol, address: &[Signal]) -> Result<Signal> {
        let (left, right) = symbol.range.unwrap_or((0, 0));
        let count = left.max(right).max(0) as usize + 1;
        self.spend(count)?;
        let bits = self.bits(symbol, 0..symbol.width());
        let table = (0..count as i64).map(|index| symbol.offset(index).map_or(Signal::FALSE, |offset| bits[offset]));
        Ok(self.shifted_down(table.collect(), address, Signal::FALSE)?[0])
    }
}

fn integer_of(bits: &[Signal], signed: bool) -> Option<i64> {
    let start = -i64::from(signed && bits.last() == Some(&Signal::TRUE));
    bits.iter().rev().try_fold(start, |value, &bit| {
        Some(2 * value + i64::from(bit == Signal::TRUE))
            .filter(|&value| bit.is_constant() && i32::try_from(value).is_ok())
    })
}
