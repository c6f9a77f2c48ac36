//! Levels that make the weighted length of all arcs least, found exactly as the dual of a min-cost flow.

use crate::search::Context;

/// `to` stands at least `gap` levels after `from`.
struct Arc {
    from: usize,
    to: usize,
    gap: i32,
    flow: i32,
}

pub(super) struct Stretch {
    /// They always keep to the arcs.
    pub levels: Vec<i32>,
    /// By how much the total length falls if a point alone moves one level later.
    pulls: Vec<i32>,
    arcs: Vec<Arc>,
    arcs_at: Vec<Vec<usize>>,
}

/// The distance of a point that no pull reaches.
const UNREACHED: u32 = u32::MAX;

impl Stretch {
    pub fn new(levels: Vec<i32>) -> Self {
        Self { pulls: vec![0; levels.len()], arcs: Vec::new(), arcs_at: vec![Vec::new(); levels.len()], levels }
    }

    pub fn add_point(&mut self, level: i32) -> usize {
        self.levels.push(level);
        self.pulls.push(0);
        self.arcs_at.push(Vec::new());
        self.levels.len() - 1
    }

    /// An arc whose every level costs `weight`.
    pub fn add_arc(&mut self, from: usize, to: usize, gap: i32, weight: i32) {
        self.pulls[from] += weight;
        self.pulls[to] -= weight;
        [from, to].into_iter().for_each(|end| self.arcs_at[end].push(self.arcs.len()));
        self.arcs.push(Arc { from, to, gap, flow: 0 });
    }

    fn slack(&self, arc: &Arc) -> i32 {
        self.levels[arc.to] - self.levels[arc.from] - arc.gap
    }

    /// The other end of an arc at `point`.
    fn across(&self, index: usize, point: usize) -> usize {
        self.arcs[index].from + self.arcs[index].to - point
    }

    /// How much an arc can pass on from `point`: any amount forwards if it is taut, and backwards what it carries.
    fn room(&self, index: usize, point: usize) -> i32 {
        match &self.arcs[index] {
            arc if arc.from != point => arc.flow,
            arc if self.slack(arc) == 0 => i32::MAX,
            _ => 0,
        }
    }

    /// The points that some pull reaches, the nearest first.
    fn reach(&self, distances: &mut [u32]) -> Vec<usize> {
        let mut reached: Vec<usize> = (0..self.levels.len()).filter(|&point| self.pulls[point] > 0).collect();
        distances.fill(UNREACHED);
        reached.iter().for_each(|&point| distances[point] = 0);
        let mut next = 0;
        while let Some(&point) = reached.get(next) {
            next += 1;
            for &index in &self.arcs_at[point] {
                let other = self.across(index, point);
                if distances[other] == UNREACHED && self.room(index, point) > 0 {
                    distances[other] = distances[point] + 1;
                    reached.push(other);
                }
            }
        }
        reached
    }

    /// Passes each pull along taut arcs to a point that pulls back. What finds none moves, with all that it pushes.
    pub fn solve(&mut self, context: &Context) {
        let mut distances = vec![UNREACHED; self.levels.len()];
        while !context.should_stop() {
            let reached = self.reach(&mut distances);
            if reached.iter().any(|&point| self.pulls[point] < 0) {
                let mut tried = vec![0; self.levels.len()];
                reached.iter().for_each(|&point| self.satisfy(point, &distances, &mut tried));
                continue;
            }
            let leaves = |arc: &&Arc| distances[arc.from] != UNREACHED && distances[arc.to] == UNREACHED;
            let Some(room) = self.arcs.iter().filter(leaves).map(|arc| self.slack(arc)).min() else { return };
            reached.iter().for_each(|&point| self.levels[point] += room);
        }
    }

    /// Brings `end` all that shortest paths still can, as in Dinitz's method. `tried` counts each point's spent arcs.
    fn satisfy(&mut self, end: usize, distances: &[u32], tried: &mut [usize]) {
        // Each arc, with the point from which it passes on.
        let mut path: Vec<(usize, usize)> = Vec::new();
        while self.pulls[end] < 0 {
            let point = path.last().map_or(end, |step| step.1);
            if self.pulls[point] > 0 {
                let rooms = path.iter().map(|&(index, from)| self.room(index, from));
                let amount = rooms.fold(self.pulls[point].min(-self.pulls[end]), i32::min);
                self.pulls[point] -= amount;
                self.pulls[end] += amount;
                for (index, from) in path.drain(..) {
                    self.arcs[index].flow += if self.arcs[index].from == from { amount } else { -amount };
                }
            } else if let Some(&index) = self.arcs_at[point].get(tried[point]) {
                let from = self.across(index, point);
                let is_live = self.pulls[from] > 0 || tried[from] < self.arcs_at[from].len();
                match distances[from] < distances[point] && is_live && self.room(index, from) > 0 {
                    true => path.push((index, from)),
                    false => tried[point] += 1,
                }
            } else if path.pop().is_none() {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn no_set_of_points_gains_by_moving() {
        for_all(300, (vec(0..6, 7), vec((0..7_usize, 0..7_usize, 0..3, 0..4), 1..20)), |(levels, arcs)| {
            let mut stretch = Stretch::new(levels.clone());
            let arcs = Vec::from_iter(arcs.into_iter().filter(|&(from, to, gap, _)| levels[to] - levels[from] >= gap));
            arcs.iter().for_each(|&(from, to, gap, weight)| stretch.add_arc(from, to, gap, weight));
            stretch.solve(&Context::default());
            let length = |moved: usize| -> Option<i32> {
                let level = |point: usize| stretch.levels[point] + (moved >> point & 1) as i32;
                let spans = arcs.iter().map(|&(from, to, gap, weight)| (level(to) - level(from), gap, weight));
                spans.map(|(span, gap, weight)| (span >= gap).then_some(span * weight)).sum()
            };
            assert_eq!(length(0), (0..1 << levels.len()).filter_map(length).min());
        });
    }

    #[test]
    fn a_block_moves_where_no_point_of_it_can() {
        let mut stretch = Stretch::new(vec![0, 1, 2, 9]);
        for (from, to, gap, weight) in [(0, 1, 1, 1), (1, 2, 1, 5), (2, 3, 1, 2), (0, 3, 9, 0)] {
            stretch.add_arc(from, to, gap, weight);
        }
        stretch.solve(&Context::default());
        assert_eq!(stretch.levels.iter().map(|level| level - stretch.levels[0]).collect::<Vec<_>>(), [0, 7, 8, 9]);
    }
}
