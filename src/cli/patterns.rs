//! Expanding `*` and `?` in the names of inputs, which the shells of Windows leave to the program.
//!
//! The `glob` crate also takes brackets for patterns, which are common in the names of folders, and
//! passes over names that are no UTF-8.

use std::path::{Component, Path, PathBuf};

/// Replaces each pattern by the paths that match it, sorted by name. A path that exists stays as it
/// is, and so does a pattern without a match, which is then reported as a missing file.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let expand = |path: &PathBuf| {
        let mut found = Vec::new();
        if path.symlink_metadata().is_err() {
            found = path.components().fold(vec![PathBuf::new()], descend);
            found.retain(|path| path.exists());
            found.sort();
        }
        if found.is_empty() {
            vec![path.clone()]
        } else {
            found
        }
    };
    paths.iter().flat_map(expand).collect()
}

/// The paths in the `folders` that one component of a pattern stands for.
fn descend(folders: Vec<PathBuf>, part: Component<'_>) -> Vec<PathBuf> {
    let pattern = letters(part.as_ref());
    if !matches!(part, Component::Normal(_)) || !pattern.iter().any(|it| matches!(it, '*' | '?')) {
        return folders.iter().map(|folder| folder.join(part)).collect();
    }
    let mut found = Vec::new();
    for folder in folders {
        let listed = if folder.as_os_str().is_empty() {
            Path::new(".")
        } else {
            &folder
        };
        for entry in listed.read_dir().into_iter().flatten().flatten() {
            let name = letters(entry.file_name().as_ref());
            // As in a shell, a hidden file is matched only by a pattern that starts with a dot.
            if (name[0] != '.' || pattern[0] == '.') && is_match(&pattern, &name) {
                found.push(folder.join(entry.file_name()));
            }
        }
    }
    found
}

/// Windows compares names without regard to case.
fn letters(name: &Path) -> Vec<char> {
    let name = name.to_string_lossy();
    match cfg!(windows) {
        true => name.to_lowercase().chars().collect(),
        false => name.chars().collect(),
    }
}

fn is_match(pattern: &[char], name: &[char]) -> bool {
    // Entry n says whether the pattern so far matches the first n letters.
    let mut matched = vec![false; name.len() + 1];
    matched[0] = true;
    for &wanted in pattern {
        if wanted == '*' {
            (1..=name.len()).for_each(|n| matched[n] |= matched[n - 1]);
        } else {
            for n in (0..name.len()).rev() {
                matched[n + 1] = matched[n] && (wanted == '?' || wanted == name[n]);
            }
            matched[0] = false;
        }
    }
    matched[name.len()]
}
