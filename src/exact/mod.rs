//! Best networks for small functions.

pub(crate) mod chain;
pub(crate) mod database;
#[cfg(test)]
mod database_search;
mod enumerate;
pub(crate) mod ilp;
mod least_depth;
pub(crate) mod optima;
#[cfg(test)]
mod optima_search;
mod primitives;
mod problem;
mod rows;
pub(crate) mod sat;
mod search;
#[cfg(test)]
mod tests;

pub use problem::Priority;
pub(crate) use problem::{Findings, Problem, Target};
pub(crate) use rows::Rows;

/// The default engine: the stored optima where they reach, else the search that made them.
pub(crate) fn solve(problem: &Problem<4>) -> Findings {
    if problem.inputs > 6 {
        return search::search(problem);
    }
    let problem = problem.shortened();
    optima::look_up(&problem).unwrap_or_else(|| search::search(&problem))
}
