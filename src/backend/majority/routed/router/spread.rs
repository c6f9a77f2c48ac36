//! From slots to points, with room for the guides between the devices.

use crate::layout::{Link, Placement};

// Tuning, set on MCNC.

/// The points from one slot to the next, at the least: a cross and one more.
const LEAST_PITCH: usize = 4;
/// The share of the free points that guides are first taken to fill: area against failed attempts.
const FILL: f32 = 0.5;
/// The run of slots over which that is judged; guides find their way around a shorter jam.
const BUSY_SLOTS: usize = 12;

/// The coordinate of each half slot, and the size of the whole.
fn coordinates(pitches: &[usize]) -> (Vec<usize>, usize) {
    let (mut all, mut start) = (vec![0], 1);
    for pitch in pitches {
        all.extend([start + pitch / 2 - 2, start + pitch / 2]);
        start += pitch;
    }
    all.extend([start, start]);
    (all, start + 1)
}

/// Pitches by which the links in the busiest part of each column, and of each row, would fill their share of its points.
fn first_pitches(placement: &Placement, links: &[Link]) -> [Vec<usize>; 2] {
    let [columns, rows] = placement.slots;
    // Each link's length is spread evenly over the slots between its ends.
    let mut lengths = vec![0.0_f32; columns * rows];
    for link in links {
        let [xs, ys] = [0, 1].map(|axis| {
            let [a, b] = [link.from, link.to]
                .map(|end| ((placement.at[end][axis] - 1).max(0) as usize / 2).min(placement.slots[axis] - 1));
            a.min(b)..a.max(b) + 1
        });
        let share = placement.length(link) / (xs.len() * ys.len()) as f32;
        ys.for_each(|y| xs.clone().for_each(|x| lengths[x + y * columns] += share));
    }
    let pitch = |line: Vec<f32>| {
        let mean = |run: &[f32]| run.iter().sum::<f32>() / run.len() as f32;
        let load = line.windows(BUSY_SLOTS.min(line.len())).map(mean).fold(0.0, f32::max) / FILL;
        // A slot of pitch p has 2p² - 9 free points, and each link through it takes p of them.
        (((load + (load * load + 72.0).sqrt()) / 4.0).round() as usize).max(LEAST_PITCH)
    };
    let of_columns = (0..columns).map(|x| pitch(lengths[x..].iter().step_by(columns).copied().collect()));
    [of_columns.collect(), lengths.chunks(columns).map(|row| pitch(row.to_vec())).collect()]
}

/// The size of the grid and the centre of each device, with `more` points from slot to slot than should be needed.
pub fn spread(placement: &Placement, links: &[Link], more: usize) -> ([i32; 2], Vec<[i32; 2]>) {
    let axes =
        first_pitches(placement, links).map(|own| coordinates(&Vec::from_iter(own.iter().map(|pitch| pitch + more))));
    let centre = |at: &[i32; 2]| [0, 1].map(|axis| axes[axis].0[at[axis] as usize] as i32);
    ([0, 1].map(|axis| axes[axis].1 as i32), placement.at.iter().map(centre).collect())
}
