//! The clauses that say how the files of a table are laid out.

use ddlplan_model::{Buckets, FileFormat, FileLayout, Name, Options, Skew, StorageLocation};
use ddlplan_read::grammar::direction;
use ddlplan_read::{Cursor, Result, TokenKind};

use super::{Reader, lowercase_name, properties};
use crate::hive::formats::{self, Classes, DELIMITERS};
use crate::hive::{Flavour, PROFILE};

/// The layout clauses parsed so far. They can come in any order, and the meaning of one may depend on another.
#[derive(Default)]
pub struct Clauses {
    pub files: FileLayout,
    pub properties: Options,
    serde: Option<Name>,
    has_row_format: bool,
}

impl Reader<'_, '_> {
    /// Parses one layout clause, if one is next.
    pub(super) fn layout_clause(&self, cursor: &mut Cursor<'_>, clauses: &mut Clauses) -> Result<bool> {
        let files = &mut clauses.files;
        if cursor.eat("CLUSTERED BY") {
            files.buckets = Some(buckets(cursor)?);
        } else if cursor.is("SKEWED BY") {
            self.expect_flavour(Flavour::Hive, cursor, "SKEWED BY")?;
            files.skew = Some(skew(cursor)?);
        } else if cursor.eat("ROW FORMAT DELIMITED") {
            clauses.has_row_format = true;
            while let Some(property) = cursor.choose(&DELIMITERS) {
                files.format_options.set(property.into(), string(cursor)?);
            }
        } else if cursor.eat("ROW FORMAT SERDE") {
            (clauses.serde, clauses.has_row_format) = (Some(string(cursor)?), true);
        } else if cursor.eat_any(&["WITH SERDEPROPERTIES", "OPTIONS"]) {
            files.format_options.extend(properties::list(cursor)?);
        } else if cursor.is("STORED BY") {
            self.expect_flavour(Flavour::Hive, cursor, "STORED BY")?;
            cursor.eat("STORED BY");
            files.format = Some(FileFormat::Handler { name: handler(cursor)?, stored_as: None });
        } else if cursor.eat("STORED AS") {
            match &mut files.format {
                Some(FileFormat::Handler { stored_as, .. }) => *stored_as = Some(cursor.label()?.lowercase()),
                format => *format = Some(file_format(cursor)?),
            }
        } else if cursor.is("USING") {
            self.expect_flavour(Flavour::Spark, cursor, "USING")?;
            cursor.advance();
            files.format = Some(FileFormat::Source(source(cursor)?));
        } else if cursor.eat("LOCATION") {
            files.location = StorageLocation::Chosen(string(cursor)?);
        } else if cursor.eat("TBLPROPERTIES") {
            clauses.properties.extend(properties::list(cursor)?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Returns the layout that the clauses describe, using the session's default format if they specify none.
    pub(super) fn resolve_layout(&self, clauses: Clauses) -> FileLayout {
        let Clauses { mut files, serde, has_row_format, .. } = clauses;
        let setting = |name| self.session.settings.variables.get(name);
        let defaults_to_source = self.flavour == Flavour::Spark
            && !has_row_format
            && setting("spark.sql.legacy.createHiveTableByDefault")
                .is_some_and(|value| value.eq_ignore_ascii_case("false"));
        let of_session = match defaults_to_source {
            true => Some(FileFormat::Source(
                setting("spark.sql.sources.default").map_or("parquet".into(), Name::lowercase),
            )),
            false => setting("hive.default.fileformat").and_then(|name| formats::named(name)).map(classes),
        };
        let stated = files.format.take().or(of_session);
        *files.states_format = stated.is_some();
        let mut format = stated.unwrap_or_else(|| classes(formats::text()));
        if let (FileFormat::Classes { serde: format_serde, .. }, Some(serde)) = (&mut format, serde) {
            *format_serde = serde;
        }
        if matches!(format, FileFormat::Source(_))
            && let Some(path) = files.format_options.remove("path")
        {
            files.location = StorageLocation::Chosen(path);
        }
        properties::set_for_serde(&mut files.format_options, Options::default());
        FileLayout { format: Some(format), ..files }
    }
}

fn classes(Classes { serde, input, output }: &Classes) -> FileFormat {
    FileFormat::Classes { serde: serde.clone(), input: input.clone(), output: output.clone() }
}

/// Parses the format after `STORED AS` or `SET FILEFORMAT`.
pub fn file_format(cursor: &mut Cursor<'_>) -> Result<FileFormat> {
    if cursor.eat("INPUTFORMAT") {
        let input = string(cursor)?;
        cursor.expect("OUTPUTFORMAT")?;
        let output = formats::output_class(string(cursor)?);
        let serde = cursor.after("SERDE", string)?.unwrap_or_else(|| formats::text().serde.clone());
        return Ok(FileFormat::Classes { serde, input, output });
    }
    let Some(known) = formats::named(cursor.text_at(0)) else {
        let names: Vec<_> = PROFILE.formats.keys().map(String::as_str).collect();
        return Err(cursor.expected(&format!("one of {}, INPUTFORMAT", names.join(", "))));
    };
    cursor.advance();
    Ok(classes(known))
}

fn handler(cursor: &mut Cursor<'_>) -> Result<Name> {
    match cursor.eat("ICEBERG") {
        true => Ok("org.apache.iceberg.mr.hive.HiveIcebergStorageHandler".into()),
        false => string(cursor),
    }
}

/// Parses the name of a data source. A short name is case-insensitive, but a class name is not.
fn source(cursor: &mut Cursor<'_>) -> Result<Name> {
    let name = Name::new(cursor.path()?.join("."));
    Ok(if name.contains('.') { name } else { name.lowercase() })
}

/// Parses the bucketing after `CLUSTERED BY`.
pub fn buckets(cursor: &mut Cursor<'_>) -> Result<Buckets> {
    let columns = cursor.list(lowercase_name)?;
    let sort_key = |cursor: &mut Cursor<'_>| Ok((lowercase_name(cursor)?, direction(cursor)));
    let sorted_by = cursor.after("SORTED BY", |cursor| cursor.list(sort_key))?.unwrap_or_default();
    cursor.expect("INTO")?;
    let count = cursor.numeric()?;
    cursor.expect("BUCKETS")?;
    Ok(Buckets { columns, sorted_by, count })
}

pub fn skew(cursor: &mut Cursor<'_>) -> Result<Skew> {
    cursor.expect("SKEWED BY")?;
    let columns = cursor.list(lowercase_name)?;
    cursor.expect("ON")?;
    let value = |cursor: &mut Cursor<'_>| match cursor.kind_at(0) {
        Some(TokenKind::Word) => Ok(Name::new(cursor.advance())),
        _ => cursor.setting_value().map(Name::new),
    };
    let values =
        cursor.list(|cursor| if cursor.is("(") { cursor.list(value) } else { Ok(vec![value(cursor)?]) })?;
    Ok(Skew { columns, values, in_own_folders: cursor.eat("STORED AS DIRECTORIES") })
}

pub fn string(cursor: &mut Cursor<'_>) -> Result<Name> {
    cursor.string().map(Name::new)
}
