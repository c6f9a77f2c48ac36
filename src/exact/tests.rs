//! The engines against each other, and against a brute force that shares nothing with them.

use rustc_hash::FxHashMap;

use super::primitives::primitives;
use super::problem::Rank;
use super::*;
use crate::logic::npn;
use crate::logic::word::fill;
use crate::network::random::*;

const PRIORITIES: [Priority; 2] = [Priority::Size, Priority::Depth];

/// Each target is its ones and the rows that matter.
fn problem(inputs: usize, targets: &[(u64, u64)], fanin: usize, priority: Priority) -> Problem<4> {
    let rows = |table: u64| Rows([fill(table, inputs); 4]);
    let targets = targets.iter().map(|&(ones, care)| Target { ones: rows(ones & care), care: rows(care) }).collect();
    Problem { inputs, targets, fanin, priority, context: Default::default() }
}

/// The rank of the network, once it is seen to be right and to meet its bound on the first `proved` measures.
fn checked(problem: &Problem<4>, findings: Findings, proved: usize) -> Rank {
    let network = findings.network.unwrap();
    for (target, table) in problem.targets.iter().zip(network.to_mig().truth_tables()) {
        assert_eq!(target.errors(Rows([table[0]; 4])), Rows::NONE, "{problem:x?}");
    }
    let rank = problem.priority.rank_of(&network);
    assert_eq!(rank[..proved], findings.bound[..proved], "{problem:x?}");
    assert!(network.width() <= problem.fanin);
    rank
}

/// Every network on three inputs, gate by gate, with every inverter spelt out.
struct BruteForce {
    widths: &'static [usize],
    most_gates: usize,
    /// Whether there is a second output, which may be any signal.
    has_pairs: bool,
    /// Table and level; the constant, the inputs, the gates.
    nodes: Vec<(u8, usize)>,
    /// By the tables of the outputs: the best under each priority.
    best: Vec<[Rank; 2]>,
}

/// Rising lists of signals with no opposites, in which no signal is a majority by itself.
fn operand_lists(nodes: usize, width: usize) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::<usize>::new()];
    for _ in 0..width {
        let longer = |list: Vec<usize>| {
            (list.last().map_or(0, |&last| last)..2 * nodes).map(move |s| [&list[..], &[s]].concat())
        };
        lists = lists.into_iter().flat_map(longer).collect();
    }
    let count = |list: &[usize], signal: usize| list.iter().filter(|&&other| other == signal).count();
    lists.retain(|list| list.iter().all(|&signal| count(list, signal ^ 1) == 0 && 2 * count(list, signal) < width));
    lists
}

impl BruteForce {
    fn run(widths: &'static [usize], most_gates: usize, has_pairs: bool) -> Vec<[Rank; 2]> {
        let (nodes, best) = (vec![(0, 0), (0xAA, 0), (0xCC, 0), (0xF0, 0)], vec![[[usize::MAX; 4]; 2]; 1 << 16]);
        let mut search = Self { widths, most_gates, has_pairs, nodes, best };
        let lists = |nodes| search.widths.iter().flat_map(|&width| operand_lists(nodes, width)).collect();
        let lists: Vec<Vec<Vec<usize>>> = (4..4 + most_gates).map(lists).collect();
        (0..8).for_each(|wire| search.record(wire, 0, 0));
        search.grow(&lists, 0, 0);
        search.best
    }

    fn table(&self, signal: usize) -> u8 {
        self.nodes[signal / 2].0 ^ [0, 0xFF][signal % 2]
    }

    fn record(&mut self, first: usize, inverted: u32, literals: usize) {
        for second in 0..if self.has_pairs { 2 * self.nodes.len() } else { 1 } {
            let inverted = inverted | (first as u32 % 2) << (first / 2) | (second as u32 % 2) << (second / 2);
            let (size, depth) = (self.nodes.len() - 4, self.nodes[first / 2].1.max(self.nodes[second / 2].1));
            let inverters = (inverted >> 1).count_ones() as usize;
            let key = usize::from(self.table(first)) | usize::from(self.table(second)) << 8;
            let [by_size, by_depth] = &mut self.best[key];
            *by_size = [size, depth, inverters, literals].min(*by_size);
            *by_depth = [depth, size, inverters, literals].min(*by_depth);
        }
    }

    fn grow(&mut self, lists: &[Vec<Vec<usize>>], inverted: u32, literals: usize) {
        let node = self.nodes.len();
        let is_last = node - 3 == self.most_gates;
        // A single output's last gate must read the one before it.
        for list in lists[0]
            .iter()
            .filter(|list| self.has_pairs || !is_last || list[list.len() - 1] / 2 == node - 1)
            .collect::<Vec<_>>()
        {
            let (mut at_least, mut level, mut inverted, mut literals) = ([0xFF, 0, 0, 0], 0, inverted, literals);
            for &signal in list {
                (1..4).rev().for_each(|votes| at_least[votes] |= at_least[votes - 1] & self.table(signal));
                level = level.max(self.nodes[signal / 2].1 + 1);
                inverted |= (signal as u32 % 2) << (signal / 2);
                literals += usize::from((1..4).contains(&(signal / 2)));
            }
            self.nodes.push((at_least[list.len() / 2 + 1], level));
            self.record(2 * node, inverted, literals);
            self.record(2 * node + 1, inverted, literals);
            if !is_last {
                self.grow(&lists[1..], inverted, literals);
            }
            self.nodes.pop();
        }
    }
}

#[test]
fn all_four_measures_match_a_brute_force_on_three_inputs() {
    for (widths, most_gates) in [(&[3][..], 4), (&[3, 5], 3)] {
        let best = BruteForce::run(widths, most_gates, false);
        for (table, which) in (0..256).flat_map(|table| [(table, 0), (table, 1)]) {
            let problem = problem(3, &[(table as u64, !0)], widths[widths.len() - 1], PRIORITIES[which]);
            assert_eq!(checked(&problem, solve(&problem), 4), best[table][which], "{problem:x?}");
            assert_eq!(checked(&problem, search::search(&problem), 4), best[table][which], "{problem:x?}");
        }
    }
}

#[test]
fn shared_gates_and_dont_cares_match_a_brute_force() {
    let best = BruteForce::run(&[3], 3, true);
    let reached: Vec<usize> = (0..1 << 16).filter(|&key| best[key][0][0] <= 3).collect();
    for_all(400, (any::<Index>(), any::<[u16; 2]>()), |(key, [some, more])| {
        let (key, care) = (*key.get(&reached), usize::from(some | more));
        // The brute force takes the last gate for its first output, so both orders are looked up.
        let either = |other: usize| best[other][0].min(best[usize::from((other as u16).swap_bytes())][0]);
        let wanted = (0..1 << 16).filter(|other| (other ^ key) & care == 0).map(either).min();
        let targets = [0, 8].map(|shift| (key as u64 >> shift & 0xFF, care as u64 >> shift & 0xFF));
        let problem = problem(3, &targets, 3, Priority::Size);
        assert_eq!(Some(checked(&problem, solve(&problem), 4)), wanted, "{problem:x?}");
    });
}

#[test]
fn the_stored_optima_agree_with_a_fresh_search_under_dont_cares() {
    for_all(80, (any::<[u64; 4]>(), select(&[3, 5]), select(&PRIORITIES)), |([table, a, b, c], fanin, priority)| {
        let problem = problem(4, &[(table, a | b & c)], fanin, priority);
        assert_eq!(checked(&problem, solve(&problem), 4), checked(&problem, search::search(&problem), 4));
    });
}

/// The counts of Soeken, Amarù, Gaillardon and De Micheli, DATE 2016.
#[test]
fn the_stored_optima_are_right_and_have_the_published_histograms() {
    let mut members = FxHashMap::<usize, usize>::default();
    (0..=u16::MAX).for_each(|table| *members.entry(npn::class_of(table)).or_default() += 1);
    let mut histograms = [[0; 8]; 2];
    for (class, &table) in npn::representatives().iter().enumerate() {
        for (histogram, priority) in histograms.iter_mut().zip(PRIORITIES) {
            let [narrow, wide] = [3, 5].map(|fanin| {
                let problem = problem(4, &[(table.into(), !0)], fanin, priority);
                for chain in optima::of_class(class, fanin) {
                    assert_eq!(chain.to_network(4, 0).to_mig().truth_tables()[0][0] as u16, table);
                }
                checked(&problem, solve(&problem), 4)
            });
            assert!(wide <= narrow);
            histogram[narrow[0]] += members[&class];
        }
    }
    assert_eq!(histograms, [[10, 80, 640, 3300, 10352, 40064, 11058, 32], [10, 80, 10260, 55184, 2, 0, 0, 0]]);
}

#[test]
fn there_are_as_many_primitives_as_the_thesis_counts() {
    let count = |inputs| 2 * primitives(&problem(inputs, &[], 3, Priority::Size)).len();
    assert_eq!([count(3), count(4)], [40, 90]);
}

#[test]
fn the_integer_programs_give_the_size_and_depth_of_the_default_engine() {
    let three = (0..256).step_by(3).map(|table| (3, table, !0));
    let four = [(4, 0x8000, !0), (4, 0xE8A0, !0), (4, 0x6996, 0x0F3C), (4, 0x01FE, 0xFF0F)];
    for (round, (inputs, ones, care)) in three.chain(four).enumerate() {
        let fanin = if round % 8 < 2 && inputs == 3 { 5 } else { 3 };
        let problem = problem(inputs, &[(ones, care)], fanin, PRIORITIES[round % 2]);
        let (theirs, ours) = (checked(&problem, ilp::solve(&problem, None), 2), checked(&problem, solve(&problem), 4));
        assert!(theirs[..2] == ours[..2] && theirs >= ours, "{problem:x?}");
    }
}

#[test]
fn sat_finds_a_network_at_the_size_that_enumeration_proves_and_none_below() {
    for (support, table) in [(3, 0x96), (3, 0x16), (3, 0xCA), (4, 0x8000), (4, 0xE8A0), (5, 0xFEE8_E880)] {
        let table = fill(table, support);
        let problem = problem(support, &[(table, !0)], 3, Priority::Size);
        let size = checked(&problem, solve(&problem), 4)[0];
        let run = |size| sat::find_chain(table, support, size, crate::base::Basis::Maj, i32::MAX);
        assert_eq!(run(size).unwrap().to_network(support, 0).to_mig().truth_tables()[0][0], table);
        assert!(size == 1 || run(size - 1).is_none());
    }
}
