//! The versions that a project has recorded: a folder each, with a copy of the schema and a manifest.

mod contents;
mod manifest;
mod name;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use ddlplan_files::{Checksum, SchemaFile, StagedFolder, Stored, folder};
use ddlplan_model::{Error, ErrorExt, ErrorKind};
use ddlplan_text::Encoding;
use jiff::Timestamp;

use self::manifest::{Manifest, RecordedFile, RecordedSource};
pub use self::name::VersionName;
use crate::Result;
use crate::config::{Identifier, TrackedTables};
use crate::source::SchemaText;

#[derive(Debug)]
pub struct Versions {
    folder: PathBuf,
    /// The versions, oldest first.
    recorded: Vec<Version>,
}

impl Versions {
    pub(crate) fn load(folder: PathBuf) -> Result<Self> {
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries.and_then(Iterator::collect),
        };
        let mut recorded = Vec::new();
        for entry in entries.map_err(Error::reading(&folder))? {
            if entry.path().is_dir() && !folder::is_hidden(&entry.file_name().to_string_lossy()) {
                recorded.extend(Version::load(entry.path())?);
            }
        }
        recorded.sort_by(|a, b| (a.manifest.order, &a.name).cmp(&(b.manifest.order, &b.name)));
        Ok(Self { folder, recorded })
    }

    /// Sets the encoding of the files that were recorded without one.
    pub(crate) fn in_encoding(mut self, encoding: Option<Encoding>) -> Self {
        for file in self.recorded.iter_mut().flat_map(|version| &mut version.manifest.files) {
            file.encoding = file.encoding.or(encoding);
        }
        self
    }

    /// Returns the versions in the order in which they were recorded.
    pub fn all(&self) -> &[Version] {
        &self.recorded
    }

    /// Returns the index of the version `name` in [`Self::all`].
    pub fn position(&self, name: &VersionName) -> Result<usize> {
        self.recorded.iter().position(|version| version.name == *name).ok_or_else(|| {
            Error::new(ErrorKind::NotFound, format!("there is no version {name}"), self.known_names())
        })
    }

    fn known_names(&self) -> String {
        const SHOWN: usize = 10;
        let latest = &self.recorded[self.recorded.len().saturating_sub(SHOWN)..];
        let names = latest.iter().map(|version| version.name.as_str()).collect::<Vec<_>>().join(", ");
        match self.recorded.len() {
            0 => "none is recorded yet; record one with `ddlplan version record NAME`".to_owned(),
            1..=SHOWN => format!("the recorded versions are {names}"),
            _ => format!("the latest are {names}; `ddlplan version list` shows all"),
        }
    }

    pub fn get(&self, name: &VersionName) -> Result<&Version> {
        Ok(&self.recorded[self.position(name)?])
    }

    pub fn check_unused(&self, name: &VersionName) -> Result<()> {
        let mut names = self.recorded.iter().map(Version::name);
        match names.find(|existing| existing.as_str().eq_ignore_ascii_case(name.as_str())) {
            None => Ok(()),
            Some(existing) if existing == name => Err(Error::new(
                ErrorKind::AlreadyExists,
                format!("version {name} is already recorded"),
                "a recorded version never changes; choose a new name",
            )),
            Some(existing) => Err(Error::new(
                ErrorKind::AlreadyExists,
                format!(
                    "version {name} differs from the recorded {existing} only in case, so on some systems they would share a folder"
                ),
                "choose another name",
            )),
        }
    }

    /// Stores `text` as the newest version. The caller must have checked that it is a valid schema.
    pub fn record(&mut self, name: VersionName, dialect: &str, text: &SchemaText) -> Result<&Version> {
        self.record_at(Timestamp::now(), name, Contents::Schema { dialect, text })
    }

    /// Stores the snapshots of a project's data sources as the newest version.
    pub fn record_sources(&mut self, name: VersionName, snapshots: &[Snapshot]) -> Result<&Version> {
        self.record_at(Timestamp::now(), name, Contents::Sources(snapshots))
    }

    fn record_at(&mut self, now: Timestamp, name: VersionName, contents: Contents<'_>) -> Result<&Version> {
        self.check_unused(&name)?;
        let folder = self.folder.join(name.as_str());
        let staged = StagedFolder::new(&folder)?;
        let after_the_last = self.recorded.last().map_or(0, |last| last.manifest.order.saturating_add(1));
        let mut manifest = Manifest {
            format: Manifest::PLAIN_FORMAT,
            name: name.clone(),
            dialect: None,
            recorded: Timestamp::from_second(now.as_second()).unwrap_or(now),
            order: now.as_millisecond().max(after_the_last),
            files: Vec::new(),
            model: None,
            sources: BTreeMap::new(),
        };
        match contents {
            Contents::Schema { dialect, text } => {
                manifest.dialect = Some(dialect.to_owned());
                contents::stage(&staged, "", text, &mut manifest)?;
            }
            Contents::Sources(snapshots) => {
                manifest.format = Manifest::COMPOSITE_FORMAT;
                for Snapshot { source, dialect, tables, text } in snapshots {
                    contents::stage(&staged, &format!("{source}/"), text, &mut manifest)?;
                    let recorded = RecordedSource { dialect: dialect.clone(), tables: tables.clone() };
                    manifest.sources.insert(source.clone(), recorded);
                }
            }
        }
        staged.add(Manifest::FILE_NAME, manifest.to_toml().as_bytes())?;
        staged.commit()?;
        Ok(self.recorded.push_mut(Version { name, folder, manifest }))
    }
}

#[derive(Clone, Copy)]
enum Contents<'a> {
    Schema { dialect: &'a str, text: &'a SchemaText },
    Sources(&'a [Snapshot]),
}

/// One data source at one version.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub source: Identifier,
    pub dialect: String,
    pub tables: TrackedTables,
    pub text: SchemaText,
}

#[derive(Debug)]
pub struct Version {
    name: VersionName,
    folder: PathBuf,
    manifest: Manifest,
}

/// A way in which a version differs from what was recorded.
#[derive(Debug, PartialEq)]
pub enum Edit {
    Changed(String),
    Added(String),
    Removed(String),
    Renamed { from: VersionName },
}

impl Version {
    /// Loads the version in `folder`. Returns `None` if it has no manifest and no schema files, as can happen after
    /// switching branches.
    fn load(folder: PathBuf) -> Result<Option<Self>> {
        let manifest_path = folder.join(Manifest::FILE_NAME);
        if !manifest_path.exists() {
            if folder::schema_files(&folder)?.is_empty() {
                return Ok(None);
            }
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("{} holds SQL files but no version.toml", folder.display()),
                "restore that file from source control, or move the folder away",
            ));
        }
        let name = folder.file_name().unwrap_or_default().to_string_lossy().parse()?;
        Ok(Some(Self { name, manifest: Manifest::load(&manifest_path)?, folder }))
    }

    pub fn name(&self) -> &VersionName {
        &self.name
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Returns when the version was recorded, as `2025-01-31 09:30:00 UTC`.
    pub fn date(&self) -> impl fmt::Display {
        self.manifest.recorded.strftime("%Y-%m-%d %H:%M:%S UTC")
    }

    /// Returns whether `text` equals what was recorded, ignoring line endings.
    pub fn matches(&self, text: &SchemaText) -> bool {
        let recorded = self.manifest.files.iter().map(|file| file.sha256.clone());
        recorded.eq(text.all_files().map(|file| Checksum::of(&file.bytes)))
            && self.manifest.model == text.model
    }

    pub fn edits(&self) -> Result<Vec<Edit>> {
        self.inspect().map(|(_, edits)| edits)
    }

    /// Returns the schema as it was recorded. Fails if it has been edited since.
    pub fn read(&self) -> Result<SchemaText> {
        if self.manifest.sources.is_empty() {
            return Ok(contents::extract(&mut self.intact_files()?, "", &self.manifest));
        }
        Err(self.wrong_source_error("holds data sources, not one schema".to_owned()))
    }

    /// Returns a snapshot of each data source. The list is empty for a version of one schema.
    pub fn snapshots(&self) -> Result<Vec<Snapshot>> {
        let mut files = self.intact_files()?;
        let snapshot = |(source, recorded): (&Identifier, &RecordedSource)| Snapshot {
            source: source.clone(),
            dialect: recorded.dialect.clone(),
            tables: recorded.tables.clone(),
            text: contents::extract(&mut files, &format!("{source}/"), &self.manifest),
        };
        Ok(self.manifest.sources.iter().map(snapshot).collect())
    }

    /// Returns the dialect setting of a data source, or `None` if the version does not have that source.
    pub(crate) fn dialect_of(&self, source: &str) -> Option<&str> {
        Some(&self.manifest.sources.get(source)?.dialect)
    }

    pub fn snapshot(&self, source: &str) -> Result<Snapshot> {
        let found = self.snapshots()?.into_iter().find(|snapshot| *snapshot.source == *source);
        found.ok_or_else(|| self.wrong_source_error(format!("has no data source {source:?}")))
    }

    fn wrong_source_error(&self, problem: String) -> Error {
        let name = self.name.clone();
        let mut choices: Vec<_> =
            self.manifest.sources.keys().map(|source| format!("@{name}/{source}")).collect();
        if choices.is_empty() {
            choices.push(format!("@{name}"));
        }
        Error::new(
            ErrorKind::InvalidArgument,
            format!("version {name} {problem}"),
            format!("write {}", choices.join(" or ")),
        )
    }

    fn intact_files(&self) -> Result<Vec<SchemaFile>> {
        match self.inspect()? {
            (files, edits) if edits.is_empty() => Ok(files),
            (_, edits) => {
                let edits: String = edits.iter().map(|edit| format!("\n    {edit}")).collect();
                Err(Error::new(
                    ErrorKind::HistoryMismatch,
                    format!("version {} was edited after it was recorded:{edits}", self.name),
                    format!(
                        "restore {} from source control, and record the change as a new version",
                        self.folder.display()
                    ),
                ))
            }
        }
    }

    fn inspect(&self) -> Result<(Vec<SchemaFile>, Vec<Edit>)> {
        let mut files = Vec::new();
        let mut edits = Vec::new();
        if self.manifest.name != self.name {
            edits.push(Edit::Renamed { from: self.manifest.name.clone() });
        }
        let suffixes: &[_] =
            if self.manifest.model.is_some() { &[".sql", ".java", ".xml"] } else { &[".sql"] };
        let mut present: BTreeSet<_> =
            folder::files_if_present(&self.folder, suffixes)?.into_iter().collect();
        for RecordedFile { path, sha256, encoding } in &self.manifest.files {
            if !present.remove(path) {
                edits.push(Edit::Removed(path.clone()));
                continue;
            }
            let location = self.folder.join(path);
            let bytes = fs::read(&location).map_err(Error::reading(&location))?;
            if Checksum::of(&bytes) != *sha256 {
                edits.push(Edit::Changed(path.clone()));
            }
            files.push(SchemaFile {
                encoding: *encoding,
                ..SchemaFile::at(&self.folder, path.clone(), bytes)
            });
        }
        edits.extend(present.into_iter().map(Edit::Added));
        Ok((files, edits))
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Changed(path) => write!(f, "{path} was changed"),
            Self::Added(path) => write!(f, "{path} was added"),
            Self::Removed(path) => write!(f, "{path} was removed"),
            Self::Renamed { from } => write!(f, "its folder was renamed from {from}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use ddlplan_files::Layout;

    use super::*;

    #[test]
    fn a_clock_that_runs_back_does_not_reorder_versions() {
        let home = tempfile::tempdir().unwrap();
        for (name, time) in
            [("c", "2030-01-01T00:00:00Z"), ("b", "2020-01-01T00:00:00Z"), ("a", "2020-01-01T00:00:00Z")]
        {
            let mut versions = Versions::load(home.path().to_owned()).unwrap();
            let text = SchemaText::placeholder();
            let contents = Contents::Schema { dialect: "postgres", text: &text };
            versions.record_at(time.parse().unwrap(), name.parse().unwrap(), contents).unwrap();
        }
        let versions = Versions::load(home.path().to_owned()).unwrap();
        let listed: Vec<_> =
            versions.all().iter().map(|version| format!("{} {}", version.name(), version.date())).collect();
        assert_eq!(
            listed,
            ["c 2030-01-01 00:00:00 UTC", "b 2020-01-01 00:00:00 UTC", "a 2020-01-01 00:00:00 UTC"]
        );
    }

    /// Existing projects contain manifests like this one, so it must stay readable unchanged.
    #[test]
    fn reads_format_1() {
        let manifest = r#"
            format = 1
            name = "1.0"
            dialect = "postgres"
            recorded = "2025-01-31T09:30:00Z"
            order = 1738315800000

            [[files]]
            path = "schema.sql"
            sha256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
        "#;
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("1.0");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("schema.sql"), "").unwrap();
        fs::write(folder.join("version.toml"), manifest).unwrap();
        assert_eq!(Version::load(folder.clone()).unwrap().unwrap().read().unwrap().layout, Layout::File);

        fs::write(folder.join("version.toml"), manifest.replace("schema.sql", "../other.sql")).unwrap();
        assert!(Version::load(folder).unwrap_err().to_string().contains("leads out of the version's folder"));
    }
}
