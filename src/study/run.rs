//! Making the results of a plan that are not stored yet.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;

use super::manifest::Entry;
use super::store::MAPPED;
use super::{Folder, Outcome, Plan, Record, Role, Shard, Study, digest, reprice, slug};
use crate::backend::{MapOptions, Mapping, map};
use crate::base::{Error, Result};

const MAX_MAPPED_BYTES: usize = 20 << 20;
const STACK_BYTES: usize = 8 << 20;

pub(crate) enum Event<'a> {
    /// How many results this run is to have.
    Planned(usize),
    Started(&'a str),
    Finished {
        was_stored: bool,
    },
}

struct Runner<'a> {
    plan: &'a Plan,
    folder: &'a Folder,
    tell: &'a (dyn Fn(Event) + Sync),
}

/// The entries of `shard`, the largest circuits first. Those in one batch share a netlist.
fn batches(plan: &Plan, shard: Option<Shard>) -> Vec<Vec<&Entry>> {
    let rows = &plan.manifest.rows;
    let leader = |row: usize| {
        let leads = |&main: &usize| {
            (rows[main].library, rows[main].basis, &rows[main].role)
                == (rows[row].library, rows[row].basis, &Role::Main)
                && reprice::maps_alike(&plan.techs[main], &plan.techs[row], plan.options.goal)
        };
        (0..row).find(leads).unwrap_or(row)
    };
    let leaders: Vec<usize> = (0..rows.len()).map(leader).collect();
    let mut batches: Vec<Vec<&Entry>> = Vec::new();
    for entries in plan.manifest.entries.chunks(rows.len()) {
        let led_by = |row: usize| entries.iter().filter(|entry| leaders[entry.row] == row).collect();
        batches.extend((0..rows.len()).filter(|&row| leaders[row] == row).map(led_by));
    }
    let size = |entry: &Entry| plan.inputs[entry.circuit].circuit.as_ref().map_or(0, |circuit| circuit.network.size());
    batches.sort_by_key(|batch| std::cmp::Reverse(size(batch[0])));
    let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
    batches.into_iter().skip(number - 1).step_by(count).collect()
}

impl Runner<'_> {
    /// The stored result, if this program would make it again as it is. A failure is always tried again.
    fn stored(&self, entry: &Entry) -> Option<Record> {
        let emit = &self.plan.manifest.library_of(entry.row).emit;
        let record = self.folder.record(&self.plan.manifest, entry).ok()??;
        let is_whole = record.files.len() + record.withheld.len() == emit.len()
            && record.files.iter().all(|file| self.folder.intact(file).is_some());
        (is_whole && record.build == *digest::BUILD && matches!(record.outcome, Outcome::Mapped(_))).then_some(record)
    }

    fn mapping(&self, entry: &Entry) -> Result<Mapping> {
        let Plan { manifest, inputs, techs, options, .. } = self.plan;
        let circuit = inputs[entry.circuit].circuit.as_ref().map_err(Error::clone)?;
        let options = MapOptions { basis: manifest.rows[entry.row].basis, ..options.clone() };
        // One fault must not cost a long study its other results.
        catch_unwind(AssertUnwindSafe(|| map(circuit, &techs[entry.row], &options)))
            .unwrap_or_else(|_| Err(Error::rejected("majmap failed on this circuit; please report it as a bug")))
    }

    /// Maps, and writes the mapped files.
    fn made(&self, entry: &Entry) -> Result<Record> {
        let manifest = &self.plan.manifest;
        let (name, label) = (&manifest.circuits[entry.circuit].name, manifest.label(entry.row));
        (self.tell)(Event::Started(&format!("{name}: {label}")));
        let mapping = self.mapping(entry);
        let outcome = match mapping.as_ref().map(Mapping::to_json) {
            Ok(document) => mapped(document),
            Err(error) => Outcome::Failed(error.to_string()),
        };
        let mut record = Record::new(&entry.key, outcome);
        let Ok(mapping) = mapping else { return Ok(record) };
        for extension in &manifest.library_of(entry.row).emit {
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
            Outcome::Mapped(document) => {
                mapped(reprice::repriced(&document.clone().into(), &self.plan.techs[entry.row])?)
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
            if !was_stored {
                self.folder.save_record(&record)?;
            }
            (self.tell)(Event::Finished { was_stored });
            leader.get_or_insert(record);
        }
        Ok(())
    }
}

fn mapped(document: Value) -> Outcome {
    Outcome::Mapped(document.as_object().cloned().unwrap_or_default())
}

/// Runs the plan, or one shard of it, and returns the study with the results of that run.
pub(crate) fn run(plan: &Plan, shard: Option<Shard>, folder: &Folder, tell: &(dyn Fn(Event) + Sync)) -> Result<Study> {
    folder.save_manifest(&plan.manifest)?;
    let (batches, next, runner) = (batches(plan, shard), AtomicUsize::new(0), Runner { plan, folder, tell });
    tell(Event::Planned(batches.iter().map(Vec::len).sum()));
    let work = || {
        while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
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
    Ok(Study { records: manifest.entries.iter().map(record).collect::<Result<_>>()?, manifest })
}
