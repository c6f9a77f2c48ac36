//! Boolean matching of cuts to cells or LUTs, and the netlist that a cover stands for.

use rustc_hash::FxHashMap;

use super::netlist::{Gate, Net, Netlist};
use super::wiring::{Constants, Source, Wiring, add_constant};
use crate::cover::{self, Instance, Inverter, Match, Matcher, Options};
use crate::logic::word::{VARIABLES, cofactor, flip, majority};
use crate::network::{MAX_LEAVES, Mig, Signal};
use crate::tech::{Cell, CellModel, Pin};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// The gate of a cut whose function is just one of its leaves.
const WIRE: u32 = u32::MAX;

/// A pin on a constant costs this share of its cell, as it needs a tie cell somewhere.
const TIE_PRICE: f32 = 0.01;
/// The readers that a cover reckons with: more of them favour strong cells over small ones.
const TYPICAL_READERS: f64 = 2.0;

/// A library as the covering engine sees it.
pub struct Palette<'a> {
    pub model: &'a CellModel,
    wirings: Vec<Wiring>,
    by_table: FxHashMap<u64, Vec<Match>>,
    inverter: (Wiring, Inverter),
    widest: usize,
}

/// A netlist as it was built, with gates that may be unused.
pub struct Cover {
    pub netlist: Netlist,
    /// By the code of each signal of the graph; 0 if none has it.
    nets: Vec<Net>,
}

impl Cover {
    /// The net of a signal of the graph, if it has one in this polarity.
    pub fn net_of(&self, signal: Signal) -> Option<Net> {
        Some(self.nets[signal.code() as usize]).filter(|&net| net > 0)
    }
}

/// The value of a figure that `quarters` of all pins stay below.
fn quartile(model: &CellModel, figure: fn(&Pin) -> f64, quarters: usize) -> f64 {
    let mut all: Vec<f64> =
        model.cells.iter().filter(|cell| cell.half.is_none()).flat_map(|cell| &cell.pins).map(figure).collect();
    let rank = all.len() * quarters / 4;
    *all.select_nth_unstable_by(rank, f64::total_cmp).1
}

fn reader_load(model: &CellModel) -> f64 {
    quartile(model, |pin| pin.capacitance, 2) + model.conditions.wire_load
}

/// The delay of each pin with typical readers, with what its own capacitance costs its driver.
fn typical_delays(model: &CellModel) -> impl Fn(&Cell, usize) -> f32 {
    let (load, drive) = (TYPICAL_READERS * reader_load(model), quartile(model, |pin| pin.slope, 3));
    move |cell, pin| (cell.pins[pin].delay(load) + drive * cell.pins[pin].capacitance) as f32
}

impl<'a> Palette<'a> {
    /// `price` is what the engine minimises as area. Unless `is_timed`, delay only breaks ties.
    pub fn new(model: &'a CellModel, price: impl Fn(&Cell) -> f64, is_timed: bool) -> Self {
        let inverter = (Wiring::straight(0, &model.cells[0]), Inverter { area: f32::INFINITY, delay: 0.0 });
        let mut palette = Self { model, wirings: Vec::new(), by_table: FxHashMap::default(), inverter, widest: 3 };
        if model.is_lut {
            palette.widest = model.cells.len() - 1;
            return palette;
        }
        let delay = typical_delays(model);
        let reader_load = reader_load(model);
        let offer = |wiring: &Wiring| {
            let (cell, mut delays) = (&model.cells[wiring.cell], [0.0_f32; MAX_LEAVES]);
            for (pin, source) in wiring.sources.iter().enumerate().take(cell.pins.len()) {
                if let Source::Leaf(leaf) = *source {
                    delays[usize::from(leaf)] = delays[usize::from(leaf)].max(delay(cell, pin));
                }
            }
            let area = price(cell) as f32 * if wiring.reads_a_constant() { 1.0 + TIE_PRICE } else { 1.0 };
            let slope = cell.pins.iter().map(|pin| pin.slope).fold(0.0, f64::max);
            (*wiring, Match { area, delays, per_reader: (slope * reader_load) as f32, ..Match::default() })
        };
        let usable = || model.cells.iter().enumerate().filter(|(_, cell)| cell.is_usable());
        for (index, cell) in usable() {
            palette.add(Wiring::permutations(index, cell).iter().map(offer).collect(), cell.pins.len(), is_timed);
        }
        // A library without an inverter or a two-input gate gets them from wider cells with tied pins.
        let lacks_inverter = palette.inverter.1.area.is_infinite();
        let and = VARIABLES[0] & VARIABLES[1];
        let lacks_and = [and, !and].iter().all(|table| !palette.by_table.contains_key(table));
        for (index, cell) in usable().filter(|_| lacks_inverter || lacks_and) {
            let reads =
                |wiring: &Wiring, leaf| cofactor(wiring.table, leaf, false) != cofactor(wiring.table, leaf, true);
            let (pairs, rest): (Vec<_>, Vec<_>) =
                Wiring::ties(index, cell).partition(|wiring| reads(wiring, 0) && reads(wiring, 1));
            let singles = rest.iter().filter(|wiring| lacks_inverter && !wiring.sources.contains(&Source::Leaf(1)));
            palette.add(singles.map(offer).collect(), 1, is_timed);
            palette.add(pairs.iter().map(offer).collect(), 2, is_timed);
        }
        palette
    }

    /// Takes the ways to wire one cell to `width` leaves.
    fn add(&mut self, mut offers: Vec<(Wiring, Match)>, width: usize, is_timed: bool) {
        if width == 1 {
            for (wiring, found) in offers.iter().filter(|offer| offer.0.table == !VARIABLES[0]) {
                let (rival, best) = (Inverter { area: found.area, delay: found.delays[0] }, self.inverter.1);
                if (rival.area, rival.delay) < (best.area, best.delay) {
                    self.inverter = (*wiring, rival);
                }
            }
            return;
        }
        self.widest = self.widest.max(width);
        offers.sort_by_key(|offer| offer.0.table);
        for same in offers.chunk_by(|a, b| a.0.table == b.0.table) {
            // Of the wirings that give one table, it is enough to keep the fastest for each leaf.
            for leaf in 0..if is_timed { width.max(1) } else { 1 } {
                let key = |offer: &(Wiring, Match)| (offer.1.area, offer.1.delays[leaf]);
                let (wiring, found) =
                    same.iter().fold(same[0], |best, &own| if key(&own) < key(&best) { own } else { best });
                let gate = self.wirings.len() as u32;
                self.wirings.push(wiring);
                for complemented in 0..1u8 << width {
                    let table = (0..width).filter(|leaf| complemented >> leaf & 1 == 1).fold(wiring.table, flip);
                    keep_unless_beaten(
                        self.by_table.entry(table).or_default(),
                        Match { gate, complemented, ..found },
                        is_timed,
                    );
                }
            }
        }
    }

    pub fn add_inverter(&self, netlist: &mut Netlist, net: Net, constants: &mut Constants) -> Net {
        self.inverter.0.add_to(netlist, self.model, &[net], constants)
    }

    /// Whether a majority gate can be covered as it stands.
    pub fn has_majority(&self) -> bool {
        let table = majority(VARIABLES[0], VARIABLES[1], VARIABLES[2]);
        if self.model.is_lut { self.widest >= 3 } else { self.by_table.contains_key(&table) }
    }

    pub fn cover(&self, mig: &Mig, options: &Options) -> Cover {
        let instances = cover::cover(mig, &mut &*self, options);
        let mut netlist = Netlist { input_count: mig.input_count(), ..Netlist::default() };
        let mut nets: Vec<Net> = vec![0; 2 * mig.node_count()];
        (1..=mig.input_count()).for_each(|input| nets[2 * input] = input);
        match self.model.is_lut {
            true => add_luts(&mut netlist, &mut nets, &instances, mig.outputs()),
            false => self.add_cells(&mut netlist, &mut nets, &instances),
        }
        for &output in mig.outputs() {
            if output.is_constant() {
                nets[output.code() as usize] = add_constant(&mut netlist, self.model, output.is_complemented());
            }
            netlist.outputs.push(nets[output.code() as usize]);
        }
        Cover { netlist, nets }
    }

    fn add_cells(&self, netlist: &mut Netlist, nets: &mut [Net], instances: &[Instance]) {
        let constants = &mut Constants::default();
        for instance in instances {
            let slot = instance.output.code() as usize;
            let Some((cut, found)) = &instance.gate else {
                nets[slot] = self.add_inverter(netlist, nets[slot ^ 1], constants);
                continue;
            };
            let operand =
                |leaf: usize| nets[2 * cut.leaves()[leaf] as usize + usize::from(found.complemented >> leaf & 1)];
            nets[slot] = match self.wirings.get(found.gate as usize) {
                None => operand(0),
                Some(wiring) => {
                    let leaves: Vec<Net> = (0..cut.leaves().len()).map(operand).collect();
                    wiring.add_to(netlist, self.model, &leaves, constants)
                }
            };
        }
    }
}

fn keep_unless_beaten(kept: &mut Vec<Match>, offer: Match, is_timed: bool) {
    let beats = |a: &Match, b: &Match| {
        let is_as_fast = a.delays.iter().zip(b.delays).all(|(a, b)| *a <= b) && a.per_reader <= b.per_reader;
        a.complemented == b.complemented && a.area <= b.area && (is_as_fast || (!is_timed && a.area < b.area))
    };
    if !kept.iter().any(|rival| beats(rival, &offer)) {
        kept.retain(|rival| !beats(&offer, rival));
        kept.push(offer);
    }
}

/// Builds each node in the polarity that its first output wants, and again if another wants the other.
fn add_luts(netlist: &mut Netlist, nets: &mut [Net], instances: &[Instance], outputs: &[Signal]) {
    let mut is_wanted = vec![false; nets.len()];
    outputs.iter().for_each(|output| is_wanted[output.code() as usize] = true);
    for input in (1..=netlist.input_count).filter(|input| is_wanted[2 * input + 1]) {
        nets[2 * input + 1] = netlist.add(Gate { cell: 1, table: !VARIABLES[0], inputs: vec![input] });
    }
    for (instance, (cut, _)) in instances.iter().filter_map(|instance| Some((instance, instance.gate?))) {
        let (mut table, mut inputs) = (cut.table, Vec::new());
        for (position, &leaf) in cut.leaves().iter().enumerate() {
            let is_complemented = nets[2 * leaf as usize] == 0;
            table = if is_complemented { flip(table, position) } else { table };
            inputs.push(nets[2 * leaf as usize + usize::from(is_complemented)]);
        }
        let slot = instance.output.code() as usize;
        for (slot, table, is_built) in
            [(slot, table, is_wanted[slot] || !is_wanted[slot ^ 1]), (slot ^ 1, !table, is_wanted[slot ^ 1])]
        {
            if is_built && inputs.len() == 1 && table == VARIABLES[0] {
                nets[slot] = inputs[0];
            } else if is_built {
                nets[slot] = netlist.add(Gate { cell: inputs.len(), table, inputs: inputs.clone() });
            }
        }
    }
}

impl Matcher for &Palette<'_> {
    fn cut_size(&self) -> usize {
        self.widest
    }

    fn inverter(&self) -> Option<Inverter> {
        (!self.model.is_lut).then_some(self.inverter.1)
    }

    fn matches(&mut self, table: u64, leaves: usize, found: &mut Vec<Match>) {
        if self.model.is_lut {
            found.push(Match { area: leaves.min(1) as f32, delays: [1.0; MAX_LEAVES], ..Match::default() });
        } else if leaves == 1 {
            found.push(Match { gate: WIRE, complemented: (table & 1) as u8, ..Match::default() });
        } else {
            found.extend(self.by_table.get(&table).into_iter().flatten());
        }
    }
}
