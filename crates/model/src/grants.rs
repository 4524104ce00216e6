//! Privileges.

use thin_vec::ThinVec;

use crate::{Incidental, Meta, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Public,
    /// The role that runs the script.
    Current,
    Named(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub grantee: Role,
    /// The privilege in upper case. `ALL` is always expanded into single privileges.
    pub privilege: Name,
    pub grantable: bool,
}

/// The privileges on one object, apart from its owner's. They keep the order in which they were granted, and compare as
/// a set.
#[derive(Clone, Debug, Default)]
pub struct Grants(ThinVec<Grant>);

impl Grants {
    pub fn iter(&self) -> impl Iterator<Item = &Grant> + Clone {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn find(&self, grantee: &Role, privilege: &Name) -> Option<&Grant> {
        self.0.iter().find(|held| held.grantee == *grantee && held.privilege == *privilege)
    }

    pub fn grant(&mut self, grant: Grant) {
        match self
            .0
            .iter_mut()
            .find(|held| held.grantee == grant.grantee && held.privilege == grant.privilege)
        {
            Some(held) => held.grantable |= grant.grantable,
            None => self.0.push(grant),
        }
    }

    /// Revokes the privilege, or only its grant option if `grant` is grantable.
    pub fn revoke(&mut self, grant: &Grant) {
        self.0.retain_mut(|held| {
            let matches = held.grantee == grant.grantee && held.privilege == grant.privilege;
            held.grantable &= !matches;
            !matches || grant.grantable
        });
    }

    pub fn revoke_all(&mut self, grantee: &Role) {
        self.0.retain(|held| held.grantee != *grantee);
    }
}

impl PartialEq for Grants {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|grant| other.0.contains(grant))
    }
}

impl FromIterator<Grant> for Grants {
    fn from_iter<I: IntoIterator<Item = Grant>>(grants: I) -> Self {
        let mut all = Self::default();
        grants.into_iter().for_each(|grant| all.grant(grant));
        all
    }
}

/// The kinds of object that share a set of privileges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum GrantClass {
    Namespace,
    Table,
    Column,
    Sequence,
    Routine,
    Type,
}

/// The objects that a set of default privileges applies to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GrantScope {
    pub creator: Role,
    /// The namespace that the privileges apply in, or `None` for every namespace.
    pub namespace: Option<Name>,
    pub class: GrantClass,
}

/// Privileges that objects get when they are created. They are held in `meta.grants`.
#[derive(Clone, Debug, PartialEq)]
pub struct DefaultGrants {
    pub scope: GrantScope,
    /// The role name that the author wrote, if it was normalized to [`Role::Current`].
    pub written_creator: Incidental<Option<Name>>,
    pub meta: Meta,
}
