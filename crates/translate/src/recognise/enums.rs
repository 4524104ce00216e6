//! Recognises a check that an earlier translation generated for an enum.

use ddlplan_model::{Item, Name, Relation, Schema, Usage};
use ddlplan_read::Scope;
use ddlplan_read::analysis::{Root, with_tree};
use sqlparser::ast::{Expr, InTarget, Value};

use super::Behaviours;
use crate::expression::unwrapped;
use crate::names::Names;
use crate::options::{Patterns, Role};
use crate::{Casing, Portability};

impl Behaviours {
    /// Finds the enum checks of `table`. Only the name distinguishes one from a hand-written `IN` list, which stays a
    /// check.
    pub(super) fn enums(
        &mut self,
        schema: &Schema,
        source: &dyn Portability,
        patterns: &Patterns,
        table: &Relation,
    ) {
        let names = Names::new(source, &Casing::Stored, source, patterns);
        let scope = Scope { syntax: source, schema, search_path: &[], relation: Some(table) };
        for check in &table.checks {
            let item = Item::Check(table, check);
            let (columns, name) = (item.own_columns(), check.meta.alias.as_deref().unwrap_or(&check.name));
            if let [only] = &columns[..]
                && let Some(column) = table.column(only)
                && names.pattern_name(Role::Enum, &table.name, &columns).name.eq_ignore_ascii_case(name)
                && let Some(Some(labels)) =
                    with_tree(check.definition.condition.text(), Usage::Condition, &scope, |tree| {
                        labels(&tree.root)
                    })
            {
                self.edit(table, column).labels = labels;
                self.supporting_objects.insert(item.id());
            }
        }
    }
}

fn labels(root: &Root) -> Option<Vec<Name>> {
    let Root::Expression(condition) = root else { return None };
    let Expr::In { expr, target: InTarget::List(list), negated: false, .. } = unwrapped(condition) else {
        return None;
    };
    let label = |member: &Expr| match member {
        Expr::Value(literal) if let Value::SingleQuotedString(text) = &literal.value => Some(Name::new(text)),
        _ => None,
    };
    matches!(unwrapped(expr), Expr::Identifier(_)).then(|| list.iter().map(label).collect())?
}
