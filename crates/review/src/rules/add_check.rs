//! A table, a column or a domain gets a check.

use ddlplan_model::{Column, Item, Pair, Relation, Step, Validity};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "add-check",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One violating row stops the migration, and running code may still write such rows.",
    safer: "Release code that satisfies it, correct the rows that the query finds, and then add it.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let condition = match (edit.items.old, item) {
            (_, Item::Check(_, check)) if check.definition.validity == Validity::Valid => {
                &check.definition.condition
            }
            (Some(Item::Column(_, old)), Item::Column(_, new))
                if old.traits().check == new.traits().check =>
            {
                return None;
            }
            (_, Item::Column(_, column)) => column.traits().check.as_ref()?,
            _ => return None,
        };
        let (rows, columns) = (change.plan.rows(edit.tables), item.own_columns());
        let passes_anyway = !columns.is_empty()
            && columns.iter().all(|name| rows.is_always_null(name))
            && !may_test_for_null(condition.text());
        (!passes_anyway).then(|| {
            let message = format!(
                "this fails if a row of {} breaks CHECK ({})",
                edit.tables.new.name,
                condition.text()
            );
            let query = change
                .plan
                .text(condition)
                .and_then(|text| rows.select_by_new_names(&columns, &format!("NOT ({text})")));
            Finding::new(item.target(), message).with_query(query)
        })
    };
    change.new_requirements().filter_map(finding).chain(on_domain(change)).collect()
}

fn may_test_for_null(condition: &str) -> bool {
    let mut words = condition.split(|c: char| !c.is_alphanumeric());
    condition.contains("<=>")
        || words.any(|word| {
            let word = word.to_ascii_lowercase();
            word.contains("null") || ["is", "coalesce", "case", "if", "iif", "typeof"].contains(&&*word)
        })
}

fn on_domain<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let (Step::Create(_) | Step::Alter(_), Some(item @ Item::DomainCheck(domain, check))) =
        (change.step, change.step.item())
    else {
        return Vec::new();
    };
    let is_as_before = change.plan.schemas.old.item(&item.id()).is_some_and(|old| old.same_definition(item));
    if is_as_before || check.definition.validity != Validity::Valid {
        return Vec::new();
    }
    let finding = |(tables, column): (Pair<&'a Relation>, &Column)| {
        let (rows, id) = (change.plan.rows(tables), Item::Column(tables.new, column).id());
        let message =
            format!("this fails if a value of {id} breaks CHECK ({})", check.definition.condition.text());
        let violation = change.plan.domain_violation(&rows.original_column_name(column), &check.definition);
        Finding::new(item.target(), message)
            .with_query(violation.map(|violation| rows.select_by_old_names(&violation)))
    };
    change.columns_of_type(&domain.name).into_iter().map(finding).collect()
}
