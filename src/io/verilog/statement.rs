//! Parsing `always` and `initial` blocks.

use super::expression::binary_operator;
use super::lexer::Token;
use super::parser::Parser;
use super::syntax::{Case, Digit, Event, Expr, Item, Loop, Operator, Process, Statement};
use crate::base::{Error, Result};
use crate::network::Trigger;

impl<'a> Parser<'a> {
    pub fn process(&mut self) -> Result<Process<'a>> {
        let keyword = self.token;
        self.advance()?;
        let event = match keyword {
            Token::Word("always") if self.token == Token::Word("begin") => Event::None,
            Token::Word("always" | "always_ff") => self.event()?,
            _ => Event::Changes(Vec::new()),
        };
        Ok(Process { event, body: self.statement()? })
    }

    fn event(&mut self) -> Result<Event<'a>> {
        self.expect("@")?;
        let (bracketed, mut edges, mut changes) = (self.eat("(")?, Vec::new(), Vec::new());
        let mut goes_on = !self.eat("*")?;
        while goes_on {
            if self.eat("posedge")? {
                edges.push((Trigger::Rising, self.expression()?));
            } else if self.eat("negedge")? {
                edges.push((Trigger::Falling, self.expression()?));
            } else {
                changes.push(self.expression()?);
            }
            goes_on = bracketed && (self.eat("or")? || self.eat(",")?);
        }
        if bracketed {
            self.expect(")")?;
        }
        match (edges.is_empty(), changes.is_empty()) {
            (true, _) => Ok(Event::Changes(changes)),
            (false, true) => Ok(Event::Edges(edges)),
            (false, false) => Err(Error::input("edges and levels stand in one sensitivity list")),
        }
    }

    /// An `initial` block of plain assignments.
    pub fn initial_values(&mut self) -> Result<Vec<(Item<'a>, u32)>> {
        self.advance()?;
        let statements = match self.statement()? {
            Statement::Sequence(statements) => statements,
            only => vec![only],
        };
        let item = |statement| match statement {
            Statement::Assign { target, value, line, .. } => Ok((Item::Initial(target, value), line)),
            _ => Err(Error::input("expected plain assignments")),
        };
        statements.into_iter().map(item).collect()
    }

    /// Passes over a keyword, and returns the expression in brackets after it.
    pub fn head_expression(&mut self) -> Result<Expr<'a>> {
        self.advance()?;
        self.expect("(")?;
        let expression = self.expression()?;
        self.expect(")").map(|()| expression)
    }

    pub fn loop_head(&mut self) -> Result<Loop<'a>> {
        self.advance()?;
        self.expect("(")?;
        let declares = matches!(self.token, Token::Word("genvar" | "int" | "integer"));
        if declares {
            self.advance()?;
        }
        let counter = self.name()?;
        let first = self.expect("=").and_then(|()| self.expression())?;
        let condition = self.expect(";").and_then(|()| self.expression())?;
        self.expect(";")?;
        let next = match self.assignment()? {
            Statement::Assign { target: Expr::Name(stepped), value, .. } if stepped == counter => value,
            _ => return Err(Error::input("a `for` must step its own counter")),
        };
        self.expect(")").map(|()| Loop { counter, declares, first, condition, next })
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        self.deepen()?;
        if matches!(self.token, Token::Word("unique" | "priority")) && !self.lexer.ends_name() {
            self.advance()?;
        }
        // A wait of no time only lets the logic settle.
        if self.eat("#")? {
            if self.token != Token::Decimal("0") {
                return Err(Error::input("a statement cannot wait for a time"));
            }
            self.advance()?;
        }
        let statement = match self.token {
            Token::Symbol(";") => self.advance().map(|()| Statement::Sequence(Vec::new()))?,
            Token::Word("begin") => {
                self.advance()?;
                self.label()?;
                let mut statements = Vec::new();
                while !self.eat("end")? {
                    statements.push(self.statement()?);
                }
                self.label().map(|()| Statement::Sequence(statements))?
            }
            Token::Word("if") => {
                let (condition, chosen) = (self.head_expression()?, self.statement()?);
                let other = if self.eat("else")? { self.statement()? } else { Statement::Sequence(Vec::new()) };
                Statement::If(condition, Box::new([chosen, other]))
            }
            Token::Word("case") => self.case(&[])?,
            Token::Word("casez") => self.case(&[Digit::Z])?,
            Token::Word("casex") => self.case(&[Digit::Z, Digit::X])?,
            Token::Word("for") => Statement::For(Box::new((self.loop_head()?, self.statement()?))),
            _ => {
                let assignment = self.assignment()?;
                self.expect(";").map(|()| assignment)?
            }
        };
        self.nesting -= 1;
        Ok(statement)
    }

    fn case(&mut self, wildcards: &'static [Digit]) -> Result<Statement<'a>> {
        let outer = std::mem::replace(&mut self.lexer.takes_wildcards, !wildcards.is_empty());
        let mut case = Case { selector: self.head_expression()?, wildcards, arms: Vec::new(), default: None };
        while self.token != Token::Word("endcase") {
            if case.default.is_none() && self.eat("default")? {
                self.eat(":")?;
                case.default = Some(self.statement()?);
                continue;
            }
            let mut labels = Vec::new();
            self.list(":", |parser| parser.expression().map(|label| labels.push(label)))?;
            case.arms.push((labels, self.statement()?));
        }
        self.lexer.takes_wildcards = outer;
        self.advance().map(|()| Statement::Case(Box::new(case)))
    }

    /// `a = b`, `a <= b`, `a += b` and its like, or `a++`.
    fn assignment(&mut self) -> Result<Statement<'a>> {
        let (line, target) = (self.lexer.line, self.operand()?);
        let is_blocking = !self.eat("<=")?;
        let symbol = self.token;
        let Some((operator, _)) = binary_operator(symbol).filter(|found| is_blocking && !found.0.is_comparison())
        else {
            if is_blocking {
                self.expect("=")?;
            }
            self.delay()?;
            return Ok(Statement::Assign { target, value: self.expression()?, is_blocking, line });
        };
        self.advance()?;
        let operand = if self.token == symbol && matches!(operator, Operator::Add | Operator::Subtract) {
            self.advance().map(|()| Expr::Integer(1))?
        } else {
            self.expect("=").and_then(|()| self.expression())?
        };
        let value = Expr::Chain(operator, Box::new([target.clone(), operand]));
        Ok(Statement::Assign { target, value, is_blocking, line })
    }
}
