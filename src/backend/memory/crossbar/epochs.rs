//! Stretches of time that follow each other strictly. They keep blocks apart, close a loop, and let cells be used again.

use super::chains::Chains;

pub(super) struct Epochs {
    /// The chains other than sources, each after all that it reads, epoch by epoch.
    pub order: Vec<u32>,
    /// By chain: its own epoch, and the last in which its cell is in use.
    pub first: Vec<u32>,
    pub last: Vec<u32>,
    /// The stage of each epoch; a loop is closed in the one after the last.
    pub stages: Vec<u32>,
    /// Whether a cell is used again, by a chain of a later epoch.
    pub reuses_cells: bool,
}

/// What bears on the order of the chains, and on how long they live.
pub(super) struct Demands<'a> {
    /// By source.
    pub kept: &'a [bool],
    /// By chain.
    pub stages: &'a [u32],
    pub stage_count: u32,
}

impl Epochs {
    /// The chains run by stage and then by `turns`. With a `capacity` in cells, an epoch ends when they are all taken.
    /// If that is too small, returns the least that would do.
    pub fn new(chains: &Chains, demands: &Demands, turns: &[u32], capacity: Option<usize>) -> Result<Self, usize> {
        let count = chains.all.len();
        let stage =
            |cell: usize| if chains.all[cell].home.is_some() { demands.stage_count } else { demands.stages[cell] };
        let mut order: Vec<u32> = (chains.sources as u32..count as u32).collect();
        order.sort_by_key(|&cell| (stage(cell as usize), turns[cell as usize]));
        // In positions of that order, counted from 1.
        let mut ends = vec![0; count];
        for (position, &cell) in (1..).zip(&order) {
            ends[cell as usize] = position;
            chains.all[cell as usize].steps.iter().for_each(|step| ends[step.operand as usize] = position);
        }
        let kept = (0..chains.sources as u32).filter(|&source| demands.kept[source as usize]);
        let homes = chains.all.iter().filter_map(|chain| chain.home);
        kept.chain(homes).chain(chains.outputs.iter().copied()).for_each(|cell| ends[cell as usize] = order.len() + 1);
        let mut freed_at = vec![0; order.len() + 2];
        (0..count).filter(|&cell| chains.all[cell].home.is_none()).for_each(|cell| freed_at[ends[cell]] += 1);

        let (mut stages, mut epoch_at) = (vec![order.first().map_or(0, |&cell| stage(cell as usize))], vec![0]);
        // The cells that hold a value, those that were taken when the epoch began or since, and the most of the first.
        let (mut live, mut taken, mut least) = (chains.sources - freed_at[0], chains.sources, chains.sources);
        for (position, &cell) in (1..).zip(&order) {
            let needs = usize::from(chains.all[cell as usize].home.is_none());
            if stages.last() != Some(&stage(cell as usize)) || capacity.is_some_and(|cells| taken + needs > cells) {
                stages.push(stage(cell as usize));
                taken = live;
            }
            epoch_at.push(stages.len() as u32 - 1);
            (taken, least) = (taken + needs, least.max(live + needs));
            live = live + needs - freed_at[position];
        }
        epoch_at.push(stages.len() as u32 - 1);
        if capacity.is_some_and(|cells| least > cells) {
            return Err(least);
        }
        let mut first = vec![0; count];
        (1..).zip(&order).for_each(|(position, &cell)| first[cell as usize] = epoch_at[position]);
        let last = ends.into_iter().map(|end| epoch_at[end]).collect();
        Ok(Self { order, first, last, stages, reuses_cells: capacity.is_some() })
    }
}
