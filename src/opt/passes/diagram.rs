//! A fresh start for a circuit with few inputs: its decision diagram, built of multiplexers.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::word::{cofactor, mask};
use crate::network::{Gates, Mig, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// Past these the diagram takes longer than the rest of the search, and is seldom small.
const MAX_INPUTS: usize = 16;
const MAX_OUTPUTS: usize = 128;

/// Over all the inputs, so variables keep their places. It is 0 on the first pattern.
type Table = Vec<u64>;

/// The two cofactors, each normalised, with a flag if that complemented it.
fn halves(table: &Table, variable: usize) -> [(Table, bool); 2] {
    [false, true].map(|value| {
        let word = |index: usize| match variable.checked_sub(6) {
            None => cofactor(table[index], variable, value),
            Some(bit) => table[index & !(1 << bit) | usize::from(value) << bit],
        };
        normalised((0..table.len()).map(word).collect())
    })
}

fn normalised(mut table: Table) -> (Table, bool) {
    let flip = table[0] & 1 == 1;
    table.iter_mut().for_each(|word| *word ^= mask(flip));
    (table, flip)
}

fn row_below(row: &[Table], variable: usize) -> Vec<Table> {
    let mut seen = FxHashSet::default();
    let cofactors = row.iter().flat_map(|table| halves(table, variable)).map(|half| half.0);
    cofactors.filter(|table| seen.insert(table.clone())).collect()
}

/// The diagram under a greedy variable order, unless it has more nodes than `mig` has gates.
pub(crate) fn diagram(mig: &Mig, run: &mut Run) -> Option<Mig> {
    if mig.input_count() > MAX_INPUTS || !(1..=MAX_OUTPUTS).contains(&mig.outputs().len()) {
        return None;
    }
    let outputs: Vec<(Table, bool)> = mig.truth_tables().into_iter().map(normalised).collect();
    let mut row: Vec<Table> = outputs.iter().map(|output| output.0.clone()).collect();
    let (mut open, mut rows, mut nodes): (Vec<usize>, _, _) = ((0..mig.input_count()).collect(), Vec::new(), 0);
    run.rng.shuffle(&mut open);
    while let Some(&variable) = open.iter().min_by_key(|&&variable| row_below(&row, variable).len()) {
        open.retain(|&other| other != variable);
        nodes += row.iter().filter(|table| halves(table, variable)[1] != ((*table).clone(), false)).count();
        if nodes > mig.size() || run.should_stop() {
            return None;
        }
        let below = row_below(&row, variable);
        rows.push((variable, std::mem::replace(&mut row, below)));
    }
    let mut new = Mig::new(mig.input_count());
    let mut built: FxHashMap<Table, Signal> = row.into_iter().map(|zero| (zero, Signal::FALSE)).collect();
    for (variable, row) in rows.into_iter().rev() {
        for table in row {
            if !built.contains_key(&table) {
                let [low, high] = halves(&table, variable).map(|(half, flip)| built[&half] ^ flip);
                let select = new.input(variable);
                built.insert(table, new.mux(select, high, low));
            }
        }
    }
    new.set_outputs(outputs.iter().map(|(table, flip)| built[table] ^ *flip).collect());
    Some(new.cleaned())
}
