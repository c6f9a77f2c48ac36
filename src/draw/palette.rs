//! The colours of all pictures. The strong ones are Okabe and Ito's, which colour-blind readers can tell apart.

pub(crate) const INK: &str = "#1a1a1a";
pub(crate) const PAPER: &str = "white";
/// For what matters less than ink.
pub(crate) const GREY: &str = "#666";
/// For grids and backgrounds.
pub(crate) const FAINT: &str = "#d5dde6";
pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const VERMILION: &str = "#d55e00";
pub(crate) const YELLOW: &str = "#f0e442";
pub(crate) const PURPLE: &str = "#cc79a7";

/// Each clock zone is darker than the one before, so they differ without colour too.
pub(crate) const ZONES: [&str; 4] = ["#fdeea6", "#86cfa5", "#3a86b4", "#43307a"];

/// From nothing to the most, each darker than the one before.
const HEAT: [&str; 9] =
    ["#ffffff", "#fff3c4", "#fedd8a", "#fdb960", "#f68d3f", "#e25c2b", "#bd3027", "#8a1426", "#4f0a24"];

/// The fill for a `share` from 0 to 1, and an ink that shows on it.
pub(crate) fn heat(share: f64) -> (&'static str, &'static str) {
    let step = (share.clamp(0.0, 1.0) * (HEAT.len() - 1) as f64).round() as usize;
    (HEAT[step], if step > HEAT.len() / 2 { PAPER } else { INK })
}
