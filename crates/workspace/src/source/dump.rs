//! Reads dumps that may be too large for memory because they consist mostly of rows.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use ddlplan_core::{Dialect, DialectExt, SqlFile};
use ddlplan_files::SchemaFile;
use ddlplan_model::{Error, ErrorExt};
use ddlplan_text::{TextErrorKind, is_model_file};

use super::{SchemaText, Source, SourceKind};
use crate::Result;
use crate::resolver::Resolver;

/// Up to this size, keeping a source's rows in memory costs less than a pass to strip them.
const SMALL_BYTES: usize = 16 << 20;
/// This many bytes are enough to contain a dump's header, and to show that a file is binary.
const START_BYTES: usize = 64 << 10;

/// Returns the dialect that the header of a dump names, if `bytes` start with one.
pub fn dialect_of(bytes: &[u8]) -> Option<Dialect> {
    Dialect::detect(&SqlFile::new("", start_of(bytes)))
}

fn start_of(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(START_BYTES)]
}

/// Reads the files of one source. Once their total size reaches `SMALL_BYTES`, their rows are stripped.
pub struct DumpReader<'r> {
    resolver: &'r Resolver<'r>,
    bytes_in_memory: usize,
    /// The start of the first file. In a folder, the files of rows may have no header of their own.
    first_start: Vec<u8>,
}

impl<'r> DumpReader<'r> {
    pub fn new(resolver: &'r Resolver<'r>) -> Self {
        Self { resolver, bytes_in_memory: 0, first_start: Vec::new() }
    }

    pub fn stdin(self) -> Result<SchemaText> {
        let name = Source(SourceKind::Stdin).to_string();
        let bytes = self
            .stream(io::stdin().lock(), self.remaining_bytes())
            .map_err(Error::reading(Path::new(&name)))?;
        Ok(SchemaText::single(name, bytes))
    }

    pub fn file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = path.metadata()?;
        let bytes = if !metadata.is_file() {
            // A pipe, such as `<(pg_dump)`, has no known size.
            self.stream(File::open(path)?, self.remaining_bytes())?
        } else if metadata.len() < self.remaining_bytes() as u64 || is_model_file(&path.to_string_lossy()) {
            fs::read(path)?
        } else {
            self.stream(File::open(path)?, START_BYTES)?
        };
        self.count(&bytes);
        Ok(bytes)
    }

    /// Returns a copy of `text` for parsing, with the rows of large files stripped. `text` itself stays unchanged.
    pub fn copy(mut self, text: &SchemaText) -> Result<SchemaText> {
        text.try_map(|SchemaFile { name, bytes, .. }| {
            let is_whole = bytes.len() < self.remaining_bytes() || is_model_file(name);
            let copy = if is_whole { Ok(bytes.clone()) } else { self.stream(&bytes[..], START_BYTES) };
            copy.inspect(|copy| self.count(copy)).map_err(Error::reading(Path::new(&name)))
        })
    }

    fn remaining_bytes(&self) -> usize {
        SMALL_BYTES.saturating_sub(self.bytes_in_memory).max(START_BYTES)
    }

    fn count(&mut self, bytes: &[u8]) {
        if self.first_start.is_empty() {
            self.first_start = start_of(bytes).to_owned();
        }
        self.bytes_in_memory += bytes.len();
    }

    /// Reads `input`, and strips its rows unless it is shorter than `whole_below` bytes.
    fn stream(&self, mut input: impl Read, whole_below: usize) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        let is_all = input.by_ref().take(whole_below as u64).read_to_end(&mut start)? < whole_below;
        // The start of a binary file is enough for the parser to reject it.
        let text_error = ddlplan_text::decode(start_of(&start), None).text_error;
        if is_all || text_error.is_some_and(|text_error| text_error.kind == TextErrorKind::Binary) {
            return Ok(start);
        }
        // The header takes priority, because a dump of a target is not in the chosen dialect.
        let dumped_by = dialect_of(&start).or_else(|| dialect_of(&self.first_start));
        // If the dialect is missing or invalid, parsing the schema reports that later.
        match dumped_by.or_else(|| self.resolver.dialect(&[]).ok()) {
            Some(dialect) => {
                log::debug!("leaving the rows out of a large {dialect} script");
                let whole = io::Cursor::new(start).chain(input);
                ddlplan_read::without_rows(whole, dialect.engine(), self.resolver.workspace.encoding())
            }
            None => input.read_to_end(&mut start).map(|_| start),
        }
    }
}
