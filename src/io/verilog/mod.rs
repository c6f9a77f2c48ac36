//! Structural and dataflow Verilog.

mod catalogue;
mod declarations;
mod evaluate;
mod expression;
mod instances;
mod lexer;
mod lower;
mod operators;
mod parser;
mod process;
mod registers;
mod select;
mod statement;
mod syntax;
mod write;

pub(super) use lower::read;
pub(super) use write::write;
pub(crate) use write::{Style, identifier, write_around};

use crate::base::Error;

/// Refuses `what`, and tells the way round.
fn needs_yosys(what: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "{what} is outside the structural and dataflow Verilog that is read here; turn the design into BLIF with\n  \
         yosys -p 'read_verilog -sv design.v; synth -flatten -auto-top; async2sync; dffunmap; write_blif design.blif'"
    ))
}
