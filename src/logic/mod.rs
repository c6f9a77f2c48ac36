//! Boolean functions apart from any graph.

pub(crate) mod factor;
pub(crate) mod isop;
pub(crate) mod npn;
pub(crate) mod word;
