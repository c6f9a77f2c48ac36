//! The size of a layout that is not routed yet.

// Tuning, set on MCNC.

/// The share of both layers that crosses and guides come to fill, with guides counted by the straight way.
const FILL: f32 = 0.5;
/// The points that a cross takes, with those beside it that become of little use.
pub(super) const CROSS_POINTS: f32 = 12.0;
/// The delay grows as about this power of the area, as guides get longer.
const DELAY_BY_AREA: f32 = 0.3;
/// The least points of the border for each port.
const PORT_PITCH: f32 = 1.5;

/// In steps of guide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub side: f32,
    pub delay: f32,
    /// The points that are filled.
    pub demand: f32,
    /// So many steps more would raise area × delay by a factor of e, at the present rate.
    pub leverage: f32,
}

impl Estimate {
    /// `wire` is in sides. More of it needs a larger square, in which it is longer again.
    pub fn new(crosses: f32, wire: f32, ports: usize) -> Self {
        let (bodies, room) = (CROSS_POINTS * crosses.max(1.0), 2.0 * FILL);
        let side =
            ((wire + (wire * wire + 4.0 * room * bodies).sqrt()) / (2.0 * room)).max(PORT_PITCH * ports as f32 / 4.0);
        let leverage = (bodies + wire * side / 2.0) / (1.0 + DELAY_BY_AREA);
        Self { side, delay: 0.0, demand: bodies + wire * side, leverage }
    }

    /// The logarithm of area × delay to the power `haste`.
    pub fn measure(&self, haste: f32) -> f32 {
        2.0 * self.side.ln() + haste * self.delay.ln()
    }
}
