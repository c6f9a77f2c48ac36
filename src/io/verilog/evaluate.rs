//! Expressions as gates, by Verilog's rules for width and sign. Bits go least significant first.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::process::Progress;
use super::syntax::{Digit, Expr, Unary};
use crate::base::{Error, Result};
use crate::io::limits::{self, within};
use crate::io::netlist::{Function, Module};
use crate::io::remarks::Remarks;
use crate::network::{Gates, Signal};

#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub signed: bool,
}

const BIT: Shape = Shape { width: 1, signed: false };
pub const INTEGER: Shape = Shape { width: 32, signed: true };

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
    /// Whether it is a parameter with an `x` in its value.
    pub has_unknown: bool,
}

impl Symbol {
    pub fn width(&self) -> usize {
        self.range.map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
    }

    /// How far from the right the bit with this index is.
    pub fn offset(&self, index: i64) -> Option<usize> {
        let (left, right) = self.range.unwrap_or((0, 0));
        let offset = if left < right { i64::from(right) - index } else { index - i64::from(right) };
        usize::try_from(offset).ok().filter(|&offset| offset < self.width())
    }
}

/// What all modules of a file share.
#[derive(Default)]
pub struct Ledger {
    /// The bit operations that the file may take.
    pub max_work: usize,
    pub work: Cell<usize>,
    pub remarks: RefCell<Remarks>,
}

/// A module being built, with its names.
#[derive(Default)]
pub struct Scope<'a> {
    pub module: Module<'a>,
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub constants: Vec<Signal>,
    pub line: u32,
    pub ledger: Rc<Ledger>,
    /// How often an `x` has been read as 0.
    pub unknowns: usize,
    /// The `always` block being run.
    pub progress: Option<Progress>,
    /// What `initial` gives each net; `None` for an `x`.
    pub initial: FxHashMap<Signal, Option<bool>>,
    /// Begins the names of what the open generate blocks declare.
    pub path: String,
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
        let work = self.ledger.work.get().saturating_add(work);
        self.ledger.work.set(within(work, self.ledger.max_work, "bit operations for a file of this size")?);
        Ok(())
    }

    #[track_caller]
    pub fn remark(&self, text: impl FnOnce() -> String) {
        self.ledger.remarks.borrow_mut().add(self.line, text);
    }

    /// An undeclared name is a scalar wire.
    pub fn symbol(&mut self, name: &'a str) -> Symbol {
        let implicit = || Symbol {
            storage: Storage::Nets(self.module.declare(name, None)),
            range: None,
            signed: false,
            has_unknown: false,
        };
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

    /// A width or a number of copies.
    pub fn count(&mut self, expr: &Expr<'a>, least: usize) -> Result<usize> {
        let count = self.integer(expr)?;
        let too_small = || Error::input(format!("expected a count of {least} or more, found {count}"));
        usize::try_from(count).ok().filter(|&count| count >= least).ok_or_else(too_small)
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
            Expr::Integer(_) => Ok(INTEGER),
            Expr::Fill(_) => Ok(BIT),
            Expr::Resize(parts) => {
                Ok(Shape { signed: self.shape(&parts[1])?.signed, ..unsigned(self.count(&parts[0], 1)?)? })
            }
            &Expr::Number { width, signed, .. } => Ok(Shape { width: width as usize, signed }),
            Expr::Select(select) => unsigned(self.select_width(select)?),
            Expr::Unary(Unary::Log2 | Unary::Width, _) => Ok(INTEGER),
            Expr::Unary(Unary::Reduce(..), _) => Ok(BIT),
            &Expr::Unary(Unary::Cast(signed), ref operand) => Ok(Shape { signed, ..self.shape(operand)? }),
            Expr::Unary(_, operand) => self.shape(operand),
            Expr::Chain(operator, operands) if operator.keeps_left_shape() => self.shape(&operands[0]),
            Expr::Chain(operator, _) if operator.is_logical() || operator.is_comparison() => Ok(BIT),
            Expr::Chain(_, operands) => self.common_shape(operands),
            Expr::Conditional(parts) => self.common_shape(&parts[1..]),
            Expr::Concatenation(parts) => {
                unsigned(parts.iter().map(|part| Ok(self.shape(part)?.width)).sum::<Result<_>>()?)
            }
            Expr::Repetition(parts) => unsigned(self.count(&parts[0], 0)?.saturating_mul(self.shape(&parts[1])?.width)),
        }
    }

    pub fn common_shape<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr<'a>>) -> Result<Shape>
    where
        'a: 'e,
    {
        operands.into_iter().try_fold(Shape { width: 1, signed: true }, |all, operand| {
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
                self.read(symbol, 0..symbol.width())
            }
            Expr::Integer(value) => constant((*value).into(), 32),
            Expr::Number { .. } | Expr::Fill(_) => return self.literal(expr, shape),
            Expr::Resize(parts) => {
                let width = self.count(&parts[0], 1)?;
                self.assigned(&parts[1], width)?
            }
            Expr::Select(select) => self.select(select)?,
            Expr::Unary(unary, operand) => self.unary(*unary, operand, shape)?,
            Expr::Chain(operator, operands) => self.chain(*operator, operands, shape)?,
            Expr::Conditional(parts) => match self.truth(&parts[0])? {
                Signal::TRUE => self.value(&parts[1], shape)?,
                Signal::FALSE => self.value(&parts[2], shape)?,
                condition => {
                    let (high, low) = (self.value(&parts[1], shape)?, self.value(&parts[2], shape)?);
                    high.into_iter().zip(low).map(|(high, low)| self.mux(condition, high, low)).collect()
                }
            },
            Expr::Concatenation(parts) => {
                parts.iter().rev().map(|part| Ok(self.alone(part)?.0)).collect::<Result<Vec<_>>>()?.concat()
            }
            Expr::Repetition(parts) => self.alone(&parts[1])?.0.repeat(self.count(&parts[0], 0)?.min(shape.width)),
        };
        let fill = bits.last().copied().filter(|_| shape.signed).unwrap_or(Signal::FALSE);
        bits.resize(shape.width, fill);
        Ok(bits)
    }

    fn literal(&mut self, expr: &Expr<'a>, shape: Shape) -> Result<Vec<Signal>> {
        let digits = expr.digits(shape.width, shape.signed).unwrap_or_default();
        if digits.contains(&Digit::Z) {
            return Err(Error::input("a high-impedance value has no meaning in two-valued logic"));
        } else if digits.contains(&Digit::X) {
            self.unknowns += 1;
            self.remark(|| "an `x` is read as 0".into());
        }
        Ok(digits.into_iter().map(|digit| Signal::FALSE ^ (digit == Digit::Known(true))).collect())
    }
}

pub fn constant(value: i128, width: usize) -> Vec<Signal> {
    (0..width).map(|bit| Signal::FALSE ^ (value >> bit.min(127) & 1 == 1)).collect()
}

pub fn integer_of(bits: &[Signal], signed: bool) -> Option<i64> {
    let start = -i64::from(signed && bits.last() == Some(&Signal::TRUE));
    bits.iter().rev().try_fold(start, |value, &bit| {
        Some(2 * value + i64::from(bit == Signal::TRUE))
            .filter(|&value| bit.is_constant() && i32::try_from(value).is_ok())
    })
}
