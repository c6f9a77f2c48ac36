//! Verilog modules as parsed.

use crate::circuit::Trigger;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    LogicalOr,
    LogicalAnd,
    Or,
    Xor,
    Xnor,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    Add,
    Subtract,
    Multiply,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Invert,
    Negate,
    /// `&`, `|` or `^` of all bits, and whether the result is inverted.
    Reduce(Operator, bool),
    /// `$signed` or `$unsigned`.
    Cast(bool),
}

/// How the second index of a part-select is meant.
#[derive(Clone, Copy)]
pub enum Span {
    To,
    Up,
    Down,
}

#[derive(Clone)]
pub struct Select<'a> {
    pub name: &'a str,
    pub index: Expr<'a>,
    pub span: Option<(Span, Expr<'a>)>,
}

#[derive(Clone)]
pub enum Expr<'a> {
    Name(&'a str),
    /// An unsized decimal number.
    Integer(i32),
    /// Bits past those given are 0.
    Number {
        width: u32,
        signed: bool,
        bits: Box<[bool]>,
    },
    Select(Box<Select<'a>>),
    Unary(Unary, Box<Self>),
    /// From left to right. Only operators that give a value as wide as their operands have more than two.
    Chain(Operator, Box<[Self]>),
    Conditional(Box<[Self; 3]>),
    /// Most significant first.
    Concatenation(Box<[Self]>),
    /// The count, and what is repeated.
    Repetition(Box<[Self; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Net,
    Parameter,
}

/// Names that share a role and a range.
pub struct Declaration<'a> {
    pub role: Role,
    pub signed: bool,
    pub range: Option<[Expr<'a>; 2]>,
    pub names: Vec<&'a str>,
    /// One for each name of a parameter.
    pub values: Vec<Expr<'a>>,
    pub line: u32,
}

pub struct Instance<'a> {
    pub module: &'a str,
    pub name: &'a str,
    /// Each with its port, unless they go by position.
    pub connections: Vec<(Option<&'a str>, Option<Expr<'a>>)>,
}

pub struct Clocked<'a> {
    pub trigger: Trigger,
    pub clock: Expr<'a>,
    pub target: Expr<'a>,
    pub value: Expr<'a>,
}

pub enum Item<'a> {
    Assign(Expr<'a>, Expr<'a>),
    Initial(Expr<'a>, Expr<'a>),
    Clocked(Box<Clocked<'a>>),
    Instance(Box<Instance<'a>>),
}

#[derive(Default)]
pub struct Source<'a> {
    pub name: &'a str,
    pub line: u32,
    pub ports: Vec<&'a str>,
    pub declarations: Vec<Declaration<'a>>,
    pub items: Vec<(Item<'a>, u32)>,
}
