//! Writing a table into the manual, between `<!-- table: NAME -->` and `<!-- end -->`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const END: &str = "<!-- end -->";

fn opening(name: &str) -> String {
    format!("<!-- table: {name} -->")
}

/// The one page that has a place for the table.
fn page_of(name: &str) -> Result<PathBuf, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["", "docs", "examples", "reports"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    let has_place = |path: &PathBuf| {
        path.extension().is_some_and(|own| own == "md")
            && std::fs::read_to_string(path).unwrap().contains(&opening(name))
    };
    match &files.map(|file| file.unwrap().path()).filter(has_place).collect::<Vec<_>>()[..] {
        [page] => Ok(page.clone()),
        pages => Err(format!("{} pages have `{}`; one must", pages.len(), opening(name))),
    }
}

/// Runs the table in a process of its own, so that one which fails leaves the page as it was.
pub fn write(name: &str, folder: &Path) -> Result<(), String> {
    let page = page_of(name)?;
    let run =
        Command::new(std::env::current_exe().unwrap()).arg(name).arg(folder).stderr(Stdio::inherit()).output().unwrap();
    let table = String::from_utf8_lossy(&run.stdout);
    print!("{table}");
    let text = std::fs::read_to_string(&page).unwrap();
    let parts = text.split_once(&opening(name)).and_then(|(before, rest)| Some((before, rest.split_once(END)?.1)));
    let (before, after) =
        parts.filter(|_| run.status.success()).ok_or(format!("`{name}` failed, or has no `{END}`"))?;
    let profile = if cfg!(debug_assertions) { " --profile dev" } else { "" };
    let command = format!("<sub>`cargo bench{profile} --bench peers -- {name} FOLDER`</sub>");
    let text = format!("{before}{}\n{}\n\n{command}\n{END}{after}", opening(name), table.trim());
    majmap::write_all(&[(page, text)]).map_err(|error| error.to_string())
}
