//! Makes `optima.txt`: `cargo test --release --lib write_optima -- --ignored`.

use rayon::prelude::*;

use super::chain::Chain;
use super::optima::{of_class, parse};
use super::problem::{Priority, Problem, Rank, Target};
use super::rows::Rows;
use super::search::best_shapes;
use crate::logic::npn::representatives;
use crate::logic::word::fill;
use crate::network::Signal;

/// Complementing every input and the output changes no figure, and nor does the order of the inputs.
/// So the members of a class differ only in which inputs are complemented.
fn member(chain: &Chain, complemented: usize) -> Chain {
    chain.wired(&[0, 1, 2, 3].map(|input| Signal::new(input + 1, complemented >> input & 1 == 1)), false)
}

/// A best network for each member of the class of `table`.
fn best_for_members(table: u16, fanin: usize, priority: Priority) -> Vec<(Rank, Chain)> {
    let targets = vec![Target { ones: Rows([fill(table.into(), 4)]), care: !Rows::NONE }];
    let problem = Problem { inputs: 4, targets, fanin, priority, context: Default::default() };
    let mut best = vec![([usize::MAX; 4], Chain::default()); 16];
    let finished = best_shapes(&problem, &mut Rank::default(), &mut |chain| {
        let mut rank = priority.rank([chain.gates.len(), chain.depth(), 0, chain.literals()]);
        for (complemented, (known, kept)) in best.iter_mut().enumerate() {
            let limit = if known[..2] == rank[..2] { known[2] + usize::from(rank[3] < known[3]) } else { usize::MAX };
            if known[..2] >= rank[..2]
                && let Some((inverters, _)) = member(chain, complemented).fewest_inverters(limit, &mut || false)
            {
                rank[2] = inverters;
                (*known, *kept) = (rank, chain.clone());
            }
        }
    });
    assert!(finished);
    best
}

fn text(chain: &Chain) -> String {
    let letter = |signal: &Signal| match (signal.node() as u8, signal.is_complemented()) {
        (0, is_true) => char::from(b'0' + u8::from(is_true)),
        (node, complemented) => char::from(node - 1 + if complemented { b'A' } else { b'a' }),
    };
    let parts = chain.gates.iter().map(|gate| gate.operands()).chain([&chain.outputs[..]]);
    parts.map(|part| part.iter().map(letter).collect()).collect::<Vec<String>>().join(".")
}

pub(super) fn line(table: u16, fanin: usize) -> String {
    let mut best = best_for_members(table, fanin, Priority::Size);
    let targets = vec![Target { ones: Rows([fill(table.into(), 4)]), care: !Rows::NONE }];
    let problem = Problem { inputs: 4, targets, fanin, priority: Priority::Depth, context: Default::default() };
    if best[0].0[1] > super::least_depth::least_depth(&problem) {
        best.extend(best_for_members(table, fanin, Priority::Depth));
    }
    let mut networks: Vec<String> = best.iter().map(|(_, chain)| text(chain)).collect();
    networks.sort_unstable();
    networks.dedup();
    format!("maj{fanin} {table:04x} {}\n", networks.join(" "))
}

#[test]
#[ignore = "takes minutes, and writes into the source tree"]
fn write_optima() {
    let classes: Vec<_> = [3, 5].iter().flat_map(|&fanin| representatives().iter().map(move |&t| (t, fanin))).collect();
    let lines: String = classes.par_iter().with_max_len(1).map(|&(table, fanin)| line(table, fanin)).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/exact/optima.txt");
    std::fs::write(path, format!("format 1\n{lines}")).unwrap();
}

#[test]
fn the_stored_lines_of_small_classes_are_what_the_search_gives() {
    for (fanin, most_gates) in [(3, 4), (5, 2)] {
        for (class, &table) in representatives().iter().enumerate() {
            let stored = of_class(class, fanin);
            if stored.iter().all(|chain| chain.gates.len() <= most_gates) {
                assert_eq!(line(table, fanin).split_whitespace().skip(2).map(parse).collect::<Vec<_>>(), stored);
            }
        }
    }
}
