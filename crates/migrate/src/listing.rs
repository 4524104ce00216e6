//! Sorts the files of a folder into migrations, in the order in which their runner applies them.

use std::collections::{BTreeMap, HashMap};

use ddlplan_files::{Layout, SchemaFile, order};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind};
use ddlplan_text::TextErrorKind;

use super::format::{FileInfo, Order, Role, SearchScope};
use super::number::Number;
use super::{Engine, MigrationFormat};
use crate::{Result, detect_format};

#[derive(Clone, Debug)]
pub struct MigrationFiles {
    /// The migration's path in its folder, without the extension: `0001_pets`, or `2025/V7__pets`.
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) number: Option<Number>,
    pub(super) up: SchemaFile,
    companions: Vec<SchemaFile>,
}

impl MigrationFiles {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the path of the file with the up script, as messages show it.
    pub fn path(&self) -> &str {
        &self.up.name
    }

    /// Returns whether the migration runs after all others, and again whenever it is edited.
    pub fn is_repeatable(&self) -> bool {
        self.role == Role::Repeatable
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &SchemaFile> {
        [&self.up].into_iter().chain(&self.companions)
    }
}

/// A file that the runner ignores, and the reason.
#[derive(Debug)]
pub struct IgnoredFile {
    pub(super) name: String,
    reason: String,
}

impl IgnoredFile {
    pub(crate) fn warning(&self) -> Diagnostic {
        Diagnostic::warning(format!("{} is left out, as {}", self.name, self.reason), "")
    }
}

#[derive(Debug)]
pub(super) struct Listing {
    pub format: MigrationFormat,
    pub migrations: Vec<MigrationFiles>,
    pub ignored: Vec<IgnoredFile>,
}

impl Listing {
    pub fn new(format: MigrationFormat, files: Vec<SchemaFile>) -> Self {
        let (convention, folder_rules) = (format.convention(), format.convention().folder_rules());
        let mut listing = Self { format, migrations: Vec::new(), ignored: Vec::new() };
        let classified: Vec<_> =
            files.into_iter().map(|file| (convention.classify(file.base_name()), file)).collect();
        let folders = classified.iter().filter(|(info, _)| info.is_some()).map(|(_, file)| file.folder());
        let top = folders.min_by_key(|folder| (folder.matches('/').count(), *folder)).map(str::to_owned);

        let mut companions = Vec::new();
        for (info, file) in classified {
            match info {
                None => listing
                    .ignore(file, format!("{format} migrations have names such as {}", folder_rules.example)),
                Some(_)
                    if folder_rules.scope == SearchScope::OneFolder
                        && top.as_deref() != Some(file.folder()) =>
                {
                    listing.ignore(file, format!("{format} migrations are all in one folder"));
                }
                Some(FileInfo { role: Role::Callback, .. }) => {}
                Some(info @ FileInfo { role: Role::Companion, .. }) => companions.push((info, file)),
                Some(FileInfo { role, stem, number }) => {
                    let name = format!("{}{stem}", file.folder());
                    listing.migrations.push(MigrationFiles {
                        name,
                        role,
                        number,
                        up: file,
                        companions: Vec::new(),
                    });
                }
            }
        }
        listing.sort(folder_rules.order);
        listing.attach(companions);
        listing
    }

    /// Returns the migrations that run only once. They come before the repeatable ones.
    pub fn non_repeatable(&self) -> &[MigrationFiles] {
        &self.migrations[..self.migrations.partition_point(|migration| !migration.is_repeatable())]
    }

    fn sort(&mut self, order: Order) {
        let migrations = &mut self.migrations;
        match order {
            Order::Alphabetical => migrations.sort_by(|a, b| a.up.relative.cmp(&b.up.relative)),
            Order::ByPath => migrations.sort_by_cached_key(|migration| order::key(&migration.up.relative)),
            Order::ByNumber | Order::Counting => migrations.sort_by_cached_key(|migration| {
                // Flyway sorts migrations without a number by their description, which has spaces in place of `_`.
                let description = migration.name[migration.up.folder().len()..].replace('_', " ");
                (
                    migration.is_repeatable(),
                    migration.number.clone(),
                    migration.role,
                    description,
                    migration.up.relative.clone(),
                )
            }),
        }
        if order == Order::Counting {
            self.stop_at_gap();
        }
    }

    fn stop_at_gap(&mut self) {
        let mut expected = Number::new("1");
        for migration in std::mem::take(&mut self.migrations) {
            if migration.number.as_ref().is_some_and(|number| *number > expected) {
                self.ignore(migration.up, format!("{expected}.sql is missing"));
                continue;
            }
            if migration.number.as_ref() == Some(&expected) {
                expected = expected.plus_one();
            }
            self.migrations.push(migration);
        }
    }

    /// Attaches down scripts and settings to their migrations. A runner pairs them by number, but the name is tried
    /// first here, in case two migrations share a number.
    fn attach(&mut self, companions: Vec<(FileInfo, SchemaFile)>) {
        let positions = || self.migrations.iter().enumerate();
        let by_name: HashMap<_, _> =
            positions().map(|(at, migration)| (migration.name.clone(), at)).collect();
        let versioned = positions().filter(|(_, migration)| migration.role == Role::Versioned);
        let by_number: BTreeMap<_, _> =
            versioned.map(|(at, migration)| (migration.number.clone(), at)).collect();
        for (info, file) in companions {
            match by_name.get(&format!("{}{}", file.folder(), info.stem)).or(by_number.get(&info.number)) {
                Some(&position) => self.migrations[position].companions.push(file),
                None => self.ignore(file, "it belongs to no migration".to_owned()),
            }
        }
    }

    fn ignore(&mut self, file: SchemaFile, reason: String) {
        self.ignored.push(IgnoredFile { name: file.name, reason });
    }
}

/// Returns the SQL that a runner would apply, if `files` are migrations in its format. Other files stay as they are.
pub fn up_scripts_of(
    files: Vec<SchemaFile>,
    layout: Layout,
    engine: &Engine,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<SchemaFile>> {
    match (detect_format(&files), layout) {
        // A folder source has no `.down.sql` files, and is in order already.
        (None | Some(MigrationFormat::UpDown), _) => Ok(files),
        (Some(format), Layout::File) => files.iter().map(|file| up_part(format, file, engine)).collect(),
        (Some(format), Layout::Folder) => {
            let Listing { migrations, ignored, .. } = Listing::new(format, files);
            warnings.extend(ignored.iter().map(IgnoredFile::warning));
            up_parts(format, &migrations, engine)
        }
    }
}

pub(super) fn up_parts<'m>(
    format: MigrationFormat,
    migrations: impl IntoIterator<Item = &'m MigrationFiles>,
    engine: &Engine,
) -> Result<Vec<SchemaFile>> {
    let migrations: Vec<_> = migrations.into_iter().collect();
    let start = migrations.iter().rposition(|migration| migration.role == Role::Baseline).unwrap_or(0);
    migrations[start..].iter().map(|migration| up_part(format, &migration.up, engine)).collect()
}

pub(super) fn up_part(format: MigrationFormat, file: &SchemaFile, engine: &Engine) -> Result<SchemaFile> {
    let decoded = file.decode();
    // The SQL reader reports a file that is not valid text, with the location.
    if decoded.text_error.is_some_and(|text_error| text_error.kind != TextErrorKind::InvalidBytes) {
        return Ok(file.clone());
    }
    let sql = format.convention().up_part(&decoded.text, engine);
    let sql = sql.ok_or_else(|| {
        Error::new(
            ErrorKind::InvalidSchema,
            format!("{}:1: this lacks the line that starts the up script in a {format} migration", file.name),
            "add that line, or move the file out of the folder",
        )
    })?;
    Ok(file.with_utf8(decoded.bytes_of(&sql)))
}
