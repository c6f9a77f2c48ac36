//! The cheapest route for one link, inverters included. Routes only go east and south, so one sweep finds it.

use super::floorplan::{BLOCK, Floorplan, IMPOSSIBLE, Link, Token};

#[derive(Default)]
pub(super) struct Router {
    /// For each tile of the link's box, by direction and polarity: the price of a route that leaves it so.
    leaving: Vec<[[i32; 2]; 2]>,
    /// The tiles swept so far: the measure of work.
    pub work: u64,
}

impl Router {
    /// Sets the path of a link that has no claims. The bits of `coins` break ties.
    pub fn route(&mut self, floorplan: &mut Floorplan, link: usize, mut coins: u64) {
        let mut path = std::mem::take(&mut floorplan.paths[link]);
        path.clear();
        let Link { source, sink, inverted } = floorplan.netlist.links[link];
        let ((left, top), (right, bottom)) = (floorplan.tail(source), floorplan.tail(sink));
        self.work += 8;
        if left <= right && top <= bottom {
            let (width, token) = (right - left + 1, 4 * source as Token);
            self.sweep(floorplan, source, width, bottom - top + 1);
            let mut polarity = usize::from(inverted ^ floorplan.places[sink].dual);
            let mut coin = || {
                coins = coins.rotate_left(1);
                coins & 1 == 1
            };
            let is_taken = |edge| {
                floorplan.netlist.feeds[sink]
                    .iter()
                    .any(|&other| floorplan.paths[other].last().is_some_and(|end| end.0 == edge))
            };
            let mut step = floorplan
                .entries(sink)
                .filter(|&(spot, south)| spot.0 >= left && spot.1 >= top && !is_taken(floorplan.edge(spot, south)))
                .map(|((x, y), south)| (x - left, y - top, usize::from(south)))
                .filter(|&(x, y, south)| self.leaving[y * width + x][south][polarity] < IMPOSSIBLE)
                .min_by_key(|&(x, y, south)| (self.leaving[y * width + x][south][polarity], coin()));
            while let Some((x, y, south)) = step {
                let edge = floorplan.edge((left + x, top + y), south == 1);
                path.push((edge, polarity == 1));
                let from_west = if x > 0 { self.leaving[y * width + x - 1][0] } else { [IMPOSSIBLE; 2] };
                let from_north = if y > 0 { self.leaving[(y - 1) * width + x][1] } else { [IMPOSSIBLE; 2] };
                let arrival = |polarity: usize| from_west[polarity].min(from_north[polarity]);
                let inverting = arrival(1 - polarity) + floorplan.edges[edge as usize ^ 1].price(token + BLOCK);
                if inverting < arrival(polarity) + i32::from(coin()) {
                    polarity = 1 - polarity;
                }
                step = match (x, y) {
                    (0, 0) => None,
                    _ if from_west[polarity] < from_north[polarity] + i32::from(coin()) => Some((x - 1, y, 0)),
                    _ => Some((x, y - 1, 1)),
                };
            }
            path.reverse();
        }
        floorplan.paths[link] = path;
    }

    fn sweep(&mut self, floorplan: &Floorplan, source: usize, width: usize, height: usize) {
        let (token, place, (left, top)) = (4 * source as Token, floorplan.places[source], floorplan.tail(source));
        self.work += (width * height) as u64;
        self.leaving.clear();
        for y in 0..height {
            let first = floorplan.edge((left, top + y), false) as usize;
            let mut from_west = [IMPOSSIBLE; 2];
            for (x, edges) in floorplan.edges[first..first + 2 * width].chunks_exact(2).enumerate() {
                let from_north = if y > 0 { self.leaving[(y - 1) * width + x][1] } else { [IMPOSSIBLE; 2] };
                let arrival = [from_west[0].min(from_north[0]), from_west[1].min(from_north[1])];
                let mut leaving = [[IMPOSSIBLE; 2]; 2];
                for south in 0..2 {
                    let block = edges[1 - south].price(token + BLOCK);
                    for polarity in 0..2 {
                        let mut before = arrival[polarity].min(arrival[1 - polarity] + block);
                        if x + y == 0 {
                            let is_exit = !floorplan.is_wide(source) || place.vertical == (south == 1);
                            before = if is_exit && place.dual == (polarity == 1) { block } else { IMPOSSIBLE };
                        }
                        leaving[south][polarity] =
                            IMPOSSIBLE.min(before + edges[south].price(token + polarity as Token));
                    }
                }
                from_west = leaving[0];
                self.leaving.push(leaving);
            }
        }
    }
}
