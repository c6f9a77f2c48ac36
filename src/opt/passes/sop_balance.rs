//! Balancing of six-input cuts as sums of products, and of four-input cuts from the database.

use rustc_hash::FxHashMap;

use super::speedup::Speedup;
use crate::base::Basis;
use crate::exact::database::{Structure, structures};
use crate::logic::factor::Cube;
use crate::logic::isop::isop;
use crate::network::{Cut, MAX_LEAVES, Mig, Signal, merge_cuts};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// More cuts find more, at a time that grows with their cube.
const CUTS_KEPT: usize = 7;
/// A larger cover costs more gates than its levels are worth.
const MAX_CUBES: usize = 10;

#[derive(Clone, Copy)]
enum Form {
    Stored(&'static Structure),
    /// The cover of the function, or of its complement if the flag is set.
    Sum(bool),
}

/// A level and a number of gates; lower is better.
type Estimate = (u32, usize);

pub(crate) struct Covers {
    by_table: FxHashMap<u64, Option<Vec<u64>>>,
    basis: Basis,
}

/// The level of a balanced tree of two-input gates over operands at `levels`.
fn tree_level(levels: impl Iterator<Item = u32> + Clone) -> u32 {
    let floor = levels.clone().max().unwrap_or(0).saturating_sub(20);
    floor + levels.map(|level| 1_u32 << level.saturating_sub(floor)).sum::<u32>().next_power_of_two().ilog2()
}

impl Covers {
    pub fn new(basis: Basis) -> Self {
        Self { by_table: FxHashMap::default(), basis }
    }

    /// The earliest form of a function of the first `count` of `leaves`, unless its covers are too large.
    pub fn earliest(&mut self, speedup: &mut Speedup, table: u64, leaves: [Signal; 6], count: usize) -> Option<Signal> {
        let (_, form) = self.best_form(table, count, leaves.map(|leaf| speedup.level(leaf)))?;
        self.build(speedup, table, form, &leaves)
    }

    fn of(&mut self, table: u64) -> Option<&[u64]> {
        self.by_table.entry(table).or_insert_with(|| isop(&[table], MAX_CUBES)).as_deref()
    }

    fn best_form(&mut self, table: u64, leaves: usize, levels: [u32; MAX_LEAVES]) -> Option<(Estimate, Form)> {
        if leaves <= 4 {
            let level = |structure: &Structure| {
                (0..leaves).map(|leaf| levels[leaf] + u32::from(structure.delays[leaf])).max().unwrap_or(0)
            };
            let forms = structures(table, self.basis).iter();
            return forms.map(|form| ((level(form), form.gates.len()), Form::Stored(form))).min_by_key(|form| form.0);
        }
        let sums = [false, true].map(|complemented| {
            let cubes = self.of(if complemented { !table } else { table })?;
            let mut products = [0; MAX_CUBES];
            for (product, &cube) in products.iter_mut().zip(cubes) {
                *product = tree_level((0..MAX_LEAVES).filter(|leaf| cube >> (2 * leaf) & 3 != 0).map(|i| levels[i]));
            }
            let literals: u32 = cubes.iter().map(|cube| cube.count_ones()).sum();
            Some((
                (tree_level(products[..cubes.len()].iter().copied()), literals.saturating_sub(1) as usize),
                Form::Sum(complemented),
            ))
        });
        sums.into_iter().flatten().min_by_key(|form| form.0)
    }

    fn build(&mut self, speedup: &mut Speedup, table: u64, form: Form, leaves: &[Signal]) -> Option<Signal> {
        match form {
            Form::Stored(structure) => Some(structure.build(speedup, leaves)),
            Form::Sum(complemented) => {
                let operands = |cube: &u64| cube.literals().map(|l| leaves[l as usize / 2] ^ (l & 1 == 1)).collect();
                let cubes = self.of(if complemented { !table } else { table })?;
                let products = cubes.iter().map(|cube| !speedup.early_and(operands(cube))).collect();
                Some(!speedup.early_and(products) ^ complemented)
            }
        }
    }
}

pub(crate) fn sop_balance(mig: &Mig, run: &mut Run) -> Mig {
    let mut covers = Covers::new(run.context.basis);
    let mut cuts: Vec<Vec<Cut>> = (0..mig.gates().start).map(|node| vec![Cut::unit(node)]).collect();
    let mut unread = mig.reader_counts();
    let (mut found, mut ranked) = (Vec::new(), Vec::new());
    Speedup::run(mig, run, |speedup, gate, images| {
        let fanins = mig.fanins(gate);
        found.clear();
        merge_cuts(fanins, fanins.map(|fanin| &cuts[fanin.index()][..]), MAX_LEAVES, &mut found);
        for fanin in fanins {
            unread[fanin.index()] -= 1;
            if unread[fanin.index()] == 0 {
                cuts[fanin.index()] = Vec::new();
            }
        }
        ranked.clear();
        for cut in &found {
            let levels = cut.signals().map(|leaf| speedup.level(leaf.through(images)));
            ranked.extend(
                covers.best_form(cut.table, cut.leaves().len(), levels).map(|(estimate, form)| (estimate, form, *cut)),
            );
        }
        ranked.sort_by_key(|(estimate, _, cut)| (estimate.0, cut.leaves().len(), estimate.1));
        cuts.push(ranked.iter().take(CUTS_KEPT).map(|entry| entry.2).chain([Cut::unit(gate)]).collect());
        let &((level, _), form, cut) = ranked.iter().min_by_key(|entry| entry.0)?;
        if level >= speedup.level_over(fanins.map(|fanin| fanin.through(images))) {
            return None;
        }
        covers.build(speedup, cut.table, form, &cut.signals().map(|leaf| leaf.through(images)))
    })
}
