//! The gates for each of Verilog's operators.

use super::evaluate::{Scope, Shape};
use super::syntax::{Expr, Operator, Unary};
use crate::base::Result;
use crate::io::cover::{WIDEST_GATE, majority_terms};
use crate::io::netlist::Function;
use crate::mig::{Gates, Signal};

/// The products in the widest majority that is recognised.
const MAX_TERMS: usize = 126;

impl Operator {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightSigned)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::LogicalAnd | Self::LogicalOr)
    }

    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::NotEqual | Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual
        )
    }
}

impl<'a> Scope<'a> {
    pub fn unary(&mut self, unary: Unary, operand: &Expr<'a>, shape: Shape) -> Result<Vec<Signal>> {
        Ok(match unary {
            Unary::Invert => self.value(operand, shape)?.into_iter().map(|bit| !bit).collect(),
            Unary::Negate => {
                let bits = self.value(operand, shape)?;
                self.binary(Operator::Subtract, vec![Signal::FALSE; shape.width], &bits)?
            }
            Unary::Cast(_) => self.alone(operand)?.0,
            Unary::Reduce(operator, inverted) => {
                let (bits, _) = self.alone(operand)?;
                vec![self.reduce(operator, &bits) ^ inverted]
            }
        })
    }

    fn reduce(&mut self, operator: Operator, bits: &[Signal]) -> Signal {
        match operator {
            Operator::And | Operator::LogicalAnd => self.and_all(bits),
            Operator::Or | Operator::LogicalOr => self.or_all(bits),
            _ => self.xor_all(bits),
        }
    }

    pub fn chain(&mut self, operator: Operator, operands: &[Expr<'a>], shape: Shape) -> Result<Vec<Signal>> {
        if operator.is_logical() {
            let truths: Vec<Signal> = operands.iter().map(|operand| self.truth(operand)).collect::<Result<_>>()?;
            return Ok(vec![self.reduce(operator, &truths)]);
        } else if operator.is_comparison() {
            return self.compare(operator, &operands[0], &operands[1]).map(|bit| vec![bit]);
        } else if operator == Operator::Or
            && let Some(bits) = self.majority(operands, shape)?
        {
            return Ok(bits);
        }
        let mut bits = self.value(&operands[0], shape)?;
        for operand in &operands[1..] {
            bits = if operator.is_shift() {
                let (amount, _) = self.alone(operand)?;
                self.shift(operator, bits, &amount, shape.signed)?
            } else {
                let other = self.value(operand, shape)?;
                self.binary(operator, bits, &other)?
            };
        }
        Ok(bits)
    }

    fn binary(&mut self, operator: Operator, mut bits: Vec<Signal>, other: &[Signal]) -> Result<Vec<Signal>> {
        if operator == Operator::Multiply {
            let mut product = vec![Signal::FALSE; bits.len()];
            for (shift, &factor) in other.iter().enumerate().filter(|(_, factor)| **factor != Signal::FALSE) {
                self.spend(2 * bits.len())?;
                let row: Vec<Signal> = bits[..bits.len() - shift].iter().map(|&bit| self.and(bit, factor)).collect();
                let upper = product.split_off(shift);
                product.extend(self.binary(Operator::Add, upper, &row)?);
            }
            return Ok(product);
        }
        if !matches!(operator, Operator::And | Operator::Or) {
            // These take three gates a bit.
            self.spend(bits.len())?;
        }
        let subtracts = operator == Operator::Subtract;
        let mut carry = Signal::FALSE ^ subtracts;
        for (bit, &other) in bits.iter_mut().zip(other) {
            match operator {
                Operator::And => *bit = self.and(*bit, other),
                Operator::Or => *bit = self.or(*bit, other),
                Operator::Xor | Operator::Xnor => *bit = self.xor(*bit, other) ^ (operator == Operator::Xnor),
                _ => (*bit, carry) = self.full_adder(*bit, other ^ subtracts, carry),
            }
        }
        Ok(bits)
    }

    fn compare(&mut self, operator: Operator, left: &Expr<'a>, right: &Expr<'a>) -> Result<Signal> {
        let (first, second) = (self.shape(left)?, self.shape(right)?);
        let shape = Shape { width: first.width.max(second.width), signed: first.signed && second.signed };
        let (left, right) = (self.value(left, shape)?, self.value(right, shape)?);
        if matches!(operator, Operator::Equal | Operator::NotEqual) {
            let differences = self.binary(Operator::Xor, left, &right)?;
            return Ok(self.or_all(&differences) ^ (operator == Operator::Equal));
        }
        // Whether left > right, or left >= right; the other two are their complements.
        let mut greater = Signal::FALSE ^ matches!(operator, Operator::GreaterOrEqual | Operator::Less);
        for (place, (&a, &b)) in left.iter().zip(&right).enumerate() {
            let is_sign = shape.signed && place + 1 == shape.width;
            greater = self.maj(a ^ is_sign, !b ^ is_sign, greater);
        }
        Ok(greater ^ matches!(operator, Operator::Less | Operator::LessOrEqual))
    }

    fn shift(
        &mut self,
        operator: Operator,
        mut bits: Vec<Signal>,
        amount: &[Signal],
        signed: bool,
    ) -> Result<Vec<Signal>> {
        if operator == Operator::ShiftLeft {
            bits.reverse();
            return Ok(self.shifted_down(bits, amount, Signal::FALSE)?.into_iter().rev().collect());
        }
        let sign = bits.last().copied().filter(|_| signed && operator == Operator::ShiftRightSigned);
        self.shifted_down(bits, amount, sign.unwrap_or(Signal::FALSE))
    }

    pub fn shifted_down(&mut self, mut bits: Vec<Signal>, amount: &[Signal], fill: Signal) -> Result<Vec<Signal>> {
        for (place, &select) in amount.iter().enumerate().filter(|(_, select)| **select != Signal::FALSE) {
            self.spend(2 * bits.len())?;
            for position in 0..bits.len() {
                let moved = bits.get(position + (1 << place.min(31))).copied().unwrap_or(fill);
                if moved != bits[position] {
                    bits[position] = self.mux(select, moved, bits[position]);
                }
            }
        }
        Ok(bits)
    }

    /// One gate for each bit, if the sum of `operands` lists just the products of a majority.
    fn majority(&mut self, operands: &[Expr<'a>], shape: Shape) -> Result<Option<Vec<Signal>>> {
        let mut products = Vec::new();
        if !collect_products(operands, &mut products, 0) {
            return Ok(None);
        }
        let width = 2 * products[0].len() - 1;
        if !(3..=WIDEST_GATE).contains(&width) || products.len() != majority_terms(width).count() {
            return Ok(None);
        }
        let mut factors = |product: &&[Expr<'a>]| product.iter().map(|factor| self.value(factor, shape)).collect();
        let products: Vec<Vec<Vec<Signal>>> = products.iter().map(&mut factors).collect::<Result<_>>()?;
        let voters_of = |bit| {
            voters(
                products
                    .iter()
                    .map(|product| product.iter().map(|factor: &Vec<Signal>| factor[bit]).collect())
                    .collect(),
                width,
            )
        };
        let lanes: Option<Vec<Vec<Signal>>> = (0..shape.width).map(voters_of).collect();
        let mut gate = |voters: &Vec<Signal>| match voters[..] {
            [a, b, c] => self.maj(a, b, c),
            _ => self.module.gate(Function::Majority, voters, self.line),
        };
        Ok(lanes.map(|lanes| lanes.iter().map(&mut gate).collect()))
    }
}

/// Whether `operands` are a short sum of products of literals, however it is bracketed.
fn collect_products<'e, 'a>(operands: &'e [Expr<'a>], products: &mut Vec<&'e [Expr<'a>]>, depth: usize) -> bool {
    let is_atom = |expr: &Expr| matches!(expr, Expr::Name(_) | Expr::Number { .. } | Expr::Select(_));
    let is_literal = |expr: &Expr| {
        is_atom(expr) || matches!(expr, Expr::Unary(Unary::Invert | Unary::Reduce(..), inner) if is_atom(inner))
    };
    operands.iter().all(|operand| match operand {
        Expr::Chain(Operator::Or, inner) => depth < WIDEST_GATE && collect_products(inner, products, depth + 1),
        Expr::Chain(Operator::And, factors) => {
            products.push(factors);
            products.len() <= MAX_TERMS && factors.iter().all(is_literal)
        }
        _ => false,
    })
}

/// The `width` operands, repeats included, whose majority has exactly these products.
fn voters(mut products: Vec<Vec<Signal>>, width: usize) -> Option<Vec<Signal>> {
    let mut all = products.concat();
    all.sort_unstable();
    let voters: Vec<Signal> = all.iter().copied().step_by(all.len().div_ceil(width)).collect();
    let product =
        |term: u32| voters.iter().enumerate().filter(|(i, _)| term >> i & 1 == 1).map(|(_, &voter)| voter).collect();
    let mut expected: Vec<Vec<Signal>> = majority_terms(width).map(product).collect();
    products.iter_mut().for_each(|product| product.sort_unstable());
    products.sort_unstable();
    expected.sort_unstable();
    (voters.len() == width && products == expected).then_some(voters)
}
