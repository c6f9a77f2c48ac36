//! The rows of the ladder, which adds one thing at a time to a published model.

use super::manifest::Step;
use super::plan::{Named, describe};
use super::{Plan, Request, Role, reprice, unused, value_at};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::tech::{Model, Rung, Tech};

/// For circuits of up to so many gates in all, further rungs take seconds, and are mapped unasked.
const MAX_GATES_UNASKED: usize = 2000;

fn rungs_of(tech: &Tech) -> &[Rung] {
    if let Model::Majority(model) = &tech.model { &model.ladder } else { &[] }
}

/// The built-in library `name`, with those overrides of `sibling` that replace a figure which the two have in common.
fn built_in(name: &str, sibling: Option<&Tech>) -> Result<Tech> {
    let load = |name: &str| Tech::built_in_names().find(|own| *own == name).and_then(|own| Tech::load(own).ok());
    let unknown = || Error::input(format!("`{}` is neither built in nor in the study", shown(name)));
    let tech = load(name).ok_or_else(unknown)?;
    let Some((sibling, original)) = sibling.and_then(|own| Some((own, load(own.name())?))) else { return Ok(tech) };
    let [own, other] = [&tech, &original].map(|tech| tech.to_toml().parse::<toml::Table>().unwrap_or_default());
    let is_common = |assignment: &&String| {
        let key = assignment.split('=').next().unwrap_or_default();
        value_at(&own, key).is_some_and(|value| Some(value) == value_at(&other, key))
    };
    tech.with_overrides(&sibling.overrides().iter().filter(is_common).collect::<Vec<_>>())
}

impl Plan {
    fn position(&self, name: &str) -> Option<usize> {
        self.libraries.iter().position(|own| own.tech.name() == name)
    }

    /// The first ladder, of the study's libraries or else the built-in ones, of which the study has both sides.
    /// Each rung comes with the names of its two libraries.
    fn find_ladder(&self) -> Option<Vec<(Rung, [String; 2])>> {
        let with_names = |tech: &Tech| {
            let names = |rung: &Rung| [rung.tech.as_deref().unwrap_or(tech.name()), &rung.over].map(str::to_owned);
            let rungs: Vec<_> = rungs_of(tech).iter().map(|rung| (rung.clone(), names(rung))).collect();
            let has_side = |side: usize| rungs.iter().any(|rung| self.position(&rung.1[side]).is_some());
            (has_side(0) && has_side(1)).then_some(rungs)
        };
        self.libraries.iter().find_map(|own| with_names(&own.tech)).or_else(|| {
            let has_layout = self.manifest.libraries.iter().any(|library| library.is_laid_out);
            let others = Tech::built_in_names().filter(|name| has_layout && self.position(name).is_none());
            others.flat_map(Tech::load).find_map(|tech| with_names(&tech))
        })
    }

    /// The row of `tech`, a variant of the library `name`. Unless it `may_map`, it must be there or need no search.
    fn rung_row(
        &mut self,
        rung: &Rung,
        [base, tech]: [Tech; 2],
        may_map: bool,
        request: &Request,
    ) -> Result<Option<usize>> {
        let (basis, known) = (request.basis.unwrap_or_default(), self.position(base.name()));
        let rows = self.manifest.rows.iter().zip(&self.techs).enumerate();
        let mut rows =
            rows.filter(|(_, (row, _))| Some(row.library) == known && row.basis == basis && row.role != Role::Front);
        let is_free = rows.clone().any(|(_, (_, own))| reprice::maps_alike(own, &tech, request.options.goal));
        match rows.find(|(_, (_, own))| own.model == tech.model) {
            Some((row, _)) => return Ok(Some(row)),
            None if !may_map && !is_free => return Ok(None),
            None => {}
        }
        if known.is_none() {
            let label = unused(base.name(), |label| self.libraries.iter().any(|own| own.label == label));
            let named = Named { label, tech: base };
            self.manifest.libraries.push(describe(&named, request)?);
            self.libraries.push(named);
        }
        self.add_row(known.unwrap_or(self.libraries.len() - 1), basis, Role::Rung(rung.name.clone()), tech);
        Ok(Some(self.techs.len() - 1))
    }

    fn add_rungs(&mut self, rungs: &[(Rung, [String; 2])], may_map: bool, request: &Request) -> Result<Vec<Step>> {
        let siblings = [0, 1]
            .map(|side| rungs.iter().find_map(|rung| Some(self.libraries[self.position(&rung.1[side])?].tech.clone())));
        let mut steps = Vec::new();
        for (rung, names) in rungs {
            let mut rows = Vec::new();
            for (side, overrides) in [&rung.overrides[..], &[]].into_iter().enumerate() {
                let base = match self.position(&names[side]) {
                    Some(library) => self.libraries[library].tech.clone(),
                    None => built_in(&names[side], siblings[side].as_ref())?,
                };
                let tech = base.with_overrides(overrides)?;
                rows.extend(self.rung_row(rung, [base, tech], may_map, request)?);
            }
            steps.push(Step { name: rung.name.clone(), what: rung.what.clone(), rows: rows.try_into().ok() });
        }
        Ok(steps)
    }

    /// `gates` are those of all circuits.
    pub(super) fn add_ladder(&mut self, request: &Request, gates: usize) -> Result<()> {
        let is_asked = request.wants_ladder == Some(true);
        let Some(rungs) = self.find_ladder().filter(|_| request.wants_ladder != Some(false)) else {
            let cause = "option `ladder` needs both sides of one, such as `swd` and `cmos`";
            return if is_asked { Err(Error::input(cause)) } else { Ok(()) };
        };
        let has_all = rungs.iter().flat_map(|rung| &rung.1).all(|name| self.position(name).is_some());
        // A bound that suits one library is seldom within reach of the next.
        let is_cheap = gates * request.seeds.max(1) <= MAX_GATES_UNASKED && request.options.max_delay.is_none();
        match self.add_rungs(&rungs, is_asked || has_all || is_cheap, request) {
            Ok(steps) => self.manifest.ladder = steps,
            Err(error) if is_asked => return Err(Error::input(format!("option `ladder`: {error}"))),
            Err(error) => self.warnings.push(format!("the ladder is left out: {error}")),
        }
        Ok(())
    }
}
