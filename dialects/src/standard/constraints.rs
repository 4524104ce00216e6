//! Finds constraints, including unnamed ones, and the statement that drops each.

use ddlplan_model::{IndexKind, Item, Name, Pair, Relation, Schema};

use super::Standard;
use super::forms::Form;

impl Standard {
    /// Returns whether a constraint that no statement can drop will be dropped along with its only column.
    pub(super) fn is_dropped_with_column(&self, constraint: Item<'_>, schemas: Pair<&Schema>) -> bool {
        let (Some(table), [column]) = (constraint.relation(), &constraint.own_columns()[..]) else {
            return false;
        };
        // Columns are dropped late in a plan, so the referenced table must be a different one that does not change.
        let can_wait = match constraint {
            Item::ForeignKey(_, key) => {
                key.definition.table != table.name
                    && !schemas.differs(|schema| schema.relation(&key.definition.table))
            }
            _ => true,
        };
        self.profile.statements.has(Form::DropConstrainedColumn)
            && self.drop_form(constraint).is_none()
            && can_wait
            && schemas.new.relation(&table.name).is_some_and(|new| new.column(column).is_none())
    }

    /// Returns the statement that drops a constraint, or `None` if no statement can identify it.
    pub(super) fn drop_form(&self, constraint: Item<'_>) -> Option<Form> {
        let (forms, is_key) = (&self.profile.statements, matches!(constraint, Item::Index(..)));
        if !constraint.is_anonymous() || constraint.meta().is_some_and(|meta| meta.alias.is_some()) {
            let form = if is_key && forms.has(Form::DropKey) { Form::DropKey } else { Form::DropConstraint };
            return forms.has(form).then_some(form);
        }
        let (form, columns) = (unnamed_form(constraint)?, constraint.own_columns());
        let table = constraint.relation()?;
        let is_alone = [Item::own_columns, used_columns]
            .into_iter()
            .all(|of| anonymous(table, form, &of(constraint), of).count() <= 1);
        (forms.has(form) && is_alone && !columns.is_empty()).then_some(form)
    }
}

fn unnamed_form(constraint: Item<'_>) -> Option<Form> {
    Some(match constraint {
        Item::Index(_, index) if index.definition.kind == IndexKind::PrimaryKey => {
            Form::DropUnnamedPrimaryKey
        }
        Item::Index(..) => Form::DropUnnamedUnique,
        Item::ForeignKey(..) => Form::DropUnnamedForeignKey,
        Item::Check(..) => Form::DropUnnamedCheck,
        _ => return None,
    })
}

pub fn constraints(table: &Relation) -> impl Iterator<Item = Item<'_>> {
    let keys = table.indexes.iter().filter(|index| index.definition.kind.is_constraint());
    (keys.map(|index| Item::Index(table, index)))
        .chain(table.checks.iter().map(|check| Item::Check(table, check)))
        .chain(table.foreign_keys.iter().map(|key| Item::ForeignKey(table, key)))
}

/// Returns a constraint's columns, and for a self-referencing foreign key also the referenced columns.
pub fn used_columns(constraint: Item<'_>) -> Vec<Name> {
    let mut columns = constraint.own_columns();
    if let Item::ForeignKey(table, key) = constraint
        && key.definition.table == table.name
    {
        columns.extend(
            key.definition.referenced.iter().filter(|name| !key.definition.columns.contains(name)).cloned(),
        );
    }
    columns
}

/// Returns the unnamed constraints of the kind that `form` drops, for which `columns_of` returns `columns` in any
/// order.
pub fn anonymous<'t>(
    table: &'t Relation,
    form: Form,
    columns: &[Name],
    columns_of: fn(Item<'t>) -> Vec<Name>,
) -> impl Iterator<Item = Item<'t>> {
    constraints(table).filter(move |item| {
        let found = columns_of(*item);
        item.is_anonymous()
            && unnamed_form(*item) == Some(form)
            && found.len() == columns.len()
            && found.iter().all(|name| columns.contains(name))
    })
}

/// Returns whether `index` is on the same columns as `constraint`, and so could serve as its backing index.
pub fn can_use_index(constraint: Item<'_>, index: Item<'_>) -> bool {
    let (Item::Index(..) | Item::ForeignKey(..), Item::Index(_, candidate)) = (constraint, index) else {
        return false;
    };
    !candidate.definition.kind.is_constraint()
        && !candidate.definition.has_expressions()
        && constraint.own_columns() == index.own_columns()
}
