//! The crossings of a layout that no longer knows its wires: places where the ways of two signals intersect.

use rustc_hash::FxHashSet;

use super::flow::Flow;
use super::latch::{IN_LINE, Latch, TOUCHING};
use super::sheet::At;

/// The ends of two links that meet are no further apart.
const ROWS_APART: isize = 3;

type Point = (isize, isize);

/// A step of a signal, into the cell at its end.
struct Link {
    ends: [Point; 2],
    latch: usize,
}

fn turn(a: Point, b: Point, c: Point) -> isize {
    ((b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)).signum()
}

/// Whether `b` passes or touches the inside of `a`, and is not in line with it.
fn meets([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    turn(c, d, a) * turn(c, d, b) < 0 && turn(a, b, c) * turn(a, b, d) <= 0
}

/// A signal steps between cells of one latch, and into a latch from the closest cell that has one of its operands.
pub fn crossings(flow: &Flow) -> usize {
    let (sheet, mut links, mut latch, mut seen) = (&flow.sheet, Vec::new(), Latch::default(), FxHashSet::default());
    let point = |at: At| (sheet.spot(at).0 as isize, sheet.spot(at).1 as isize);
    for seed in sheet.occupied().filter(|&at| sheet.sites[at].is_free() && sheet.sites[at].signal.is_some()) {
        if seen.contains(&seed) || !latch.gather(sheet, &flow.near, seed) {
            continue;
        }
        seen.extend(latch.cells.iter().copied());
        let (own, mut operands) = (|at: At| sheet.sites[at].signal.map(|signal| signal.node()), Vec::new());
        for (rank, &(step, _)) in flow.near.0[..IN_LINE].iter().enumerate() {
            for (at, other) in latch.cells.iter().map(|&at| (at, at.wrapping_add_signed(step))) {
                let (between, is_far) = (at.wrapping_add_signed(step / 2), rank >= TOUCHING);
                let is_linked = match latch.cells.contains(&other) {
                    true => !is_far || !latch.cells.contains(&between),
                    false => {
                        own(other).is_some()
                            && flow.timeliness.drives(&sheet.sites[other], sheet.sites[at].phase)
                            && !operands.contains(&own(other))
                            && (!is_far || own(other) == own(at) || !sheet.sites[between].is_empty())
                    }
                };
                operands.extend((is_linked && !latch.cells.contains(&other)).then(|| own(other)));
                links.extend(is_linked.then(|| (Link { ends: [point(other), point(at)], latch: seed }, own(other))));
            }
        }
    }
    links.sort_by_key(|(link, _)| link.ends[1].1);
    // A link over a cell crosses that cell's wire only if the wire goes on at both sides.
    let crossed = |(link, signal): &(Link, _)| {
        let [a, b] = link.ends;
        let [first, end] =
            [-ROWS_APART, ROWS_APART + 1].map(|rows| links.partition_point(|own| own.0.ends[1].1 < b.1 + rows));
        let others = links[first..end].iter().filter(|(other, own)| {
            other.latch != link.latch && own != signal && !other.ends.iter().any(|end| link.ends.contains(end))
        });
        let met: Vec<&Link> = others.map(|other| &other.0).filter(|other| meets(link.ends, other.ends)).collect();
        let reaches = |side: isize| met.iter().flat_map(|other| other.ends).any(|end| turn(a, b, end) == side);
        (reaches(1) && reaches(-1)).then_some((a.0 + b.0, a.1 + b.1))
    };
    links.iter().filter_map(crossed).collect::<FxHashSet<Point>>().len()
}
