//! What a step tells a program, and that it agrees with the plan's JSON.

use ddlplan::{Action, DiffOptions, ObjectKind, Plan, Undo};

use crate::schema;

fn plan() -> Plan {
    let old = "CREATE SCHEMA zoo; CREATE TABLE zoo.pets (id int, fax text, nick text);";
    let new =
        "CREATE SCHEMA zoo; CREATE TABLE zoo.pets (id int DEFAULT 1,\n name text -- @renamed from=nick\n);
        CREATE VIEW one AS SELECT 1 AS n; CREATE PUBLICATION everything FOR ALL TABLES;";
    ddlplan::diff(&schema(old), &schema(new), &DiffOptions::default()).unwrap()
}

#[test]
fn a_step_tells_its_action_and_its_object() {
    let plan = plan();
    let objects: Vec<_> = plan.steps().iter().map(|step| (step.action(), step.object_name())).collect();
    let described: Vec<_> = objects
        .iter()
        .map(|(action, object)| (*action, object.kind(), object.schema(), object.parent(), object.name()))
        .collect();
    for expected in [
        (Action::Rename, ObjectKind::Column, Some("zoo"), Some("pets"), Some("name")),
        (Action::Create, ObjectKind::Default, Some("zoo"), Some("pets"), Some("id")),
        (Action::Create, ObjectKind::View, None, None, Some("one")),
        (Action::Create, ObjectKind::Unmodelled, None, None, None),
        (Action::Drop, ObjectKind::Column, Some("zoo"), Some("pets"), Some("fax")),
    ] {
        assert!(described.contains(&expected), "{expected:?} is not among {described:#?}");
    }
}

#[test]
fn the_undo_of_a_step_is_that_of_the_json() {
    let plan = plan();
    let json: serde_json::Value = serde_json::from_str(&plan.to_json().unwrap()).unwrap();
    for (step, written) in plan.steps().iter().zip(json["steps"].as_array().unwrap()) {
        assert_eq!(written["action"], step.action().to_string());
        let (sql, loses) = (&written["undo"]["sql"], &written["undo"]["loses"]);
        match (step.undo().unwrap(), step.action(), step.object_name().kind()) {
            (Undo::Manual, _, ObjectKind::Unmodelled) => assert_eq!(*sql, serde_json::json!([])),
            (Undo::Lossy { sql: statements, loses: lost, .. }, Action::Drop, _) => {
                assert_eq!((sql, loses), (&statements.clone().into(), &lost.join("; ").into()));
            }
            (Undo::Complete { sql: statements, .. }, Action::Create | Action::Rename, _) => {
                assert_eq!((sql, loses.is_null()), (&statements.clone().into(), true));
            }
            other => panic!("{other:?}"),
        }
    }
}
