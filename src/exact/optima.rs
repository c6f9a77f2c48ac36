//! The outcome of the complete search for every function of four inputs.
//!
//! `optima.txt` has a line for each gate width and NPN class: `maj3` or `maj5`, the class's table, then
//! networks. Among them is a best one for each member of the class under each priority. A network is
//! its gates and then its output, with `.` between them, in the letters of `database.txt`.

use std::sync::LazyLock;

use super::chain::Chain;
use super::problem::{Findings, Priority, Problem, Rank};
use crate::logic::npn::{self, Transform};
use crate::network::{Node, Signal};

pub(super) fn parse(text: &str) -> Chain {
    let signal = |letter: u8| match letter {
        b'0' | b'1' => Signal::FALSE ^ (letter == b'1'),
        _ => Signal::new(Node::from(letter.to_ascii_lowercase() - b'a') + 1, letter.is_ascii_uppercase()),
    };
    let mut parts: Vec<_> = text.split('.').map(|part| part.bytes().map(signal)).collect();
    let outputs = parts.pop().into_iter().flatten().collect();
    Chain { inputs: 4, gates: parts.into_iter().map(Iterator::collect).collect(), outputs }
}

/// The stored networks of a class, for its representative.
pub(super) fn of_class(class: usize, fanin: usize) -> &'static [Chain] {
    fn read(prefix: &str) -> Vec<Vec<Chain>> {
        let lines = include_str!("optima.txt").lines().filter_map(|line| line.strip_prefix(prefix));
        lines.map(|line| line.split_whitespace().skip(1).map(parse).collect()).collect()
    }
    static NARROW: LazyLock<Vec<Vec<Chain>>> = LazyLock::new(|| read("maj3"));
    static WIDE: LazyLock<Vec<Vec<Chain>>> = LazyLock::new(|| read("maj5"));
    if fanin == 3 { &NARROW[class] } else { &WIDE[class] }
}

fn wired(chain: &Chain, transform: Transform) -> Chain {
    chain.wired(&transform.wires.map(|wire| Signal::from_code(u32::from(wire) + 2)), transform.complemented)
}

/// Networks of the best size or depth for `table`, in every wiring that its symmetries give.
pub fn networks(table: u16, fanin: usize) -> impl Iterator<Item = Chain> {
    let stored = of_class(npn::class_of(table), fanin);
    npn::transforms_to(table).into_iter().flat_map(move |transform| stored.iter().map(move |c| wired(c, transform)))
}

fn shape(chain: &Chain, priority: Priority) -> Rank {
    priority.rank([chain.gates.len(), chain.depth(), 0, 0])
}

/// The best network, if the problem has one output and at most four inputs.
pub fn look_up(problem: &Problem<1>) -> Option<Findings> {
    let ([target], ..=4) = (&problem.targets[..], problem.inputs) else { return None };
    let Problem { inputs, fanin, priority, .. } = *problem;
    let rows = (u32::MAX >> (32 - (1 << inputs))) as u16;
    let (ones, free) = ((target.ones & target.care).0[0] as u16 & rows, !target.care.0[0] as u16 & rows);
    // The best under don't cares is the best over all ways to fill them in.
    let subsets = std::iter::successors(Some(free), |&subset| subset.checked_sub(1).map(|less| less & free));
    let tables: Vec<u16> =
        subsets.map(|subset| crate::logic::word::fill((ones | subset).into(), inputs) as u16).collect();
    let mut by_class = vec![None; npn::representatives().len()];
    let mut best_shape = |table: u16| {
        let class = npn::class_of(table);
        *by_class[class].get_or_insert_with(|| of_class(class, fanin).iter().map(|chain| shape(chain, priority)).min())
    };
    let least = tables.iter().map(|&table| best_shape(table)).min()??;
    let rivals = tables.into_iter().filter(|&table| best_shape(table) == Some(least)).flat_map(|table| {
        let transform = npn::transforms_to(table)[0];
        let stored = of_class(npn::class_of(table), fanin).iter().filter(|chain| shape(chain, priority) == least);
        stored.map(move |chain| wired(chain, transform))
    });
    let ranked = rivals.filter_map(|chain| {
        let (inverters, duals) = chain.fewest_inverters(usize::MAX, &mut || false)?;
        Some(([least[0], least[1], inverters, chain.literals()], chain, duals))
    });
    let (bound, chain, duals) = ranked.min_by_key(|rival| rival.0)?;
    Some(Findings { network: Some(chain.to_network(inputs, duals)), bound })
}
