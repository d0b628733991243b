//! The source has the shape that `docs/architecture.md` gives it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::workspace::PROJECT;

fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_file() {
        return vec![path.into()];
    }
    let is_for_tests = |path: &PathBuf| path.ends_with("samples.rs");
    fs::read_dir(path)
        .unwrap()
        .flat_map(|entry| sources(&entry.unwrap().path()))
        .filter(|path| !is_for_tests(path))
        .collect()
}

/// The first name of each path that starts with `root`, also where several stand in braces.
fn names_after(root: &str, text: &str) -> BTreeSet<String> {
    let word = |text: &str| {
        text.trim_start().chars().take_while(|letter| letter.is_alphanumeric() || *letter == '_').collect::<String>()
    };
    let mut names = BTreeSet::new();
    for rest in text.split(root).skip(1) {
        names.insert(word(rest));
        let mut depth = 0;
        for (place, letter) in rest.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            if depth == 0 {
                break;
            }
            if depth == 1 && "{,".contains(letter) {
                names.insert(word(&rest[place + 1..]));
            }
        }
    }
    names
}

fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    text.split("#[cfg(test)]")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn every_form_of_import_is_seen() {
    let seen = names_after("crate::", "use crate::map;\nuse crate::{io::{self, read}, sums};\ncrate::sat::solve()");
    assert_eq!(Vec::from_iter(seen), ["", "io", "map", "sat", "sums"]);
}

#[test]
fn imports_follow_the_layers() {
    let root = Path::new(PROJECT);
    let architecture = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let layers: Vec<&str> =
        architecture.lines().filter_map(|row| Some(row.strip_prefix("| `src/")?.split_once("/`")?.0)).collect();
    assert_eq!(
        layers.len(),
        fs::read_dir(root.join("src")).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir()).count()
    );
    for (place, layer) in layers.iter().enumerate() {
        for path in sources(&root.join("src").join(layer)) {
            let used = names_after("crate::", &code(&path));
            assert_eq!(
                layers[place + 1..].iter().find(|&&later| used.contains(later)),
                None,
                "{} uses a later layer",
                path.display()
            );
        }
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let files = sources(&Path::new(PROJECT).join("src")).into_iter().filter(|path| !path.ends_with("mod.rs"));
    let siblings = |path: &PathBuf| {
        names_after("super::", &code(path))
            .iter()
            .map(|name| path.with_file_name(format!("{name}.rs")))
            .filter(|other| other != path)
            .collect()
    };
    let mut imports: BTreeMap<PathBuf, Vec<PathBuf>> = files.map(|path| (path.clone(), siblings(&path))).collect();
    // What is left imports something that is left, and is imported by it.
    while let Some(free) = imports
        .iter()
        .find(|(path, used)| {
            !used.iter().any(|other| imports.contains_key(other))
                || !imports.values().flatten().any(|other| other == *path)
        })
        .map(|(path, _)| path.clone())
    {
        imports.remove(&free);
    }
    assert!(imports.is_empty(), "{:#?}", imports.keys());
}
