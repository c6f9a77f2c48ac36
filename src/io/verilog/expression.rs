//! Parsing Verilog expressions.

use super::lexer::Token;
use super::needs_yosys;
use super::parser::{Parser, integer_type};
use super::syntax::{Digit, Expr, Operator, Select, Span, Unary};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{self, within};

/// The operator and how tightly it binds.
pub fn binary_operator(token: Token) -> Option<(Operator, u8)> {
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "||" => (Operator::LogicalOr, 1),
        "&&" => (Operator::LogicalAnd, 2),
        "|" => (Operator::Or, 3),
        "^" => (Operator::Xor, 4),
        "~^" | "^~" => (Operator::Xnor, 4),
        "&" => (Operator::And, 5),
        "==" => (Operator::Equal, 6),
        "!=" => (Operator::NotEqual, 6),
        "===" => (Operator::Identical, 6),
        "!==" => (Operator::NotIdentical, 6),
        "<" => (Operator::Less, 7),
        "<=" => (Operator::LessOrEqual, 7),
        ">" => (Operator::Greater, 7),
        ">=" => (Operator::GreaterOrEqual, 7),
        "<<" | "<<<" => (Operator::ShiftLeft, 8),
        ">>" => (Operator::ShiftRight, 8),
        ">>>" => (Operator::ShiftRightSigned, 8),
        "+" => (Operator::Add, 9),
        "-" => (Operator::Subtract, 9),
        "*" => (Operator::Multiply, 10),
        "/" => (Operator::Divide, 10),
        "%" => (Operator::Remainder, 10),
        "**" => (Operator::Power, 11),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub fn deepen(&mut self) -> Result<()> {
        self.nesting = within(self.nesting + 1, limits::NESTING, "nesting in an expression")?;
        Ok(())
    }

    pub fn expression(&mut self) -> Result<Expr<'a>> {
        let condition = self.binary(1)?;
        if !self.eat("?")? {
            return Ok(condition);
        }
        self.deepen()?;
        let if_true = self.expression()?;
        self.expect(":")?;
        let if_false = self.expression()?;
        self.nesting -= 1;
        Ok(Expr::Conditional(Box::new([condition, if_true, if_false])))
    }

    fn binary(&mut self, least: u8) -> Result<Expr<'a>> {
        let outer = self.nesting;
        let mut left = self.operand()?;
        let mut previous = None;
        while let Some((operator, strength)) = binary_operator(self.token).filter(|found| found.1 >= least) {
            if previous.replace(strength).is_some() {
                self.deepen()?;
            }
            let mut operands = vec![left];
            let chains = !(6..=8).contains(&strength);
            while binary_operator(self.token) == Some((operator, strength)) && (chains || operands.len() == 1) {
                self.advance()?;
                operands.push(self.binary(strength + 1)?);
            }
            left = Expr::Chain(operator, operands.into());
        }
        self.nesting = outer;
        Ok(left)
    }

    pub fn operand(&mut self) -> Result<Expr<'a>> {
        self.deepen()?;
        let unary = match self.token {
            Token::Symbol("~") => Some(Unary::Invert),
            Token::Symbol("-") => Some(Unary::Negate),
            Token::Symbol(symbol @ ("&" | "~&")) => Some(Unary::Reduce(Operator::And, symbol != "&")),
            Token::Symbol(symbol @ ("|" | "~|" | "!")) => Some(Unary::Reduce(Operator::Or, symbol != "|")),
            Token::Symbol(symbol @ ("^" | "~^" | "^~")) => Some(Unary::Reduce(Operator::Xor, symbol != "^")),
            Token::Word(cast @ ("$signed" | "$unsigned")) => Some(Unary::Cast(cast == "$signed")),
            Token::Word("$clog2") => Some(Unary::Log2),
            Token::Word("$bits") => Some(Unary::Width),
            _ => None,
        };
        let mut operand = if let Some(unary) = unary {
            self.advance()?;
            Expr::Unary(unary, Box::new(self.operand()?))
        } else if self.eat("+")? {
            self.operand()?
        } else if self.eat("(")? {
            let inner = self.expression()?;
            self.expect(")")?;
            inner
        } else if self.eat("{")? {
            self.braces()?
        } else {
            self.primary()?
        };
        if self.token == Token::Based("") {
            operand = self.cast(operand)?;
        }
        self.nesting -= 1;
        Ok(operand)
    }

    /// The rest of `signed'(x)`, `int'(x)` or `8'(x)`.
    fn cast(&mut self, kind: Expr<'a>) -> Result<Expr<'a>> {
        self.advance()?;
        self.expect("(")?;
        let value = self.expression()?;
        self.expect(")")?;
        let resized = |width, value| Expr::Resize(Box::new([width, value]));
        Ok(match kind {
            Expr::Name(sign @ ("signed" | "unsigned")) => Expr::Unary(Unary::Cast(sign == "signed"), Box::new(value)),
            Expr::Name(name) if let Some((width, signed)) = integer_type(name) => {
                Expr::Unary(Unary::Cast(signed), Box::new(resized(Expr::Integer(width), value)))
            }
            width => resized(width, value),
        })
    }

    fn braces(&mut self) -> Result<Expr<'a>> {
        let mut parts = vec![self.expression()?];
        if self.token == Token::Symbol("{") {
            let repeated = self.operand()?;
            self.expect("}")?;
            return Ok(Expr::Repetition(Box::new([parts.remove(0), repeated])));
        }
        while self.eat(",")? {
            parts.push(self.expression()?);
        }
        self.expect("}")?;
        Ok(Expr::Concatenation(parts.into()))
    }

    /// An index or a bound, in which a bare number is never a name.
    pub fn index(&mut self) -> Result<Expr<'a>> {
        let names = std::mem::take(&mut self.numeric_names);
        let index = self.expression();
        self.numeric_names = names;
        index
    }

    fn primary(&mut self) -> Result<Expr<'a>> {
        let name = match self.token {
            Token::Word(name) | Token::Escaped(name) => name,
            Token::Based(body) => {
                self.advance()?;
                return match body {
                    "0" | "1" => Ok(Expr::Fill(Digit::Known(body == "1"))),
                    "x" | "X" => Ok(Expr::Fill(Digit::X)),
                    "z" | "Z" => Ok(Expr::Fill(Digit::Z)),
                    _ => number(None, body),
                };
            }
            Token::Decimal(digits) => {
                self.advance()?;
                return match self.token {
                    Token::Based(body) if !body.is_empty() => self.advance().and_then(|()| number(Some(digits), body)),
                    _ if self.numeric_names.contains(digits) => Ok(Expr::Name(digits)),
                    _ => digits.parse().map(Expr::Integer).or_else(|_| number(None, &format!("sd{digits}"))),
                };
            }
            _ => return Err(self.unexpected("a name or a number")),
        };
        self.advance()?;
        if self.token == Token::Symbol("(") {
            return Err(needs_yosys(format_args!("the call of `{}`", shown(name))));
        } else if !self.eat("[")? {
            return Ok(Expr::Name(name));
        }
        let (index, mut span) = (self.index()?, None);
        for (symbol, kind) in [(":", Span::To), ("+:", Span::Up), ("-:", Span::Down)] {
            if span.is_none() && self.eat(symbol)? {
                span = Some((kind, self.index()?));
            }
        }
        self.expect("]")?;
        if self.token == Token::Symbol("[") {
            return Err(needs_yosys("an array"));
        }
        Ok(Expr::Select(Box::new(Select { name, index, span })))
    }
}

/// The literal with these parts before and after its `'`.
pub fn number(size: Option<&str>, body: &str) -> Result<Expr<'static>> {
    let malformed = || Error::input(format!("`{}'{}` is not a number", shown(size.unwrap_or_default()), shown(body)));
    let lowered = body.to_ascii_lowercase().replace([' ', '_'], "").replace('?', "z");
    let (base, digits) = lowered
        .trim_start_matches('s')
        .split_at_checked(1)
        .filter(|parts| !parts.1.is_empty())
        .ok_or_else(malformed)?;
    let unknown = |digit: char| [('x', Digit::X), ('z', Digit::Z)].into_iter().find(|known| known.0 == digit);
    let mut bits = Vec::new();
    if base == "d" && matches!(digits, "x" | "z") {
        bits.extend(digits.chars().filter_map(unknown).map(|known| known.1));
    } else if base == "d" {
        let value: u128 = digits.parse().map_err(|_| malformed())?;
        bits.extend((0..u128::BITS - value.leading_zeros()).map(|bit| Digit::Known(value >> bit & 1 == 1)));
    } else {
        let (_, digit_bits) =
            [("b", 1), ("o", 3), ("h", 4)].into_iter().find(|known| known.0 == base).ok_or_else(malformed)?;
        for digit in digits.chars().rev() {
            if let Some((_, unknown)) = unknown(digit) {
                bits.extend((0..digit_bits).map(|_| unknown));
                continue;
            }
            let value = digit.to_digit(1 << digit_bits).ok_or_else(malformed)?;
            bits.extend((0..digit_bits).map(|bit| Digit::Known(value >> bit & 1 == 1)));
        }
    }
    let signed = lowered.starts_with('s');
    let width = match size {
        Some(size) => size.replace('_', "").parse().ok().filter(|&width| width > 0).ok_or_else(malformed)?,
        None => (bits.len() + usize::from(signed && base == "d")).max(32),
    };
    bits.truncate(within(width, limits::BUS_WIDTH, "bits in a number")?);
    Ok(Expr::Number { width: width as u32, signed, bits: bits.into() })
}
