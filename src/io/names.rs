//! Legal, distinct names for the ports and nets of a written file.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::text::shown;
use crate::network::{Circuit, Signal};

/// What a format allows.
pub struct NameRules {
    /// The nearest name that the format can hold.
    pub legal: fn(&str) -> String,
    /// Whether an output that is just an input, or another output, may bear the same name.
    pub shared_ports: bool,
}

pub struct Names {
    /// The inputs, then the latches.
    pub sources: Vec<String>,
    pub outputs: Vec<String>,
    /// No port begins with this, so it can begin the names of inner nets.
    pub prefix: String,
}

impl Names {
    /// `drivers` are the signals of the outputs, with nodes numbered as in the circuit's network.
    pub fn new(circuit: &Circuit, drivers: &[Signal], rules: &NameRules, warnings: &mut Vec<String>) -> Self {
        let wanted = circuit.logic_inputs();
        let reserved: FxHashSet<&str> = wanted.iter().chain(&circuit.outputs).map(String::as_str).collect();
        let mut taken: FxHashMap<String, Option<Signal>> = FxHashMap::default();
        let mut suffixes: FxHashMap<String, usize> = FxHashMap::default();
        let mut renamed = Vec::new();
        let mut claim = |name: &String, signal: Signal, shareable: bool| {
            let legal = (rules.legal)(name);
            let mut candidate = legal.clone();
            loop {
                match taken.get(&candidate) {
                    Some(&holder) if holder == Some(signal) && candidate == *name => break,
                    None if candidate == *name || !reserved.contains(candidate.as_str()) => break,
                    _ => {
                        let suffix = suffixes.entry(legal.clone()).or_default();
                        *suffix += 1;
                        candidate = format!("{legal}_{suffix}");
                    }
                }
            }
            if candidate != *name {
                renamed.push(format!("`{}` as `{}`", shown(name), shown(&candidate)));
            }
            taken.insert(candidate.clone(), shareable.then_some(signal));
            candidate
        };
        let source = |position: usize| Signal::new(position as u32 + 1, false);
        let inputs = circuit.inputs.len();
        let mut sources: Vec<String> = (0..inputs).map(|i| claim(&wanted[i], source(i), rules.shared_ports)).collect();
        let is_latch = |signal: Signal| (inputs + 1..=wanted.len()).contains(&signal.index());
        let outputs: Vec<String> = (circuit.outputs.iter().zip(drivers))
            .map(|(name, &driver)| claim(name, driver, is_latch(driver) && !driver.is_complemented()))
            .collect();
        sources.extend((inputs..wanted.len()).map(|i| claim(&wanted[i], source(i), false)));
        if !renamed.is_empty() {
            let more = if renamed.len() > 5 { format!(" and {} more", renamed.len() - 5) } else { String::new() };
            renamed.truncate(5);
            warnings.push(format!("the format cannot hold every name; wrote {}{more}", renamed.join(", ")));
        }
        let underscores = |name: &String| {
            let rest = name.strip_prefix('n')?;
            let tail = rest.trim_start_matches('_');
            tail.starts_with(|c: char| c.is_ascii_digit()).then_some(rest.len() - tail.len())
        };
        let used: FxHashSet<usize> = taken.keys().filter_map(underscores).collect();
        let prefix = format!("n{}", "_".repeat((0..).find(|count| !used.contains(count)).unwrap_or(0)));
        Self { sources, outputs, prefix }
    }

    /// The net of the control that logic drives at this position.
    pub fn control(&self, position: usize) -> String {
        format!("{}{position}_control", self.prefix)
    }
}

/// `name` with `_` for each character that `is_allowed` refuses.
pub fn with_underscores(name: &str, is_allowed: impl Fn(char) -> bool) -> String {
    if name.is_empty() { "_".into() } else { name.chars().map(|c| if is_allowed(c) { c } else { '_' }).collect() }
}
