//! The figures that a study compares.

use serde_json::{Map, Value};

use crate::tech::Units;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Figure {
    Area,
    Delay,
    Power,
    Energy,
    Adp,
    AreaDelay,
    Edp,
    Ade,
    Throughput,
}

/// What the figures are made of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costs {
    area: Option<f64>,
    delay: Option<f64>,
    energy: Option<f64>,
    /// From one operation to the next, in the unit of delay.
    period: Option<f64>,
    /// The same by the throughput, in ns. It differs only in results of release 0.1.0.
    interval: Option<f64>,
}

impl Costs {
    pub fn of(document: &Map<String, Value>) -> Self {
        let number = |key: &str| document.get(key)?.as_f64();
        let (delay, energy, throughput) = (number("delay"), number("energy"), number("throughput_mops"));
        let by_power = || Some(energy? / number("power").filter(|&power| power > 0.0)?);
        let interval = throughput.map(|throughput| 1000.0 / throughput);
        Self { area: number("area"), delay, energy, period: by_power().or(interval).or(delay), interval }
    }

    /// The costs `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let mix = |own: Option<f64>, other: Option<f64>| Some(own? + share * (other? - own?));
        Self {
            area: mix(self.area, other.area),
            delay: mix(self.delay, other.delay),
            energy: mix(self.energy, other.energy),
            period: mix(self.period, other.period),
            interval: mix(self.interval, other.interval),
        }
    }
}

impl Figure {
    pub const ALL: [Self; 9] = [
        Self::Area,
        Self::Delay,
        Self::Power,
        Self::Energy,
        Self::Adp,
        Self::AreaDelay,
        Self::Edp,
        Self::Ade,
        Self::Throughput,
    ];

    /// Its name in CSV and JSON, in prose, and at the head of a column.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Area => ["area"; 3],
            Self::Delay => ["delay"; 3],
            Self::Power => ["power"; 3],
            Self::Energy => ["energy"; 3],
            Self::Adp => ["adp", "ADP", "ADP"],
            Self::AreaDelay => ["area_delay", "area × delay", "AD"],
            Self::Edp => ["edp", "energy × delay", "EDP"],
            Self::Ade => ["ade", "area × delay × energy", "ADE"],
            Self::Throughput => ["throughput_mops", "throughput", "throughput"],
        }
    }

    pub fn key(self) -> &'static str {
        self.names()[0]
    }

    pub fn name(self) -> &'static str {
        self.names()[1]
    }

    pub fn heading(self) -> &'static str {
        self.names()[2]
    }

    pub fn of(self, Costs { area, delay, energy, period, interval }: Costs) -> Option<f64> {
        let power = || Some(energy? / period.filter(|&period| period > 0.0)?);
        match self {
            Self::Area => area,
            Self::Delay => delay,
            Self::Power => power(),
            Self::Energy => energy,
            Self::Adp => Some(area? * delay? * power()?),
            Self::AreaDelay => Some(area? * delay?),
            Self::Edp => Some(energy? * delay?),
            Self::Ade => Some(area? * delay? * energy?),
            Self::Throughput => interval.map(|interval| 1000.0 / interval),
        }
    }

    /// Zero has no place in a ratio or a geometric mean.
    pub fn positive(self, costs: Costs) -> Option<f64> {
        self.of(costs).filter(|value| value.is_normal() && *value > 0.0)
    }

    /// How many times better `own` is than `other`.
    pub fn gain(self, own: Costs, other: Costs) -> Option<f64> {
        let (own, other) = (self.positive(own)?, self.positive(other)?);
        Some(if self == Self::Throughput { own / other } else { other / own })
    }

    pub fn unit(self, units: &Units) -> Option<String> {
        let Units { area, delay, energy, power, adp } = units;
        let product = |factors: &[&Option<String>]| {
            Some(factors.iter().map(|unit| unit.as_deref()).collect::<Option<Vec<_>>>()?.join("*"))
        };
        match self {
            Self::Area => area.clone(),
            Self::Delay => delay.clone(),
            Self::Power => power.clone(),
            Self::Energy => energy.clone(),
            Self::Adp => adp.clone(),
            Self::AreaDelay => product(&[area, delay]),
            Self::Edp => product(&[energy, delay]),
            Self::Ade => product(&[area, delay, energy]),
            Self::Throughput => (delay.as_deref() == Some("ns")).then(|| "Mop/s".into()),
        }
    }
}
