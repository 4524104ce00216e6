//! A column definition: a name, a type, and any number of column constraints.

use ddlplan_model::{Column, DataType, GeneratedStorage, IdentityGeneration, Name, NotNull, Origin};

use super::{ConstraintDraft, ConstraintHooks, Elements, Placement, SequenceOptions, constraint};
use crate::{Cursor, Result, Snippet, WrittenName};

/// A parsed column. `V` holds the vendor clauses that [`Column`] cannot hold yet.
pub struct ColumnDraft<'a, V = ()> {
    /// The name, the type, and whatever else does not depend on the rest of the table.
    pub column: Column,
    pub clauses: ColumnClauses<'a>,
    pub vendor: V,
}

/// The clauses of a column that are applied once all columns of its table are known.
pub struct ColumnClauses<'a> {
    /// The place of the column's name.
    pub origin: Origin,
    pub nullability: Nullability,
    pub default: Option<Snippet<'a>>,
    pub generated: Option<(Snippet<'a>, GeneratedStorage)>,
    pub counter: Option<Counter>,
}

pub enum Nullability {
    Unspecified,
    Null,
    NotNull(NotNull),
}

/// The way in which a column draws its values from a sequence.
pub enum Counter {
    Serial,
    Identity(IdentityGeneration, Box<SequenceOptions>),
}

/// The keywords of the common column clauses. An empty list means that the dialect lacks the clause.
pub struct ColumnSyntax {
    pub null: &'static [&'static str],
    pub default: &'static [&'static str],
    /// The keywords before the expression of a generated column.
    pub generated: &'static [&'static str],
    /// The keywords after the expression of a generated column.
    pub storages: &'static [(&'static str, GeneratedStorage)],
    /// The keywords before `AS IDENTITY`.
    pub identity: &'static [(&'static str, IdentityGeneration)],
}

/// A dialect's part in parsing columns. A hook that returns a `bool` says whether it consumed anything.
pub trait ColumnHooks: ConstraintHooks {
    type VendorColumn<'a>;

    const COLUMN_SYNTAX: ColumnSyntax;

    /// Parses the type after the column's name, and starts the draft.
    fn column_type<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        name: &WrittenName,
    ) -> Result<ColumnDraft<'a, Self::VendorColumn<'a>>>;

    /// Parses one vendor clause. It is tried before every common clause except `NOT NULL`.
    fn column_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        constraint_name: Option<&Name>,
        draft: &mut ColumnDraft<'a, Self::VendorColumn<'a>>,
        constraints: &mut Vec<ConstraintDraft<'a, Self::VendorConstraint<'a>>>,
    ) -> Result<bool>;

    /// Parses the vendor clauses after `NOT NULL`.
    fn not_null_suffix(&self, _cursor: &mut Cursor<'_>, _not_null: &mut NotNull) -> Result<()> {
        Ok(())
    }

    /// Parses what follows `DEFAULT`.
    fn default_value<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        constraint_name: Option<Name>,
        draft: &mut ColumnDraft<'a, Self::VendorColumn<'a>>,
    ) -> Result<Snippet<'a>>;

    /// Parses the expression of a generated column.
    fn generation_expression<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Snippet<'a>> {
        cursor.parenthesized()
    }

    /// Parses what follows `AS IDENTITY`.
    fn identity_options(&self, _cursor: &mut Cursor<'_>) -> Result<SequenceOptions> {
        Ok(SequenceOptions::default())
    }

    /// Runs after the last clause of a column.
    fn finish_column<'a>(
        &self,
        _cursor: &Cursor<'a>,
        _draft: &mut ColumnDraft<'a, Self::VendorColumn<'a>>,
        _constraints: &mut Vec<ConstraintDraft<'a, Self::VendorConstraint<'a>>>,
    ) -> Result<()> {
        Ok(())
    }

    /// Parses an element of a table that is not a single column or constraint, such as `LIKE`.
    fn vendor_element<'a>(
        &self,
        _cursor: &mut Cursor<'a>,
        _elements: &mut Elements<'a, Self::VendorColumn<'a>, Self::VendorConstraint<'a>>,
    ) -> Result<bool> {
        Ok(false)
    }
}

impl ColumnSyntax {
    /// The syntax of a dialect that has only `NOT NULL` and `DEFAULT`.
    pub const MINIMAL: Self =
        Self { null: &[], default: &["DEFAULT"], generated: &[], storages: &[], identity: &[] };

    /// The syntax of a dialect that has `NOT NULL`, `DEFAULT`, and stored or virtual generated columns.
    pub const WITH_GENERATED: Self = Self {
        generated: &["GENERATED ALWAYS AS"],
        storages: &[("STORED", GeneratedStorage::Stored), ("VIRTUAL", GeneratedStorage::Virtual)],
        ..Self::MINIMAL
    };
}

impl<V> ColumnDraft<'_, V> {
    #[inline]
    pub fn new(name: &WrittenName, data_type: DataType, vendor: V) -> Self {
        let mut column = Column::new(name.name.clone(), data_type);
        *column.meta.origin = Some(name.origin);
        Self { column, clauses: ColumnClauses::none(name.origin), vendor }
    }

    pub fn name(&self) -> WrittenName {
        WrittenName { namespace: None, name: self.column.name.clone(), origin: self.clauses.origin }
    }
}

impl ColumnClauses<'_> {
    fn none(origin: Origin) -> Self {
        Self { origin, nullability: Nullability::Unspecified, default: None, generated: None, counter: None }
    }

    /// Returns whether the column has a default, a generation expression or a sequence.
    pub fn gives_values(&self) -> bool {
        self.default.is_some() || self.generated.is_some() || self.counter.is_some()
    }
}

impl Nullability {
    pub fn into_not_null(self) -> Option<NotNull> {
        match self {
            Self::NotNull(not_null) => Some(not_null),
            Self::Unspecified | Self::Null => None,
        }
    }
}

/// Parses a column, and appends its keys, checks and references to `constraints`.
#[inline]
pub fn column_definition<'a, H: ColumnHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
    constraints: &mut Vec<ConstraintDraft<'a, H::VendorConstraint<'a>>>,
) -> Result<ColumnDraft<'a, H::VendorColumn<'a>>> {
    let (start, name) = (cursor.mark(), hooks.column_name(cursor)?);
    let mut draft = hooks.column_type(cursor, &name)?;
    while !cursor.at_end() && !cursor.is_any(&[",", ")"]) {
        let clause_start = cursor.mark();
        let mut header = constraint::header(hooks, cursor, Placement::Column)?;
        if cursor.eat("NOT NULL") {
            let mut not_null = NotNull { name: header.name, ..NotNull::default() };
            hooks.not_null_suffix(cursor, &mut not_null)?;
            draft.clauses.nullability = Nullability::NotNull(not_null);
        } else if hooks.column_clause(cursor, header.name.as_ref(), &mut draft, constraints)? {
        } else if cursor.eat_any(H::COLUMN_SYNTAX.default) {
            draft.clauses.default = Some(hooks.default_value(cursor, header.name, &mut draft)?);
        } else if let Some(body) = constraint::body(hooks, cursor, &mut header, Some(&name))? {
            constraints.push(ConstraintDraft { header, body });
        } else if cursor.eat_any(H::COLUMN_SYNTAX.null) {
            draft.clauses.nullability = Nullability::Null;
        } else if generation(hooks, cursor, &mut draft.clauses)? {
        } else if cursor.mark() > clause_start {
            return Err(cursor.expected("a column constraint"));
        } else {
            break;
        }
    }
    hooks.finish_column(cursor, &mut draft, constraints)?;
    *draft.column.meta.former_names = cursor.element_hints(start);
    Ok(draft)
}

/// Parses the clause of an identity column or a generated column, and returns whether one was next.
fn generation<'a, H: ColumnHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
    clauses: &mut ColumnClauses<'a>,
) -> Result<bool> {
    let start = cursor.mark();
    let identity = cursor.choose(H::COLUMN_SYNTAX.identity);
    if let Some(generation) = identity.filter(|_| cursor.eat("AS IDENTITY")) {
        clauses.counter = Some(Counter::Identity(generation, Box::new(hooks.identity_options(cursor)?)));
        return Ok(true);
    }
    let after_keywords = cursor.mark();
    cursor.rewind(start);
    if cursor.eat_any(H::COLUMN_SYNTAX.generated) {
        let expression = hooks.generation_expression(cursor)?;
        let storage = cursor.choose(H::COLUMN_SYNTAX.storages).unwrap_or(GeneratedStorage::Virtual);
        clauses.generated = Some((expression, storage));
        return Ok(true);
    }
    cursor.rewind(after_keywords);
    if identity.is_some() { Err(cursor.expected("`AS IDENTITY`")) } else { Ok(false) }
}
