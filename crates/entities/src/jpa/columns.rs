//! The column of a basic attribute.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::Mapper;
use super::attributes::Attribute;
use super::names::Named;
use super::slots::Slot;
use super::types::{Basic, Size, varchar};
use crate::design::Column;
use crate::findings::Result;
use crate::java::{Annotation, scalars};

/// Ebean fills these in itself.
const ALWAYS_SET: [&str; 9] = [
    "Version",
    "SoftDelete",
    "TenantId",
    "WhenCreated",
    "WhenModified",
    "WhoCreated",
    "WhoModified",
    "CreatedTimestamp",
    "UpdatedTimestamp",
];

/// PostgreSQL's names for integers that number themselves.
const SERIALS: [(&str, &str); 3] =
    [("smallserial", "SMALLINT"), ("serial", "INTEGER"), ("bigserial", "BIGINT")];

/// In a `columnDefinition`, the type ends before any of these.
const CLAUSES: [&str; 12] = [
    "AUTO_INCREMENT",
    "CHECK",
    "COMMENT",
    "CONSTRAINT",
    "DEFAULT",
    "GENERATED",
    "NOT",
    "NULL",
    "ON",
    "PRIMARY",
    "REFERENCES",
    "UNIQUE",
];

impl<'p> Mapper<'p> {
    pub fn basic_column(&self, slot: &Slot<'p>) -> Result<Column> {
        self.value_column(slot, self.slot_stem(slot))
    }

    /// `usual` is its name if no annotation gives one.
    pub fn value_column(&self, slot: &Slot<'p>, usual: Named) -> Result<Column> {
        let (own, stated) = (&slot.attribute, slot.column());
        let json = own.first_of(&["DbJson", "DbJsonB"]);
        let named = usual.unless_stated(json).unless_stated(stated);
        let mut column = self.stated_column(named, stated, own.origin, || match json {
            Some(json) => Ok(Size::of(Some(json)).length.map_or("JSON".into(), |own| varchar(Some(own)))),
            None => self.basic_type(slot),
        })?;
        let is_primitive = own.java_type.is_primitive() && !slot.is_embedded();
        column.is_required |= is_primitive
            || self.is_demanded(own)
            || json.is_some_and(|json| json.says("nullable", false))
            || own.get("Basic").is_some_and(|basic| basic.says("optional", false))
            || (self.is_ebean() && own.first_of(&ALWAYS_SET).is_some());
        column.comment = column.comment.or_else(|| comment(own.annotations()));
        column.default = match own.first_of(&["ColumnDefault", "DbDefault"]) {
            Some(given) => Some(default(given, &column)?),
            None if self.is_ebean()
                && column.sql_type == "BOOLEAN"
                && (is_primitive || own.has("SoftDelete")) =>
            {
                Some("FALSE".to_owned())
            }
            None => None,
        };
        Ok(column)
    }

    /// With what all annotations for columns have in common. `usual_type` is asked only if it is needed.
    pub fn stated_column(
        &self,
        named: Named,
        stated: Option<&Annotation>,
        origin: Origin,
        usual_type: impl FnOnce() -> Result<String>,
    ) -> Result<Column> {
        let sql_type = match stated.and_then(|own| own.text("columnDefinition")) {
            Some(definition) => self.definition(fragment(definition, origin)?),
            None => usual_type()?,
        };
        let bare = bare_type(&sql_type);
        let serial = SERIALS.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare));
        let sql_type = match serial {
            Some((_, integer)) => format!("{integer}{}", &sql_type[bare.len()..]),
            None => sql_type,
        };
        Ok(Column {
            is_identity: serial.is_some(),
            former_names: named.former,
            comment: stated.and_then(|own| own.text("comment")).map(str::to_owned),
            is_required: stated.is_some_and(|own| own.says("nullable", false)),
            ..Column::new(named.name, sql_type, origin)
        })
    }

    /// Whether Bean Validation forbids null.
    pub fn is_demanded(&self, attribute: &Attribute<'p>) -> bool {
        let names: &[_] = if self.is_ebean() { &["NotNull"] } else { &["NotNull", "NotBlank", "NotEmpty"] };
        names.iter().any(|name| validation(attribute, name).is_some())
    }

    fn basic_type(&self, slot: &Slot<'p>) -> Result<String> {
        let own = &slot.attribute;
        let stated = Size::of(slot.column());
        let bound = |name, element| validation(own, name)?.number(element);

        let longest = bound("Length", "value").or(bound("Length", "max")).or(bound("Size", "max"));
        let longest = longest.filter(|length| *length != i32::MAX.into());
        let fraction = bound("Digits", "fraction");
        let digits = bound("Digits", "integer").map(|whole| whole.saturating_add(fraction.unwrap_or(0)));
        let size = Size {
            length: stated.length.or(longest),
            precision: stated.precision.or(digits),
            scale: stated.scale.or(fraction),
            ..stated
        };
        let basic = Basic {
            java_type: &own.java_type,
            origin: own.origin,
            size,
            is_lob: own.has("Lob"),
            enumerated: own.get("Enumerated"),
            temporal: own.get("Temporal"),
            convert: slot.overridden_by("Convert"),
        };
        // No converter applies by itself to a key or a version.
        let is_exempt = basic.convert.is_none() && (slot.is_key || own.has("Version"));
        if is_exempt { self.unconverted(&basic) } else { self.sql_type(&basic) }
    }

    /// `[model.types]` may put a standard type in the place of an engine's own.
    fn definition(&self, definition: &str) -> String {
        let bare = bare_type(definition);
        match self.settings.types.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare)) {
            Some((_, standard)) => format!("{standard}{}", &definition[bare.len()..]),
            None => definition.to_owned(),
        }
    }
}

/// A column's type, less any clauses that its `columnDefinition` has brought along.
pub fn bare_type(sql_type: &str) -> &str {
    let starts_clause = |at: &usize| {
        let mut words = sql_type[at + 1..].split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().is_some_and(|word| CLAUSES.iter().any(|clause| clause.eq_ignore_ascii_case(word)))
    };
    let mut spaces = sql_type.match_indices([' ', '\t', '\n']).map(|(at, _)| at);
    sql_type[..spaces.find(starts_clause).unwrap_or(sql_type.len())].trim_end()
}

pub fn is_read_only(column: &Annotation) -> bool {
    column.says("insertable", false) && column.says("updatable", false)
}

pub fn comment<'a>(mut annotations: impl Iterator<Item = &'a Annotation>) -> Option<String> {
    annotations.find(|own| own.is("Comment") || own.is("DbComment"))?.text("value").map(str::to_owned)
}

/// Hibernate's is SQL, and Ebean's a bare value unless it has quotes of its own.
pub fn default(annotation: &Annotation, column: &Column) -> Result<String> {
    let text = annotation.texts("value").next().unwrap_or_default();
    if annotation.is("ColumnDefault") || text.starts_with('\'') {
        return fragment(text, annotation.origin).map(str::to_owned);
    }
    scalars::value(text, &column.sql_type, annotation.origin)
}

/// One that applies whenever an entity is saved.
fn validation<'p>(attribute: &Attribute<'p>, name: &str) -> Option<&'p Annotation> {
    attribute.all(name).into_iter().find(|own| {
        own.classes("groups").next().is_none()
            || own.classes("groups").any(|own| own.name.simple() == "Default")
    })
}

/// SQL from an annotation, which must not reach beyond its own column.
fn fragment(sql: &str, origin: Origin) -> Result<&str> {
    let outside_quotes: Vec<_> = sql.split('\'').step_by(2).collect();
    let depth = outside_quotes.concat().chars().try_fold(0_usize, |depth, character| match character {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        ',' if depth == 0 => None,
        ';' => None,
        _ => Some(depth),
    });
    let has_comment = outside_quotes.iter().any(|part| part.contains("--") || part.contains("/*"));
    if depth == Some(0)
        && sql.matches('\'').count().is_multiple_of(2)
        && !has_comment
        && !sql.trim().is_empty()
    {
        return Ok(sql.trim());
    }
    let remedy = "balance its quotes and parentheses, and leave out comments and other columns";
    Err(Diagnostic::at(origin, format!("{sql:?} is not SQL for one column"), remedy))
}
