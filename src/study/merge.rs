//! Several result folders as one.

use rustc_hash::FxHashMap;

use super::manifest::{Entry, Source, Step, Swept};
use super::{Folder, Library, Manifest, Outcome, Record, Row, Study, migrate, unused};
use crate::base::Result;

/// The position of the item that `is_same`, after adding `new` if there is none.
fn place<T>(list: &mut Vec<T>, is_same: impl Fn(&T) -> bool, new: impl FnOnce(&[T]) -> T) -> usize {
    list.iter().position(is_same).unwrap_or_else(|| {
        list.push(new(list));
        list.len() - 1
    })
}

/// Adds the circuits and rows of `part` to `whole`, and returns their positions there.
/// What has the name of something else but other contents stays apart, under a numbered name.
fn absorb(whole: &mut Manifest, part: &Manifest) -> (Vec<usize>, Vec<usize>) {
    let is_renamed = |name: &str, original: &str| {
        let number = name.strip_prefix(original).and_then(|rest| rest.strip_prefix('-'));
        name == original || number.is_some_and(|number| number.parse::<u32>().is_ok())
    };
    for command in &part.commands {
        place(&mut whole.commands, |known| known == command, |_| command.clone());
    }
    let circuit = |new: &Source| {
        let is_same = |known: &Source| {
            known.digest == new.digest
                && (known.name == new.name || (known.path == new.path && is_renamed(&known.name, &new.name)))
        };
        place(&mut whole.circuits, is_same, |all| Source {
            name: unused(&new.name, |name| all.iter().any(|known| known.name == name)),
            ..new.clone()
        })
    };
    let circuits = part.circuits.iter().map(circuit).collect();
    let library = |new: &Library| {
        let is_same = |known: &Library| {
            (&known.toml, &known.settings) == (&new.toml, &new.settings) && is_renamed(&known.label, &new.label)
        };
        let position = place(&mut whole.libraries, is_same, |all| Library {
            label: unused(&new.label, |label| all.iter().any(|known| known.label == label)),
            ..new.clone()
        });
        for extension in &new.emit {
            place(&mut whole.libraries[position].emit, |known| known == extension, |_| extension.clone());
        }
        position
    };
    let libraries: Vec<usize> = part.libraries.iter().map(library).collect();
    let row = |row: &Row| {
        let row = Row { library: libraries[row.library], ..row.clone() };
        place(&mut whole.rows, |known| *known == row, |_| row.clone())
    };
    let rows: Vec<usize> = part.rows.iter().map(row).collect();
    let mapped = |ladder: &[Step]| ladder.iter().filter(|step| step.rows.is_some()).count();
    if mapped(&part.ladder) > mapped(&whole.ladder) {
        let step = |step: &Step| Step { rows: step.rows.map(|own| own.map(|row| rows[row])), ..step.clone() };
        whole.ladder = part.ladder.iter().map(step).collect();
    }
    let moved = |both: [Swept; 2]| both.map(|swept| Swept { library: libraries[swept.library], ..swept });
    whole.crossing = whole.crossing.take().or(part.crossing.clone().map(moved));
    for figure in &part.figures {
        place(&mut whole.figures, |known| known == figure, |_| figure.clone());
    }
    (circuits, rows)
}

/// A success beats a failure, and either beats nothing.
fn worth(record: &Option<Record>) -> Option<bool> {
    record.as_ref().map(|record| !record.has_failed())
}

/// Copies the results in `parts` to `out`, which may be one of them. Nothing is written if one is damaged,
/// or if `may_write` refuses the whole.
pub(crate) fn merge(
    parts: &[Folder],
    out: &Folder,
    may_write: impl FnOnce(&Manifest) -> Result<()>,
    warnings: &mut Vec<String>,
) -> Result<Study> {
    let mut manifest = Manifest::default();
    let mut found: FxHashMap<[usize; 3], (String, Option<Record>, &Folder)> = FxHashMap::default();
    for folder in parts {
        let part = folder.manifest()?;
        let (circuits, rows) = absorb(&mut manifest, &part);
        for entry @ Entry { circuit, row, trial, key } in &part.entries {
            let (place, record) = ([circuits[*circuit], *trial, rows[*row]], folder.record(&part, entry)?);
            if found.get(&place).is_none_or(|known| worth(&known.1) < worth(&record)) {
                found.insert(place, (key.clone(), record, folder));
            }
        }
    }
    may_write(&manifest)?;
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_by_key(|entry| entry.0);
    let mut records = Vec::new();
    for ([circuit, trial, row], (key, mut record, folder)) in found {
        if let Some(record) = &mut record {
            copy(record, folder, out, warnings)?;
        }
        manifest.entries.push(Entry { circuit, row, trial, key });
        records.push(record);
    }
    let mut builds = records.iter().flatten().map(|record| &record.build);
    if builds.next().is_some_and(|first| builds.any(|build| build != first)) {
        warnings.push("the results were made by different builds of majmap".into());
    }
    let is_partial = |record: &Record| matches!(&record.outcome, Outcome::Mapped(own) if migrate::has_left_out(own));
    if records.iter().flatten().any(is_partial) {
        warnings.push(migrate::LEFT_OUT.into());
    }
    out.save_manifest(&manifest)?;
    Ok(Study { manifest, records })
}

fn copy(record: &mut Record, from: &Folder, to: &Folder, warnings: &mut Vec<String>) -> Result<()> {
    let is_in_place = from.0.canonicalize().ok() == to.0.canonicalize().ok();
    for file in std::mem::take(&mut record.files) {
        let Some(bytes) = from.intact(&file) else {
            warnings.push(format!("{}: is missing or was changed, and is left out", from.0.join(&file.path).display()));
            continue;
        };
        if !is_in_place {
            to.write(&[(&file.path, bytes)])?;
        }
        record.files.push(file);
    }
    if is_in_place { Ok(()) } else { to.save_record(record) }
}
