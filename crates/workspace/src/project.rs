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
    /// For pointing at a setting.
    settings: String,
    /// Takes the place of the setting.
    chosen_encoding: Option<Encoding>,
    /// Where its schema and migrations are read from.
    storage: Storage,
}

/// Where a new project's schema comes from.
pub(crate) enum Seed<'a> {
    /// A new, empty `schema.sql`.
    Nothing,
    /// A file or folder that stays where it is, given relative to the project.
    InPlace(&'a Path),
    /// Copied to `schema.sql` or `schema/`.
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
        let settings = text_of(shown, bytes, chosen_encoding.or_else(|| Config::own_encoding(bytes)))?;
        Ok(Self {
            root,
            config: Config::parse(shown, settings.as_bytes())?,
            settings,
            chosen_encoding,
            storage: Storage::Disk,
        })
    }

    /// This project as `tree` holds it. Settings that the tree lacks are taken from the working folder.
    pub(crate) fn as_in(&self, tree: &Tree) -> Result<Self> {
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
        seed: &Seed,
        migrations: &Path,
    ) -> Result<Vec<PathBuf>> {
        let config_path = &root.join(Config::FILE_NAME);
        Self::expect_none_in(root)?;
        let schema = match seed {
            Seed::Nothing => Self::default_schema_path(),
            Seed::InPlace(path) => path,
            Seed::Copy(text) if let Some(file) = text.included.first() => {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    format!("the mapping includes {}, which a copy would lack", file.name),
                    "run `init` in a folder that holds the mapping",
                ));
            }
            Seed::Copy(text) => Path::new(text.stored_name()),
        };
        let settings = Config::template(dialect, encoding, schema, migrations);
        let project = Self::new(root.to_owned(), config_path, settings.as_bytes(), encoding)?;
        project.apart_from_output(project.schema_path())?;
        let staged_config = StagedFile::new(config_path, settings.as_bytes())?;

        let mut created = vec![config_path.to_owned()];
        match seed {
            Seed::InPlace(_) => {}
            Seed::Nothing => created.push(create_schema(root, &SchemaText::placeholder())?),
            Seed::Copy(text) => created.push(create_schema(root, text)?),
        }
        // Last, as it is what makes the folder a project.
        staged_config.commit()?;
        Ok(created)
    }

    pub(crate) fn expect_none_in(root: &Path) -> Result<()> {
        expect_vacant(&root.join(Config::FILE_NAME))
    }

    /// Where `create` puts a schema that starts from nothing.
    pub fn default_schema_path() -> &'static Path {
        Path::new(Config::DEFAULT_SCHEMA)
    }

    /// Where a project keeps its migrations unless it says otherwise.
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

    /// Returns the options that hold for every target, and for the project's own dialect too.
    pub(crate) fn target_options(&self) -> Result<TargetOptions> {
        let options = TargetOptions::default().index_foreign_keys(self.config.index_foreign_keys);
        self.fold_table(&self.config.names, options, |options, kind, pattern| {
            options.name_pattern(kind, pattern)
        })
    }

    /// Gives `set` each entry of a table of settings, and locates its error at that entry's key.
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

    /// The SQL that was written by hand for `target`, if there is any.
    pub fn read_own(&self, target: &TargetSettings) -> Result<Option<SchemaText>> {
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

    /// Those of the target with that name, or of a project without targets. `format` overrides the setting.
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

    /// The wanted schema, as it is now.
    pub fn read_schema(&self) -> Result<SchemaText> {
        self.read_schema_with(|file| fs::read(file))
    }

    /// The same, where `read` gives what to hold of each file.
    pub fn read_schema_with(&self, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<SchemaText> {
        self.read(&self.config.schema, read)
    }

    /// The schema files of a data source, if it has any.
    pub fn read_source(&self, source: &DataSource) -> Result<Option<SchemaText>> {
        source.schema.as_ref().map(|path| self.read(path, |file| fs::read(file))).transpose()
    }

    fn read(&self, path: &Path, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<SchemaText> {
        let text = self.storage.schema(&self.apart_from_output(self.root.join(path))?, read)?;
        Ok(text.under(&self.config.model).in_encoding(self.encoding()))
    }

    /// Whether `path` is the wanted schema, however it is spelled.
    pub fn is_schema(&self, path: &Path) -> bool {
        self.is_schema_of(None, path)
    }

    /// The same for the data source of that name, if one is given.
    pub fn is_schema_of(&self, source: Option<&str>, path: &Path) -> bool {
        let of_source = |name| self.config.sources.get(name)?.schema.as_ref();
        let own = source
            .map_or(Some(&self.config.schema), of_source)
            .map(|own| fs::canonicalize(self.root.join(own)));
        matches!((fs::canonicalize(path), own), (Ok(a), Some(Ok(b))) if a == b)
    }

    pub fn schema_path(&self) -> PathBuf {
        self.root.join(&self.config.schema)
    }

    fn versions_folder(&self) -> PathBuf {
        self.root.join(&self.config.folders.versions)
    }

    fn apart_from_output(&self, schema: PathBuf) -> Result<PathBuf> {
        let holds = |output: &PathBuf| {
            let absolute = (std::path::absolute(output), std::path::absolute(&schema));
            matches!(absolute, (Ok(output), Ok(schema)) if output.starts_with(&schema))
        };
        match [self.versions_folder(), self.generated_folder(), self.migrations_folder()]
            .into_iter()
            .find(holds)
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
    expect_vacant(&path)?;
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

fn expect_vacant(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(Error::new(
            ErrorKind::AlreadyExists,
            format!("{} already exists", path.display()),
            "`init` never overwrites; move it away, or start in another folder",
        )),
        Err(_) => Ok(()),
    }
}

/// Returns `folder`, or `.` for the empty path that stands for the working folder.
pub(crate) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
