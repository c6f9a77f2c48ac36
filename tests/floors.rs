//! A module imports only from those before it; `docs/architecture.md` lists them in the same order.

use std::path::{Path, PathBuf};

const ORDER: &[&str] = &[
    "base", "logic", "search", "network", "draw", "layout", "prove", "tech", "cover", "exact", "io", "generate", "opt",
    "backend", "study", "report", "api", "cli",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let (mut found, mut open) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(path) = open.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) if path.extension().is_some_and(|extension| extension == "rs") => found.push(path),
            Err(_) => {}
        }
    }
    found
}

/// The word after each `prefix` in the file's code, its tests left out.
fn names_after(prefix: &str, path: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(path).unwrap();
    let code = if path.ends_with("tests.rs") || path.ends_with("database_search.rs") {
        ""
    } else {
        text.split("#[cfg(test)]\nmod tests {").next().unwrap()
    };
    let word = |rest: &str| rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    code.split(prefix).skip(1).map(word).collect()
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn imports_go_down() {
    let floor = |name: &str| ORDER.iter().position(|module| *module == name);
    for path in sources(&src()) {
        let module = path.strip_prefix(src()).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let own = floor(module).unwrap_or_else(|| panic!("`{module}` has no floor"));
        for name in names_after("crate::", &path) {
            assert!(floor(&name).is_some_and(|used| used <= own), "{} imports `crate::{name}`", path.display());
        }
    }
}

#[test]
fn no_target_knows_another() {
    let targets = ["majority", "qca", "memory", "cells"];
    for target in targets {
        for path in sources(&src().join("backend").join(target)) {
            for name in names_after("backend::", &path) {
                assert!(name == target || !targets.contains(&name.as_str()), "{} imports `{name}`", path.display());
            }
        }
    }
}

#[test]
fn the_manual_has_the_same_order() {
    let manual = std::fs::read_to_string(src().join("../docs/architecture.md")).unwrap();
    let table = manual.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let rows = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(rows.rev().collect::<Vec<_>>(), ORDER);
}
