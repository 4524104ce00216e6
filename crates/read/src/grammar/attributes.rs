//! The attributes that follow a constraint, such as `DEFERRABLE` and `NOT VALID`.

use ddlplan_model::{Deferral, Validity};

use crate::Cursor;

#[derive(Default)]
pub struct ConstraintAttributes {
    pub deferral: Option<Deferral>,
    pub validity: Option<Validity>,
    pub no_inherit: bool,
}

/// Parses the attributes after a constraint, in any order.
pub fn constraint_attributes(cursor: &mut Cursor<'_>) -> ConstraintAttributes {
    let mut attributes = ConstraintAttributes::default();
    loop {
        let deferral = &mut attributes.deferral;
        if cursor.eat("INITIALLY DEFERRED") {
            *deferral = Some(Deferral::InitiallyDeferred);
        } else if cursor.eat("DEFERRABLE") {
            *deferral = deferral
                .filter(|stated| *stated == Deferral::InitiallyDeferred)
                .or(Some(Deferral::InitiallyImmediate));
        } else if cursor.eat_any(&["NOT DEFERRABLE", "INITIALLY IMMEDIATE"]) {
            deferral.get_or_insert(Deferral::NotDeferrable);
        } else if cursor.eat("NOT ENFORCED") {
            attributes.validity = Some(Validity::NotEnforced);
        } else if let Some(validity) =
            cursor.choose(&[("NOT VALID", Validity::NotValid), ("ENFORCED", Validity::Valid)])
        {
            attributes.validity =
                attributes.validity.filter(|stated| *stated != Validity::Valid).or(Some(validity));
        } else if cursor.eat("NO INHERIT") {
            attributes.no_inherit = true;
        } else {
            return attributes;
        }
    }
}
