//! The places that schema text comes from.

pub(crate) mod folder;
mod git;
mod includes;
pub(crate) mod order;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use ddlplan_text::{Decoded, Encoding, decode, needs_encoding};

pub use self::folder::is_model_file;
pub use self::git::GitSource;
use crate::atomic::{StagedFile, StagedFolder};
use crate::checksum::Checksum;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::model;
use crate::versions::VersionName;

/// A schema as the command line names it.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// `-`
    Stdin,
    /// A file or a folder.
    Path(PathBuf),
    /// `@NAME`
    Version(VersionName),
    /// `@NAME/SOURCE`
    Snapshot(VersionName, String),
    /// `git:REV:PATH`
    Git(GitSource),
    Database(Secret),
}

/// A URL, which may hold a password.
#[derive(Clone, PartialEq)]
pub struct Secret(pub String);

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:…", url_scheme(&self.0).unwrap_or_default())
    }
}

impl Source {
    /// A path that looks like one of the other forms can be given as `./PATH`.
    pub fn parse(argument: &OsStr) -> Result<Self> {
        let text = argument.to_str().unwrap_or_default();
        if text == "-" {
            Ok(Self::Stdin)
        } else if let Some(name) = text.strip_prefix('@') {
            match name.split_once('/') {
                Some((name, source)) => Ok(Self::Snapshot(name.parse()?, source.to_owned())),
                None => name.parse().map(Self::Version),
            }
        } else if url_scheme(text).is_some() {
            Ok(Self::Database(Secret(text.to_owned())))
        } else if let Some(spec) = text.strip_prefix("git:") {
            GitSource::parse(spec).map(Self::Git)
        } else {
            Ok(Self::Path(argument.into()))
        }
    }
}

fn url_scheme(text: &str) -> Option<&str> {
    let (scheme, rest) = text.split_once(':')?;
    // A single letter is a Windows drive.
    let is_scheme = scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    (is_scheme && (rest.starts_with("//") || matches!(scheme, "sqlite" | "jdbc"))).then_some(scheme)
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdin => f.write_str("<stdin>"),
            Self::Path(path) => path.display().fmt(f),
            Self::Version(name) => write!(f, "@{name}"),
            Self::Snapshot(name, source) => write!(f, "@{name}/{source}"),
            Self::Git(git) => git.fmt(f),
            Self::Database(url) => write!(f, "{url:?}"),
        }
    }
}

/// The files of one schema, in the order in which they are to be read.
#[derive(Clone, Debug)]
pub struct SchemaText {
    pub layout: Layout,
    pub files: Vec<SchemaFile>,
    /// Mapping files from elsewhere. Their `relative` starts from the working folder.
    pub included: Vec<SchemaFile>,
    /// The settings under which it was written, if it is a model.
    pub model: Option<model::Settings>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    File,
    Folder,
}

#[derive(Clone, Debug)]
pub struct SchemaFile {
    /// How messages refer to it.
    pub name: String,
    /// Its place within a folder source, with `/` between the parts. Empty for a source that is one file.
    pub relative: String,
    /// As they were saved. These are what is copied, and what a checksum covers.
    pub bytes: Vec<u8>,
    /// What they are in, unless they show it themselves.
    pub encoding: Option<Encoding>,
}

impl SchemaFile {
    pub(crate) fn at(folder: &Path, relative: String, bytes: Vec<u8>) -> Self {
        Self { name: folder.join(&relative).display().to_string(), relative, bytes, encoding: None }
    }

    pub(crate) fn read(folder: &Path, relative: String) -> Result<Self> {
        let path = folder.join(&relative);
        Ok(Self::at(folder, relative, fs::read(&path).map_err(Error::reading(&path))?))
    }

    pub(crate) fn decode(&self) -> Decoded<'_> {
        decode(&self.bytes, self.encoding)
    }

    /// Its encoding, if it cannot be read without.
    pub(crate) fn needed_encoding(&self) -> Option<Encoding> {
        self.encoding.filter(|_| needs_encoding(&self.bytes))
    }

    /// The same file in a form that can be read without knowing an encoding.
    #[must_use]
    pub fn into_unicode(self) -> Self {
        if self.needed_encoding().is_none() {
            return self;
        }
        let decoded = self.decode();
        self.recoded(decoded.bytes_of(&decoded.text))
    }

    pub(crate) fn recoded(&self, utf8: Vec<u8>) -> Self {
        Self { name: self.name.clone(), relative: self.relative.clone(), bytes: utf8, encoding: None }
    }

    /// The last part of `relative`.
    pub(crate) fn base_name(&self) -> &str {
        &self.relative[self.folder().len()..]
    }

    /// The other parts, each with its `/`.
    pub(crate) fn folder(&self) -> &str {
        self.relative.trim_end_matches(|c| c != '/')
    }
}

impl SchemaText {
    pub fn from_stdin() -> Result<Self> {
        let name = Source::Stdin.to_string();
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(Error::reading(Path::new(&name)))?;
        Ok(Self::single(name, bytes))
    }

    pub fn from_path(path: &Path) -> Result<Self> {
        Self::from_path_with(path, |file| fs::read(file))
    }

    /// `read` gives what to hold of each of its own files, and is called in their order.
    pub fn from_path_with(path: &Path, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<Self> {
        let whole = |path: &Path| Self::own_files(path, |file| fs::read(file));
        let fetch = |path: &Path| Ok(if path.is_file() { whole(path)?.files.pop() } else { None });
        Self::own_files(path, read)?.with_includes(path, fetch)
    }

    fn own_files(path: &Path, mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<Self> {
        if path.is_dir() {
            let names = folder::schema_files(path)?.into_iter().filter(|relative| !folder::is_undo(relative));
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
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Err(Error::MissingSource { path: path.into() })
            }
            Err(cause) => Err(Error::Read { path: path.into(), cause }),
        }
    }

    /// Each file is given by its path within the folder.
    pub fn of_files(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Self {
        let file = |(relative, bytes)| SchemaFile::at(Path::new(""), relative, bytes);
        Self::folder(files.into_iter().map(file).collect())
    }

    /// Writes all of it or nothing, and overwrites nothing.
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

    /// Gives a model the settings to be read with, unless it has its own.
    #[must_use]
    pub fn under(mut self, settings: &model::Settings) -> Self {
        if self.is_model() {
            self.model.get_or_insert_with(|| settings.clone());
        }
        self
    }

    /// Gives each file the encoding to be read with, unless it has its own.
    #[must_use]
    pub fn in_encoding(mut self, encoding: Option<Encoding>) -> Self {
        for file in self.files.iter_mut().chain(&mut self.included) {
            file.encoding = file.encoding.or(encoding);
        }
        self
    }

    /// A copy in which `bytes_of` gives the contents of each of its own files.
    pub fn try_map<E>(&self, mut bytes_of: impl FnMut(&SchemaFile) -> Result<Vec<u8>, E>) -> Result<Self, E> {
        let copy =
            |file: &SchemaFile| Ok(SchemaFile { encoding: file.encoding, ..file.recoded(bytes_of(file)?) });
        let files = self.files.iter().map(copy).collect::<Result<_, E>>()?;
        Ok(Self { layout: self.layout, files, included: self.included.clone(), model: self.model.clone() })
    }

    pub fn all_files(&self) -> impl Iterator<Item = &SchemaFile> {
        self.files.iter().chain(&self.included)
    }

    /// What a copy of it is called, in a new project or a recorded version.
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

    /// Calls each file by `name` of its path, were the source at `path`.
    pub fn named_after(mut self, path: &Path, name: impl Fn(&Path) -> String) -> Self {
        for file in &mut self.files {
            file.name = if file.relative.is_empty() { name(path) } else { name(&path.join(&file.relative)) };
        }
        self.included.iter_mut().for_each(|file| file.name = name(Path::new(&file.relative)));
        self
    }

    /// The files that `earlier` lacks or has in another form.
    pub fn changed_since(self, earlier: &Self) -> Vec<SchemaFile> {
        let known: HashMap<_, _> = earlier.files.iter().map(|file| (&file.relative, &file.bytes)).collect();
        let is_same = |file: &SchemaFile| {
            known.get(&file.relative).is_some_and(|bytes| {
                **bytes == file.bytes || Checksum::of(bytes) == Checksum::of(&file.bytes)
            })
        };
        self.files.into_iter().filter(|file| !is_same(file)).collect()
    }

    /// The `schema.sql` of a project that starts from nothing.
    pub(crate) fn placeholder() -> Self {
        let comment = "-- The schema you want, as CREATE statements.\n";
        Self::single(Config::DEFAULT_SCHEMA.to_owned(), comment.into())
    }

    /// A schema of one file, which messages call `name`.
    pub fn single(name: String, bytes: Vec<u8>) -> Self {
        Self::new(Layout::File, vec![SchemaFile { name, relative: String::new(), bytes, encoding: None }])
    }

    fn folder(mut files: Vec<SchemaFile>) -> Self {
        files.sort_by_cached_key(|file| order::key(&file.relative));
        Self::new(Layout::Folder, files)
    }

    pub(crate) fn new(layout: Layout, files: Vec<SchemaFile>) -> Self {
        Self { layout, files, included: Vec::new(), model: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Source> {
        Source::parse(OsStr::new(text))
    }

    #[test]
    fn paths_that_resemble_other_forms_stay_paths() {
        for path in ["./@1.0", "./-", "./git:a:b", "C://db/schema.sql", "v1:2.sql", "a@b.sql"] {
            assert_eq!(parse(path).unwrap(), Source::Path(path.into()));
        }
    }

    #[test]
    fn a_url_is_shown_without_its_password() {
        for url in ["postgres://ann:secret@host/db", "jdbc:h2:mem:;PASSWORD=secret"] {
            let source = parse(url).unwrap();
            assert!(matches!(source, Source::Database(_)));
            assert!(!format!("{source} {source:?}").contains("secret"));
        }
    }
}
