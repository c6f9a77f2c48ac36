//! The figures that a study compares.

use crate::backend::Costs;
use crate::base::text::shown;
use crate::base::{Error, Result};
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

    /// Those that a verdict may rest on, the fullest first.
    pub const DECIDING: [Self; 6] = [Self::Ade, Self::Edp, Self::Energy, Self::AreaDelay, Self::Area, Self::Delay];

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

    pub fn of(self, costs: Costs) -> Option<f64> {
        let Costs { area, delay, energy, .. } = costs;
        match self {
            Self::Area => area,
            Self::Delay => delay,
            Self::Power => costs.power(),
            Self::Energy => energy,
            Self::Adp => costs.adp(),
            Self::AreaDelay => Some(area? * delay?),
            Self::Edp => Some(energy? * delay?),
            Self::Ade => Some(area? * delay? * energy?),
            Self::Throughput => costs.throughput_mops(),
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

/// The key of the figure that a user names.
pub(crate) fn figure_key(name: &str) -> Result<String> {
    let word = name.trim().replace('-', "_");
    let is_named = |own: &Figure| [own.key(), own.heading()].iter().any(|own| own.eq_ignore_ascii_case(&word));
    Figure::ALL.into_iter().find(is_named).map(|figure| figure.key().to_owned()).ok_or_else(|| {
        let all = Figure::ALL.map(Figure::key).join(", ");
        Error::input(format!("option `figures`: there is no figure `{}`; there are {all}", shown(name)))
    })
}
