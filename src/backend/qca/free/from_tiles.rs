//! A layout of tiles, drawn again on one layer. It needs no search, so it serves circuits that are too large or too
//! tangled for the router.
//!
//! Each tile becomes three by three nodes of the lattice. Wires keep their ways, and get their zones in reading order,
//! each from its last gate, fan-out or crossing to the next. Where no zones fit, a row or a column is put in.

use super::lattice::{Lattice, plain_steps};
use super::layout::{Layout, Timed};
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::pace::cycle_of;
use crate::backend::qca::pins::{PinPlan, borders};
use crate::backend::qca::route::{Fabric, Link, Node, Run, State, ahead};
use crate::backend::qca::tile::{Kind, Tile, TileLayout};
use crate::layout::{Side, Spot};
use crate::search::Context;

const EAST: u8 = 0;
const SOUTH: u8 = 1;
const SIDES: [Side; 4] = [Side::East, Side::South, Side::West, Side::North];
/// Nodes from the middle of one tile to the next. With the most, any zone can follow any other.
const PITCHES: std::ops::RangeInclusive<i16> = 3..=12;

/// A wire as it arrives at a node.
#[derive(Clone, Copy)]
struct Tip {
    node: Node,
    state: State,
    phase: i16,
    /// On the longest path to here.
    zones: usize,
    /// How it came, and from which of the tips at the node before.
    link: Link,
    parent: usize,
}

/// A wire whose zones are still open: all the ways in which it can arrive at each of its nodes.
#[derive(Clone)]
struct Wire {
    tips: Vec<Vec<Tip>>,
    is_inverted: bool,
}

impl Wire {
    fn from(tip: Tip) -> Self {
        Self { tips: vec![vec![Tip { state: State { is_inverted: false, ..tip.state }, ..tip }]], is_inverted: false }
    }

    fn step(&mut self, heading: u8) {
        let (mut next, is_first) = (Vec::<Tip>::new(), self.tips.len() == 1);
        for (parent, tip) in self.tips[self.tips.len() - 1].iter().enumerate() {
            plain_steps(tip.state, |state, link| {
                let is_new = state.zone != tip.state.zone || tip.state.run == Run::Pin;
                let phase = match tip.state.run {
                    Run::Pin => Lattice::INPUT_PHASES[usize::from(state.zone)],
                    _ => tip.phase + i16::from(is_new),
                };
                if state.heading == heading && (link == Link::Plain || !is_first) {
                    next.push(Tip {
                        node: ahead(tip.node, heading),
                        state,
                        phase,
                        zones: tip.zones + usize::from(is_new),
                        link,
                        parent,
                    });
                }
            });
        }
        next.sort_by_key(|tip| (tip.state.number(), tip.phase));
        next.dedup_by_key(|tip| tip.state);
        self.tips.push(next);
    }

    /// Straight on, to a node that lies to the east or to the south.
    fn run_to(&mut self, node: Node) {
        while let Some(at) = self.tips[self.tips.len() - 1].first().map(|tip| tip.node).filter(|&at| at != node) {
            self.step(if at.0 < node.0 { EAST } else { SOUTH });
        }
    }

    /// Those with the right polarity.
    fn ends(&self, runs: &'static [Run]) -> impl Iterator<Item = Tip> + Clone {
        let suits = |tip: &Tip| tip.state.is_inverted == self.is_inverted && runs.contains(&tip.state.run);
        self.tips[self.tips.len() - 1].iter().copied().filter(suits)
    }
}

const ANY_RUN: &[Run] = &[Run::One, Run::Two, Run::Full, Run::Weak];

struct Drawing<'a> {
    tiles: &'a TileLayout,
    pins: &'a PinPlan,
    /// Of each column and each row, in nodes.
    middles: [Vec<i16>; 2],
    cells: Vec<Timed>,
    crossings: usize,
    /// The latest phase of an output, and the most zones on a path.
    latest: (i16, usize),
}

impl Drawing<'_> {
    fn lay(&mut self, (x, y): Node, phase: i16, role: Role) {
        let zone = if matches!(role, Role::Input(_) | Role::Fixed(_)) { 0 } else { (phase & 3) as u8 };
        self.cells.push(Timed { cell: Cell { x: x as usize, y: y as usize, layer: 0, zone, role }, phase });
    }

    fn lay_node(&mut self, (x, y): Node, phase: i16, role: Role) {
        self.lay((2 * x, 2 * y), phase, role);
    }

    /// All cells between the wire's first node and this end.
    fn lay_wire(&mut self, wire: &Wire, mut tip: Tip) {
        for (at, tips) in wire.tips.iter().enumerate().rev().skip(1) {
            let before = tips[tip.parent];
            self.lay((before.node.0 + tip.node.0, before.node.1 + tip.node.1), tip.phase, Role::Plain);
            if at > 0 && tip.link == Link::Plain {
                self.lay_node(before.node, before.phase, Role::Plain);
            }
            tip = before;
        }
    }

    fn source(&mut self, node: Node, role: Role) -> Wire {
        self.lay_node(node, 0, role);
        let state = State { heading: 0, zone: 0, run: Run::Pin, is_inverted: false };
        Wire::from(Tip { node, state, phase: 0, zones: 0, link: Link::Plain, parent: 0 })
    }

    /// The heading from a pin's tile to its border.
    fn outwards(&self, pin: usize, spot: Spot) -> Option<u8> {
        let sides = borders(spot, (self.tiles.width, self.tiles.height)) & self.pins.sides(pin);
        (0..4).find(|&heading| sides.has(SIDES[usize::from(heading)]))
    }

    fn output(&mut self, mut wire: Wire, spot: Spot) -> Option<()> {
        let port = self.tiles.outputs.iter().position(|&own| own == spot)?;
        wire.step(self.outwards(self.tiles.inputs.len() + port, spot)?);
        let end = wire.ends(ANY_RUN).min_by_key(|tip| tip.phase)?;
        self.lay_wire(&wire, end);
        self.lay_node(end.node, end.phase, Role::Output(port));
        self.latest = (self.latest.0.max(end.phase), self.latest.1.max(end.zones));
        Some(())
    }

    fn gate(&mut self, operands: [Wire; 2], tile: Tile) -> Option<Wire> {
        let pairs = operands[0].ends(&[Run::One]).flat_map(|a| operands[1].ends(&[Run::One]).map(move |b| [a, b]));
        let ends @ [a, b] =
            pairs.filter(|[a, b]| a.state.zone == b.state.zone).min_by_key(|[a, b]| a.phase.max(b.phase))?;
        let (phase, zones) = (a.phase.max(b.phase), a.zones.max(b.zones));
        operands.iter().zip(ends).for_each(|(wire, end)| self.lay_wire(wire, Tip { phase, ..end }));
        let fixed = ahead(a.node, if tile.has(Side::East) { SOUTH } else { EAST });
        self.lay_node(a.node, phase, Role::Plain);
        self.lay((a.node.0 + fixed.0, a.node.1 + fixed.1), phase, Role::Plain);
        self.lay_node(fixed, phase, Role::Fixed(tile.kind == Kind::Or));
        Some(Wire::from(Tip { state: State { run: Run::Gate, ..a.state }, phase, zones, ..a }))
    }

    /// The second wire leaves a gap. Zones that follow the diagonal suit the next crossing too.
    fn crossing(&mut self, wires: [Wire; 2], (x, y): Spot) -> Option<[Wire; 2]> {
        let runs = &[Run::One, Run::Two];
        let pairs = wires[0].ends(runs).flat_map(|a| wires[1].ends(runs).map(move |b| [a, b]));
        let rank = |[a, b]: &[Tip; 2]| a.phase + b.phase + 3 * i16::from(usize::from(a.state.zone) != (x + y) % 4);
        let ends @ [whole, broken] = pairs.filter(|[a, b]| a.state.zone == b.state.zone ^ 2).min_by_key(rank)?;
        self.lay_node(whole.node, whole.phase, Role::Plain);
        self.crossings += 1;
        let runs = [if whole.state.run == Run::One { Run::Two } else { Run::Full }, Run::Weak];
        for (wire, end) in wires.iter().zip(ends) {
            let next = ahead(end.node, end.state.heading);
            self.lay_wire(wire, end);
            self.lay((end.node.0 + next.0, end.node.1 + next.1), end.phase, Role::Plain);
            self.lay_node(next, end.phase, Role::Plain);
        }
        let onward = |end: Tip, run| {
            Wire::from(Tip { node: ahead(end.node, end.state.heading), state: State { run, ..end.state }, ..end })
        };
        Some([onward(whole, runs[0]), onward(broken, runs[1])])
    }

    /// From the wires that enter a tile from west and north, those that leave it east and south. `None` if no zones fit.
    fn tile(&mut self, spot: Spot, tile: Tile, mut entering: [Option<Wire>; 2]) -> Option<[Option<Wire>; 2]> {
        let (middle, exit) = ((self.middles[0][spot.0], self.middles[1][spot.1]), u8::from(!tile.has(Side::East)));
        let is_straight = entering[usize::from(exit)].is_some();
        for (heading, wire) in (0..).zip(&mut entering) {
            let Some(wire) = wire else { continue };
            wire.run_to(ahead(middle, heading + 2));
            let aside = heading ^ 1;
            match tile.kind {
                Kind::Bends => [aside, heading].into_iter().for_each(|heading| wire.step(heading)),
                // Only a corner can invert.
                Kind::Inverter if is_straight => {
                    [aside, heading, heading, aside + 2].into_iter().for_each(|heading| wire.step(heading))
                }
                _ => wire.step(heading),
            }
            wire.is_inverted ^= tile.kind == Kind::Inverter;
        }
        let leaving = match (tile.kind, entering) {
            (Kind::Bends, [west, north]) if west.is_some() && north.is_some() => return Some([north, west]),
            (Kind::Wire, [Some(west), Some(north)]) => return Some(self.crossing([west, north], spot)?.map(Some)),
            (Kind::And | Kind::Or, [Some(west), Some(north)]) => Some(self.gate([west, north], tile)?),
            (Kind::Output, [west, north]) => self.output(west.or(north)?, spot).map(|()| None)?,
            (Kind::Zero | Kind::One, _) => {
                let wire = self.source(middle, Role::Fixed(tile.kind == Kind::One));
                self.output(wire, spot).map(|()| None)?
            }
            (Kind::Input, _) => {
                let port = self.tiles.inputs.iter().position(|&own| own == spot)?;
                let outwards = self.outwards(port, spot)?;
                let mut wire = self.source(ahead(middle, outwards), Role::Input(port));
                wire.step(outwards ^ 2);
                Some(wire)
            }
            (_, [west, north]) if tile.has(Side::East | Side::South) => {
                let wire = west.or(north)?;
                let end = wire.ends(ANY_RUN).min_by_key(|tip| (tip.phase, tip.state.run as u8))?;
                self.lay_wire(&wire, end);
                self.lay_node(middle, end.phase, Role::Plain);
                Some(Wire::from(end))
            }
            (_, [west, north]) => west.or(north),
        };
        Some([Side::East, Side::South].map(|side| leaving.clone().filter(|_| tile.has(side))))
    }

    /// Fails with the first tile at which no zones fit.
    fn draw(&mut self) -> Result<(), Spot> {
        let (mut east, mut south) = (None, vec![None; self.tiles.width]);
        for (spot, tile) in self.tiles.used() {
            [east, south[spot.0]] = self.tile(spot, tile, [east.take(), south[spot.0].take()]).ok_or(spot)?;
        }
        Ok(())
    }
}

/// The tiles hold no majority gate, and have their pins on the border.
pub fn from_tiles(tiles: &TileLayout, pins: &PinPlan, context: &Context) -> Option<Layout> {
    let mut pitches = [tiles.width, tiles.height].map(|lines| vec![*PITCHES.start(); lines]);
    while !context.should_stop() {
        let middles = pitches.each_ref().map(|own| (1..=own.len()).map(|lines| own[..lines].iter().sum()).collect());
        let mut drawing = Drawing { tiles, pins, middles, cells: Vec::new(), crossings: 0, latest: (0, 1) };
        let Err((x, y)) = drawing.draw() else {
            let Drawing { cells, crossings, latest: (phase, zones), .. } = drawing;
            return Some(Layout::new(cells, crossings, cycle_of(phase.into()) as usize + 1, zones));
        };
        let (tile, [columns, rows]) = (tiles[(x, y)], &mut pitches);
        let widens_column = tile.has(Side::West) && (!tile.has(Side::North) || columns[x] <= rows[y]);
        let pitch = if widens_column { &mut columns[x] } else { &mut rows[y] };
        *pitch = Some(*pitch + 1).filter(|pitch| PITCHES.contains(pitch))?;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::qca::design::Design;
    use crate::backend::qca::pace::Pace;
    use crate::backend::qca::soundness::{Judge, Trial};
    use crate::backend::qca::tests::{model, quickly_placed};
    use crate::base::Basis;
    use crate::network::{Gates, Mig, Signal};
    use crate::opt::in_basis;

    #[test]
    fn the_cells_have_the_function_of_the_tiles() {
        let (model, context, mut mig) = (model(), Context::default(), Mig::new(4));
        let [a, b, c] = [0, 1, 2].map(|input| mig.input(input));
        let outputs = vec![mig.xor(a, b), mig.maj(a, b, c), !c, Signal::TRUE];
        mig.set_outputs(outputs);
        let mig = in_basis(&mig, Basis::And).cleaned();
        let placed = quickly_placed(&mig);
        let layout = from_tiles(&placed.layout, &PinPlan::default(), &context).unwrap();
        let design = Design::on_grid(layout.cells(), placed.request.labels(), &model.geometry);
        let judge = Judge::bistable(&model, Pace::Held, Trial::of_vectors(&mig, 16, 0));
        assert!(judge.strengths(&design, layout.hold_cycles, &context).is_some());
        assert!(layout.crossings > 0 && layout.cells().all(|cell| cell.layer == 0));
    }
}
