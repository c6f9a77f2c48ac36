//! A routed layout, as its `.json` holds it.

use serde::{Deserialize, Serialize};

pub(super) const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Maj3,
    Inv,
    Splitter,
    Repeater,
    Input,
    Output,
    Register,
}

impl Kind {
    /// Whether it fills 3 × 3 points, and not one.
    pub fn is_cross(self) -> bool {
        matches!(self, Self::Maj3 | Self::Splitter)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Device {
    pub kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub x: usize,
    pub y: usize,
    /// The third operand of an AND or OR, or the value of an output or a register that no guide leads to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constant: Option<u8>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Guide {
    pub from: usize,
    pub to: usize,
    /// The column, row and layer of each point, from port to port.
    pub path: Vec<[usize; 3]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Design {
    pub format: u32,
    pub pitch_nm: f64,
    pub width: usize,
    pub height: usize,
    pub devices: Vec<Device>,
    /// Each comes after those that lead to its `from`, unless that is a register.
    pub guides: Vec<Guide>,
}
