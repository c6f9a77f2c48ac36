//! Libraries of kind `majority`: devices with a cost each, and rules for joining them.

use super::ladder::{self, Rung};
use super::section::Section;
use super::units::{Scales, demand, scaled};
use crate::base::Result;

pub(super) const TABLES: &[&str] = &["cell", "gates", "output", "register", "rules", "layout", "ladder"];
const FIGURES: &[&str] = &["area", "delay", "energy"];

/// What one device costs, in the library's reported units. `energy` is 0 if the library has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub area: f64,
    pub delay: f64,
    pub energy: f64,
}

/// The grid that devices are placed and routed on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LayoutModel {
    pub pitch_nm: f64,
    /// The time that a signal takes for one pitch, in ns.
    pub step_delay: f64,
    /// The most steps of a guide.
    pub reach: usize,
}

impl LayoutModel {
    /// In um².
    pub fn point_area(&self) -> f64 {
        (self.pitch_nm / 1000.0).powi(2)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MajorityModel {
    pub maj3: Cost,
    pub maj5: Option<Cost>,
    pub maj7: Option<Cost>,
    /// Without these, AND and OR are a `maj3` with a constant input.
    pub and2: Option<Cost>,
    pub or2: Option<Cost>,
    pub inverter: Cost,
    /// There whenever `balance_paths` is set.
    pub buffer: Option<Cost>,
    /// There whenever `max_fanout` is set.
    pub splitter: Option<Cost>,
    /// What stands at every output, such as a sense amplifier.
    pub output: Option<Cost>,
    /// What holds a bit from one step to the next.
    pub register: Option<Cost>,
    /// The most readers of an input, gate, inverter or buffer.
    pub max_fanout: Option<u32>,
    /// The most readers of a splitter; at least 2.
    pub splitter_fanout: u32,
    /// All fanins of a gate must arrive at the same level.
    pub balance_paths: bool,
    /// With `balance_paths`: all inputs enter at level 0.
    pub balance_inputs: bool,
    /// With `balance_paths`: all outputs leave at the same level.
    pub balance_outputs: bool,
    /// A gate reads either polarity at no cost; only a complemented output needs an inverter.
    pub free_input_inversion: bool,
    /// With `balance_paths`: the levels between one wave of data and the next.
    pub clock_phases: u32,
    pub layout: Option<LayoutModel>,
    pub ladder: Vec<Rung>,
    /// When the first inputs switch. No library gives these; a mapping fills them in.
    pub arrivals: Vec<f64>,
}

impl MajorityModel {
    /// When each of the inputs switches. Where paths are balanced, all wait for the last.
    pub fn input_times(&self) -> impl Iterator<Item = f64> {
        let earliest = self.arrivals.iter().filter(|_| self.balance_paths).copied().fold(0.0, f64::max);
        self.arrivals.iter().map(move |time| time.max(earliest)).chain(std::iter::repeat(earliest))
    }
}

fn cost(table: &Section, scales: Scales) -> Result<Cost> {
    let figure = |key, scale| scaled(table, key, key, scale).map(Option::unwrap_or_default);
    Ok(Cost {
        area: figure("area", scales.area)?,
        delay: figure("delay", scales.delay)?,
        energy: figure("energy", scales.energy)?,
    })
}

pub(super) fn read(root: &Section, scales: Scales) -> Result<MajorityModel> {
    demand(root, "area", scales.area)?;
    demand(root, "delay", scales.delay)?;
    let gate_scales = match root.table("cell", FIGURES)?.map(|cell| cost(&cell, scales)).transpose()? {
        Some(cell) => Scales {
            area: Some(cell.area),
            delay: Some(cell.delay),
            energy: scales.energy.map(|_| cell.energy),
            ..scales
        },
        None => scales,
    };
    let gates = root.required_table("gates", &["maj3", "maj5", "maj7", "and2", "or2", "inv", "buf", "splitter"])?;
    let gate = |name| gates.table(name, FIGURES)?.map(|table| cost(&table, gate_scales)).transpose();
    let needed = |name, why: &str| gate(name)?.ok_or_else(|| gates.error(name, &format!("is missing: {why}")));

    let flags = ["balance_paths", "balance_inputs", "balance_outputs", "free_input_inversion"];
    let rules = root.table("rules", &[&flags[..], &["max_fanout", "splitter_fanout", "clock_phases"]].concat())?;
    let flag = |key| rules.as_ref().map_or(Ok(None), |rules| rules.flag(key));
    let count = |key, least| rules.as_ref().map_or(Ok(None), |rules| rules.count(key, least, 1_000_000));
    let max_fanout = count("max_fanout", 1)?;
    let balance_paths = flag("balance_paths")?.unwrap_or(false);
    if max_fanout.is_some() {
        needed("splitter", "`rules.max_fanout` needs it")?;
    }
    if balance_paths {
        needed("buf", "`rules.balance_paths` needs it")?;
    }
    let model = MajorityModel {
        maj3: needed("maj3", "every majority library needs it")?,
        maj5: gate("maj5")?,
        maj7: gate("maj7")?,
        and2: gate("and2")?,
        or2: gate("or2")?,
        inverter: needed("inv", "every majority library needs it")?,
        buffer: gate("buf")?,
        splitter: gate("splitter")?,
        output: root.table("output", FIGURES)?.map(|table| cost(&table, scales)).transpose()?,
        register: root.table("register", FIGURES)?.map(|table| cost(&table, scales)).transpose()?,
        max_fanout,
        splitter_fanout: count("splitter_fanout", 2)?.unwrap_or(max_fanout.unwrap_or(2).max(2)),
        balance_paths,
        balance_inputs: flag("balance_inputs")?.unwrap_or(true) && balance_paths,
        balance_outputs: flag("balance_outputs")?.unwrap_or(true) && balance_paths,
        free_input_inversion: flag("free_input_inversion")?.unwrap_or(false),
        clock_phases: count("clock_phases", 1)?.unwrap_or(1),
        layout: None,
        ladder: ladder::read(root)?,
        arrivals: Vec::new(),
    };
    Ok(MajorityModel { layout: layout(root, &model, scales)?, ..model })
}

/// Reads `[layout]`, and refuses devices and rules that the grid cannot hold.
fn layout(root: &Section, model: &MajorityModel, scales: Scales) -> Result<Option<LayoutModel>> {
    let Some(table) = root.table("layout", &["pitch_nm", "speed_m_per_s", "reach"])? else { return Ok(None) };
    let has_other_gates = [model.maj5, model.maj7, model.and2, model.or2].iter().any(Option::is_some);
    let faults = [
        (scales.is_abstract, "needs physical units"),
        (model.buffer.is_none(), "needs `gates.buf`, the repeater"),
        (
            model.max_fanout != Some(1) || model.splitter_fanout > 3,
            "needs `rules.max_fanout = 1`, and a `rules.splitter_fanout` of at most 3",
        ),
        (has_other_gates, "takes no gate but `maj3`, `inv`, `buf` and `splitter`"),
        (model.balance_paths || model.free_input_inversion, "cannot go with balanced paths or free inversion"),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|fault| fault.0) {
        return Err(root.error("layout", fault));
    }
    let pitch_nm = table.require("pitch_nm", Section::positive)?;
    let step_delay = pitch_nm / table.require("speed_m_per_s", Section::positive)?;
    // With less reach, a guide could hardly pass over its neighbours.
    Ok(Some(LayoutModel { pitch_nm, step_delay, reach: table.required_count("reach", 5, 1_000_000)? as usize }))
}
