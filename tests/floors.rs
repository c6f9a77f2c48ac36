//! A module imports only from those before it; `docs/architecture.md` lists them in the same order.

use std::path::{Path, PathBuf};

const ORDER: &[&str] = &[
    "base", "logic", "search", "network", "draw", "layout", "prove", "step", "tech", "cover", "exact", "io",
    "generate", "opt", "backend", "study", "report", "api", "cli",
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

/// Each path that `tree` spells, with its braces expanded: `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn expand(tree: &str) -> Vec<Vec<String>> {
    let (mut found, mut current, mut open) = (Vec::new(), Vec::<String>::new(), Vec::new());
    for token in tree.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = token.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        current.extend((!word.is_empty()).then(|| word.to_owned()));
        match &token[word.len()..] {
            ":" => {}
            "{" => open.push(current.len()),
            " " | "\n" if !open.is_empty() => {}
            end => {
                found.push(current.clone());
                let Some(&shared) = open.last() else { break };
                current.truncate(shared);
                if end == "}" {
                    open.pop();
                }
            }
        }
    }
    found
}

/// Every path in `code` that leaves `module` by `crate` or `super`, from the crate's root.
fn paths_in(code: &str, module: &[String]) -> Vec<Vec<String>> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|(start, _)| start);
    let resolve = |path: Vec<String>| {
        let steps = path.iter().take_while(|word| *word == "super").count();
        let base = if steps == 0 { &[] } else { &module[..module.len() - steps] };
        [base, &path[steps.max(1)..]].concat()
    };
    starts
        .filter(|&start| !code[..start].ends_with("::"))
        .flat_map(|start| expand(&code[start..]))
        .map(resolve)
        .collect()
}

/// The module of a file, and the paths in its code; tests, generators of tables and comments are left out.
fn imports(path: &Path) -> (Vec<String>, Vec<Vec<String>>) {
    let relative = path.strip_prefix(src()).unwrap().with_extension("");
    let module: Vec<String> =
        relative.iter().map(|part| part.display().to_string()).filter(|part| part != "mod").collect();
    let text = std::fs::read_to_string(path).unwrap();
    let is_test = path.ends_with("tests.rs") || path.ends_with("database_search.rs");
    let code = if is_test { "" } else { text.split("#[cfg(test)]\nmod tests {").next().unwrap() };
    let lines: Vec<&str> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let paths = paths_in(&lines.join("\n"), &module);
    (module, paths)
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn braces_and_chains_of_super_are_seen_through() {
    let module = ["opt", "passes", "remap"].map(String::from);
    let code = "use crate::{base::Error, api::{\n    check, Wire}};\nlet x = super::super::super::cli::main();";
    let found: Vec<String> = paths_in(code, &module).iter().map(|path| path.join("::")).collect();
    assert!(
        ["base::Error", "api::check", "api::Wire", "cli::main"].iter().all(|path| found.contains(&path.to_string())),
        "{found:?}"
    );
}

#[test]
fn imports_go_down() {
    let floor = |name: &str| ORDER.iter().position(|module| *module == name);
    for path in sources(&src()).iter().filter(|path| !path.ends_with("lib.rs") && !path.ends_with("main.rs")) {
        let (module, paths) = imports(path);
        let own = floor(&module[0]).unwrap_or_else(|| panic!("`{}` has no floor", module[0]));
        for name in paths.iter().filter_map(|path| path.first()) {
            assert!(floor(name).is_some_and(|used| used <= own), "{} imports `crate::{name}`", path.display());
        }
    }
}

#[test]
fn no_back_end_knows_another() {
    let back_ends = ["majority", "qca", "memory", "cells"];
    for path in back_ends.iter().flat_map(|name| sources(&src().join("backend").join(name))) {
        let (module, paths) = imports(&path);
        for name in paths.iter().filter(|path| path.len() > 1 && path[0] == "backend").map(|path| &path[1]) {
            assert!(*name == module[1] || !back_ends.contains(&name.as_str()), "{} imports `{name}`", path.display());
        }
    }
}

/// Here the command line is compiled outside the crate, where only the public API can be seen.
#[cfg(feature = "cli")]
#[path = "../src/cli/mod.rs"]
mod cli;

#[cfg(feature = "cli")]
#[test]
fn the_command_line_uses_the_public_api_alone() {
    let _: fn() -> std::process::ExitCode = cli::main;
    for path in sources(&src().join("cli")) {
        assert!(imports(&path).1.iter().all(|import| import[0] == "cli"), "{}", path.display());
    }
}

#[test]
fn the_manual_has_the_same_order() {
    let manual = std::fs::read_to_string(src().join("../docs/architecture.md")).unwrap();
    let table = manual.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let rows = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(rows.rev().collect::<Vec<_>>(), ORDER);
}
