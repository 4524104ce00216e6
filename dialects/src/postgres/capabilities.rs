//! What PostgreSQL can change in place, and which dependent objects block such a change.

use ddlplan_model::{
    Analysis, Check, Column, DataType, Expression, ForeignKey, GeneratedStorage, Item, Key, Pair, Parameter,
    Persistence, QualifiedName, Reference, Relation, RelationBody, Routine, RoutineBody, RoutineDefinition,
    Rule, Schema, Sequence, SequenceDefinition, Step, Trigger, TypeBody, Validity, View,
};
use ddlplan_plan::{Capabilities, ChangeStrategy, StepPhases};
use ddlplan_read::Syntax;
use rustc_hash::FxHashSet;

use super::{Postgres, naming};

impl Capabilities for Postgres {
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy {
        let in_place_if = |possible| if possible { ChangeStrategy::InPlace } else { ChangeStrategy::Replace };
        match (change.old, change.new) {
            (Item::Type(old), Item::Type(new)) => match (&old.body, &new.body) {
                (TypeBody::Domain(old), TypeBody::Domain(new))
                    if old.base == new.base && old.collation == new.collation =>
                {
                    ChangeStrategy::InPlace
                }
                _ => ChangeStrategy::Rebuild,
            },
            (Item::Attribute(..), _) => ChangeStrategy::Rebuild,
            (Item::NotNull(.., old), Item::NotNull(.., new)) => {
                in_place_if(old.validity == new.validity || new.validity == Validity::Valid)
            }
            (Item::Relation(old), Item::Relation(new)) => match (&old.body, &new.body) {
                (RelationBody::Table(_), RelationBody::Table(_))
                    if old.partitioning() != new.partitioning() =>
                {
                    ChangeStrategy::Rebuild
                }
                (RelationBody::View(before), RelationBody::View(after)) => {
                    in_place_if(view_is_replaceable(Pair::new(old, new), Pair::new(before, after)))
                }
                _ => in_place_if(old.kind() == new.kind()),
            },
            (Item::Column(table, old), Item::Column(_, new)) if table.table().is_some() => {
                self.column_strategy(table, Pair::new(old, new))
            }
            (Item::Routine(old), Item::Routine(new)) => {
                // While the table's columns change, neither the old nor the new body matches its row type.
                let result_columns = Pair::new(old, new).map(returned_columns);
                let row_type_changes =
                    matches!(&result_columns, Pair { old: Some(old), new: Some(new) } if old != new);
                in_place_if(
                    !row_type_changes && routine_is_replaceable(Pair::new(&old.definition, &new.definition)),
                )
            }
            (Item::Index(_, old), Item::Index(_, new)) => in_place_if(old.definition == new.definition),
            (Item::Check(_, old), Item::Check(_, new))
            | (Item::DomainCheck(_, old), Item::DomainCheck(_, new)) => in_place_if(
                Check { validity: validated(old.definition.validity), ..old.definition.clone() }
                    == new.definition,
            ),
            (Item::ForeignKey(_, old), Item::ForeignKey(_, new)) => {
                let (old, new) = (&old.definition, &new.definition);
                let validity =
                    if new.validity == Validity::Valid { validated(old.validity) } else { old.validity };
                in_place_if(ForeignKey { validity, deferral: new.deferral, ..old.clone() } == *new)
            }
            (Item::Trigger(_, old), Item::Trigger(_, new)) => in_place_if(
                Trigger { firing: new.definition.firing, ..old.definition.clone() } == new.definition,
            ),
            (Item::Rule(_, old), Item::Rule(_, new)) => in_place_if(
                Rule { firing: new.definition.firing, ..old.definition.clone() } == new.definition,
            ),
            (Item::Policy(_, old), Item::Policy(_, new)) => in_place_if(
                !Pair::new(&old.definition, &new.definition)
                    .differs(|p| (p.restrictive, p.command, p.using.is_some(), p.check.is_some())),
            ),
            _ => ChangeStrategy::InPlace,
        }
    }

    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        match (change.old, change.new) {
            (Item::Column(table, old), Item::Column(_, new))
                if table.table().is_some() && old.needs_conversion_to(new) =>
            {
                blocks_type_change(Pair::new(old, new), dependent)
            }
            // Enabling or disabling a parent's trigger overrides the setting on its partitions.
            (Item::Trigger(..), _) => true,
            // An index would keep the values that the old body returned.
            (Item::Routine(old), Item::Routine(new)) => {
                old.definition.may_differ_in_result(&new.definition) && matches!(dependent, Item::Index(..))
            }
            // A logged table cannot reference an unlogged one, not even for a moment.
            (Item::Relation(old), Item::Relation(new)) => {
                Pair::new(old, new).differs(|table| table.table().map(|table| table.persistence))
                    && matches!(dependent, Item::ForeignKey(..))
            }
            _ => false,
        }
    }

    fn online_phases<'a>(&self, step: &Step<'a>, schemas: Pair<&Schema>) -> Option<StepPhases<'a>> {
        self.phases_of(step, schemas)
    }

    fn implies_sequence(&self, table: &Relation, column: &Column, sequence: &Sequence) -> bool {
        let plain = self
            .sequence_type(Some(&column.data_type))
            .map(|(data_type, limits)| SequenceDefinition::new(data_type, limits));
        let is_plain_nextval = |default: &Expression| {
            let (call, sequence_reference) = (
                Reference::Routine(QualifiedName::bare("nextval"), 1),
                Reference::Relation(sequence.name.clone()),
            );
            let text = default.text().to_ascii_lowercase();
            default.references().all(|used| *used == call || *used == sequence_reference)
                && default.references().any(|used| *used == sequence_reference)
                && text.starts_with("nextval(")
                && (text.ends_with("::regclass)") || text.ends_with("')"))
        };
        sequence.name == table.name.sibling(naming::first_choice(&table.name.name, &column.name, "seq"))
            && plain.as_ref() == Some(&sequence.definition)
            && sequence.persistence == table.table().map_or(Persistence::Logged, |table| table.persistence)
            && column.not_null.is_some()
            && column.default.as_ref().is_some_and(is_plain_nextval)
    }
}

impl Postgres {
    fn column_strategy(&self, table: &Relation, columns: Pair<&Column>) -> ChangeStrategy {
        let is_retyped = columns.old.needs_conversion_to(columns.new);
        let column_reference = Reference::OwnColumn(columns.old.name.clone());
        let mut is_partition_key = false;
        let keys = table.partitioning().into_iter().flat_map(|partitioning| &partitioning.keys);
        keys.for_each(|key: &Key| key.references(&mut |used| is_partition_key |= *used == column_reference));
        match (&columns.old.generated, &columns.new.generated) {
            _ if is_retyped && is_partition_key => ChangeStrategy::Rebuild,
            (None, None) => ChangeStrategy::InPlace,
            (Some(old), None) if old.storage == GeneratedStorage::Stored => ChangeStrategy::InPlace,
            (Some(old), Some(new)) if !is_retyped && old == new => ChangeStrategy::InPlace,
            (Some(old), Some(new))
                if !is_retyped
                    && old.storage == GeneratedStorage::Stored
                    && new.storage == old.storage
                    && self.since(17) =>
            {
                ChangeStrategy::InPlace
            }
            _ => ChangeStrategy::Replace,
        }
    }
}

/// Returns the columns that a routine's body selects as a whole row of their table.
fn returned_columns(routine: &Routine) -> Option<FxHashSet<&Reference>> {
    let RoutineBody::Parsed(body) = &routine.definition.body else { return None };
    let Analysis { result_row, references, .. } = body.analysis();
    Some(references.get(result_row.as_ref()?.references.clone())?.iter().collect())
}

fn validated(validity: Validity) -> Validity {
    if validity == Validity::NotValid { Validity::Valid } else { validity }
}

/// `CREATE OR REPLACE VIEW` can only add columns at the end, and must keep the types of the others.
fn view_is_replaceable(relations: Pair<&Relation>, views: Pair<&View>) -> bool {
    let Pair { old, new } = relations.map(|view| view.local_columns().collect::<Vec<_>>());
    let same_query = views.old.query == views.new.query;
    let keeps = |(old, new): (&Column, &Column)| {
        old.name == new.name && (same_query || (old.data_type.is_known() && !old.needs_conversion_to(new)))
    };
    !views.differs(|view| view.materialization)
        && (same_query || (views.new.materialization.is_none() && !relations.old.has_more_columns()))
        && old.len() <= new.len()
        && old.into_iter().zip(new).all(keeps)
}

/// `CREATE OR REPLACE FUNCTION` must keep the result, and can neither rename a parameter nor
/// take its default away.
fn routine_is_replaceable(routines: Pair<&RoutineDefinition>) -> bool {
    let keeps = |(old, new): (&Parameter, &Parameter)| {
        old.mode == new.mode
            && old.data_type == new.data_type
            && (old.name == new.name || (old.name.is_none() && !old.is_output()))
            && (old.default.is_none() || new.default.is_some())
    };
    !matches!(routines.old.body, RoutineBody::Aggregate(_))
        && !routines.differs(|routine| (&routine.returns, routine.traits.window, routine.parameters.len()))
        && routines.old.parameters.iter().zip(&routines.new.parameters).all(keeps)
}

/// Returns whether `dependent` must be dropped and recreated around a change of the column's type.
///
/// The server converts keys and plain indexes along with the column. It refuses the change if a view, trigger or policy
/// uses the column, and it would leave casts to the old type in checks and defaults.
fn blocks_type_change(columns: Pair<&Column>, dependent: Item<'_>) -> bool {
    let types = columns.map(|column| &column.data_type);
    let both = |family: &[&str]| {
        [types.old, types.new]
            .into_iter()
            .map(DataType::scalar)
            .all(|name| name.is_some_and(|name| family.contains(&name)))
    };
    let is_compatible = types.old.same_base(types.new) || both(&["smallint", "integer", "bigint"]);
    match dependent {
        Item::NotNull(..) | Item::SequenceOwner(..) => false,
        Item::Identity(..) => !is_compatible,
        Item::Default(..) => !is_compatible,
        Item::ForeignKey(..) => {
            columns.differs(|column| &column.collation) || !(is_compatible || both(&["text", "varchar"]))
        }
        Item::Index(_, index) => {
            let definition = &index.definition;
            let is_specific =
                definition.method.is_some() || definition.keys.iter().any(|key| key.detail.is_some());
            definition.has_expressions()
                || (is_specific
                    && (!types.old.same_base(types.new) || columns.differs(|column| &column.collation)))
        }
        _ => true,
    }
}
