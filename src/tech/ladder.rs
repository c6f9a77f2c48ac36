//! The steps from a published model to a fuller one, which a study takes one at a time.

use super::section::Section;
use crate::base::Result;

/// One step: a library, and the one that it is measured against.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rung {
    pub name: String,
    /// What it adds to the rung before.
    pub what: String,
    /// `None` is the library that holds the ladder.
    pub tech: Option<String>,
    pub overrides: Vec<String>,
    pub over: String,
}

pub(super) fn read(root: &Section) -> Result<Vec<Rung>> {
    let Some(all) = root.open_table("ladder")? else { return Ok(Vec::new()) };
    let read = |name| {
        let table = all.required_table(name, &["what", "tech", "set", "over"])?;
        Ok(Rung {
            name: str::replace(name, char::is_control, " "),
            what: table.require("what", Section::text)?.replace(char::is_control, " "),
            tech: table.text("tech")?.map(str::to_owned),
            overrides: table.texts("set")?.unwrap_or_default().into_iter().map(str::to_owned).collect(),
            over: table.require("over", Section::text)?.to_owned(),
        })
    };
    all.keys().map(read).collect()
}
