//! What the fuzz targets need of the readers that have no public API.

use crate::backend::memory::plim::Listing;
use crate::backend::qca::{Design, Simulator};
use crate::base::text::decode;
use crate::prove::Budget;
use crate::tech::{Model, Tech};

/// Reads a `.plim` program and recovers its logic, as `sim` does.
pub fn program(bytes: &[u8]) -> crate::base::Result<()> {
    let listing = Listing::parse(&decode(bytes))?;
    let logic = listing.logic(&Budget::default())?;
    assert_eq!(
        (logic.input_count(), logic.outputs().len()),
        (listing.program.inputs.len(), listing.program.outputs.len())
    );
    listing.check_inputs_are_kept()
}

/// Reads a `.qca` layout, and prepares its simulation under `tech`.
pub fn layout(bytes: &[u8], tech: &Tech) -> crate::base::Result<()> {
    let Model::Qca(model) = &tech.model else { panic!("a layout needs a library of kind `qca`") };
    Simulator::new(&Design::parse(&decode(bytes))?, model).map(drop)
}
