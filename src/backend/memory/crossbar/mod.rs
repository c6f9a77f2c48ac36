//! The compiler for the word-parallel machine: several forms of the logic race, and the best third goes on.

mod anneal;
mod bundles;
mod chains;
mod emit;
mod epochs;
mod forms;
mod plan;
mod seams;
mod tally;

use rayon::prelude::*;

use super::listing::MAX_CELLS;
use super::order::best_order;
use super::program::Code;
use super::schedule::Schedule;
use super::task::{Task, no_fit};
use crate::base::Error;
use crate::network::History;
use crate::tech::MapGoal;
use bundles::Bundles;
use chains::{Chains, MAX_STEPS, Style};
use epochs::{Demands, Epochs};
use forms::Form;
use plan::Plan;

// Tuning, set on MCNC and PRESENT.

/// Short chains fill their APPLYs, long ones save cells; and time counts only where words are not full anyway.
const STYLES: [Style; 8] = [
    Style { max_steps: 3, slack: None },
    Style { max_steps: 5, slack: Some(1.2) },
    Style { max_steps: 4, slack: Some(1.0) },
    Style { max_steps: MAX_STEPS, slack: None },
    Style { max_steps: 2, slack: None },
    Style { max_steps: 3, slack: Some(1.0) },
    Style { max_steps: 4, slack: Some(1.3) },
    Style { max_steps: 6, slack: Some(1.0) },
];
/// A graph with more gates takes long to anneal, and gets only the first half of them.
const MAX_GATES_FOR_ALL_STYLES: usize = 400;
/// By effort, the moves of one round of the race for each step, and the most: time against instructions.
const MOVES_A_STEP: [usize; 3] = [20, 5000, 40_000];
const MAX_MOVES: [usize; 3] = [500_000, 6_000_000, 18_000_000];
/// In instructions.
const HEAT: f32 = 0.3;
/// For the single chains of the bundles that have won: too low to break those up.
const LOOSENING_HEAT: f32 = 0.1;
/// Each round keeps one in so many.
const THINNING: usize = 3;
/// Where cells count, the numbers of words that are tried rise by this factor.
const WORDS_STEP: f64 = 1.5;

/// One way to run the circuit, but for the words and the times.
struct Candidate<'a> {
    form: &'a Form,
    chains: &'a Chains,
    epochs: Epochs,
    layers: Vec<u32>,
    words: Option<u32>,
    bundles: Option<Bundles>,
}

impl Candidate<'_> {
    fn single_plan(&self, bits: u32) -> Plan<'_> {
        Plan::new(self.chains, &self.epochs, &self.layers, bits, self.words)
    }

    /// For its bundles, if it has any.
    fn first_plan(&self, bits: u32) -> Plan<'_> {
        let bundled = self.bundles.as_ref().map(|own| Plan::new(&own.chains, &own.epochs, &own.layers, bits, None));
        bundled.unwrap_or_else(|| self.single_plan(bits))
    }

    /// `plan` for single chains, if it is one for bundles.
    fn unbundled(&self, plan: &Plan) -> Option<Plan<'_>> {
        let bundles = self.bundles.as_ref().filter(|bundles| std::ptr::eq(&bundles.chains, plan.chains))?;
        let mut single = self.single_plan(plan.bits);
        single.unbundle(plan, &bundles.of_chains, &bundles.of_ops);
        Some(single)
    }
}

struct Compiler<'a> {
    task: &'a Task<'a>,
    /// The sources whose cells are in use to the end: kept inputs, and registers.
    lasting: Vec<bool>,
    max_words: Option<u32>,
}

impl Compiler<'_> {
    /// With `words`, cells are used again so that they fit, or the least number of cells is returned.
    fn candidate<'a>(
        &self,
        form: &'a Form,
        chains: &'a Chains,
        words: Option<u32>,
        turns: &[u32],
    ) -> Result<Candidate<'a>, usize> {
        let [stages, layers] = [&form.stages, &form.layers].map(|values| chains.spread(|gate| values[gate as usize]));
        let demands = Demands { kept: &self.lasting, stages: &stages, stage_count: form.stage_count };
        let capacity = words.map(|words| words as usize * self.task.model.word_bits as usize);
        let epochs = Epochs::new(chains, &demands, &chains.spread(|gate| turns[gate as usize]), capacity)?;
        let find = || Bundles::find(chains, &epochs, &layers, form.stage_count, self.task.model.word_bits);
        let bundles = (words.is_none() && !self.task.job.context.should_stop()).then(find).flatten();
        Ok(Candidate { form, chains, epochs, layers, words, bundles })
    }

    /// The candidates that fit in the words allowed, or where cells count, in few. If none does, the fewest cells.
    fn rationed<'a>(&self, form: &'a Form, styles: &'a [Chains], ample: u32) -> Result<Vec<Candidate<'a>>, usize> {
        let mut schedule = Schedule::empty(self.lasting.clone());
        schedule.fanins.extend(form.mig.gates().map(|gate| form.mig.fanins(gate)));
        schedule.outputs = form.mig.outputs().to_vec();
        let mut thrifty = vec![0; form.mig.node_count()];
        let order = best_order(&schedule, |_, _| false, &self.task.job.context);
        (0..).zip(order).for_each(|(turn, gate)| thrifty[gate as usize] = turn);
        let (mut found, mut least) = (Vec::new(), usize::MAX);
        for (chains, turns) in styles.iter().flat_map(|chains| [(chains, thrifty.clone()), (chains, form.mig.levels())])
        {
            let cells = self.candidate(form, chains, Some(0), &turns).err().unwrap_or(0);
            let fewest = cells.div_ceil(self.task.model.word_bits as usize) as u32;
            let rising = std::iter::successors(Some(fewest), |&words| Some((f64::from(words) * WORDS_STEP) as u32 + 1));
            let most = self.max_words.map_or(ample, |words| words.min(ample));
            let tried = rising.take_while(|&words| words < most && self.cells_count());
            let tried = tried.chain(self.max_words.filter(|&words| words < ample));
            found.extend(tried.filter_map(|words| self.candidate(form, chains, Some(words), &turns).ok()));
            least = least.min(fewest as usize * self.task.model.word_bits as usize);
        }
        if found.is_empty() { Err(least) } else { Ok(found) }
    }

    fn cells_count(&self) -> bool {
        !matches!(self.task.job.goal, MapGoal::Delay | MapGoal::Energy)
    }

    fn code(&self, candidate: &Candidate, plan: &Plan) -> Code {
        let spread = self.task.job.options.wear_levelling.then(|| self.max_words.unwrap_or(0));
        emit::emit(
            candidate.unbundled(plan).as_ref().unwrap_or(plan),
            &self.lasting,
            candidate.form.stage_count,
            spread,
        )
    }

    fn fits(&self, code: &Code) -> bool {
        self.max_words.is_none_or(|words| code.array.words() <= words as usize)
    }

    /// The best code, which fits if any does, and the candidate that it came from.
    fn race<'a>(&self, candidates: &'a [Candidate<'a>]) -> (Code, &'a Candidate<'a>) {
        let (job, bits) = (self.task.job, self.task.model.word_bits);
        let context = &job.context;
        let mut rivals: Vec<_> =
            candidates.par_iter().map(|candidate| (candidate, candidate.first_plan(bits))).collect();
        let mut rng = fastrand::Rng::with_seed(context.seed);
        let rounds = 1 + rivals.len().max(2).ilog(THINNING) as usize;
        for round in 0..rounds {
            context.monitor.update(|progress| (progress.done, progress.total) = (round, rounds));
            let (count, seed) = (rivals.len().max(2), rng.u64(..));
            let cool = |(position, (candidate, plan)): (usize, (&'a Candidate, Plan<'a>))| {
                let moves = (context.by_effort(MOVES_A_STEP) * candidate.chains.step_count())
                    .min(context.by_effort(MAX_MOVES))
                    / count;
                let plan = anneal::anneal(plan, moves, HEAT, seed.wrapping_add(position as u64), context);
                let code = self.code(candidate, &plan);
                ((!self.fits(&code), self.task.costs(&code).rank(job.goal)), (candidate, plan))
            };
            let mut ranked: Vec<_> = rivals.into_par_iter().with_max_len(1).enumerate().map(cool).collect();
            ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            rivals = ranked.into_iter().map(|rival| rival.1).take((count / THINNING).max(2)).collect();
        }
        let (candidate, plan) = &rivals[0];
        let loosened = candidate.unbundled(plan).map(|single| {
            let moves = (context.by_effort(MOVES_A_STEP) * single.ops.len()).min(context.by_effort(MAX_MOVES)) / 2;
            self.code(candidate, &anneal::anneal(single, moves, LOOSENING_HEAT, context.seed, context))
        });
        let code = self.code(candidate, plan);
        let rank = |code: &Code| (!self.fits(code), self.task.costs(code).rank(job.goal));
        (loosened.filter(|loosened| rank(loosened) < rank(&code)).unwrap_or(code), candidate)
    }
}

pub(super) fn compile(task: &Task) -> Result<(Code, History), Error> {
    let (job, bits) = (task.job, task.model.word_bits as usize);
    if let Some(limit) = job.options.max_cells.filter(|&limit| limit < bits) {
        return Err(Error::unmet(format!(
            "no program fits in {limit} cells, as one word has {bits}: see `array.word_bits`"
        )));
    }
    let max_words = job.options.max_cells.map(|limit| (limit / bits).min(MAX_CELLS / bits) as u32);
    let (compiler, mut forms) = (Compiler { task, lasting: task.lasting(), max_words }, forms::forms(task));
    job.context.monitor.stage("packing");
    let tries = if job.context.should_stop() { 1 } else { usize::MAX };
    forms.truncate(tries);
    let chains = |form: &Form| -> Vec<Chains> {
        let count = if form.mig.size() > MAX_GATES_FOR_ALL_STYLES { STYLES.len() / 2 } else { STYLES.len() };
        STYLES.iter().take(count.min(tries)).map(|&style| form.chains(job.registers(), style)).collect()
    };
    let styles: Vec<Vec<Chains>> = forms.par_iter().map(chains).collect();
    let pairs = forms.iter().zip(&styles).flat_map(|(form, styles)| styles.iter().map(move |chains| (form, chains)));
    let ample: Vec<_> =
        pairs.filter_map(|(form, chains)| compiler.candidate(form, chains, None, &form.layers).ok()).collect();
    let (code, winner) = compiler.race(&ample);
    if compiler.fits(&code) && !compiler.cells_count() {
        return Ok((code, winner.form.mig.as_origin()));
    }
    let (mut rationed, mut least) = (Vec::new(), code.array.cells);
    for (form, styles) in forms.iter().zip(&styles) {
        match compiler.rationed(form, styles, code.array.words() as u32) {
            Ok(found) => rationed.extend(found),
            Err(cells) => least = least.min(cells),
        }
    }
    let rival = (!rationed.is_empty()).then(|| compiler.race(&rationed));
    let fitting = [(code, winner)].into_iter().chain(rival).filter(|(code, _)| compiler.fits(code));
    let best =
        fitting.reduce(|a, b| if task.costs(&b.0).rank(job.goal) < task.costs(&a.0).rank(job.goal) { b } else { a });
    best.map(|(code, winner)| (code, winner.form.mig.as_origin()))
        .ok_or_else(|| no_fit(job.options.max_cells.unwrap_or(0), least))
}
