//! Reading a script that may be too large to hold, because most of it is rows.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context as _, Result};
use ddlplan::{Dialect, SqlFile, internal};
use ddlplan_project::{SchemaText, Source};
use ddlplan_text::{Encoding, FlawKind};

use crate::context::Context;

/// Up to this size, holding the rows costs less than a pass to leave them out.
const SMALL_BYTES: usize = 16 << 20;

pub fn is_large(path: &Path) -> bool {
    // A pipe, such as that of `<(pg_dump)`, has no size to go by.
    path.metadata().is_ok_and(|own| !own.is_dir() && (!own.is_file() || own.len() > SMALL_BYTES as u64))
}

pub fn from_stdin(context: &Context) -> Result<SchemaText> {
    read(context, Source::Stdin.to_string(), Ok(io::stdin().lock()))
}

pub fn from_path(context: &Context, path: &Path) -> Result<SchemaText> {
    read(context, path.display().to_string(), File::open(path))
}

fn read(context: &Context, name: String, input: io::Result<impl Read>) -> Result<SchemaText> {
    let dialect = context.chosen_dialect()?;
    let bytes = input.and_then(|input| definitions(input, dialect, context.encoding()));
    let bytes = bytes.with_context(|| format!("cannot read {name}"))?;
    Ok(SchemaText::single(name, bytes))
}

fn definitions(
    mut input: impl Read,
    chosen: Option<Dialect>,
    encoding: Option<Encoding>,
) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    if input.by_ref().take(SMALL_BYTES as u64).read_to_end(&mut start)? < SMALL_BYTES {
        return Ok(start);
    }
    let has_zeros = start.contains(&0);
    // This much is enough for the reader to refuse it.
    if has_zeros && ddlplan_text::decode(&start, None).flaw.is_some_and(|flaw| flaw.kind == FlawKind::Binary)
    {
        return Ok(start);
    }
    let can_be_sifted = !has_zeros && encoding.is_none_or(Encoding::keeps_ascii_apart);
    // The header comes first, since a dump of a target is not in the chosen dialect.
    match Dialect::detect(&SqlFile::new("", &start[..])).or(chosen).filter(|_| can_be_sifted) {
        Some(dialect) => internal::without_rows(io::Cursor::new(start).chain(input), &dialect),
        None => input.read_to_end(&mut start).map(|_| start),
    }
}
