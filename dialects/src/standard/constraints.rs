//! Finding constraints, also those without a name, and the statement that drops each.

use ddlplan_model::{IndexKind, Item, Name, Pair, Relation, Schema};

use super::Standard;
use super::forms::Form;

impl Standard {
    /// Whether a constraint that no statement can drop is on one column alone, which is dropped and takes it along.
    pub(super) fn goes_with_column(&self, constraint: Item<'_>, schemas: Pair<&Schema>) -> bool {
        let (Some(table), [column]) = (constraint.relation(), &constraint.own_columns()[..]) else {
            return false;
        };
        // That is late, so what it rests on has to stay as it is.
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

    /// The statement that drops a constraint. `None` for one whose name no statement can find out.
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

/// Its own columns, and those of its own table that it references.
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

/// The anonymous constraints that `form` finds when it is given `columns`, and holds them against `columns_of` each.
pub fn anonymous<'t>(
    table: &'t Relation,
    form: Form,
    columns: &[Name],
    columns_of: fn(Item<'t>) -> Vec<Name>,
) -> impl Iterator<Item = Item<'t>> {
    constraints(table).filter(move |item| {
        let own = columns_of(*item);
        item.is_anonymous()
            && unnamed_form(*item) == Some(form)
            && own.len() == columns.len()
            && own.iter().all(|name| columns.contains(name))
    })
}

/// Whether `constraint` could use `index` in place of one of its own.
pub fn is_twin(constraint: Item<'_>, index: Item<'_>) -> bool {
    let (Item::Index(..) | Item::ForeignKey(..), Item::Index(_, own)) = (constraint, index) else {
        return false;
    };
    !own.definition.kind.is_constraint()
        && !own.definition.has_expressions()
        && constraint.own_columns() == index.own_columns()
}
