//! A folder with a `ddlplan.toml`, and the paths and options that follow from it.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use ddlplan_core::{DiffOptions, Level, TargetOptions};
use ddlplan_files::{Layout, StagedFile, StagedFolder, Stored, error_at, text_of};
use ddlplan_migrate::{MigrationFolder, MigrationFormat};
use ddlplan_model::{Error, ErrorExt, ErrorKind};
use ddlplan_text::Encoding;
use toml::Spanned;

use crate::Result;
use crate::config::{Config, DataSource, HazardLevel, TargetSettings};
use crate::git::Tree;
use crate::source::SchemaText;
use crate::storage::Storage;
use crate::versions::Versions;

/// A folder with a `ddlplan.toml`. Its paths are relative to the working folder, as messages show them.
#[derive(Debug)]
pub struct Project {
    root: PathBuf,
    config: Config,
    /// The text of `ddlplan.toml`, which is kept to locate errors in it.
    settings: String,
    /// The encoding that overrides the `encoding` setting.
    chosen_encoding: Option<Encoding>,
    /// Where the project's schema and migrations are read from.
    storage: Storage,
}

/// Where a new project's schema comes from.
pub(crate) enum InitialSchema<'a> {
    /// A new, empty `schema.sql`.
    Empty,
    /// A file or folder that stays where it is, given relative to the project.
    InPlace(&'a Path),
    /// Files that are copied to `schema.sql` or `schema/`.
    Copy(&'a SchemaText),
}

impl Project {
    /// Finds the project in `folder`, or the nearest one above it. `encoding` overrides its setting.
    pub(crate) fn discover(folder: &Path, encoding: Option<Encoding>) -> Result<Option<Self>> {
        let start = fs::canonicalize(or_current(folder)).map_err(Error::reading(or_current(folder)))?;
        let Some(depth) = start.ancestors().position(|above| above.join(Config::FILE_NAME).exists()) else {
            return Ok(None);
        };
        let root: PathBuf =
            folder.components().chain(std::iter::repeat_n(Component::ParentDir, depth)).collect();
        let path = root.join(Config::FILE_NAME);
        log::debug!("reading the settings in {}", path.display());
        Self::new(root, &path, &fs::read(&path).map_err(Error::reading(&path))?, encoding).map(Some)
    }

    fn new(root: PathBuf, shown: &Path, bytes: &[u8], chosen_encoding: Option<Encoding>) -> Result<Self> {
        let settings = text_of(shown, bytes, chosen_encoding.or_else(|| Config::declared_encoding(bytes)))?;
        Ok(Self {
            root,
            config: Config::parse(shown, settings.as_bytes())?,
            settings,
            chosen_encoding,
            storage: Storage::Disk,
        })
    }

    /// Returns the project as it is in `tree`. If the tree has no `ddlplan.toml`, the current settings are used.
    pub(crate) fn at_tree(&self, tree: &Tree) -> Result<Self> {
        let (root, path) = (self.root.clone(), self.config_path());
        let project = match tree.read(&path)?.and_then(|mut text| text.files.pop()) {
            Some(file) => Self::new(root, Path::new(&file.name), &file.bytes, self.chosen_encoding)?,
            None => Self::new(root, &path, self.settings.as_bytes(), self.chosen_encoding)?,
        };
        Ok(Self { storage: Storage::Git(tree.clone()), ..project })
    }

    /// Starts a project in `root`, overwriting nothing. Returns the paths that it created.
    pub(crate) fn create(
        root: &Path,
        dialect: &str,
        encoding: Option<Encoding>,
        initial_schema: &InitialSchema,
        migrations: &Path,
    ) -> Result<Vec<PathBuf>> {
        let config_path = &root.join(Config::FILE_NAME);
        Self::check_no_project_in(root)?;
        let schema = match initial_schema {
            InitialSchema::Empty => Self::default_schema_path(),
            InitialSchema::InPlace(path) => path,
            InitialSchema::Copy(text) if let Some(file) = text.included.first() => {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    format!("the mapping includes {}, which a copy would lack", file.name),
                    "run `init` in a folder that holds the mapping",
                ));
            }
            InitialSchema::Copy(text) => Path::new(text.stored_name()),
        };
        let settings = Config::template(dialect, encoding, schema, migrations);
        let project = Self::new(root.to_owned(), config_path, settings.as_bytes(), encoding)?;
        project.check_excludes_output(project.schema_path())?;
        let staged_config = StagedFile::new(config_path, settings.as_bytes())?;

        let mut created = vec![config_path.to_owned()];
        match initial_schema {
            InitialSchema::InPlace(_) => {}
            InitialSchema::Empty => created.push(create_schema(root, &SchemaText::placeholder())?),
            InitialSchema::Copy(text) => created.push(create_schema(root, text)?),
        }
        // The settings file is written last, because it is what makes the folder a project.
        staged_config.commit()?;
        Ok(created)
    }

    pub(crate) fn check_no_project_in(root: &Path) -> Result<()> {
        check_absent(&root.join(Config::FILE_NAME))
    }

    /// Returns the path of the schema in a project that starts empty.
    pub fn default_schema_path() -> &'static Path {
        Path::new(Config::DEFAULT_SCHEMA)
    }

    /// Returns the default folder for migrations.
    pub fn default_migrations_folder() -> &'static Path {
        Path::new(Config::DEFAULT_MIGRATIONS)
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn encoding(&self) -> Option<Encoding> {
        self.chosen_encoding.or(self.config.encoding)
    }

    /// Returns how long a statement may wait for a lock, if the project sets that.
    pub(crate) fn lock_timeout(&self) -> Option<Duration> {
        self.config.lock_timeout.map(|seconds| Duration::from_secs(seconds.get().into()))
    }

    /// Returns the options that the settings give every plan.
    pub(crate) fn diff_options(&self) -> Result<DiffOptions> {
        let options = DiffOptions::default().manage_owners(self.config.manage_owners);
        let options = self.lock_timeout().into_iter().fold(options, DiffOptions::lock_timeout);
        self.fold_table(&self.config.hazards, options, |options, name, level| {
            let level = match level {
                HazardLevel::Block => Level::Block,
                HazardLevel::Warn => Level::Warn,
                HazardLevel::Off => Level::Off,
            };
            options.hazard_level(name, level)
        })
    }

    /// Returns the options that apply to every target, and to the project's own dialect too.
    pub(crate) fn target_options(&self) -> Result<TargetOptions> {
        let options = TargetOptions::default().index_foreign_keys(self.config.index_foreign_keys);
        self.fold_table(&self.config.names, options, |options, kind, pattern| {
            options.name_pattern(kind, pattern)
        })
    }

    /// Calls `set` for each entry of a table of settings. An error gets the location of that entry's key.
    fn fold_table<T, V>(
        &self,
        table: &BTreeMap<Spanned<String>, V>,
        start: T,
        set: impl Fn(T, &str, &V) -> Result<T>,
    ) -> Result<T> {
        table.iter().try_fold(start, |so_far, (key, value)| {
            set(so_far, key.get_ref(), value).map_err(|error| {
                error_at(
                    &self.config_path(),
                    &self.settings,
                    key.span().start,
                    error.message(),
                    error.remedy(),
                )
            })
        })
    }

    pub fn targets(&self) -> &[TargetSettings] {
        &self.config.targets.0
    }

    /// Returns the hand-written SQL for `target`, if there is any.
    pub fn read_custom_sql(&self, target: &TargetSettings) -> Result<Option<SchemaText>> {
        let read = |path| self.storage.schema(&self.root.join(path), |file| fs::read(file));
        target.own.as_ref().map(read).transpose()
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn config_path(&self) -> PathBuf {
        self.root.join(Config::FILE_NAME)
    }

    pub fn generated_folder(&self) -> PathBuf {
        self.root.join(&self.config.folders.generated)
    }

    pub fn migrations_folder(&self) -> PathBuf {
        self.root.join(&self.config.folders.migrations)
    }

    /// Loads the migrations of `target`, which is `None` in a project without targets. `format` overrides the setting.
    pub fn migrations(
        &self,
        target: Option<&str>,
        format: Option<MigrationFormat>,
    ) -> Result<MigrationFolder> {
        let folder = target.into_iter().fold(self.migrations_folder(), |folder, name| folder.join(name));
        MigrationFolder::load(&self.storage, folder, format.or(self.config.migration_format), self.encoding())
    }

    pub fn versions(&self) -> Result<Versions> {
        Ok(Versions::load(self.versions_folder())?.in_encoding(self.encoding()))
    }

    /// Reads the files of the desired schema.
    pub fn read_schema(&self) -> Result<SchemaText> {
        self.read_schema_with(|file| fs::read(file))
    }

    /// Reads the files of the desired schema, calling `read` for the contents of each.
    pub fn read_schema_with(&self, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<SchemaText> {
        self.read(&self.config.schema, read)
    }

    /// Reads the schema files of a data source, if it has any.
    pub fn read_source(&self, source: &DataSource) -> Result<Option<SchemaText>> {
        source.schema.as_ref().map(|path| self.read(path, |file| fs::read(file))).transpose()
    }

    fn read(&self, path: &Path, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<SchemaText> {
        let text = self.storage.schema(&self.check_excludes_output(self.root.join(path))?, read)?;
        Ok(text.with_model_settings(&self.config.model).in_encoding(self.encoding()))
    }

    /// Returns whether `path` resolves to the project's desired schema.
    pub fn is_schema(&self, path: &Path) -> bool {
        self.is_schema_of(None, path)
    }

    /// Returns whether `path` resolves to the schema of the data source `source`, or to the project's schema for
    /// `None`.
    pub fn is_schema_of(&self, source: Option<&str>, path: &Path) -> bool {
        let of_source = |name| self.config.sources.get(name)?.schema.as_ref();
        let schema = source
            .map_or(Some(&self.config.schema), of_source)
            .map(|schema| fs::canonicalize(self.root.join(schema)));
        matches!((fs::canonicalize(path), schema), (Ok(a), Some(Ok(b))) if a == b)
    }

    pub fn schema_path(&self) -> PathBuf {
        self.root.join(&self.config.schema)
    }

    fn versions_folder(&self) -> PathBuf {
        self.root.join(&self.config.folders.versions)
    }

    fn check_excludes_output(&self, schema: PathBuf) -> Result<PathBuf> {
        let is_inside_schema = |output: &PathBuf| {
            let absolute = (std::path::absolute(output), std::path::absolute(&schema));
            matches!(absolute, (Ok(output), Ok(schema)) if output.starts_with(&schema))
        };
        match [self.versions_folder(), self.generated_folder(), self.migrations_folder()]
            .into_iter()
            .find(is_inside_schema)
        {
            Some(output) => Err(Error::new(
                ErrorKind::InvalidConfig,
                format!(
                    "the schema folder {} holds {}, whose files would be read as part of the schema",
                    schema.display(),
                    output.display()
                ),
                "keep the schema in a folder of its own",
            )),
            None => Ok(schema),
        }
    }
}

fn create_schema(root: &Path, text: &SchemaText) -> Result<PathBuf> {
    let path = root.join(text.stored_name());
    check_absent(&path)?;
    match text.layout {
        Layout::File => {
            text.files.iter().try_for_each(|file| StagedFile::new(&path, &file.bytes)?.commit())?
        }
        Layout::Folder => {
            let folder = StagedFolder::new(&path)?;
            text.files.iter().try_for_each(|file| folder.add(&file.relative, &file.bytes))?;
            folder.commit()?;
        }
    }
    Ok(path)
}

fn check_absent(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(Error::new(
            ErrorKind::AlreadyExists,
            format!("{} already exists", path.display()),
            "`init` never overwrites; move it away, or start in another folder",
        )),
        Err(_) => Ok(()),
    }
}

/// Returns `folder`, or `.` if it is the empty path, which means the working folder.
pub(crate) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
