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

    /// Its encoding, if it cannot be read without.
    pub fn needed_encoding(&self) -> Option<Encoding> {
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

    pub fn recoded(&self, utf8: Vec<u8>) -> Self {
        Self { name: self.name.clone(), relative: self.relative.clone(), bytes: utf8, encoding: None }
    }

    /// The last part of `relative`.
    pub fn base_name(&self) -> &str {
        &self.relative[self.folder().len()..]
    }

    /// The other parts, each with its `/`.
    pub fn folder(&self) -> &str {
        self.relative.trim_end_matches(|c| c != '/')
    }
}
