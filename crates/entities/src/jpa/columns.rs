//! Builds the column of a basic attribute.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::Mapper;
use super::attributes::Attribute;
use super::names::Named;
use super::properties::Property;
use super::types::{Basic, Size, varchar};
use crate::diagnostics::Result;
use crate::java::{Annotation, scalars};
use crate::orm_schema::Column;

/// Ebean sets the attributes with these annotations itself, so they are never null.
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

/// PostgreSQL's serial types, with the integer type of each.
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
    pub fn basic_column(&self, property: &Property<'p>) -> Result<Column> {
        self.value_column(property, self.property_stem(property))
    }

    /// Returns the column for a basic value. `implicit_name` is its name if no annotation gives one.
    pub fn value_column(&self, property: &Property<'p>, implicit_name: Named) -> Result<Column> {
        let (attribute, explicit) = (&property.attribute, property.column());
        let json = attribute.first_of(&["DbJson", "DbJsonB"]);
        let named = implicit_name.or_explicit(json).or_explicit(explicit);
        let mut column = self.annotated_column(named, explicit, attribute.origin, || match json {
            Some(json) => {
                Ok(Size::of(Some(json)).length.map_or("JSON".into(), |length| varchar(Some(length))))
            }
            None => self.basic_type(property),
        })?;
        let is_primitive = attribute.java_type.is_primitive() && !property.is_embedded();
        column.is_required |= is_primitive
            || self.is_validated_not_null(attribute)
            || json.is_some_and(|json| json.is_set_to("nullable", false))
            || attribute.get("Basic").is_some_and(|basic| basic.is_set_to("optional", false))
            || (self.is_ebean() && attribute.first_of(&ALWAYS_SET).is_some());
        column.comment = column.comment.or_else(|| comment(attribute.annotations()));
        column.default = match attribute.first_of(&["ColumnDefault", "DbDefault"]) {
            Some(given) => Some(default(given, &column)?),
            None if self.is_ebean()
                && column.sql_type == "BOOLEAN"
                && (is_primitive || attribute.has("SoftDelete")) =>
            {
                Some("FALSE".to_owned())
            }
            None => None,
        };
        Ok(column)
    }

    /// Builds a column from the elements that all column annotations share. `default_type` is called only if there is no
    /// `columnDefinition`.
    pub fn annotated_column(
        &self,
        named: Named,
        explicit: Option<&Annotation>,
        origin: Origin,
        default_type: impl FnOnce() -> Result<String>,
    ) -> Result<Column> {
        let sql_type = match explicit.and_then(|annotation| annotation.text("columnDefinition")) {
            Some(definition) => self.definition(fragment(definition, origin)?),
            None => default_type()?,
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
            comment: explicit.and_then(|annotation| annotation.text("comment")).map(str::to_owned),
            is_required: explicit.is_some_and(|annotation| annotation.is_set_to("nullable", false)),
            ..Column::new(named.name, sql_type, origin)
        })
    }

    /// Returns whether Bean Validation forbids null.
    pub fn is_validated_not_null(&self, attribute: &Attribute<'p>) -> bool {
        let names: &[_] = if self.is_ebean() { &["NotNull"] } else { &["NotNull", "NotBlank", "NotEmpty"] };
        names.iter().any(|name| validation(attribute, name).is_some())
    }

    fn basic_type(&self, property: &Property<'p>) -> Result<String> {
        let attribute = &property.attribute;
        let explicit = Size::of(property.column());
        let bound = |name, element| validation(attribute, name)?.number(element);

        let longest = bound("Length", "value").or(bound("Length", "max")).or(bound("Size", "max"));
        let longest = longest.filter(|length| *length != i32::MAX.into());
        let fraction = bound("Digits", "fraction");
        let digits = bound("Digits", "integer").map(|whole| whole.saturating_add(fraction.unwrap_or(0)));
        let size = Size {
            length: explicit.length.or(longest),
            precision: explicit.precision.or(digits),
            scale: explicit.scale.or(fraction),
            ..explicit
        };
        let basic = Basic {
            java_type: &attribute.java_type,
            origin: attribute.origin,
            size,
            is_lob: attribute.has("Lob"),
            enumerated: attribute.get("Enumerated"),
            temporal: attribute.get("Temporal"),
            convert: property.overridden_by("Convert"),
        };
        // An `autoApply` converter does not apply to a key or a version.
        let is_exempt = basic.convert.is_none() && (property.is_key || attribute.has("Version"));
        if is_exempt { self.unconverted(&basic) } else { self.sql_type(&basic) }
    }

    /// Returns a `columnDefinition` with its type replaced, if `[model.types]` maps that type to a standard one.
    fn definition(&self, definition: &str) -> String {
        let bare = bare_type(definition);
        match self.settings.types.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare)) {
            Some((_, standard)) => format!("{standard}{}", &definition[bare.len()..]),
            None => definition.to_owned(),
        }
    }
}

/// Returns a column's type without any clauses that follow it in a `columnDefinition`.
pub fn bare_type(sql_type: &str) -> &str {
    let starts_clause = |at: &usize| {
        let mut words = sql_type[at + 1..].split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().is_some_and(|word| CLAUSES.iter().any(|clause| clause.eq_ignore_ascii_case(word)))
    };
    let mut spaces = sql_type.match_indices([' ', '\t', '\n']).map(|(at, _)| at);
    sql_type[..spaces.find(starts_clause).unwrap_or(sql_type.len())].trim_end()
}

pub fn is_read_only(column: &Annotation) -> bool {
    column.is_set_to("insertable", false) && column.is_set_to("updatable", false)
}

pub fn comment<'a>(mut annotations: impl Iterator<Item = &'a Annotation>) -> Option<String> {
    annotations
        .find(|annotation| annotation.is("Comment") || annotation.is("DbComment"))?
        .text("value")
        .map(str::to_owned)
}

/// Returns the SQL for a column's default. Hibernate's annotation contains SQL, and Ebean's an unquoted value unless it
/// starts with a quote.
pub fn default(annotation: &Annotation, column: &Column) -> Result<String> {
    let text = annotation.texts("value").next().unwrap_or_default();
    if annotation.is("ColumnDefault") || text.starts_with('\'') {
        return fragment(text, annotation.origin).map(str::to_owned);
    }
    scalars::value(text, &column.sql_type, annotation.origin)
}

/// Returns the validation `name` if it is in the default group, which applies whenever an entity is saved.
fn validation<'p>(attribute: &Attribute<'p>, name: &str) -> Option<&'p Annotation> {
    attribute.all(name).into_iter().find(|annotation| {
        annotation.classes("groups").next().is_none()
            || annotation.classes("groups").any(|group| group.name.simple() == "Default")
    })
}

/// Returns the SQL from an annotation. Fails if it could extend beyond the definition of one column.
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
