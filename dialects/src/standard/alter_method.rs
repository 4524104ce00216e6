//! Chooses how to change a column or routine, given the statements that the profile has.

use ddlplan_model::{
    Column, Conversion, DataType, Kind, Numbering, Padding, Pair, Routine, RoutineBody, ValueType,
};
use ddlplan_read::{Cursor, Statement};

use super::Standard;
use super::forms::Form;
use super::profile::{Dependents, Retypes};
use super::types::Family;

/// The methods of changing a column, from the cheapest to the most expensive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum AlterMethod {
    InPlace,
    /// Add a column, copy the values, drop the old one and rename the new.
    Copy,
    /// Drop the generated column and add it again. The engine recomputes its values.
    Recompute,
    /// Copy the rows out, drop and recreate the table, and copy them back.
    RebuildTable,
}

/// The kind of result that a routine returns. No engine can change this by replacing the routine in place.
#[derive(PartialEq)]
pub enum ReturnKind {
    Nothing,
    Value,
    Query,
    FilledTable,
}

impl Standard {
    pub(super) fn return_kind(&self, routine: &Routine) -> Option<ReturnKind> {
        let RoutineBody::Program(program) = &routine.definition.body else { return None };
        let statement = Statement::whole(program.code.text(), self.profile.lexicon)?;
        let mut cursor = Cursor::new(&statement, self);
        if cursor.is("(") {
            cursor.skip_group();
        }
        Some(match cursor.eat("RETURNS") {
            _ if routine.kind() == Kind::Procedure => ReturnKind::Nothing,
            true if cursor.is("TABLE") => ReturnKind::Query,
            true if cursor.text_at(0).starts_with('@') => ReturnKind::FilledTable,
            _ => ReturnKind::Value,
        })
    }

    pub(super) fn alter_method(&self, columns: Pair<&Column>) -> AlterMethod {
        let Pair { old, new } = columns;
        let (forms, capabilities) = (&self.profile.statements, &self.profile.capabilities);
        let or_copy = |is_possible| if is_possible { AlterMethod::InPlace } else { AlterMethod::Copy };
        let is_retyped = old.needs_conversion_to(new);
        if new.generated.is_some()
            && (is_retyped || old.generated != new.generated || old.traits != new.traits)
        {
            return AlterMethod::Recompute;
        }
        let is_numbered = old.is_auto_numbered() && new.is_auto_numbered();
        let on_update = if new.traits().on_update.is_some() { Form::SetOnUpdate } else { Form::DropOnUpdate };
        let methods = [
            or_copy(old.generated == new.generated),
            or_copy(
                !is_retyped || (self.retypes(columns) && (capabilities.retypes_identities || !is_numbered)),
            ),
            or_copy(old.traits().on_update == new.traits().on_update || forms.has(on_update)),
            or_copy(self.profile.clauses.column.can_change(&old.traits().options, &new.traits().options)),
            self.identity_alter_method(columns.map(|column| column.traits().numbering.as_deref())),
        ];
        match methods.into_iter().max().unwrap_or(AlterMethod::InPlace) {
            AlterMethod::Copy if new.is_auto_numbered() || !capabilities.copies_columns => {
                AlterMethod::RebuildTable
            }
            method => method,
        }
    }

    fn identity_alter_method(&self, numberings: Pair<Option<&Numbering>>) -> AlterMethod {
        let has = |form| self.profile.statements.has(form);
        let is_possible = match numberings {
            Pair { old: None, new: None } => true,
            Pair { old: None, .. } => has(Form::AddIdentity),
            Pair { new: None, .. } => has(Form::DropIdentity),
            Pair { old: Some(old), new: Some(new) } => {
                self.identity_changes(Pair::new(old, new)).is_some()
                    && (old.generation == new.generation || has(Form::SetGeneration))
            }
        };
        if is_possible { AlterMethod::InPlace } else { AlterMethod::Copy }
    }

    pub(super) fn identity_changes(&self, numberings: Pair<&Numbering>) -> Option<String> {
        self.profile
            .identities
            .changes(numberings.map(|numbering| &numbering.counter), &self.profile.words.negation)
    }

    fn retypes(&self, columns: Pair<&Column>) -> bool {
        let types = columns.map(|column| &column.data_type);
        let families = types.map(|data_type| self.family(data_type));
        let is_within_family = families.old == families.new
            && families.old != Family::Other
            && (self.is_longer(types) || !(self.is_large(types.old) || self.is_large(types.new)));
        let keeps_collation = !columns.differs(|column| &column.collation);
        self.profile.statements.has(Form::RetypeColumn)
            && match self.profile.capabilities.retypes {
                Retypes::Any => true,
                Retypes::WithinFamily => is_within_family && keeps_collation,
                Retypes::Widening => {
                    let is_string = matches!(families.new, Family::Text | Family::Binary);
                    is_within_family
                        && keeps_collation
                        && types.old.same_base(types.new)
                        && (is_string || self.effect(types) == Conversion::Safe)
                }
                Retypes::LongerStrings => self.is_longer(types) && keeps_collation,
                Retypes::None => false,
            }
    }

    /// Returns whether the only change is a higher maximum length for a variable-length string.
    pub(super) fn is_longer(&self, types: Pair<&DataType>) -> bool {
        let varies = matches!(
            self.value_type(types.new),
            Some(
                ValueType::Text { padding: Padding::None, .. }
                    | ValueType::Binary { padding: Padding::None, .. }
            )
        );
        varies
            && types.old.same_base(types.new)
            && types.old.number(0).zip(types.new.number(0)).is_some_and(|(old, new)| old < new)
    }

    pub(super) fn effect(&self, types: Pair<&DataType>) -> Conversion {
        match (self.value_type(types.old), self.value_type(types.new)) {
            (Some(old), Some(new)) => old.conversion_to(new),
            _ if types.old.labels().next().is_some()
                && types.old.labels().all(|label| types.new.labels().any(|kept| kept == label)) =>
            {
                Conversion::Safe
            }
            _ => Conversion::Risky,
        }
    }

    /// Returns the dependent objects to drop and recreate when a column's type changes in place.
    pub(super) fn retype_blockers(&self, columns: Pair<&Column>) -> &Dependents {
        let only_grows = self.is_longer(columns.map(|column| &column.data_type))
            && !columns.differs(|column| &column.collation);
        if only_grows { &self.profile.blockers.for_longer_string } else { &self.profile.blockers.for_retype }
    }
}
