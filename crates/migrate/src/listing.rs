//! Sorts the files of a folder into migrations, in the order in which their runner applies them.

use std::collections::{BTreeMap, HashMap};

use ddlplan_files::{Layout, SchemaFile, order};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind};
use ddlplan_text::FlawKind;

use super::format::{Order, Place, Reach, Role};
use super::number::Number;
use super::{Engine, MigrationFormat};
use crate::{Result, detect_format};

#[derive(Clone, Debug)]
pub struct MigrationFiles {
    /// Its place in the folder, less the extension: `0001_pets`, or `2025/V7__pets`.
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

    /// How messages refer to the file with its way up.
    pub fn path(&self) -> &str {
        &self.up.name
    }

    /// Whether it runs after all others, and again whenever it is edited.
    pub fn is_repeatable(&self) -> bool {
        self.role == Role::Repeatable
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &SchemaFile> {
        [&self.up].into_iter().chain(&self.companions)
    }
}

/// A file that the runner passes over.
#[derive(Debug)]
pub struct Stray {
    pub(super) name: String,
    reason: String,
}

impl Stray {
    pub(crate) fn warning(&self) -> Diagnostic {
        Diagnostic::warning(format!("{} is left out, as {}", self.name, self.reason), "")
    }
}

#[derive(Debug)]
pub(super) struct Listing {
    pub format: MigrationFormat,
    pub migrations: Vec<MigrationFiles>,
    pub strays: Vec<Stray>,
}

impl Listing {
    pub fn new(format: MigrationFormat, files: Vec<SchemaFile>) -> Self {
        let (convention, habits) = (format.convention(), format.convention().habits());
        let mut listing = Self { format, migrations: Vec::new(), strays: Vec::new() };
        let placed: Vec<_> =
            files.into_iter().map(|file| (convention.place(file.base_name()), file)).collect();
        let folders = placed.iter().filter(|(place, _)| place.is_some()).map(|(_, file)| file.folder());
        let top = folders.min_by_key(|folder| (folder.matches('/').count(), *folder)).map(str::to_owned);

        let mut companions = Vec::new();
        for (place, file) in placed {
            match place {
                None => listing
                    .leave_out(file, format!("{format} migrations have names such as {}", habits.example)),
                Some(_) if habits.reach == Reach::OneFolder && top.as_deref() != Some(file.folder()) => {
                    listing.leave_out(file, format!("{format} migrations are all in one folder"));
                }
                Some(Place { role: Role::Callback, .. }) => {}
                Some(place @ Place { role: Role::Companion, .. }) => companions.push((place, file)),
                Some(Place { role, stem, number }) => {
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
        listing.sort(habits.order);
        listing.attach(companions);
        listing
    }

    /// The migrations that run once. They come first.
    pub fn once(&self) -> &[MigrationFiles] {
        &self.migrations[..self.migrations.partition_point(|migration| !migration.is_repeatable())]
    }

    fn sort(&mut self, order: Order) {
        let migrations = &mut self.migrations;
        match order {
            Order::Alphabetical => migrations.sort_by(|a, b| a.up.relative.cmp(&b.up.relative)),
            Order::ByPath => migrations.sort_by_cached_key(|it| order::key(&it.up.relative)),
            Order::ByNumber | Order::Counting => migrations.sort_by_cached_key(|it| {
                // Flyway sorts those without a number by their description, which has spaces for `_`.
                let description = it.name[it.up.folder().len()..].replace('_', " ");
                (it.is_repeatable(), it.number.clone(), it.role, description, it.up.relative.clone())
            }),
        }
        if order == Order::Counting {
            self.stop_at_gap();
        }
    }

    fn stop_at_gap(&mut self) {
        let mut awaited = Number::new("1");
        for migration in std::mem::take(&mut self.migrations) {
            if migration.number.as_ref().is_some_and(|number| *number > awaited) {
                self.leave_out(migration.up, format!("{awaited}.sql is missing"));
                continue;
            }
            if migration.number.as_ref() == Some(&awaited) {
                awaited = awaited.plus_one();
            }
            self.migrations.push(migration);
        }
    }

    /// A runner pairs files by number. The name comes first here, to keep apart two that share a number.
    fn attach(&mut self, companions: Vec<(Place, SchemaFile)>) {
        let positions = || self.migrations.iter().enumerate();
        let by_name: HashMap<_, _> = positions().map(|(at, it)| (it.name.clone(), at)).collect();
        let versioned = positions().filter(|(_, it)| it.role == Role::Versioned);
        let by_number: BTreeMap<_, _> = versioned.map(|(at, it)| (it.number.clone(), at)).collect();
        for (place, file) in companions {
            match by_name.get(&format!("{}{}", file.folder(), place.stem)).or(by_number.get(&place.number)) {
                Some(&position) => self.migrations[position].companions.push(file),
                None => self.leave_out(file, "it belongs to no migration".to_owned()),
            }
        }
    }

    fn leave_out(&mut self, file: SchemaFile, reason: String) {
        self.strays.push(Stray { name: file.name, reason });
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
            let Listing { migrations, strays, .. } = Listing::new(format, files);
            warnings.extend(strays.iter().map(Stray::warning));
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
    // The SQL reader says where a file is no text at all.
    if decoded.flaw.is_some_and(|flaw| flaw.kind != FlawKind::StrayBytes) {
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
    Ok(file.recoded(decoded.bytes_of(&sql)))
}
