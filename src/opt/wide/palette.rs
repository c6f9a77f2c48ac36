//! Which widths of gate there are, and what each costs.

use crate::network::{Gates, Network, Signal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Price {
    /// In three-input gates.
    pub area: f32,
    /// In whole units.
    pub delay: u32,
}

/// The gates of 3, 5 and 7 inputs. The first is always there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Palette(pub [Option<Price>; 3]);

/// Splits whatever it is given into three-input gates.
struct Narrow<'a>(&'a mut Network);

impl Gates for Narrow<'_> {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.0.maj(a, b, c)
    }
}

impl Palette {
    /// Every gate of up to `width` inputs counts as one, and takes one level.
    pub fn uniform(width: usize) -> Self {
        Self([3, 5, 7].map(|own| (own <= width).then_some(Price { area: 1.0, delay: 1 })))
    }

    /// A gate of one input is a wire.
    pub fn price(&self, width: usize) -> Option<Price> {
        if width == 1 { Some(Price { area: 0.0, delay: 0 }) } else { self.0.get(width / 2 - 1).copied().flatten() }
    }

    pub fn offers(&self) -> impl Iterator<Item = (usize, Price)> {
        [1, 3, 5, 7].into_iter().filter_map(|width| Some((width, self.price(width)?)))
    }

    pub fn width(&self) -> usize {
        self.offers().last().map_or(3, |(width, _)| width)
    }

    /// The delay of a three-input gate, which is what a level means.
    pub fn level(&self) -> u32 {
        self.price(3).map_or(1, |price| price.delay)
    }

    /// The same network, with the gates that are not on offer built from three-input ones.
    pub fn fit(&self, mut network: Network) -> Network {
        // A gate that is rebuilt may lose two inputs, and so come to a width that is missing.
        while network.gates().any(|gate| self.price(network.fanins(gate).len()).is_none()) {
            network = network.rebuilt(|new, _, operands| match self.price(operands.len()) {
                Some(_) => new.wide_maj(operands),
                None => Narrow(new).wide_maj(operands),
            });
        }
        network
    }

    /// The area and the delay of a network that fits.
    pub fn measure(&self, network: &Network, arrivals: &[u32]) -> (f64, u32) {
        let (mut area, mut times) = (0.0, self.input_times(network, arrivals));
        for fanins in network.gates().map(|gate| network.fanins(gate)) {
            let price = self.price(fanins.len()).expect("the network fits the palette");
            area += f64::from(price.area);
            times.push(price.delay + fanins.iter().map(|fanin| times[fanin.index()]).max().unwrap_or(0));
        }
        (area, network.outputs().iter().map(|output| times[output.index()]).max().unwrap_or(0))
    }

    /// When the constant and each input arrive.
    pub fn input_times(&self, network: &Network, arrivals: &[u32]) -> Vec<u32> {
        let given = arrivals.iter().map(|level| level * self.level()).chain(std::iter::repeat(0));
        [0].into_iter().chain(given.take(network.input_count())).collect()
    }
}
