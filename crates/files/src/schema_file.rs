//! One file of a schema or of a migration, as it was saved.

use std::fs;
use std::path::Path;

use ddlplan_model::{Error, ErrorExt};
use ddlplan_text::{Decoded, Encoding, decode, needs_encoding};

use crate::Result;

/// Whether a source is one file or a folder of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    File,
    Folder,
}

#[derive(Clone, Debug)]
pub struct SchemaFile {
    /// The file's name in messages.
    pub name: String,
    /// The file's path within a folder source, with `/` separators. It is empty if the source is a single file.
    pub relative: String,
    /// The contents as they were saved. Copies and checksums use these bytes.
    pub bytes: Vec<u8>,
    /// The encoding to assume if the contents do not reveal their own.
    pub encoding: Option<Encoding>,
}

impl SchemaFile {
    pub fn at(folder: &Path, relative: String, bytes: Vec<u8>) -> Self {
        Self { name: folder.join(&relative).display().to_string(), relative, bytes, encoding: None }
    }

    pub fn read(folder: &Path, relative: String) -> Result<Self> {
        let path = folder.join(&relative);
        Ok(Self::at(folder, relative, fs::read(&path).map_err(Error::reading(&path))?))
    }

    pub fn decode(&self) -> Decoded<'_> {
        decode(&self.bytes, self.encoding)
    }

    /// Returns the file's encoding, if it is needed to decode the contents.
    pub fn needed_encoding(&self) -> Option<Encoding> {
        self.encoding.filter(|_| needs_encoding(&self.bytes))
    }

    /// Returns the file in a form that can be decoded without knowing its encoding.
    #[must_use]
    pub fn into_unicode(self) -> Self {
        if self.needed_encoding().is_none() {
            return self;
        }
        let decoded = self.decode();
        self.with_utf8(decoded.bytes_of(&decoded.text))
    }

    pub fn with_utf8(&self, utf8: Vec<u8>) -> Self {
        Self { name: self.name.clone(), relative: self.relative.clone(), bytes: utf8, encoding: None }
    }

    /// Returns the file's name without its folders.
    pub fn base_name(&self) -> &str {
        &self.relative[self.folder().len()..]
    }

    /// Returns the folders of the file's relative path, with a trailing `/`, or an empty string if it has none.
    pub fn folder(&self) -> &str {
        self.relative.trim_end_matches(|c| c != '/')
    }
}
