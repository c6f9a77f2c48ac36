//! A study on disk: `study.json`, a file for each result under `store/`, and the files under `mapped/`.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::manifest::Entry;
use super::{Manifest, digest, migrate};
use crate::backend::Summary;
use crate::base::text::read_bytes;
use crate::base::{Error, Result, files};

const FORMAT: u64 = 1;
pub const MANIFEST: &str = "study.json";
pub const MAPPED: &str = "mapped";
const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub key: String,
    /// The digest of the program that made it.
    pub build: String,
    pub outcome: Outcome,
    pub files: Vec<MappedFile>,
    /// The extension of each file that was asked for and is not kept, and why.
    pub withheld: Vec<(String, String)>,
    /// The digest of all the rest as it was saved. Release 0.1.0 stored none.
    #[serde(default)]
    seal: Option<String>,
}

impl Record {
    /// A result of this program, without files.
    pub fn new(key: &str, outcome: Outcome) -> Self {
        let (key, build) = (key.to_owned(), digest::BUILD.clone());
        Self { key, build, outcome, files: Vec::new(), withheld: Vec::new(), seal: None }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.outcome, Outcome::Failed(_))
    }

    pub fn add_file(&mut self, path: &str, bytes: &[u8]) {
        self.files.push(MappedFile { path: path.to_owned(), digest: digest::of_bytes(bytes) });
    }

    fn digest(&self) -> String {
        digest::of_json(&json!([self.key, self.build, self.outcome, self.files, self.withheld]))
    }

    fn with_only(mut self, emit: &[String]) -> Self {
        self.files.retain(|file| emit.iter().any(|extension| extension == file.extension()));
        self.withheld.retain(|(extension, _)| emit.contains(extension));
        self
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Mapped(Box<Summary>),
    Front(Vec<Summary>),
    Failed(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MappedFile {
    /// Within the folder.
    pub path: String,
    pub digest: String,
}

impl MappedFile {
    pub fn extension(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }

    /// Whether the path is one that a study writes, and so stays in its folder and can be a link.
    fn is_plain(&self) -> bool {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./".contains(c);
        Path::new(&self.path).starts_with(MAPPED) && !self.path.contains("..") && self.path.chars().all(is_plain)
    }
}

/// A study with the results that have been made.
pub(crate) struct Study {
    pub manifest: Manifest,
    /// One for each entry of the manifest.
    pub records: Vec<Option<Record>>,
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    content: &'a T,
}

pub(crate) struct Folder(pub PathBuf);

fn record_path(key: &str) -> String {
    format!("store/{key}.json")
}

fn versioned(content: &impl Serialize) -> Result<String> {
    let text = serde_json::to_string_pretty(&Versioned { format: FORMAT, content });
    Ok(text.map_err(|error| Error::input(error.to_string()))? + "\n")
}

impl Manifest {
    /// As it is stored.
    pub fn to_text(&self) -> Result<String> {
        versioned(self)
    }
}

impl Folder {
    /// Writes files atomically, with the folders that they need.
    pub fn write<P: AsRef<Path>, B: AsRef<[u8]>>(&self, contents: &[(P, B)]) -> Result<()> {
        let contents: Vec<_> = contents.iter().map(|(path, bytes)| (self.0.join(path), bytes)).collect();
        for folder in contents.iter().filter_map(|(path, _)| path.parent()) {
            std::fs::create_dir_all(folder).map_err(|error| {
                Error::input(format!("the folder cannot be made: {error}")).in_file(folder.display())
            })?;
        }
        files::write_all(&contents)
    }

    /// The text at `path`, if it is that of a plain file.
    pub fn contents(&self, path: impl AsRef<Path>) -> Option<String> {
        let path = Some(self.0.join(path)).filter(|path| path.is_file())?;
        String::from_utf8(read_bytes(&path, MAX_FILE_BYTES).ok()?).ok()
    }

    fn load<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let path = self.0.join(path);
        let refuse = |cause: String| Error::input(cause).in_file(path.display());
        let damaged = |error: serde_json::Error| refuse(format!("is damaged: {error}"));
        let document: Value = serde_json::from_slice(&read_bytes(&path, MAX_FILE_BYTES)?).map_err(damaged)?;
        if document["format"] != FORMAT {
            return Err(refuse(format!("has format {}, but this version reads format {FORMAT}", document["format"])));
        }
        serde_json::from_value(document).map_err(damaged)
    }

    pub(super) fn save_manifest(&self, manifest: &Manifest) -> Result<()> {
        self.write_entered(&[(MANIFEST.to_owned(), manifest.to_text()?)])
    }

    pub(super) fn manifest(&self) -> Result<Manifest> {
        if !self.0.join(MANIFEST).exists() {
            let cause = format!("is not a folder that `compare` wrote: it has no {MANIFEST}");
            return Err(Error::input(cause).in_file(self.0.display()));
        }
        let manifest = Some(self.load::<Manifest>(MANIFEST)?).filter(Manifest::is_sound);
        manifest
            .ok_or_else(|| Error::input("is damaged: its parts do not fit").in_file(self.0.join(MANIFEST).display()))
    }

    pub(super) fn save_record(&self, record: &Record) -> Result<()> {
        let sealed = Record { seal: Some(record.digest()), ..record.clone() };
        self.write(&[(record_path(&record.key), versioned(&sealed)?)])
    }

    /// The stored result with only the files that the study keeps, or `None` if it has not been made.
    pub(super) fn record(&self, manifest: &Manifest, entry: &Entry) -> Result<Option<Record>> {
        let (path, library) = (record_path(&entry.key), manifest.library_of(entry.row));
        if !self.0.join(&path).exists() {
            return Ok(None);
        }
        let damaged = |cause| Err(Error::input(format!("is damaged: {cause}")).in_file(self.0.join(&path).display()));
        let mut record: Record = self.load(&path)?;
        if record.key != entry.key || !record.files.iter().all(MappedFile::is_plain) {
            return damaged("it names other files than its own");
        }
        let is_unchanged = match (&record.seal, &record.outcome) {
            (Some(seal), _) => *seal == record.digest(),
            (None, _) if record.build == *digest::BUILD => false,
            (None, Outcome::Mapped(summary)) => migrate::is_consistent(summary, library),
            (None, outcome) => matches!(outcome, Outcome::Failed(_)),
        };
        if !is_unchanged {
            return damaged("it was changed since it was stored; `compare` makes it again");
        }
        if let (None, Outcome::Mapped(summary)) = (&record.seal, &mut record.outcome) {
            migrate::update(summary, manifest, entry.row);
        }
        Ok(Some(record.with_only(manifest.emit(entry.row))))
    }

    /// The study just as it stands in the folder, not migrated, and without the results that were edited.
    pub fn study_as_stored(&self) -> Option<Study> {
        let manifest = self.manifest().ok()?;
        let record = |entry: &Entry| {
            self.record(&manifest, entry).ok()?;
            let record: Record = self.load(&record_path(&entry.key)).ok()?;
            Some(record.with_only(manifest.emit(entry.row)))
        };
        Some(Study { records: manifest.entries.iter().map(record).collect(), manifest })
    }

    /// The contents of a mapped file, if it is still as it was written.
    pub(super) fn intact(&self, file: &MappedFile) -> Option<Vec<u8>> {
        read_bytes(&self.0.join(&file.path), MAX_FILE_BYTES).ok().filter(|bytes| digest::of_bytes(bytes) == file.digest)
    }
}
