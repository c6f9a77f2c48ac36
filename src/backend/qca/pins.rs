//! The sides that pins are asked to lie on, and the order of each bus.

use std::collections::BTreeMap;

use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::layout::{Side, Sides, Spot};
use crate::network::bus_bit;

/// A side of a QCA layout.
///
/// ```
/// use majmap::{Circuit, MapOptions, PinSide, Tech};
/// let mut options = MapOptions::default();
/// options.pins = vec![("a".into(), PinSide::West), ("y".into(), PinSide::East)];
/// let mapping = majmap::map(&Circuit::read("expr:y = a & b")?, &Tech::load("qca")?, &options)?;
/// assert!(mapping.checks.iter().any(|check| check.starts_with("pins")));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum PinSide {
    /// The top.
    North,
    /// The right.
    East,
    /// The bottom.
    South,
    /// The left.
    West,
}

/// Pins are numbered from the first input to the last output.
#[derive(Clone, Debug, Default)]
pub(super) struct PinPlan {
    /// Where each may lie; empty if all may lie anywhere.
    sides: Vec<Sides>,
    /// The bits of a bus that share a side, from west to east or from north to south.
    pub buses: Vec<(Side, Vec<usize>)>,
}

/// The position of a spot along a side.
pub(super) fn along<T>(side: Side, (x, y): (T, T)) -> T {
    if matches!(side, Side::North | Side::South) { x } else { y }
}

/// The sides of a box that a spot lies on.
pub(super) fn borders((x, y): Spot, (width, height): Spot) -> Sides {
    let sides =
        [(Side::North, y == 0), (Side::West, x == 0), (Side::East, x + 1 == width), (Side::South, y + 1 == height)];
    sides.into_iter().filter(|side| side.1).map(|side| side.0).collect()
}

impl PinPlan {
    /// A bit that is named by itself goes there, wherever its bus goes.
    pub fn new(wishes: &[(String, PinSide)], [inputs, outputs]: [&[String]; 2]) -> Result<Self> {
        let ports: Vec<&str> = inputs.iter().chain(outputs).map(String::as_str).collect();
        let bus = |port| bus_bit(port).map(|bit| bit.0);
        let mut wished = BTreeMap::new();
        for (name, side) in wishes {
            let refuse = |cause| Err(Error::input(format!("option `pin`: `{}` {cause}", shown(name))));
            if !ports.iter().any(|&port| port == name || bus(port) == Some(name)) {
                return refuse("is no input, output or bus of the layout");
            } else if wished.insert(name.as_str(), *side).is_some_and(|earlier| earlier != *side) {
                return refuse("is given two sides");
            }
        }
        let (mut plan, mut buses) = (Self::default(), BTreeMap::<_, Vec<_>>::new());
        for (pin, &port) in ports.iter().enumerate().filter(|_| !wishes.is_empty()) {
            let side = wished.get(port).or_else(|| wished.get(bus(port)?)).map(|side| match side {
                PinSide::North => Side::North,
                PinSide::East => Side::East,
                PinSide::South => Side::South,
                PinSide::West => Side::West,
            });
            plan.sides.push(side.map_or(Sides::ALL, Sides::from));
            if let (Some(side), Some((bus, index))) = (side, bus_bit(port)) {
                buses.entry((pin < inputs.len(), bus, side as u8)).or_default().push((index, pin, side));
            }
        }
        for mut bits in buses.into_values() {
            bits.sort_by_key(|bit| bit.0);
            plan.buses.push((bits[0].2, bits.iter().map(|bit| bit.1).collect()));
        }
        Ok(plan)
    }

    /// Each pin on any of its `sides`, in no order.
    pub fn on(sides: Vec<Sides>) -> Self {
        Self { sides, buses: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    pub fn sides(&self, pin: usize) -> Sides {
        self.sides.get(pin).copied().unwrap_or(Sides::ALL)
    }

    /// Unless the pin has a choice.
    pub fn side(&self, pin: usize) -> Option<Side> {
        self.sides(pin).iter().next().filter(|_| self.sides(pin).count() == 1)
    }

    /// The bits of a pin's bus before it, and those after it.
    pub fn neighbours(&self, pin: usize) -> [&[usize]; 2] {
        let split = |(_, bits): &'_ (Side, Vec<usize>)| bits.iter().position(|&bit| bit == pin);
        self.buses.iter().find_map(|bus| split(bus).map(|at| [&bus.1[..at], &bus.1[at + 1..]])).unwrap_or_default()
    }

    /// With the inputs north or west and the outputs east or south, unless one is asked for elsewhere.
    pub fn downstream(&self, inputs: usize, outputs: usize) -> Option<Self> {
        let sides = |pin: usize| {
            let natural = if pin < inputs { Side::North | Side::West } else { Side::East | Side::South };
            Some(self.sides(pin) & natural).filter(|&sides| sides != Sides::NONE)
        };
        Some(Self { sides: (0..inputs + outputs).map(sides).collect::<Option<_>>()?, buses: self.buses.clone() })
    }

    /// For the layout turned upside down, whose inputs are the outputs.
    pub fn upside_down(&self, inputs: usize) -> Self {
        let mut sides: Vec<Sides> = self.sides.iter().map(|sides| sides.iter().map(Side::opposite).collect()).collect();
        sides.rotate_left(inputs.min(self.sides.len()));
        let renumbered = |&pin: &usize| (pin + sides.len() - inputs) % sides.len();
        let bus = |(side, bits): &(Side, Vec<usize>)| (side.opposite(), bits.iter().rev().map(renumbered).collect());
        Self { buses: self.buses.iter().map(bus).collect(), sides }
    }

    pub fn is_in_order(&self, spot: impl Fn(usize) -> Spot) -> bool {
        self.buses.iter().all(|(side, bits)| bits.is_sorted_by(|&a, &b| along(*side, spot(a)) < along(*side, spot(b))))
    }

    /// How many of the pins at these spots of a box are not on their sides, and one more if a bus is out of order.
    pub fn breaches(&self, spot: impl Fn(usize) -> Spot, size: Spot) -> usize {
        let is_astray = |&pin: &usize| borders(spot(pin), size) & self.sides(pin) == Sides::NONE;
        (0..self.sides.len()).filter(is_astray).count() + usize::from(!self.is_in_order(spot))
    }

    /// The line for the list of checks, if anything was asked.
    pub fn check_line(&self) -> Option<String> {
        (!self.is_empty()).then(|| "pins: on the sides that were asked for, and each bus in order".into())
    }
}
