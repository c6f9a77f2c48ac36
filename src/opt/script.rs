//! The passes by name, for scripts.

use super::passes::{algebraic, balance, carry_save, collapse, diagram, exact_rewrite, lut_balance, parity};
use super::passes::{cut_resub, polynomial, prefix, refactor, remap, rewrite, safe_errors, sop_balance, windows};
use super::transduction::transduce;
use super::{Pass, Run};
use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
use crate::network::Mig;

pub(crate) struct NamedPass {
    pub name: &'static str,
    pub summary: &'static str,
    pub run: Pass,
}

const fn pass(name: &'static str, run: Pass, summary: &'static str) -> NamedPass {
    NamedPass { name, summary, run }
}

pub(crate) const PASSES: &[NamedPass] = &[
    pass("remap", remap::remap, "cover with 4-input cuts from the database, for size"),
    pass("remap-depth", remap_depth, "the same, for depth"),
    pass("rewrite", rewrite::rewrite, "DAG-aware cut rewriting from the database, with GWMIN"),
    pass("rewrite-exact", exact_rewrite::rewrite_exact, "the same on 5-input cuts, by SAT under a conflict limit"),
    pass("resub", cut_resub::resub, "cut resubstitution: constant, divisor, relevance, 1-MAJ and 2-MAJ rules"),
    pass(
        "rewire",
        windows::rewire_exhaustive,
        "a random walk of resubstitutions with don't cares, in 12-input windows",
    ),
    pass("rewire-sat", windows::rewire_sampled, "the same in large windows, guided by simulation and proved by SAT"),
    pass("transduce", transduce, "add redundant wires to wide AND gates, share what is common, and remove others"),
    pass("refactor", refactor::refactor, "collapse cones of up to 10 inputs and factor them"),
    pass("sweep", windows::fraig, "merge gates that SAT proves equal"),
    pass("collapse", collapse::collapse, "collapse into random LUTs and build each afresh"),
    pass(
        "diagram",
        |mig, run| diagram::diagram(mig, run).unwrap_or_else(|| mig.clone()),
        "start again from the sifted decision diagram, if that is small",
    ),
    pass(
        "symmetric",
        |mig, run| diagram::symmetric(mig, run).unwrap_or_else(|| mig.clone()),
        "start again from counters, if inputs are symmetric",
    ),
    pass(
        "polynomial",
        |mig, run| polynomial::polynomial(mig, run).unwrap_or_else(|| mig.clone()),
        "start again from a tree of adders, if the outputs are a short polynomial",
    ),
    pass("balance", balance::balance, "balance AND and OR trees"),
    pass("parity", parity::parity, "rebuild XOR trees from three-input XORs"),
    pass("sop-balance", sop_balance::sop_balance, "rebuild late 6-input cuts as balanced sums of products"),
    pass(
        "lut-balance",
        lut_balance::lut_balance,
        "split late cones on their latest inputs, for fewer levels of 6-input LUTs",
    ),
    pass("prefix", prefix::prefix, "turn late chains into prefix trees by recursive Ω.D"),
    pass("carry-save", carry_save::carry_save, "rebuild chains of adders as one carry-save tree"),
    pass("reshape", algebraic::reshape, "Ω.A, Ψ.C, Ψ.R and Ψ.S where they cost nothing"),
    pass("algebraic-size", algebraic::size, "eliminate by Ω.M and Ω.D, reshape, eliminate again"),
    pass("algebraic-depth", algebraic::depth, "push late signals up by Ω and Ψ"),
    pass("algebraic-activity", algebraic::activity, "Ω and Ψ where they lower the switching activity"),
    pass("critical-voters", safe_errors::critical_voters, "Boolean depth optimisation by safe errors"),
    pass("input-partitioning", safe_errors::input_partitioning, "Boolean size optimisation by safe errors"),
    pass("mighty", mighty, "the top-level script of Amarù, Gaillardon and De Micheli"),
    pass("inverters", |mig, _| mig.clone(), "only choose each gate's polarity (Ω.I), as every script does at its end"),
];

fn remap_depth(mig: &Mig, run: &mut Run) -> Mig {
    remap::remap(mig, &mut run.with_bound(run.bound.or(Some(0))))
}

fn mighty(mig: &Mig, run: &mut Run) -> Mig {
    use algebraic::{depth, reshape, size};
    use safe_errors::{critical_voters, input_partitioning};
    let passes =
        [depth, reshape, size, critical_voters, reshape, depth, input_partitioning, size, reshape, depth, size];
    run.with_bound(Some(run.depth(mig))).apply(mig, &passes)
}

/// The passes of `PASS; PASS…`.
pub(crate) fn parse(script: &str) -> Result<Vec<Pass>> {
    let find = |name: &str| {
        PASSES.iter().find(|pass| pass.name == name).map(|pass| pass.run).ok_or_else(|| {
            let hint = nearest(name, PASSES.iter().map(|pass| pass.name));
            Error::input(format!("there is no pass `{}`{hint}", shown(name)))
        })
    };
    script.split([';', '\n']).map(str::trim).filter(|name| !name.is_empty()).map(find).collect()
}
