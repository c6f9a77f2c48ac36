//! Optimising, exact synthesis, and proofs.

use majmap::{Equivalence, ExactOptions, OptOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::call::Call;
use crate::circuit::Circuit;
use crate::keywords::Keywords;

#[pyfunction]
pub fn optimise(circuit: &Circuit, keywords: Keywords) -> PyResult<(Circuit, String)> {
    let (call, mut options) = (Call::new(&keywords)?, OptOptions::default());
    (options.goal, options.tech) = (keywords.choice_or_default("goal")?, keywords.tech("tech")?);
    (options.script, options.max_depth) = (keywords.get("script")?, keywords.get("max_depth")?);
    (options.effort, options.basis) = (keywords.choice_or_default("effort")?, keywords.choice_or_default("basis")?);
    (options.fanin, options.seed) = (keywords.choice_or_default("fanin")?, keywords.or_default("seed")?);
    (options.no_verify, options.audit) = (keywords.or_default("no_verify")?, keywords.or_default("audit")?);
    (options.time_limit, options.monitor) = (keywords.time_limit()?, call.monitor.clone());
    options.arrivals = keywords.per_input("arrivals", &circuit.0, 0)?;
    options.probabilities = keywords.per_input("probabilities", &circuit.0, 0.5)?;
    let found = call.run(|| majmap::optimise(&circuit.0, &options))?;
    let document =
        json!({ "verdict": found.verdict, "stop": found.stop, "seconds": found.seconds, "warnings": found.warnings });
    Ok((Circuit(found.circuit), document.to_string()))
}

#[pyfunction]
pub fn exact(circuit: &Circuit, keywords: Keywords) -> PyResult<(Circuit, String)> {
    let (call, mut options) = (Call::new(&keywords)?, ExactOptions::default());
    (options.fanin, options.engine) = (keywords.choice_or_default("fanin")?, keywords.choice_or_default("engine")?);
    options.priority = keywords.choice("priority")?.unwrap_or(options.priority);
    options.time_limit = keywords.time_limit()?.unwrap_or(options.time_limit);
    (options.seed, options.monitor) = (keywords.or_default("seed")?, call.monitor.clone());
    let best = call.run(|| majmap::exact(&circuit.0, &options))?;
    let document = json!({
        "size": best.size,
        "depth": best.depth,
        "inverters": best.inverters,
        "literals": best.literals,
        "expression": best.expression(),
        "proved": best.proved,
        "lower_bound": best.lower_bound,
        "time_limit_hit": best.time_limit_hit,
    });
    Ok((Circuit(best.circuit), document.to_string()))
}

pub fn equivalence(outcome: Equivalence) -> String {
    let example = outcome.counterexample.as_ref();
    let document = json!({
        "verdict": outcome.verdict,
        "counterexample": example.map(|example| example.inputs.settings()),
        "output": example.map(|example| &example.output),
        "reason": outcome.reason,
        "simulation": outcome.simulation,
        "stop": outcome.stop,
        "warnings": outcome.warnings,
    });
    document.to_string()
}

#[pyfunction]
pub fn check(a: &Circuit, b: &Circuit, keywords: Keywords) -> PyResult<String> {
    let call = Call::new(&keywords)?;
    let options = keywords.checking(&call)?;
    call.run(|| majmap::check(&a.0, &b.0, &options)).map(equivalence)
}

#[pyfunction]
pub fn sat(circuit: &Circuit, keywords: Keywords) -> PyResult<String> {
    let call = Call::new(&keywords)?;
    let options = keywords.checking(&call)?;
    let found = call.run(|| majmap::sat(&circuit.0, &options))?;
    let assignment = found.assignment.map(|values| values.settings());
    Ok(json!({ "satisfiable": found.satisfiable, "assignment": assignment, "stop": found.stop }).to_string())
}
