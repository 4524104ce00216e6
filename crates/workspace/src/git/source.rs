//! Reads schema files from a git revision.
//!
//! The user's revision and path reach git only on the stdin of `git cat-file --batch`, where nothing can be
//! taken for an option.

use std::path::Path;
use std::{fmt, io};

use ddlplan_files::{SchemaFile, folder};
use ddlplan_model::{Error, ErrorExt, ErrorKind};

use super::store::{EntryKind, ObjectStore, Reply, TreeEntry};
use super::{Git, unreadable};
use crate::Result;
use crate::source::SchemaText;

/// A source written as `git:REV:PATH`. The path is relative to the working folder.
#[derive(Clone, Debug, PartialEq)]
pub struct GitSource {
    revision: String,
    path: String,
}

impl GitSource {
    pub(crate) fn parse(spec: &str) -> Result<Self> {
        let refuse = |reason: &str| {
            let remedy =
                "write git:REV:PATH with a path relative to the working folder, such as git:HEAD:schema.sql";
            unreadable(&format!("git:{}", spec.escape_debug()), reason, remedy)
                .with_kind(ErrorKind::InvalidArgument)
        };
        match spec.split_once(':') {
            _ if spec.contains(char::is_control) => Err(refuse("it holds a control character")),
            None | Some((_, "")) => Err(refuse("it has no path")),
            Some(("", _)) => Err(refuse("it has no revision")),
            Some((_, path)) if Path::new(path).has_root() => Err(refuse("its path is absolute")),
            Some((revision, path)) => {
                Ok(Self { revision: revision.to_owned(), path: path.trim_end_matches('/').to_owned() })
            }
        }
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.path)
    }

    pub fn read(&self, git: &Git) -> Result<SchemaText> {
        self.read_if_exists(git)?.ok_or_else(|| self.missing(""))
    }

    pub(crate) fn read_if_exists(&self, git: &Git) -> Result<Option<SchemaText>> {
        let fetch = |path: &Path| {
            let other = Self::parse(&format!("{}:{}", self.revision, path.display()).replace('\\', "/"))?;
            Ok(other.without_includes(git)?.and_then(|mut text| text.files.pop()))
        };
        self.without_includes(git)?.map(|text| text.with_includes(self.path(), fetch)).transpose()
    }

    /// Returns the files under this folder whose names end with one of `suffixes`. The folder need not exist.
    pub(crate) fn files(&self, git: &Git, suffixes: &[&str]) -> Result<Vec<SchemaFile>> {
        let is_wanted = |name: &str| suffixes.iter().any(|suffix| folder::has_suffix(name, suffix));
        let mut walk = self.walk(git, &is_wanted)?;
        match walk.fetch_path("")? {
            Reply::Missing => {}
            object => walk.visit("", object)?,
        }
        Ok(walk.files)
    }

    fn without_includes(&self, git: &Git) -> Result<Option<SchemaText>> {
        let mut walk = self.walk(git, &is_schema_file)?;
        match walk.fetch_path("")? {
            Reply::Missing => Ok(None),
            Reply::Blob(bytes) => Ok(Some(SchemaText::single(self.to_string(), bytes))),
            other => {
                walk.visit("", other)?;
                if walk.files.is_empty() {
                    walk.is_wanted = &ddlplan_text::is_model_file;
                    walk.fetch_path("").and_then(|tree| walk.visit("", tree))?;
                }
                Ok(Some(SchemaText::folder(walk.files)))
            }
        }
    }

    fn walk<'a>(&'a self, git: &Git, is_wanted: &'a dyn Fn(&str) -> bool) -> Result<Walk<'a>> {
        let mut store = ObjectStore::open(git).map_err(|cause| {
            self.error("", format!("cannot run git: {cause}"), "install git, or add it to PATH")
                .with_source(cause)
        })?;
        // The revision is resolved once, so that all files come from one commit even if a branch moves meanwhile.
        let root = match store.fetch(&format!("{}^{{tree}}", self.revision)) {
            Ok(Reply::Tree { id, .. }) => id,
            Ok(_) => {
                let problem = format!("there is no revision {}", self.revision);
                let remedy = match &*self.revision {
                    "HEAD" => "make a first commit",
                    _ => "name a commit, branch or tag; a shallow clone may lack it",
                };
                return Err(self.error("", problem, remedy));
            }
            Err(cause) => return Err(self.failure(&cause)),
        };
        Ok(Walk { source: self, store, root, is_wanted, open_trees: Vec::new(), files: Vec::new() })
    }

    fn name_of(&self, relative: &str) -> String {
        if relative.is_empty() { self.to_string() } else { format!("{self}/{relative}") }
    }

    fn error(&self, relative: &str, problem: impl Into<String>, remedy: &'static str) -> Error {
        unreadable(&self.name_of(relative), problem.into(), remedy)
    }

    fn missing(&self, relative: &str) -> Error {
        let problem = format!("revision {} has no such file or folder", self.revision);
        self.error(relative, problem, "the path is relative to the working folder")
    }

    fn failure(&self, cause: &io::Error) -> Error {
        self.error(
            "",
            cause.to_string(),
            "run ddlplan in the repository that holds the path, or name it with -C",
        )
    }
}

impl fmt::Display for GitSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "git:{}:{}", self.revision, self.path)
    }
}

/// Collects a folder's files by the same rules as on disk.
struct Walk<'a> {
    source: &'a GitSource,
    store: ObjectStore,
    /// The id of the revision's root tree.
    root: String,
    is_wanted: &'a dyn Fn(&str) -> bool,
    /// The trees being walked, outermost first. Only a link can lead back into one.
    open_trees: Vec<String>,
    files: Vec<SchemaFile>,
}

impl Walk<'_> {
    fn visit(&mut self, relative: &str, object: Reply) -> Result<()> {
        let name = self.source.name_of(relative);
        match object {
            Reply::Blob(bytes) if (self.is_wanted)(relative) => {
                self.files.push(SchemaFile { name, relative: relative.to_owned(), bytes, encoding: None });
            }
            Reply::Blob(_) => {}
            Reply::Tree { id, .. } if self.open_trees.contains(&id) => {
                return Err(folder::symlink_loop(&name));
            }
            Reply::Tree { id, entries } => {
                self.open_trees.push(id);
                entries.iter().try_for_each(|entry| self.visit_entry(relative, entry))?;
                self.open_trees.pop();
            }
            Reply::Missing => return Err(self.source.missing(relative)),
            Reply::BrokenLink => {
                let problem = "it is a symbolic link that leads to nothing in the repository";
                return Err(self.source.error(relative, problem, "fix or remove the link"));
            }
        }
        Ok(())
    }

    fn visit_entry(&mut self, parent: &str, entry: &TreeEntry) -> Result<()> {
        let name = String::from_utf8_lossy(&entry.name);
        let relative = if parent.is_empty() { name.to_string() } else { format!("{parent}/{name}") };
        if folder::is_hidden(&name) || (entry.kind == EntryKind::File && !(self.is_wanted)(&name)) {
            return Ok(());
        }
        if str::from_utf8(&entry.name).is_err() {
            return Err(folder::name_not_unicode(Path::new(&self.source.name_of(&relative))));
        }
        let object = match entry.kind {
            // In a crafted tree, such a name could make a copy of these files escape its folder.
            _ if name.contains(['/', '\\', '\n']) => {
                return Err(self.source.error(
                    &relative,
                    "its name is not a portable file name",
                    "rename it",
                ));
            }
            EntryKind::File | EntryKind::Folder => self.fetch(&entry.id)?,
            EntryKind::Link => self.fetch_path(&relative)?,
            EntryKind::Submodule => {
                let remedy = "check the revision out, and give the folder itself";
                return Err(self.source.error(&relative, "it is a submodule", remedy));
            }
        };
        self.visit(&relative, object)
    }

    fn fetch_path(&mut self, relative: &str) -> Result<Reply> {
        let separator = if relative.is_empty() { "" } else { "/" };
        self.fetch(&format!("{}:./{}{separator}{relative}", self.root, self.source.path))
    }

    fn fetch(&mut self, name: &str) -> Result<Reply> {
        self.store.fetch(name).map_err(|cause| self.source.failure(&cause))
    }
}

fn is_schema_file(name: &str) -> bool {
    folder::is_sql(name) && !folder::is_down_script(name)
}
