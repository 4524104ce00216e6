//! Finds the routines, rules and views that rely on the order of a table's columns.
//!
//! In a body that the server parses at creation, the plan has already expanded `*` and added column lists to inserts.

use ddlplan_model::{DataType, Item, Kind, QualifiedName, Relation, Returns, Routine, RoutineBody, Schema};

use super::Postgres;
use crate::shared::positions::{Body, Destination};

impl Postgres {
    pub(super) fn positional_tables(&self, item: Item<'_>, schema: &Schema) -> Vec<QualifiedName> {
        let body = match item {
            Item::Routine(routine) => routine_body(routine, schema),
            Item::Rule(table, rule) => (rule.definition.actions.iter().next()).map(|actions| Body {
                text: actions.text(),
                result: Destination::Names,
                row_sources: vec![table],
            }),
            Item::Relation(relation) => relation.view().map(|view| Body {
                text: view.query.text(),
                result: Destination::Names,
                row_sources: Vec::new(),
            }),
            _ => None,
        };
        let tables = body.into_iter().flat_map(|body| body.relations_used_by_position(self, schema));
        tables.map(|table| table.name.clone()).collect()
    }
}

fn routine_body<'b, 's>(routine: &'b Routine, schema: &'s Schema) -> Option<Body<'b, 's>> {
    let definition = &routine.definition;
    let text = match &definition.body {
        RoutineBody::Source { text, .. } if matches!(definition.language.as_str(), "sql" | "plpgsql") => text,
        RoutineBody::Parsed(body) => body.text(),
        _ => return None,
    };
    let table_of = |data_type: &DataType| -> Option<&'s Relation> { schema.relation(data_type.named()?) };
    let result = match &definition.returns {
        Returns::Value(data_type) | Returns::Set(data_type) if let Some(table) = table_of(data_type) => {
            Destination::Row(table)
        }
        Returns::Value(data_type) if matches!(data_type.scalar(), Some("void" | "trigger")) => {
            Destination::Names
        }
        _ => Destination::List,
    };
    let triggers = schema.dependents(&routine.id()).into_iter().filter(|user| user.kind() == Kind::Trigger);
    let parameters = definition.parameters.iter().filter_map(|parameter| table_of(&parameter.data_type));
    Some(Body { text, result, row_sources: triggers.filter_map(Item::relation).chain(parameters).collect() })
}
