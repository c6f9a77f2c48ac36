//! The rows in which keys of a library take other values: sweeps, their crossing, and the ends of uncertain figures.

use super::plan::addressed;
use super::{CELL_BOUND, Plan, Request, Role, Setting, Swept, is_in_memory};
use crate::base::text::shown;
use crate::base::{Error, Result};

/// Every combination of their ends is mapped, so each further one doubles the work.
const MAX_RANGES_A_LIBRARY: usize = 6;
const MAX_CROSSED_POINTS: usize = 1024;

fn refusal(option: &str, argument: &str, cause: &str) -> Error {
    Error::input(format!("option `{option} = {}`: {cause}", shown(argument)))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

impl Plan {
    /// Reads `LIBRARY.KEY=` and the values between each `separator`.
    fn swept(&self, option: &str, argument: &str, separator: &str, form: &str) -> Result<Swept> {
        let (library, rest) = addressed(&self.libraries, option, argument)?;
        let malformed = || refusal(option, argument, &format!("expected LIBRARY.KEY={form}"));
        let (key, values) = rest.split_once('=').ok_or_else(malformed)?;
        let key = if key.trim().replace('-', "_") == CELL_BOUND { CELL_BOUND } else { key.trim() }.to_owned();
        Ok(Swept { library, key, values: values.split(separator).map(|value| value.trim().to_owned()).collect() })
    }

    /// Adds the row, or says why its settings do not load.
    fn add_variant(&mut self, library: usize, role: Role, request: &Request) -> std::result::Result<(), String> {
        let base = &self.libraries[library].tech;
        let is_bound = |setting: &Setting| setting.0 == CELL_BOUND && is_in_memory(base.kind());
        let (bounds, keys): (Vec<_>, Vec<_>) = role.settings().into_iter().partition(is_bound);
        if bounds.iter().any(|bound| bound.1.parse::<usize>().is_err()) {
            return Err("a bound on the cells is a whole number".into());
        }
        let tech = base.with_overrides(&Vec::from_iter(keys.iter().map(|(key, value)| format!("{key}={value}"))));
        let tech = tech.map_err(|error| error.to_string().replacen("option `set = ", "`", 1))?;
        if tech.units() != base.units() {
            return Err("it cannot change the units of the results".into());
        }
        self.add_row(library, request.basis.unwrap_or_default(), role, tech);
        Ok(())
    }

    pub(super) fn add_sweeps(&mut self, request: &Request) -> Result<()> {
        let sweeps = request.sweeps.iter().map(|sweep| self.swept("sweep", sweep, ",", "V,V…"));
        let sweeps: Vec<Swept> = sweeps.collect::<Result<_>>()?;
        if request.is_crossed {
            let [across, up] = self.crossing(&sweeps)?;
            self.manifest.crossing = Some([across.clone(), up.clone()]);
            // Keys of two libraries need no further rows, as each side is mapped alone.
            if across.library == up.library {
                for (x, y) in across.values.iter().flat_map(|x| up.values.iter().map(move |y| (x, y))) {
                    let role = Role::Crossed(vec![(across.key.clone(), x.clone()), (up.key.clone(), y.clone())]);
                    let added = self.add_variant(across.library, role, request);
                    added.map_err(|cause| Error::input(format!("option `sweep`: {cause}")))?;
                }
                return Ok(());
            }
        }
        for (argument, Swept { library, key, values }) in request.sweeps.iter().zip(sweeps) {
            for value in values {
                let added = self.add_variant(library, Role::Sweep { key: key.clone(), value }, request);
                added.map_err(|cause| refusal("sweep", argument, &cause))?;
            }
        }
        Ok(())
    }

    /// The two sweeps, each with its values in rising order.
    fn crossing(&self, sweeps: &[Swept]) -> Result<[Swept; 2]> {
        let refuse = |cause: &str| Err(Error::input(format!("option `grid` {cause}")));
        let Ok(mut both) = <[Swept; 2]>::try_from(sweeps.to_vec()) else {
            return refuse("crosses two keys, so it needs option `sweep` twice");
        };
        for Swept { values, .. } in &mut both {
            values.sort_by(|a, b| number(a).unwrap_or(0.0).total_cmp(&number(b).unwrap_or(0.0)));
            let is_numeric = values.iter().all(|value| number(value).is_some());
            values.dedup_by_key(|value| number(value));
            if !is_numeric || values.len() < 2 {
                return refuse("needs two or more numbers in each sweep");
            }
        }
        let ([a, b], manifest) = (&both, &self.manifest);
        let rival = |swept: &Swept| Some(manifest.rows[manifest.rival(manifest.main_of(swept.library)?)].library);
        if (a.library, &a.key) == (b.library, &b.key) {
            refuse("needs two different keys")
        } else if a.library != b.library && rival(a) != Some(b.library) && rival(b) != Some(a.library) {
            refuse("needs keys of one library, or of one library and the baseline")
        } else if a.values.len() * b.values.len() > MAX_CROSSED_POINTS {
            refuse(&format!("takes at most {MAX_CROSSED_POINTS} points"))
        } else {
            Ok(both)
        }
    }

    /// Each uncertain figure alone at its two ends, then every combination of the ends within a library.
    pub(super) fn add_ranges(&mut self, request: &Request) -> Result<()> {
        let mut all: Vec<Swept> = Vec::new();
        for argument in request.ranges {
            let (range, refuse) =
                (self.swept("vary", argument, "..", "LO..HI")?, |cause: &str| refusal("vary", argument, cause));
            let mut siblings = all.iter().filter(|other| other.library == range.library);
            let ends: Option<Vec<f64>> = range.values.iter().map(|end| number(end)).collect();
            if !matches!(ends.as_deref(), Some([low, high]) if low < high) {
                return Err(refuse("expected LIBRARY.KEY=LO..HI, two numbers with the lower first"));
            } else if siblings.clone().count() == MAX_RANGES_A_LIBRARY {
                return Err(refuse(&format!("at most {MAX_RANGES_A_LIBRARY} figures of one library may be uncertain")));
            } else if siblings.any(|other| other.key == range.key) {
                return Err(refuse("the key is given twice"));
            }
            for end in &range.values {
                let role = Role::Varied(vec![(range.key.clone(), end.clone())]);
                self.add_variant(range.library, role, request).map_err(|cause| refuse(&cause))?;
            }
            all.push(range);
        }
        for library in 0..self.libraries.len() {
            let own: Vec<&Swept> = all.iter().filter(|range| range.library == library).collect();
            for corner in (0..1_usize << own.len()).filter(|_| own.len() > 1) {
                let end = |(bit, range): (usize, &&Swept)| (range.key.clone(), range.values[corner >> bit & 1].clone());
                let added = self.add_variant(library, Role::Varied(own.iter().enumerate().map(end).collect()), request);
                added.map_err(|cause| Error::input(format!("option `vary`: {cause}")))?;
            }
        }
        Ok(())
    }
}
