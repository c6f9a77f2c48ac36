//! What a mapped circuit costs. JSON is a view of these types, and a study stores that view.

use serde::{Deserialize, Serialize};

use super::{BlockCost, DeviceCost};
use crate::prove::Verdict;
use crate::tech::{MapGoal, TechKind, Units};

/// The figures that all others follow from, in the library's units; `None` where it gives none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Costs {
    pub area: Option<f64>,
    pub delay: Option<f64>,
    /// The least time from one operation to the next.
    pub period: Option<f64>,
    /// All that is spent in one period.
    pub energy: Option<f64>,
    /// The period again, if it is in nanoseconds. The two differ only in what release 0.1.0 stored.
    pub period_ns: Option<f64>,
}

impl Costs {
    pub fn with_period(self, period: Option<f64>, units: &Units) -> Self {
        Self { period, period_ns: period.filter(|_| units.delay.as_deref() == Some("ns")), ..self }
    }

    pub fn power(self) -> Option<f64> {
        Some(self.energy? / self.period.filter(|&period| period > 0.0)?)
    }

    pub fn adp(self) -> Option<f64> {
        Some(self.area? * self.delay? * self.power()?)
    }

    pub fn throughput_mops(self) -> Option<f64> {
        Some(1000.0 / self.period_ns.filter(|&period| period > 0.0)?)
    }

    /// The costs `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let mix = |own: Option<f64>, other: Option<f64>| Some(own? + share * (other? - own?));
        Self {
            area: mix(self.area, other.area),
            delay: mix(self.delay, other.delay),
            period: mix(self.period, other.period),
            energy: mix(self.energy, other.energy),
            period_ns: mix(self.period_ns, other.period_ns),
        }
    }
}

/// The figures that only one kind of library has. When read, the first kind whose keys are there is taken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Details {
    Cells {
        cell_count: usize,
        gate_levels: u32,
        #[serde(flatten)]
        power: Option<CellPower>,
    },
    Routed {
        gate_levels: u32,
        width_points: usize,
        height_points: usize,
        guide_length_um: f64,
        /// The points at which one guide passes over another.
        crossings: usize,
    },
    Majority {
        gate_levels: u32,
    },
    Qca {
        width_tiles: usize,
        height_tiles: usize,
        tiles: usize,
        cells: u64,
        crossings: u64,
        latency_cycles: f64,
        hold_cycles: usize,
        /// Release 0.1.0 stored none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        interval_cycles: Option<usize>,
    },
    FreeQca {
        cells: usize,
        layers: usize,
        inputs: usize,
        outputs: usize,
        crossings: usize,
        latency_cycles: f64,
        hold_cycles: usize,
        interval_cycles: usize,
        energy_mev: f64,
        max_temperature_k: Option<f64>,
        tolerated_missing: Option<f64>,
        tolerated_displaced: Option<f64>,
    },
    Program {
        instructions: u64,
        cycles: u64,
        cells: u64,
        max_writes: u32,
        lifetime_runs: Option<f64>,
        throughput_kbps: Option<f64>,
        /// Of a crossbar.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        words: Option<usize>,
        /// NOR and NOT.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        gates: Option<usize>,
        /// Release 0.1.0 stored none of these three.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        cell_reads: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        cell_writes: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        cell_initialisations: Option<u64>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        blocks: Vec<BlockCost>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CellPower {
    pub switching_energy_fj: f64,
    pub leakage_uw: f64,
    pub clock_mhz: Option<f64>,
    pub power_at_clock_uw: Option<f64>,
}

/// A mapping without its files: what `map --json` prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub tech: String,
    pub kind: TechKind,
    pub goal: MapGoal,
    pub verdict: Verdict,
    pub area: Option<f64>,
    pub delay: Option<f64>,
    pub energy: Option<f64>,
    pub power: Option<f64>,
    pub adp: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub registers: Option<usize>,
    pub units: Units,
    /// The count of each of `device_costs`, by its name.
    pub devices: serde_json::Map<String, serde_json::Value>,
    pub device_costs: Vec<DeviceCost>,
    #[serde(flatten)]
    pub details: Details,
    pub throughput_mops: Option<f64>,
    pub checks: Vec<String>,
    pub notes: Vec<String>,
    pub time_limit_hit: bool,
    pub seconds: f64,
}

impl Summary {
    pub fn costs(&self) -> Costs {
        let Self { area, delay, energy, throughput_mops, .. } = *self;
        let by_power = || Some(energy? / self.power.filter(|&power| power > 0.0)?);
        let period_ns = throughput_mops.map(|throughput| 1000.0 / throughput);
        Costs { area, delay, period: by_power().or(period_ns).or(delay), energy, period_ns }
    }

    pub fn set_costs(&mut self, costs: Costs) {
        Costs { area: self.area, delay: self.delay, energy: self.energy, .. } = costs;
        (self.power, self.adp, self.throughput_mops) = (costs.power(), costs.adp(), costs.throughput_mops());
    }
}
