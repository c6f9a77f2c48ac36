//! Boolean functions apart from any graph.

pub(crate) mod factor;
pub(crate) mod word;
pub(crate) mod isop;
pub(crate) mod npn;
