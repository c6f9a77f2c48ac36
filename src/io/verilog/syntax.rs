//! Verilog modules as parsed.

use rustc_hash::FxHashSet;

use crate::network::Trigger;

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
    Identical,
    NotIdentical,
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
    Divide,
    Remainder,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Invert,
    Negate,
    /// `&`, `|` or `^` of all bits, and whether the result is inverted.
    Reduce(Operator, bool),
    /// `$signed` or `$unsigned`.
    Cast(bool),
    /// `$clog2`.
    Log2,
    /// `$bits`.
    Width,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Digit {
    Known(bool),
    X,
    Z,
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
    /// Bits past those given are 0, or repeat a leading `x` or `z`.
    Number {
        width: u32,
        signed: bool,
        bits: Box<[Digit]>,
    },
    /// `'0`, `'1` or `'x`, as wide as its context.
    Fill(Digit),
    /// The width, and what is cast to it.
    Resize(Box<[Self; 2]>),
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

impl Expr<'_> {
    /// The digits of a literal, lowest first, once it is extended to `width` in a context of this sign.
    pub fn digits(&self, width: usize, is_signed: bool) -> Option<Vec<Digit>> {
        let (own, bits) = match self {
            Self::Fill(digit) => return Some(vec![*digit; width]),
            Self::Number { width, bits, .. } => (*width as usize, bits),
            _ => return None,
        };
        let zero = Digit::Known(false);
        let lead = bits.last().copied().filter(|digit| !matches!(digit, Digit::Known(_))).unwrap_or(zero);
        let digit = |place: usize| bits.get(place).copied().unwrap_or(lead);
        let fill = if is_signed { digit(own - 1) } else { zero };
        Some((0..width).map(|place| if place < own { digit(place) } else { fill }).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Net,
    Parameter,
    LocalParameter,
}

impl Role {
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Parameter | Self::LocalParameter)
    }
}

/// Names that share a role and a range.
pub struct Declaration<'a> {
    pub role: Role,
    /// `None` if the declaration does not say.
    pub signed: Option<bool>,
    pub range: Option<[Expr<'a>; 2]>,
    pub names: Vec<&'a str>,
    /// One for each name of a parameter.
    pub values: Vec<Expr<'a>>,
    /// From the attribute `init`.
    pub start: Option<Box<Expr<'a>>>,
    pub line: u32,
}

/// For ports or parameters: each with its name, unless they go by position.
pub type Connections<'a> = Vec<(Option<&'a str>, Option<Expr<'a>>)>;

pub struct Instance<'a> {
    pub module: &'a str,
    pub name: &'a str,
    pub parameters: Connections<'a>,
    pub connections: Connections<'a>,
    /// `.*`: the other ports go to the nets of their names.
    pub connects_rest: bool,
}

/// The head of a `for`.
pub struct Loop<'a> {
    pub counter: &'a str,
    /// Whether the head declares the counter, which then hides any other name.
    pub declares: bool,
    pub first: Expr<'a>,
    pub condition: Expr<'a>,
    pub next: Expr<'a>,
}

pub struct Case<'a> {
    pub selector: Expr<'a>,
    /// The digits of a label that match anything.
    pub wildcards: &'static [Digit],
    pub arms: Vec<(Vec<Expr<'a>>, Statement<'a>)>,
    pub default: Option<Statement<'a>>,
}

pub enum Statement<'a> {
    Assign { target: Expr<'a>, value: Expr<'a>, is_blocking: bool, line: u32 },
    Sequence(Vec<Self>),
    If(Expr<'a>, Box<[Self; 2]>),
    Case(Box<Case<'a>>),
    For(Box<(Loop<'a>, Self)>),
}

/// What makes an `always` block run.
pub enum Event<'a> {
    /// Of these, or if there are none, of whatever it reads.
    Changes(Vec<Expr<'a>>),
    Edges(Vec<(Trigger, Expr<'a>)>),
    None,
}

/// An `always` block.
pub struct Process<'a> {
    pub event: Event<'a>,
    pub body: Statement<'a>,
}

pub enum Item<'a> {
    Assign(Expr<'a>, Expr<'a>),
    Initial(Expr<'a>, Expr<'a>),
    Process(Box<Process<'a>>),
    Instance(Box<Instance<'a>>),
    /// A generate `for`.
    For(Box<(Loop<'a>, Block<'a>)>),
    /// A generate `if`.
    If(Expr<'a>, Box<[Block<'a>; 2]>),
}

/// The body of a module or of a generate block.
#[derive(Default)]
pub struct Block<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub items: Vec<(Item<'a>, u32)>,
}

#[derive(Default)]
pub struct Source<'a> {
    pub name: &'a str,
    pub line: u32,
    pub ports: Vec<&'a str>,
    pub body: Block<'a>,
    /// The modules and cells that it instantiates.
    pub callees: FxHashSet<&'a str>,
    /// Its items, those in generate blocks too.
    pub length: usize,
}
