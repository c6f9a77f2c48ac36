//! The Berkeley Logic Interchange Format.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
pub(crate) use write::write_header;

use crate::network::Trigger;

const TRIGGERS: [(&str, Trigger); 5] = [
    ("re", Trigger::Rising),
    ("fe", Trigger::Falling),
    ("ah", Trigger::High),
    ("al", Trigger::Low),
    ("as", Trigger::Asynchronous),
];
