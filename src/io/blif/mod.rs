//! The Berkeley Logic Interchange Format.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
pub(crate) use write::{sink_names, write_latches, write_ports, write_start};

use crate::network::Trigger;

const TRIGGERS: [(&str, Trigger); 5] = [
    ("re", Trigger::Rising),
    ("fe", Trigger::Falling),
    ("ah", Trigger::High),
    ("al", Trigger::Low),
    ("as", Trigger::Asynchronous),
];
