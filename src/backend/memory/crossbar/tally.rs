//! The instructions of a plan, counted as its steps come and go.

use rustc_hash::FxHashMap;

use super::plan::{Op, Plan};

/// An instruction for n steps costs 1 + this × ln n. That draws steps from emptier instructions to fuller ones,
/// until some fall away. Set on MCNC and PRESENT.
const CROWDING: f32 = 0.5;

/// The word of an APPLY, its kind, and how many steps on the same cell go before it.
type Apply = (u32, bool, u8);

/// One READ, and all that uses it.
#[derive(Default)]
pub(super) struct Phase {
    pub time: u32,
    pub ops: Vec<u32>,
    applies: Vec<(Apply, u32)>,
}

pub(super) struct Tally {
    /// By word, in the order of time.
    pub phases: Vec<Vec<Phase>>,
    spare: Vec<Phase>,
    /// Where each step stands in its phase, while it is counted.
    positions: Vec<Option<u32>>,
    /// By epoch, word and constant.
    starts: FxHashMap<(u32, u32, bool), u32>,
    /// What one more adds to an instruction that has so many.
    marginals: Vec<f32>,
    pub cost: f64,
    pub instructions: usize,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        let marginal = |count: usize| if count == 0 { 1.0 } else { CROWDING * (1.0 / count as f32).ln_1p() };
        let mut tally = Self {
            phases: (0..plan.word_count).map(|_| Vec::new()).collect(),
            spare: Vec::new(),
            positions: vec![None; plan.ops.len()],
            starts: FxHashMap::default(),
            marginals: (0..=plan.ops.len().max(plan.words.len())).map(marginal).collect(),
            cost: 0.0,
            instructions: 0,
        };
        (0..plan.ops.len()).for_each(|op| tally.add(plan, op));
        (0..plan.words.len() as u32)
            .filter(|&cell| plan.ops_of(cell).is_empty())
            .for_each(|cell| tally.add_start(plan, cell));
        tally
    }

    fn grow(&mut self, from: u32) {
        self.cost += f64::from(self.marginals[from as usize]);
        self.instructions += usize::from(from == 0);
    }

    fn shrink(&mut self, to: u32) {
        self.cost -= f64::from(self.marginals[to as usize]);
        self.instructions -= usize::from(to == 0);
    }

    fn start_key(plan: &Plan, cell: u32, value: bool) -> (u32, u32, bool) {
        (plan.epochs.first[cell as usize], plan.words[cell as usize], value)
    }

    /// The constant of a chain with steps comes and goes with the first of them.
    pub fn add_start(&mut self, plan: &Plan, cell: u32) {
        let Some(value) = plan.start_of(cell) else { return };
        let count = self.starts.entry(Self::start_key(plan, cell, value)).or_default();
        let before = std::mem::replace(count, *count + 1);
        self.grow(before);
    }

    pub fn remove_start(&mut self, plan: &Plan, cell: u32) {
        let Some(value) = plan.start_of(cell) else { return };
        let left = *self.starts.entry(Self::start_key(plan, cell, value)).and_modify(|count| *count -= 1).or_default();
        self.shrink(left);
    }

    pub fn price_of_start(&self, plan: &Plan, cell: u32, value: bool) -> f32 {
        self.marginals[self.starts.get(&Self::start_key(plan, cell, value)).map_or(0, |&count| count as usize)]
    }

    /// The APPLY that would take `op`, which is not counted; `None` if a twin has it already.
    fn apply_of(&self, plan: &Plan, op: Op) -> Option<Apply> {
        let (source, mut slots) = (plan.words[op.operand as usize], 0_u32);
        for other in plan.ops_of(op.cell) {
            let Op { time, operand, slot, .. } = plan.ops[other];
            let is_beside =
                time == op.time && self.positions[other].is_some() && plan.words[operand as usize] == source;
            slots |= u32::from(is_beside) << slot;
        }
        (slots >> op.slot & 1 == 0).then(|| (plan.words[op.cell as usize], op.is_or, slots.count_ones() as u8))
    }

    pub fn find(&self, word: u32, time: u32) -> Result<usize, usize> {
        self.phases[word as usize].binary_search_by_key(&time, |phase| phase.time)
    }

    /// What `op` would add in `phase`, or in a new one.
    pub fn price(&self, plan: &Plan, op: Op, phase: Option<&Phase>) -> f32 {
        let Some(phase) = phase else { return 2.0 * self.marginals[0] };
        let count = |apply| phase.applies.iter().find(|entry| entry.0 == apply).map_or(0, |entry| entry.1);
        self.marginals[phase.ops.len()]
            + self.apply_of(plan, op).map_or(0.0, |apply| self.marginals[count(apply) as usize])
    }

    pub fn add(&mut self, plan: &Plan, index: usize) {
        let op = plan.ops[index];
        let (apply, source) = (self.apply_of(plan, op), plan.words[op.operand as usize]);
        let position = self.find(source, op.time).unwrap_or_else(|position| {
            let phase = Phase { time: op.time, ..self.spare.pop().unwrap_or_default() };
            self.phases[source as usize].insert(position, phase);
            position
        });
        let Phase { ops, applies, .. } = &mut self.phases[source as usize][position];
        let sharers = apply.map(|apply| {
            let entry = applies.iter().position(|entry| entry.0 == apply).unwrap_or_else(|| {
                applies.push((apply, 0));
                applies.len() - 1
            });
            applies[entry].1 += 1;
            applies[entry].1 - 1
        });
        let readers = ops.len() as u32;
        ops.push(index as u32);
        self.positions[index] = Some(readers);
        sharers.into_iter().chain([readers]).for_each(|count| self.grow(count));
        if plan.ops_of(op.cell).start == index {
            self.add_start(plan, op.cell);
        }
    }

    pub fn remove(&mut self, plan: &Plan, index: usize) {
        let op = plan.ops[index];
        let (place, source) = (self.positions[index].take().expect("it is counted"), plan.words[op.operand as usize]);
        let (apply, position) = (self.apply_of(plan, op), self.find(source, op.time).expect("it has a phase"));
        let Phase { ops, applies, .. } = &mut self.phases[source as usize][position];
        ops.swap_remove(place as usize);
        if let Some(&moved) = ops.get(place as usize) {
            self.positions[moved as usize] = Some(place);
        }
        let sharers = apply.map(|apply| {
            let entry = applies.iter().position(|entry| entry.0 == apply).expect("it has an APPLY");
            applies[entry].1 -= 1;
            if applies[entry].1 == 0 { applies.swap_remove(entry).1 } else { applies[entry].1 }
        });
        let readers = ops.len() as u32;
        if readers == 0 {
            self.spare.push(self.phases[source as usize].remove(position));
        }
        sharers.into_iter().chain([readers]).for_each(|count| self.shrink(count));
        if plan.ops_of(op.cell).start == index {
            self.remove_start(plan, op.cell);
        }
    }
}
