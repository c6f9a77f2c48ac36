//! Whether a report may replace the files that stand in its folder.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::figure::Figure;
use super::{Grid, MAIN_FILES, PAGE, RESULTS, files, first_release};
use crate::base::{Error, Result};
use crate::study::{Folder, Ledger, MANIFEST, Manifest, Outcome, Record, Role, Study};
use crate::tech::Tech;

/// Where a page or a plot of release 0.1.0 is kept when it is replaced, as it can only be known by its form.
const REPLACED: &str = "replaced";

/// Refuses if a study of `manifest` could replace a file that majmap did not write, or that was changed since.
pub(crate) fn check_replaceable(folder: &Folder, manifest: &Manifest) -> Result<()> {
    let standing = paths(folder, manifest).into_iter().filter(|path| folder.0.join(path).symlink_metadata().is_ok());
    // Another shard enters its files before it writes them, so the ledger is read after the files.
    let standing: Vec<_> = standing.map(|path| (folder.contents(&path), path)).collect();
    let (ledger, earlier) = (Ledger::of(folder), std::cell::LazyCell::new(|| Earlier::of(folder)));
    let (mut foreign, mut recognised) = (Vec::new(), Vec::new());
    for (text, path) in standing {
        match text.map(|text| (ledger.vouches_for(&path, &text), text)) {
            Some((Some(true), _)) => {}
            Some((None, text)) if earlier.as_ref().is_some_and(|own| own.wrote(folder, &path, &text)) => {
                recognised.push((path, text));
            }
            _ => foreign.push(path),
        }
    }
    if !foreign.is_empty() {
        let cause = format!(
            "would replace files that majmap did not write, or that were changed since: {}; \
             move them, choose another folder, or give option `force`",
            foreign.join(", ")
        );
        return Err(Error::input(cause).in_file(folder.0.display()));
    }
    if recognised.is_empty() {
        return Ok(());
    }
    let drawn = recognised.iter().filter(|own| is_drawn(&own.0));
    folder.write(&Vec::from_iter(drawn.map(|(path, text)| (format!("{REPLACED}/{path}"), text))))?;
    folder.enter(&recognised)
}

fn is_drawn(path: &str) -> bool {
    path == PAGE || path.starts_with("plots/")
}

/// The paths in `plots/`, sorted.
fn standing_plots(folder: &Folder) -> Vec<String> {
    let entries = folder.0.join("plots").read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.filter_map(|own| Some(format!("plots/{}", own.file_name().to_str()?))).collect();
    paths.sort();
    paths
}

/// Removes majmap's own plots that are not among `contents`, so that none of an earlier study is taken for this one's.
pub(crate) fn remove_stale_plots(folder: &Folder, contents: &[(String, String)]) {
    let ledger = Ledger::of(folder);
    for path in standing_plots(folder).into_iter().filter(|path| contents.iter().all(|own| own.0 != *path)) {
        if folder.contents(&path).and_then(|text| ledger.vouches_for(&path, &text)) == Some(true) {
            // One that stays is only unused.
            let _ = std::fs::remove_file(folder.0.join(path));
        }
    }
}

/// The paths that the study may write. Which plots it has is known only from its results.
fn paths(folder: &Folder, manifest: &Manifest) -> Vec<String> {
    let has = |is_so: fn(&Role) -> bool| manifest.rows.iter().any(|row| is_so(&row.role));
    let is_figure = |word: &str| Figure::ALL.iter().any(|figure| figure.key() == word);
    let is_plot =
        |path: &String| match path["plots/".len()..].strip_suffix(".svg").and_then(|stem| stem.split_once('-')) {
            Some((kind, number)) if number.parse::<u32>().is_ok() => match kind {
                "sweep" | "cycles" => has(|role| matches!(role, Role::Sweep { .. })),
                "uncertainty" => has(|role| matches!(role, Role::Varied(_))),
                "front" => has(|role| *role == Role::Front),
                "ladder" => !manifest.ladder.is_empty(),
                "grid" => manifest.crossing.is_some(),
                _ => kind == "gain",
            },
            Some((x, y)) => is_figure(x) && is_figure(y),
            None => false,
        };
    let libraries = manifest.libraries.iter().enumerate().map(|(position, own)| files::library_path(position, own));
    let main = MAIN_FILES.into_iter().chain([MANIFEST]).map(str::to_owned);
    main.chain(libraries).chain(standing_plots(folder).into_iter().filter(is_plot)).collect()
}

/// The report of a folder without a ledger, as release 0.1.0 left them: its data are known by making them again,
/// and its page and plots by their form and their words.
struct Earlier {
    /// Each path with what it may hold: the report of the stored results, and of those that `results.json` lists.
    contents: Vec<(String, String)>,
    /// Whether the report is that of an earlier command, as a later one was interrupted.
    is_outdated: bool,
}

impl Earlier {
    fn of(folder: &Folder) -> Option<Self> {
        let stored = folder.study_as_stored()?;
        let document = folder.contents(RESULTS).and_then(|text| serde_json::from_str::<Value>(&text).ok());
        let listed = document.as_ref().and_then(|document| listed_study(&stored, document));
        let is_outdated = listed.is_none() && document.is_some_and(|document| document["format"] == 1);
        let grids = [Some(&stored), listed.as_ref()].into_iter().flatten().map(Grid::new);
        let mut contents: Vec<_> = grids.flat_map(|grid| first_release::data_files(&grid)).collect();
        contents.extend(stored.manifest.to_text().ok().map(|text| (MANIFEST.to_owned(), text)));
        Some(Self { contents, is_outdated })
    }

    fn wrote(&self, folder: &Folder, path: &str, text: &str) -> bool {
        let own = || self.contents.iter().filter(|own| own.0 == path);
        let is_older = || {
            let [own, manifest] =
                [path, MANIFEST].map(|path| folder.0.join(path).metadata().and_then(|own| own.modified()));
            matches!((own, manifest), (Ok(own), Ok(manifest)) if own <= manifest)
        };
        if path.starts_with("libraries/") {
            let is_built_in = || Tech::built_in_names().flat_map(Tech::load).any(|tech| tech.to_toml() == text);
            let is_left_over = || (own().next().is_none() || self.is_outdated) && is_older();
            return own().any(|own| own.1 == text)
                || (is_left_over() && Tech::from_toml(text, path).is_ok())
                || is_built_in();
        }
        // What an earlier command left cannot be made again, so its age and its form must do.
        if is_drawn(path) {
            let data: String = self.contents.iter().map(|own| &*own.1).collect();
            let may_be_left_over = (path != PAGE || self.is_outdated) && is_older();
            let is_own = |shown: String| may_be_left_over || first_release::has_only_known_words(&shown, &data);
            return first_release::shown_text(text).is_some_and(is_own);
        }
        let begins_alike =
            |own: &(String, String)| own.1.bytes().take(OPENING_BYTES).eq(text.bytes().take(OPENING_BYTES));
        own().any(|own| are_alike(&own.1, text) || (self.is_outdated && is_older() && begins_alike(own)))
    }
}

/// So much of each file's start is the same in every report.
const OPENING_BYTES: usize = 16;

/// The study that `results.json` shows, if it is the stored one. A shard shows only its own results, and the
/// document stands in for those that are no longer stored.
fn listed_study(Study { manifest, records: stored }: &Study, document: &Value) -> Option<Study> {
    let results = document["results"].as_array()?.iter().chain(document["readings"].as_array()?);
    let mut listed: FxHashMap<_, _> = results
        .filter_map(|result| Some(((result["circuit"].as_str()?, result["row"].as_str()?.to_owned()), result)))
        .collect();
    let mut records = Vec::new();
    for (entry, stored) in manifest.entries.iter().zip(stored) {
        let Some(result) = listed.remove(&(&*manifest.circuits[entry.circuit].name, manifest.label(entry.row))) else {
            records.push(None);
            continue;
        };
        let outcome = match result["error"].as_str() {
            Some(error) => Outcome::Failed(error.to_owned()),
            None => Outcome::Mapped(serde_json::from_value(result.clone()).ok()?),
        };
        let mut record = Record::new(&entry.key, outcome);
        result["files"].as_array()?.iter().filter_map(Value::as_str).for_each(|path| record.add_file(path, &[]));
        let withheld = result["withheld"].as_object().into_iter().flatten();
        record.withheld =
            withheld.filter_map(|(extension, why)| Some((extension.clone(), why.as_str()?.into()))).collect();
        records.push(stored.clone().or(Some(record)));
    }
    let missing = records.iter().filter(|record| record.is_none()).count();
    (listed.is_empty() && document["missing"] == missing).then(|| Study { manifest: manifest.clone(), records })
}

/// Whether two texts differ only in the last digits of long numbers, which depend on the order of the arithmetic.
fn are_alike(a: &str, b: &str) -> bool {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let number = |run: &[u8]| str::from_utf8(run).ok()?.parse::<f64>().ok();
    let [a, b] = [a, b].map(|text| text.as_bytes().chunk_by(|a, b| is_numeric(a) == is_numeric(b)).collect::<Vec<_>>());
    let is_close = |a, b| number(a).zip(number(b)).is_some_and(|(a, b)| (a - b).abs() <= 1e-12 * a);
    a.len() == b.len() && a.into_iter().zip(b).all(|(a, b)| a == b || is_close(a, b))
}
