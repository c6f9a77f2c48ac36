//! What a picture's marks mean, and how large it is.

use super::palette::INK;
use super::{Font, Shape, group, path, text};

/// A mark, centred on the origin and at most [`MARK`] font sizes wide, and its meaning.
pub(crate) type Key = (Shape, String);

const MARK: f64 = 1.5;
const LINE: f64 = 1.9;

/// The keys from the origin on, in lines no longer than `width`; and the height that they take.
pub(crate) fn legend(keys: Vec<Key>, font: Font, size: f64, width: f64) -> (Shape, f64) {
    let (mut shapes, mut x, mut middle) = (group().size(size), 0.0, LINE * size / 2.0);
    for (mark, meaning) in keys {
        let length = (MARK + 0.4 + font.width(&meaning)) * size;
        if x > 0.0 && x + length > width {
            (x, middle) = (0.0, middle + LINE * size);
        }
        shapes = shapes.with(group().placed(x + MARK * size / 2.0, middle, 1.0).with(mark));
        shapes = shapes.with(text(x + (MARK + 0.4) * size, middle + 0.35 * size, meaning));
        x += length + size;
    }
    (shapes, middle + LINE * size / 2.0)
}

/// 1, 2 or 5 times a power of ten: the largest that is no more than `most`.
pub(crate) fn round_below(most: f64) -> f64 {
    let decade = 10f64.powi(most.log10().floor() as i32);
    [5.0, 2.0].map(|digit| digit * decade).into_iter().find(|&round| round <= most).unwrap_or(decade)
}

/// A bar of a round length, at most `room` units long, and that length to its right. The origin is on the baseline.
pub(crate) fn scale_bar(nanometres_a_unit: f64, room: f64) -> Shape {
    let length = round_below(room * nanometres_a_unit);
    let units = length / nanometres_a_unit;
    let caption = if length >= 1000.0 { format!("{} µm", length / 1000.0) } else { format!("{} nm", length as f32) };
    group().with(path(format!("M0-8v8h{units:.2}v-8")).outline(INK, 2.0)).with(text(units + 8.0, 0, caption))
}
