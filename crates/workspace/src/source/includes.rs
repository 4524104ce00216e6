//! The mapping files that a mapping file includes.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use ddlplan_files::{SchemaFile, error_at, folder};

use crate::Result;
use crate::source::SchemaText;

const REMEDY: &str = "give the path of an .xml file, relative to this one; nothing is fetched";

impl SchemaText {
    /// Adds the mapping files that this source includes. `path` is where the source was read from, and `fetch` returns
    /// the file at another path if it exists.
    pub(crate) fn with_includes(
        mut self,
        path: &Path,
        fetch: impl Fn(&Path) -> Result<Option<SchemaFile>>,
    ) -> Result<Self> {
        let mappings = self.files.iter().filter(|file| folder::is_xml(&file.name));
        let mut unread: Vec<_> =
            mappings.map(|file| (normalised(&path.join(&file.relative)), file.clone())).collect();
        let mut seen: HashSet<_> = unread.iter().map(|(path, _)| path.clone()).collect();
        while let Some((path, file)) = unread.pop() {
            let text = file.decode().text;
            for (offset, href) in references(&text) {
                let error = |problem: &str| {
                    error_at(Path::new(&file.name), &text, offset, &format!("{href:?} {problem}"), REMEDY)
                };
                if href.contains(':') || Path::new(&href).has_root() || !folder::is_xml(&href) {
                    return Err(error("cannot be included"));
                }
                let wanted = normalised(&path.with_file_name(&href));
                if seen.insert(wanted.clone()) {
                    let found = fetch(&wanted)?.ok_or_else(|| error("does not exist"))?;
                    let found = SchemaFile { relative: wanted.display().to_string(), ..found };
                    self.included.push(found.clone());
                    unread.push((wanted, found));
                }
            }
        }
        Ok(self)
    }
}

/// Returns the offset and the `href` of each include. Malformed XML is ignored here, because the parser reports it.
fn references(text: &str) -> Vec<(usize, String)> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let Ok(document) = roxmltree::Document::parse_with_options(text, options) else { return Vec::new() };
    let children =
        document.root_element().children().filter(|_| document.root_element().tag_name().name() == "mapping");
    let includes = children.filter(|node| node.tag_name().name() == "include");
    includes.map(|node| (node.range().start, node.attribute("href").unwrap_or_default().to_owned())).collect()
}

/// Returns `path` without `.` components, and with `..` only at its start.
fn normalised(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut so_far, part| {
        match part {
            Component::CurDir => {}
            Component::ParentDir if so_far.file_name().is_some() => drop(so_far.pop()),
            _ => so_far.push(part),
        }
        so_far
    })
}
