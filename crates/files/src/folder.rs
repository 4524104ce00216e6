//! Lists the files of a folder that belong to a schema.

use std::io;
use std::path::Path;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use ddlplan_text::MODEL_SUFFIXES;
use walkdir::{DirEntry, WalkDir};

use crate::Result;

pub fn is_sql(name: &str) -> bool {
    has_suffix(name, ".sql")
}

pub fn is_xml(name: &str) -> bool {
    has_suffix(name, ".xml")
}

/// Returns whether a file is a down script, which is not part of the schema's history.
pub fn is_down_script(name: &str) -> bool {
    has_suffix(name, ".down.sql")
}

/// Returns whether a name is hidden. That covers `.git`, editors' lock files, and ddlplan's staged files.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with('.')
}

pub fn has_suffix(name: &str, suffix: &str) -> bool {
    without_suffix(name, suffix).is_some()
}

/// Returns `name` without `suffix`, ignoring case, or `None` if it does not end in it.
pub fn without_suffix<'n>(name: &'n str, suffix: &str) -> Option<&'n str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(stem)
}

/// Returns every `.sql` file under `root`, unsorted, as a relative path with `/` separators.
pub fn sql_files(root: &Path) -> Result<Vec<String>> {
    files(root, &[".sql"])
}

/// Returns the SQL files under `root`, or else the ORM model's files. Java and XML beside SQL are likely to belong to
/// a migration runner.
pub fn schema_files(root: &Path) -> Result<Vec<String>> {
    let sql = sql_files(root)?;
    if sql.is_empty() { files(root, MODEL_SUFFIXES) } else { Ok(sql) }
}

/// Returns the files under `root` that have one of `suffixes`. The folder need not exist.
pub fn files_if_present(root: &Path, suffixes: &[&str]) -> Result<Vec<String>> {
    if root.symlink_metadata().is_ok() { files(root, suffixes) } else { Ok(Vec::new()) }
}

fn files(root: &Path, suffixes: &[&str]) -> Result<Vec<String>> {
    let is_wanted = |name: &str| suffixes.iter().any(|suffix| has_suffix(name, suffix));
    let is_visible =
        |entry: &DirEntry| entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy());
    let mut found = Vec::new();
    for entry in WalkDir::new(root).follow_links(true).into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() || !is_wanted(&entry.file_name().to_string_lossy()) => {}
            Ok(entry) => found.push(relative_name(root, entry.path())?),
            Err(error) => ignore_if_hidden(root, error)?,
        }
    }
    Ok(found)
}

/// Ignores the error of a hidden entry, and returns any other. The walk follows a link before it filters by name, so
/// a broken hidden link is an error.
fn ignore_if_hidden(root: &Path, error: walkdir::Error) -> Result<()> {
    let path = error.path().unwrap_or(root).to_owned();
    if error.depth() > 0 && path.file_name().is_some_and(|name| is_hidden(&name.to_string_lossy())) {
        return Ok(());
    }
    if error.loop_ancestor().is_some() {
        return Err(symlink_loop(&path.display().to_string()));
    }
    Err(Error::reading(&path)(error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into())))
}

fn relative_name(root: &Path, path: &Path) -> Result<String> {
    let parts: Option<Vec<_>> =
        path.strip_prefix(root).unwrap_or(path).iter().map(|part| part.to_str()).collect();
    parts.map(|parts| parts.join("/")).ok_or_else(|| name_not_unicode(path))
}

/// Creates the error for a symbolic link that leads back to a folder above it.
pub fn symlink_loop(name: &str) -> Error {
    Error::new(
        ErrorKind::Io,
        format!("{name} is a symbolic link to a folder that holds it"),
        "remove the link",
    )
}

/// Creates the error for a file whose name is not valid Unicode.
pub fn name_not_unicode(path: &Path) -> Error {
    Error::new(ErrorKind::Io, format!("the name of {} is not valid Unicode", path.display()), "rename it")
}
