//! The name of each mesh's subdirectory, which depends on the set of paths and on nothing else.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::cli::summary::Entry;

/// At four bytes a letter, a name and its suffixes stay within the 255 bytes that file systems allow.
const MOST_LETTERS: usize = 56;
const SUFFIX_DIGITS: usize = 12;

pub struct Mesh {
    /// As it was given.
    pub path: PathBuf,
    /// Absolute, and the same however the folder is spelt.
    pub source: PathBuf,
    pub name: String,
}

impl Mesh {
    pub fn label(&self, entry: Entry) -> Entry {
        Entry { name: self.name.clone(), mesh: self.path.to_string_lossy().into(), ..entry }
    }
}

/// Each file once, in the order of the names.
///
/// A name is the file's stem. Stems that are equal but for case get `~` and a digest of the part of the path
/// that tells them apart, so moving the whole collection changes no name.
pub fn assign(paths: Vec<PathBuf>) -> Vec<Mesh> {
    let mut groups: BTreeMap<String, BTreeMap<PathBuf, PathBuf>> = BTreeMap::new();
    for path in paths {
        groups.entry(stem(&path).to_lowercase()).or_default().entry(locate(&path)).or_insert(path);
    }
    let mut meshes = Vec::new();
    for (key, group) in groups {
        let is_plain = group.len() == 1 && !super::ledger::SUMMARIES.contains(&key.as_str());
        let folders = || group.keys().filter_map(|source| source.parent());
        let common =
            folders().next().and_then(|first| first.ancestors().find(|up| folders().all(|f| f.starts_with(up))));
        for (source, path) in &group {
            let rest = common.and_then(|common| source.strip_prefix(common).ok()).unwrap_or(source);
            let digest = format!("{:x}", Sha256::digest(rest.as_os_str().as_encoded_bytes()));
            let name = if is_plain { stem(path) } else { format!("{}~{}", stem(path), &digest[..SUFFIX_DIGITS]) };
            meshes.push(Mesh { path: path.clone(), source: source.clone(), name });
        }
    }
    meshes.sort_by(|a, b| a.name.cmp(&b.name));
    meshes
}

/// Resolves the folder but not the file, so that two links to one mesh are two meshes.
fn locate(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or_else(|| path.clone(), |(folder, name)| folder.join(name))
}

/// The stem, with `_` for whatever a shell would need quoted, or would hide or take for a flag.
fn stem(path: &Path) -> String {
    let keep = |(n, letter): (usize, char)| {
        if letter.is_alphanumeric() || n > 0 && matches!(letter, '-' | '.') { letter } else { '_' }
    };
    let stem = path.file_stem().map_or("_".into(), |stem| stem.to_string_lossy());
    stem.chars().take(MOST_LETTERS).enumerate().map(keep).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn names<'a>(root: &str, paths: impl Iterator<Item = &'a &'a str>) -> Vec<String> {
        assign(paths.map(|path| Path::new(root).join(path)).collect()).into_iter().map(|mesh| mesh.name).collect()
    }

    #[test]
    fn names_are_distinct_and_independent_of_order_and_place() {
        let long = ["1", "2"].map(|end| format!("{}{end}.stl", "𝒜".repeat(60)));
        let short = "a/p.stl|b/p.stl|a/p.obj|a/P.stl|a b.stl|a,b.stl|...stl|-x|summary.json.stl|only.stl".split('|');
        let paths: Vec<&str> = short.chain(long.iter().map(String::as_str)).collect();
        let found = names("/here", paths.iter());
        assert_eq!(found, names("/some/where", paths.iter().rev().chain(&["a/./p.stl"])));
        assert_eq!(found.iter().map(|name| name.to_lowercase()).collect::<BTreeSet<_>>().len(), paths.len());
        assert!(found.iter().all(|name| !name.starts_with(['.', '-']) && name.len() <= 250 && name != "summary.json"));
        assert!(found.contains(&"only".into()));
    }
}
