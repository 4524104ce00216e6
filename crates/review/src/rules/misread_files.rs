//! A table's definition changes in a way that may not match its existing data files.

use ddlplan_model::Pair;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "misread-files",
    category: Category::DataLoss,
    level: Level::Block,
    why: "No file is rewritten or moved, so the migration succeeds and later queries fail or return different rows.",
    safer: "Create a table with the new definition, fill it with INSERT … SELECT, and move the code over.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let findings = |edit: &Edit<'_>| {
        let (Some(old), Some(new)) = (edit.items.old, edit.items.new) else { return Vec::new() };
        let effects = change.plan.risks.file_read_risks(Pair::new(old, new));
        effects.into_iter().map(|effect| Finding::new(new.target(), effect)).collect()
    };
    change.edits.iter().flat_map(findings).collect()
}
