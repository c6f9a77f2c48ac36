//! Tech libraries: the TOML schema, its units and its validation.

mod cells;
mod document;
mod ladder;
mod library;
mod majority;
mod measured;
mod memory;
mod omissions;
mod qca;
mod section;
#[cfg(test)]
mod tests;
mod units;

pub(crate) use cells::{AdderCell, Cell, CellModel, Edges, FlipFlop, Pin, RegisterPin, RowModel, logic_of};
pub(crate) use ladder::Rung;
pub(crate) use library::Model;
pub use library::{MapGoal, Reading, Tech, TechKind};
pub(crate) use majority::{Cost, LayoutModel, MajorityModel};
pub(crate) use memory::{MAX_WORD_BITS, Machine, MemoryModel};
pub use omissions::Omission;
pub(crate) use qca::{CoherenceModel, FreeLayout, Geometry, Physics, QcaModel, TileEnergies};
pub use units::Units;
