//! The gates for each of Verilog's operators.

use super::evaluate::{Scope, Shape, constant};
use super::syntax::{Digit, Expr, Operator, Unary};
use crate::base::{Error, Result};
use crate::io::cover::{WIDEST_GATE, majority_terms};
use crate::io::netlist::Function;
use crate::network::{Gates, Signal};

/// The products in the widest majority that is recognised.
const MAX_TERMS: usize = 126;

impl Operator {
    /// Whether the right operand has no part in the result's width and sign.
    pub fn keeps_left_shape(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightSigned | Self::Power)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::LogicalAnd | Self::LogicalOr)
    }

    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal
                | Self::NotEqual
                | Self::Identical
                | Self::NotIdentical
                | Self::Less
                | Self::LessOrEqual
                | Self::Greater
                | Self::GreaterOrEqual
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
            Unary::Log2 => constant((self.count(operand, 0)?.next_power_of_two().ilog2()).into(), 32),
            Unary::Width => constant(self.shape(operand)?.width as i128, 32),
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
        } else if matches!(operator, Operator::Identical | Operator::NotIdentical) {
            let shape = self.common_shape(operands)?;
            let label = usize::from(operands[0].digits(0, false).is_none());
            let value = self.known_value(&operands[1 - label], shape)?;
            let pattern = self.pattern(&operands[label], shape, &[])?;
            return Ok(vec![self.fits(&value, pattern.as_deref())? ^ (operator == Operator::NotIdentical)]);
        } else if operator.is_comparison() {
            return self.compare(operator, &operands[0], &operands[1]).map(|bit| vec![bit]);
        } else if operator == Operator::Or
            && let Some(bits) = self.majority(operands, shape)?
        {
            return Ok(bits);
        }
        let mut bits = self.value(&operands[0], shape)?;
        for operand in &operands[1..] {
            bits = if operator == Operator::Power {
                self.power(bits, operand)?
            } else if matches!(operator, Operator::Divide | Operator::Remainder) {
                let divisor = self.value(operand, shape)?;
                self.divide(operator, bits, divisor, shape.signed)?
            } else if operator.keeps_left_shape() {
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

    fn power(&mut self, mut base: Vec<Signal>, exponent: &Expr<'a>) -> Result<Vec<Signal>> {
        let (mut exponent, shape) = self.alone(exponent)?;
        if shape.signed && exponent.last() != Some(&Signal::FALSE) {
            return Err(super::needs_yosys("`**` with an exponent that may be negative"));
        }
        while exponent.pop_if(|bit| *bit == Signal::FALSE).is_some() {}
        let one = constant(1, base.len());
        let mut power = one.clone();
        for (place, &bit) in exponent.iter().enumerate() {
            if place > 0 {
                base = self.binary(Operator::Multiply, base.clone(), &base)?;
            }
            self.spend(base.len())?;
            let factor: Vec<Signal> = base.iter().zip(&one).map(|(&high, &low)| self.choose(bit, high, low)).collect();
            power = self.binary(Operator::Multiply, power, &factor)?;
        }
        Ok(power)
    }

    fn negated_if(&mut self, condition: Signal, mut bits: Vec<Signal>) -> Vec<Signal> {
        // The bits above the lowest 1 are inverted.
        let mut lower = Signal::FALSE;
        for bit in &mut bits {
            let inverts = self.and(condition, lower);
            (*bit, lower) = (self.xor(*bit, inverts), self.or(lower, *bit));
        }
        bits
    }

    /// Long division of the magnitudes. The quotient is rounded towards 0, and the remainder has the dividend's sign.
    fn divide(
        &mut self,
        operator: Operator,
        bits: Vec<Signal>,
        divisor: Vec<Signal>,
        signed: bool,
    ) -> Result<Vec<Signal>> {
        let is_defined = self.or_all(&divisor);
        if is_defined == Signal::FALSE {
            return Err(Error::input("division by zero"));
        } else if is_defined != Signal::TRUE {
            self.unknowns += 1;
            self.remark(|| "a division by zero gives 0, not `x`".into());
        }
        let sign = |bits: &[Signal]| bits.last().copied().filter(|_| signed).unwrap_or(Signal::FALSE);
        let (width, signs) = (bits.len(), [sign(&bits), sign(&divisor)]);
        let (mut quotient, mut divisor) = (self.negated_if(signs[0], bits), self.negated_if(signs[1], divisor));
        while divisor.pop_if(|bit| *bit == Signal::FALSE).is_some() {}
        let mut remainder = vec![Signal::FALSE; divisor.len()];
        divisor.push(Signal::FALSE);
        for bit in quotient.iter_mut().rev().skip_while(|bit| **bit == Signal::FALSE) {
            self.spend(3 * divisor.len())?;
            remainder.insert(0, *bit);
            let (mut difference, mut fits) = (remainder.clone(), Signal::TRUE);
            for (digit, &other) in difference.iter_mut().zip(&divisor) {
                (*digit, fits) = self.full_adder(*digit, !other, fits);
            }
            remainder.pop();
            remainder.iter_mut().zip(difference).for_each(|(old, new)| *old = self.choose(fits, new, *old));
            *bit = fits;
        }
        remainder.resize(width, Signal::FALSE);
        let (is_negative, magnitude) =
            if operator == Operator::Divide { (self.xor(signs[0], signs[1]), quotient) } else { (signs[0], remainder) };
        Ok(self.negated_if(is_negative, magnitude).into_iter().map(|bit| self.and(bit, is_defined)).collect())
    }

    /// A value for `===` or `case`, which would tell an `x` from the 0 that stands for it here.
    pub fn known_value(&mut self, expr: &Expr<'a>, shape: Shape) -> Result<Vec<Signal>> {
        let (before, bits) = (self.unknowns, self.value(expr, shape)?);
        if self.unknowns > before {
            return Err(Error::input(
                "`===`, `!==` and `case` cannot compare a value that may be `x` in two-valued logic",
            ));
        }
        Ok(bits)
    }

    /// What `label` asks of each bit, with `None` for a wildcard; `None` if no value of 0s and 1s can match it.
    pub fn pattern(
        &mut self,
        label: &Expr<'a>,
        shape: Shape,
        wildcards: &[Digit],
    ) -> Result<Option<Vec<Option<Signal>>>> {
        let Some(digits) = label.digits(shape.width, shape.signed) else {
            return Ok(Some(self.known_value(label, shape)?.into_iter().map(Some).collect()));
        };
        let demand = |digit| match digit {
            Digit::Known(value) => Some(Some(Signal::FALSE ^ value)),
            _ => wildcards.contains(&digit).then_some(None),
        };
        let pattern: Option<_> = digits.into_iter().map(demand).collect();
        if pattern.is_none() {
            self.remark(|| "no signal is ever `x` or `z` here, so this comparison never holds".into());
        }
        Ok(pattern)
    }

    pub fn fits(&mut self, value: &[Signal], pattern: Option<&[Option<Signal>]>) -> Result<Signal> {
        self.spend(value.len())?;
        let Some(pattern) = pattern else { return Ok(Signal::FALSE) };
        let differences: Vec<Signal> =
            value.iter().zip(pattern).filter_map(|(&bit, &wanted)| Some(self.xor(bit, wanted?))).collect();
        Ok(!self.or_all(&differences))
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

    fn shifted_down(&mut self, mut bits: Vec<Signal>, amount: &[Signal], fill: Signal) -> Result<Vec<Signal>> {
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
