//! A role loses a privilege.

use ddlplan_model::{Grant, Kind, Pair, Role, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "revoke-grant",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that connects as that role gets permission errors from the moment of the commit.",
    safer: "Check that the role no longer needs it, and grant whatever replaces it in an earlier \
        version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let (Pair { old, new }, kept) = match (change.step, change.redefined()) {
        (Step::Grants(pair), _) => (*pair, pair.new.meta()),
        (Step::Drop(_), Some(pair)) => (pair, pair.new.meta()),
        (Step::Drop(bundle), _) if bundle.head.kind() == Kind::DefaultGrants => {
            (Pair::new(bundle.head, bundle.head), None)
        }
        _ => return Vec::new(),
    };
    let is_revoked = |held: &&Grant| {
        kept.and_then(|meta| meta.grants.find(&held.grantee, &held.privilege))
            .is_none_or(|kept| held.grantable && !kept.grantable)
    };
    let mut revoked: Vec<_> =
        old.meta().into_iter().flat_map(|meta| meta.grants.iter()).filter(is_revoked).collect();
    revoked.sort_by_key(|grant| &grant.grantee);
    let loss = |grant: &Grant| match kept.and_then(|meta| meta.grants.find(&grant.grantee, &grant.privilege))
    {
        Some(_) => format!("the right to grant {}", grant.privilege),
        None => grant.privilege.to_string(),
    };
    let finding = |grants: &[&Grant]| {
        let role = match &grants[0].grantee {
            Role::Named(name) => name,
            Role::Public => "PUBLIC",
            Role::Current => "the current user",
        };
        let privileges: Vec<_> = grants.iter().map(|grant| loss(grant)).collect();
        Finding::new(new.target(), format!("{role} loses {} on {}", privileges.join(", "), new.target()))
    };
    revoked.chunk_by(|a, b| a.grantee == b.grantee).map(finding).collect()
}
