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

/// In place of the arc by which a point was reached.
const START: usize = usize::MAX;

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

    /// Passes each pull along taut arcs to a point that pulls back. What finds none moves, with all that it pushes.
    pub fn solve(&mut self, context: &Context) {
        let mut reached_by = vec![None; self.levels.len()];
        while !context.should_stop() {
            let mut reached: Vec<usize> = (0..self.levels.len()).filter(|&point| self.pulls[point] > 0).collect();
            reached_by.fill(None);
            reached.iter().for_each(|&point| reached_by[point] = Some(START));
            let (mut next, mut is_held) = (0, false);
            while let Some(&point) = reached.get(next) {
                next += 1;
                if self.pulls[point] < 0 {
                    is_held = true;
                    self.pass_on(point, &reached_by);
                }
                for &index in &self.arcs_at[point] {
                    let arc = &self.arcs[index];
                    let (other, is_open) =
                        if arc.from == point { (arc.to, self.slack(arc) == 0) } else { (arc.from, arc.flow > 0) };
                    if is_open && reached_by[other].is_none() {
                        reached_by[other] = Some(index);
                        reached.push(other);
                    }
                }
            }
            if !is_held {
                let leaving =
                    self.arcs.iter().filter(|arc| reached_by[arc.from].is_some() && reached_by[arc.to].is_none());
                let Some(room) = leaving.map(|arc| self.slack(arc)).min() else { return };
                reached.iter().for_each(|&point| self.levels[point] += room);
            }
        }
    }

    /// Sends as much as still fits along the path by which `end` was reached.
    fn pass_on(&mut self, end: usize, reached_by: &[Option<usize>]) {
        let (mut point, mut amount, mut path) = (end, -self.pulls[end], Vec::new());
        while let Some(index) = reached_by[point].filter(|&index| index != START) {
            let arc = &self.arcs[index];
            let is_forward = arc.to == point;
            (point, amount) = if is_forward { (arc.from, amount) } else { (arc.to, amount.min(arc.flow)) };
            path.push((index, is_forward));
        }
        amount = amount.min(self.pulls[point]);
        self.pulls[point] -= amount;
        self.pulls[end] += amount;
        path.into_iter()
            .for_each(|(index, is_forward)| self.arcs[index].flow += if is_forward { amount } else { -amount });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
