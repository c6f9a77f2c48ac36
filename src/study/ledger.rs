//! What majmap has written into a folder, so that it replaces nothing else.
//!
//! Each write first adds a list of paths and digests. Lists are never changed, so shards can share a folder,
//! and an interrupted write leaves every file listed, whether it is the old one or the new.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Folder, digest};
use crate::base::Result;

const LISTS: &str = ".written";
const HEADING: &str = "majmap-written 1\n";

/// The digests that each path has had.
pub(crate) struct Ledger(FxHashMap<String, FxHashSet<String>>);

impl Ledger {
    pub fn of(folder: &Folder) -> Self {
        let mut digests = FxHashMap::<String, FxHashSet<String>>::default();
        for entry in folder.0.join(LISTS).read_dir().into_iter().flatten().flatten() {
            let list = folder.contents(entry.path().strip_prefix(&folder.0).unwrap_or(&entry.path()));
            let lines = list.as_deref().and_then(|list| list.strip_prefix(HEADING)).unwrap_or_default().lines();
            for (digest, path) in lines.filter_map(|line| line.split_once(' ')) {
                digests.entry(path.to_owned()).or_default().insert(digest.to_owned());
            }
        }
        Self(digests)
    }

    /// Whether majmap wrote just this at `path`; `None` if it is not known to have written there at all.
    pub fn vouches_for(&self, path: &str, text: &str) -> Option<bool> {
        Some(self.0.get(path)?.contains(&digest::of_bytes(text.as_bytes())))
    }
}

impl Folder {
    /// Records that these paths and contents are majmap's own.
    pub fn enter(&self, contents: &[(String, String)]) -> Result<()> {
        let lines = contents.iter().map(|(path, text)| format!("{} {path}\n", digest::of_bytes(text.as_bytes())));
        let list: String = [HEADING.to_owned()].into_iter().chain(lines).collect();
        self.write(&[(format!("{LISTS}/{}", digest::of_bytes(list.as_bytes())), &list)])
    }

    /// Writes files that a later run may replace while they stay unchanged.
    pub fn write_entered(&self, contents: &[(String, String)]) -> Result<()> {
        self.enter(contents)?;
        self.write(contents)
    }
}
