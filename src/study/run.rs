//! Making the results of a plan that are not stored yet.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::manifest::Entry;
use super::store::MAPPED;
use super::{CELL_BOUND, Folder, Outcome, Plan, Record, Role, Shard, Study, digest, reprice, slug};
use crate::backend::{MapOptions, Mapping, map, pareto};
use crate::base::{Error, Result};

const MAX_MAPPED_BYTES: usize = 20 << 20;
const STACK_BYTES: usize = 8 << 20;

struct Runner<'a> {
    plan: &'a Plan,
    folder: &'a Folder,
    reused: AtomicUsize,
}

/// The entries of `shard`, the largest circuits first. Those in one batch share a netlist.
fn batches(plan: &Plan, shard: Option<Shard>) -> Vec<Vec<&Entry>> {
    let rows = &plan.manifest.rows;
    let mut leaders: Vec<usize> = Vec::new();
    for (row, own) in rows.iter().enumerate() {
        let leads = |&earlier: &usize| {
            leaders[earlier] == earlier
                && (rows[earlier].library, rows[earlier].basis) == (own.library, own.basis)
                && ![&rows[earlier].role, &own.role].contains(&&Role::Front)
                && reprice::maps_alike(&plan.techs[earlier], &plan.techs[row], plan.options.goal)
        };
        leaders.push((0..row).find(leads).unwrap_or(row));
    }
    let mut batches: Vec<Vec<&Entry>> = Vec::new();
    for entries in plan.manifest.entries.chunk_by(|a, b| (a.circuit, a.trial) == (b.circuit, b.trial)) {
        let led_by = |first: &Entry| entries.iter().filter(|entry| leaders[entry.row] == first.row).collect();
        batches.extend(entries.iter().filter(|entry| leaders[entry.row] == entry.row).map(led_by));
    }
    let size = |entry: &Entry| plan.inputs[entry.circuit].circuit.as_ref().map_or(0, |circuit| circuit.network.size());
    batches.sort_by_key(|batch| std::cmp::Reverse(size(batch[0])));
    let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
    batches.into_iter().skip(number - 1).step_by(count).collect()
}

impl Runner<'_> {
    /// The stored result, if this program would make it again as it is. A failure is always tried again.
    fn stored(&self, entry: &Entry) -> Option<Record> {
        let emit = self.plan.manifest.emit(entry.row);
        let record = self.folder.record(&self.plan.manifest, entry).ok()??;
        let is_whole = record.files.len() + record.withheld.len() == emit.len()
            && record.files.iter().all(|file| self.folder.intact(file).is_some());
        (is_whole && record.build == *digest::BUILD && !record.has_failed()).then_some(record)
    }

    /// The result or, for a front, all of its points.
    fn mappings(&self, entry: &Entry) -> Result<Vec<Mapping>> {
        let Plan { manifest, inputs, techs, options, .. } = self.plan;
        let circuit = inputs[entry.circuit].circuit.as_ref().map_err(Error::clone)?;
        let (row, settings) = (&manifest.rows[entry.row], &manifest.library_of(entry.row).settings);
        let bound = row.role.settings().into_iter().find(|setting| setting.0 == CELL_BOUND);
        let options = MapOptions {
            basis: row.basis,
            seed: manifest.seed(entry.row, entry.trial),
            monitor: options.monitor.silent(),
            overwrite_inputs: settings.overwrite_inputs,
            wear_levelling: settings.wear_levelling,
            max_cells: bound.and_then(|setting| setting.1.parse().ok()).or(settings.max_cells),
            ..options.clone()
        };
        let work = || match row.role {
            Role::Front => pareto(circuit, &techs[entry.row], &options),
            _ => map(circuit, &techs[entry.row], &options).map(|only| vec![only]),
        };
        // One fault must not cost a long study its other results.
        catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(Error::rejected("majmap failed on this circuit; please report it as a bug")))
    }

    /// Maps, and writes the mapped files.
    fn made(&self, entry: &Entry) -> Result<Record> {
        let manifest = &self.plan.manifest;
        let (name, label) = (&manifest.circuits[entry.circuit].name, manifest.label(entry.row));
        self.plan.options.monitor.update(|progress| progress.stage = format!("{name}: {label}"));
        let mappings = self.mappings(entry);
        let outcome = match mappings.as_deref() {
            Ok([mapping]) if manifest.rows[entry.row].role != Role::Front => Outcome::Mapped(mapping.summary().into()),
            Ok(front) => Outcome::Front(front.iter().map(Mapping::summary).collect()),
            Err(error) => Outcome::Failed(error.to_string()),
        };
        let mut record = Record::new(&entry.key, outcome);
        let Ok([mapping]) = mappings.as_deref() else { return Ok(record) };
        for extension in manifest.emit(entry.row) {
            match mapping.render(extension) {
                Ok(bytes) if bytes.len() <= MAX_MAPPED_BYTES => {
                    let path = format!(
                        "{MAPPED}/{}/{}-{}.{extension}",
                        slug(&label.replace(' ', "-")),
                        slug(name),
                        &entry.key[..12]
                    );
                    record.add_file(&path, &bytes);
                    self.folder.write(&[(path, bytes)])?;
                }
                Ok(_) => {
                    record.withheld.push((extension.clone(), "it is larger than 20 MB; `map -o` writes it".into()))
                }
                Err(error) => record.withheld.push((extension.clone(), error.to_string())),
            }
        }
        Ok(record)
    }

    fn derived(&self, entry: &Entry, leader: &Record) -> Option<Record> {
        let outcome = match &leader.outcome {
            Outcome::Mapped(summary) => {
                Outcome::Mapped(reprice::repriced(summary, &self.plan.techs[entry.row])?.into())
            }
            failed => failed.clone(),
        };
        let mut record = leader.clone();
        (record.key, record.outcome) = (entry.key.clone(), outcome);
        Some(record)
    }

    fn run_batch(&self, batch: &[&Entry]) -> Result<()> {
        let mut leader = None;
        for entry in batch {
            let stored = self.stored(entry);
            let was_stored = stored.is_some();
            let record =
                stored.or_else(|| self.derived(entry, leader.as_ref()?)).map_or_else(|| self.made(entry), Ok)?;
            let monitor = &self.plan.options.monitor;
            if monitor.is_cancelled() {
                // A search that was cut short is not the result that its key stands for.
                break;
            } else if !was_stored {
                self.folder.save_record(&record)?;
            }
            self.reused.fetch_add(was_stored.into(), Ordering::Relaxed);
            monitor.update(|progress| progress.done += 1);
            leader.get_or_insert(record);
        }
        Ok(())
    }
}

/// Runs the plan, or one shard of it. Returns the study with the results of that run, and how many were stored before.
pub(crate) fn run(plan: &Plan, shard: Option<Shard>, folder: &Folder) -> Result<(Study, usize)> {
    folder.save_manifest(&plan.manifest)?;
    let (batches, next) = (batches(plan, shard), AtomicUsize::new(0));
    let (runner, monitor) = (Runner { plan, folder, reused: AtomicUsize::new(0) }, &plan.options.monitor);
    monitor.update(|progress| (progress.done, progress.total) = (0, batches.iter().map(Vec::len).sum()));
    let work = || {
        while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !monitor.is_cancelled()) {
            runner.run_batch(batch).inspect_err(|_| next.store(batches.len(), Ordering::Relaxed))?;
        }
        Ok(())
    };
    // A thread of the pool that waits would take up a second result, and so hold back the first.
    std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let workers: std::io::Result<Vec<_>> =
            (0..rayon::current_num_threads().min(batches.len())).map(start).collect();
        let workers = workers.map_err(|error| Error::input(format!("cannot start a thread: {error}")))?;
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })?;
    let own: rustc_hash::FxHashSet<&str> = batches.iter().flatten().map(|entry| &*entry.key).collect();
    let manifest = plan.manifest.clone();
    let record = |entry: &Entry| match own.contains(&*entry.key) {
        true => folder.record(&manifest, entry),
        false => Ok(None),
    };
    let records = manifest.entries.iter().map(record).collect::<Result<_>>()?;
    Ok((Study { records, manifest }, runner.reused.into_inner()))
}
