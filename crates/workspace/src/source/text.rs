//! The files of one schema, before they are parsed.

use std::collections::HashMap;
use std::path::Path;
use std::{fs, io};

use ddlplan_entities::settings as model;
use ddlplan_files::{Checksum, Layout, SchemaFile, StagedFile, StagedFolder, folder, order};
use ddlplan_model::{Error, ErrorExt, ErrorKind};
use ddlplan_text::{Encoding, is_model_file};

use crate::Result;
use crate::config::Config;

/// The files of one schema, in the order in which they are to be read.
#[derive(Clone, Debug)]
pub struct SchemaText {
    pub layout: Layout,
    pub files: Vec<SchemaFile>,
    /// The mapping files that `files` include. Their `relative` paths start from the working folder.
    pub included: Vec<SchemaFile>,
    /// The settings to read the files with, if they are an ORM model.
    pub model: Option<model::Settings>,
}

impl SchemaText {
    pub fn from_path(path: &Path) -> Result<Self> {
        Self::from_path_with(path, |file| fs::read(file))
    }

    /// Loads the source at `path`. `read` is called in order for the contents of each file, except for included ones.
    pub fn from_path_with(path: &Path, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<Self> {
        let whole = |path: &Path| Self::without_includes(path, |file| fs::read(file));
        let fetch = |path: &Path| Ok(if path.is_file() { whole(path)?.files.pop() } else { None });
        Self::without_includes(path, read)?.with_includes(path, fetch)
    }

    fn without_includes(path: &Path, mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<Self> {
        if path.is_dir() {
            let names =
                folder::schema_files(path)?.into_iter().filter(|relative| !folder::is_down_script(relative));
            let mut text =
                Self::folder(names.map(|relative| SchemaFile::at(path, relative, Vec::new())).collect());
            for file in &mut text.files {
                let path = path.join(&file.relative);
                file.bytes = read(&path).map_err(Error::reading(&path))?;
            }
            return Ok(text);
        }
        match read(path) {
            Ok(bytes) => Ok(Self::single(path.display().to_string(), bytes)),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(Error::new(
                ErrorKind::NotFound,
                format!("{} does not exist", path.display()),
                "a source is a file, a folder, `-`, `@VERSION` or `git:REV:PATH`",
            )),
            Err(cause) => Err(Error::reading(path)(cause)),
        }
    }

    /// Creates a folder source from pairs of a relative path and the file's contents.
    pub fn of_files(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Self {
        let file = |(relative, bytes)| SchemaFile::at(Path::new(""), relative, bytes);
        Self::folder(files.into_iter().map(file).collect())
    }

    /// Writes the files to `path` atomically. Fails rather than overwrite anything.
    pub fn save(&self, path: &Path) -> Result<()> {
        if let (Layout::File, [file]) = (self.layout, &self.files[..]) {
            return StagedFile::new(path, &file.bytes)?.commit();
        }
        let folder = StagedFolder::new(path)?;
        self.files.iter().try_for_each(|file| folder.add(&file.relative, &file.bytes))?;
        folder.commit()
    }

    pub fn is_model(&self) -> bool {
        self.files.first().is_some_and(|file| is_model_file(&file.name))
    }

    /// Sets the settings for reading an ORM model, unless they are already set.
    #[must_use]
    pub fn with_model_settings(mut self, settings: &model::Settings) -> Self {
        if self.is_model() {
            self.model.get_or_insert_with(|| settings.clone());
        }
        self
    }

    /// Sets the encoding of each file that does not have one yet.
    #[must_use]
    pub fn in_encoding(mut self, encoding: Option<Encoding>) -> Self {
        for file in self.files.iter_mut().chain(&mut self.included) {
            file.encoding = file.encoding.or(encoding);
        }
        self
    }

    /// Returns a copy in which `bytes_of` supplies the contents of each file. Included files are unchanged.
    pub fn try_map<E>(&self, mut bytes_of: impl FnMut(&SchemaFile) -> Result<Vec<u8>, E>) -> Result<Self, E> {
        let copy =
            |file: &SchemaFile| Ok(SchemaFile { encoding: file.encoding, ..file.with_utf8(bytes_of(file)?) });
        let files = self.files.iter().map(copy).collect::<Result<_, E>>()?;
        Ok(Self { layout: self.layout, files, included: self.included.clone(), model: self.model.clone() })
    }

    pub fn all_files(&self) -> impl Iterator<Item = &SchemaFile> {
        self.files.iter().chain(&self.included)
    }

    /// Returns the file or folder name for a copy of this source in a new project or a recorded version.
    pub(crate) fn stored_name(&self) -> &'static str {
        match (self.layout, &self.files[..]) {
            (Layout::Folder, _) => "schema",
            (_, [file]) if folder::is_xml(&file.name) => "schema.xml",
            _ if self.is_model() => "schema.java",
            _ => Config::DEFAULT_SCHEMA,
        }
    }

    pub fn empty() -> Self {
        Self::folder(Vec::new())
    }

    /// Sets the name that messages show for each file, by calling `name` with the file's path under `path`.
    pub fn with_display_names(mut self, path: &Path, name: impl Fn(&Path) -> String) -> Self {
        for file in &mut self.files {
            file.name = if file.relative.is_empty() { name(path) } else { name(&path.join(&file.relative)) };
        }
        self.included.iter_mut().for_each(|file| file.name = name(Path::new(&file.relative)));
        self
    }

    /// Returns the files that were added or changed since `earlier`.
    pub fn changed_since(self, earlier: &Self) -> Vec<SchemaFile> {
        let earlier_bytes: HashMap<_, _> =
            earlier.files.iter().map(|file| (&file.relative, &file.bytes)).collect();
        let is_same = |file: &SchemaFile| {
            earlier_bytes.get(&file.relative).is_some_and(|bytes| {
                **bytes == file.bytes || Checksum::of(bytes) == Checksum::of(&file.bytes)
            })
        };
        self.files.into_iter().filter(|file| !is_same(file)).collect()
    }

    /// Returns the `schema.sql` of a project that starts empty.
    pub(crate) fn placeholder() -> Self {
        let comment = "-- The schema you want, as CREATE statements.\n";
        Self::single(Config::DEFAULT_SCHEMA.to_owned(), comment.into())
    }

    /// Creates a source of one file, which messages call `name`.
    pub fn single(name: String, bytes: Vec<u8>) -> Self {
        Self::new(Layout::File, vec![SchemaFile { name, relative: String::new(), bytes, encoding: None }])
    }

    pub(crate) fn folder(mut files: Vec<SchemaFile>) -> Self {
        files.sort_by_cached_key(|file| order::key(&file.relative));
        Self::new(Layout::Folder, files)
    }

    pub(crate) fn new(layout: Layout, files: Vec<SchemaFile>) -> Self {
        Self { layout, files, included: Vec::new(), model: None }
    }
}
