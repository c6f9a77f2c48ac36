//! The search for state codes under which the logic is small. It has no seed, so a file always gets the same codes.

use fastrand::Rng;

use super::{Machine, logic};
use crate::search::anneal;

// Tuning, set on 23 of the state machines of LGSynth'91. There, each of the two annealings saves about a sixth of the
// gates that are left after optimisation.

/// Affinities are kept for every pair of states, so a larger machine starts from the order of its file.
const MAX_RANKED_STATES: usize = 512;
/// The weights of a shared predecessor, of a shared successor and of shared outputs. No one mix suits all machines.
const MIXES: [[f32; 3]; 4] = [[1.0, 1.0, 1.0], [1.0, 0.2, 0.2], [0.2, 1.0, 0.2], [0.5, 0.5, 2.0]];
/// The moves for each state, and the first temperature as a share of the mean cost of one: time against closeness.
const AFFINITY_MOVES: usize = 300;
const AFFINITY_HEAT: f32 = 0.1;
/// The comparisons of cubes that annealing on the gates may take, and its moves for each state squared: time against gates.
const WORK: usize = 150_000_000;
const MOVES: usize = 30;
/// Its first temperature, as a share of the gates. A hotter one forgets the start, and has too few moves to do better.
const HEAT: f32 = 0.01;

/// Gives a state another code; the state that had that takes the old one. Doing it again takes it back.
#[derive(Clone, Copy)]
struct Exchange([u64; 2]);

impl Exchange {
    fn random(codes: &[u64], bits: usize, rng: &mut Rng) -> Self {
        let code = codes[rng.usize(..codes.len())];
        Self([code, code ^ if rng.bool() { 1 << rng.usize(..bits) } else { rng.u64(1..1 << bits) }])
    }

    fn apply(self, codes: &mut [u64]) {
        codes.iter_mut().filter(|code| self.0.contains(code)).for_each(|code| *code ^= self.0[0] ^ self.0[1]);
    }
}

/// For each pair of states, how much logic they could share if their codes were close, as in MUSTANG and JEDI.
fn affinities(machine: &Machine, [by_predecessor, by_successor, by_outputs]: [f32; 3]) -> Vec<Vec<f32>> {
    let (count, bits) = (machine.states.len(), machine.bits() as f32);
    let mut arcs = vec![vec![0.0_f32; count]; count];
    let mut ones = vec![vec![0.0_f32; machine.outputs.len()]; count];
    let mut rows = vec![0.0_f32; count];
    for row in &machine.transitions {
        let Some(from) = row.from else { continue };
        rows[from] += 1.0;
        row.to.into_iter().for_each(|to| arcs[from][to] = 1.0);
        ones[from].iter_mut().zip(&row.outputs).for_each(|(sum, &value)| *sum += f32::from(value == Some(true)));
    }
    let affinity = |a: usize, b: usize| {
        let predecessors: f32 = arcs.iter().map(|from| from[a] * from[b]).sum();
        let successors: f32 = arcs[a].iter().zip(&arcs[b]).map(|(a, b)| a * b).sum();
        let outputs: f32 =
            ones[a].iter().zip(&ones[b]).map(|(x, y)| (x / rows[a].max(1.0)).min(y / rows[b].max(1.0))).sum();
        by_predecessor * predecessors
            + by_successor * successors
            + arcs[a][b]
            + arcs[b][a]
            + by_outputs * outputs / bits
    };
    (0..count).map(|a| (0..count).map(|b| if a == b { 0.0 } else { affinity(a, b) }).collect()).collect()
}

/// Codes in which states of high affinity differ in few bits.
fn close_codes(affinities: &[Vec<f32>], bits: usize, rng: &mut Rng) -> Vec<u64> {
    let mut codes: Vec<u64> = (0..affinities.len() as u64).collect();
    let cost_of = |state: usize, codes: &[u64]| -> f32 {
        affinities[state]
            .iter()
            .zip(codes)
            .map(|(weight, code)| weight * (code ^ codes[state]).count_ones() as f32)
            .sum()
    };
    let mean = (0..codes.len()).map(|state| cost_of(state, &codes)).sum::<f32>() / codes.len() as f32;
    let moves = AFFINITY_MOVES * codes.len();
    for left in (0..moves).rev() {
        let exchange = Exchange::random(&codes, bits, rng);
        let moved: Vec<usize> = (0..codes.len()).filter(|&state| exchange.0.contains(&codes[state])).collect();
        let cost = |codes: &[u64]| moved.iter().map(|&state| cost_of(state, codes)).sum::<f32>();
        let before = cost(&codes);
        exchange.apply(&mut codes);
        if !anneal::accepts(cost(&codes) - before, AFFINITY_HEAT * mean * left as f32 / moves as f32, rng) {
            exchange.apply(&mut codes);
        }
    }
    codes
}

/// A code for each state, of as few bits as can be. The first state gets 0.
pub fn search(machine: &Machine) -> Vec<u64> {
    let (count, bits, rng) = (machine.states.len(), machine.bits(), &mut Rng::with_seed(0));
    let mut starts = vec![(0..count as u64).collect::<Vec<_>>()];
    if count <= 2 {
        return starts.swap_remove(0);
    } else if count <= MAX_RANKED_STATES {
        starts.extend(MIXES.map(|mix| close_codes(&affinities(machine, mix), bits, rng)));
    }
    let mut work = 0;
    let size = |codes: &[u64], work: &mut usize| logic::network(machine, codes, work).size();
    let sized = starts.into_iter().map_while(|codes| (work < WORK).then(|| (size(&codes, &mut work), codes)));
    let mut best = sized.min().expect("the first start is always tried");
    let ((mut gates, mut codes), moves) = (best.clone(), MOVES * count * count);
    for done in 0..moves {
        let left = 1.0 - (work as f32 / WORK as f32).max(done as f32 / moves as f32);
        if left <= 0.0 {
            break;
        }
        let exchange = Exchange::random(&codes, bits, rng);
        exchange.apply(&mut codes);
        let reached = size(&codes, &mut work);
        if !anneal::accepts(reached as f32 - gates as f32, HEAT * best.0 as f32 * left, rng) {
            exchange.apply(&mut codes);
            continue;
        }
        gates = reached;
        if gates < best.0 {
            best = (gates, codes.clone());
        }
    }
    best.1.iter().map(|code| code ^ best.1[0]).collect()
}
