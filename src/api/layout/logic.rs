//! The function of a layout.

use super::{Layout, LayoutOptions, Source};
use crate::api::{CheckOptions, Equivalence, check};
use crate::backend::qca::{Behaviour, QcaEngine};
use crate::base::text::counted;
use crate::base::{Error, Result};
use crate::network::Circuit;
use crate::prove::Verdict;
use crate::search::Context;

/// How the function was found, if not from the structure.
fn simulation(behaviour: &Behaviour, engine: QcaEngine) -> Option<String> {
    let (count, engine) =
        (behaviour.vectors?, if engine == QcaEngine::Bistable { "bistable" } else { "coherence-vector" });
    let which = match behaviour.circuit.has_dont_cares() {
        true => counted(count, "seeded vector"),
        false => format!("all {}", counted(count, "vector")),
    };
    Some(format!("simulated on {which} in the {engine} engine"))
}

impl Layout {
    /// `None` if the simulation was cut short.
    fn behaviour(&self, options: &LayoutOptions, context: &Context) -> Result<Option<Behaviour>> {
        let (model, engine) = (options.model()?, options.chosen_engine());
        if let Source::Tiles(tiles) = &self.source {
            let circuit = tiles.to_circuit().map_err(|error| self.placed(error))?;
            return Ok(Some(Behaviour { circuit, vectors: None, flaw: tiles.broken_rule() }));
        }
        let bench = self.workbench(&model, engine, context)?;
        if bench.outputs.is_empty() {
            return Err(self.placed(Error::input("the layout has no output cell")));
        }
        Ok(bench.behaviour(options.engine.is_some() || options.temperature.is_some()))
    }

    /// What the layout computes. That is read from the tiles of a fiction layout, and from the cells of one that is
    /// made of majmap's own tiles; for any other, or if an engine is chosen, it is found by simulation, and a warning
    /// says so.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
    /// let gate = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let circuit = Layout::from_bytes(&gate.render("qca")?)?.to_circuit(&LayoutOptions::default())?;
    /// assert_eq!(circuit.stats().size, 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_circuit(&self, options: &LayoutOptions) -> Result<Circuit> {
        let behaviour = self.behaviour(options, &options.context())?;
        let behaviour = behaviour.ok_or_else(|| self.placed(Error::unmet("the simulation was cut short")))?;
        if let Some(flaw) = &behaviour.flaw {
            return Err(self.placed(Error::rejected(format!("the layout computes no function: {flaw}"))));
        } else if behaviour.circuit.has_dont_cares() {
            return Err(
                self.placed(Error::input("the layout has too many inputs for its function to be found by simulation"))
            );
        }
        let warning = simulation(&behaviour, options.chosen_engine()).map(|how| format!("the function was {how}"));
        Ok(Circuit { name: self.name.clone(), warnings: Vec::from_iter(warning), ..behaviour.circuit })
    }

    /// Compares what [`Self::to_circuit`] finds with `circuit`, whose latches are cut. An output that is weak, or that
    /// depends on earlier vectors, makes them different. If not every vector could be simulated, agreement is unknown.
    ///
    /// ```
    /// use majmap::{CheckOptions, Circuit, Layout, LayoutOptions, MapOptions, Tech, Verdict};
    /// let circuit = Circuit::read("tt:E8")?;
    /// let gate = majmap::map(&circuit, &Tech::load("qca")?, &MapOptions::default())?;
    /// let layout = Layout::from_bytes(&gate.render("qca")?)?;
    /// let outcome = layout.check(&circuit, &LayoutOptions::default(), &CheckOptions::default())?;
    /// assert_eq!(outcome.verdict, Verdict::Equivalent);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn check(&self, circuit: &Circuit, physics: &LayoutOptions, options: &CheckOptions) -> Result<Equivalence> {
        let (start, context) =
            (std::time::Instant::now(), Context::new(options.seed, options.time_limit, &options.monitor));
        let Some(behaviour) = self.behaviour(physics, &context)? else {
            let (stop, simulation) = (context.stop(), Some("the simulation was cut short".to_owned()));
            return Ok(Equivalence {
                verdict: Verdict::Unknown,
                counterexample: None,
                reason: None,
                stop,
                simulation,
                warnings: Vec::new(),
            });
        };
        let time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        let mut outcome =
            check(&behaviour.circuit, &circuit.without_latches(), &CheckOptions { time_limit, ..options.clone() })?;
        outcome.simulation = simulation(&behaviour, physics.chosen_engine());
        match (outcome.verdict, behaviour.flaw) {
            (Verdict::Different, flaw) => outcome.warnings.extend(flaw),
            (_, flaw @ Some(_)) => (outcome.verdict, outcome.reason) = (Verdict::Different, flaw),
            _ if behaviour.circuit.has_dont_cares() => outcome.verdict = Verdict::Unknown,
            _ => {}
        }
        Ok(outcome)
    }
}
