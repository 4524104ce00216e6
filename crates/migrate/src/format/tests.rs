//! Tests the exact text of the formats whose runners cannot be installed, and what every format refuses.

use ddlplan_model::{
    Atomicity, ClientCommands, DatabaseEffect, Effects, Instruction, ScriptExt, Statement, StatementExt,
    TransactionEffect,
};

use super::*;

fn statement(sql: &str) -> Instruction {
    Instruction::Statement(Statement::new(sql, Effects::unknown()))
}

fn script(instructions: Vec<Instruction>, atomicity: Atomicity) -> Script {
    Script::new(instructions, atomicity, ClientCommands::default())
}

fn transaction(sql: &str) -> Script {
    script(vec![Instruction::Begin, statement(sql), Instruction::Commit], Atomicity::OneTransaction)
}

fn with_own_transactions(instructions: &[Instruction]) -> Script {
    script(instructions.to_vec(), Atomicity::OwnTransactions)
}

/// Returns each file's name in brackets followed by its text, or the error message.
fn lay_out(format: MigrationFormat, engine: &Engine, up: Script, down: Script) -> Result<String, String> {
    let (convention, name) = (format.convention(), "x".parse().unwrap());
    let stem = convention.stem(&Number::new("1"), &name, None);
    let files =
        convention.lay_out(&NewMigration { stem: &stem, name: &name, change: &Change { up, down }, engine });
    let files = files.map_err(|refusal| refusal.message().to_owned())?;
    Ok(files.iter().map(|(name, text)| format!("[{name}]\n{text}")).collect::<Vec<_>>().concat())
}

#[test]
fn a_statement_that_needs_no_transaction_gets_the_marker_and_stands_alone() {
    let laid_out = |format| {
        lay_out(
            format,
            &Engine::Postgres,
            with_own_transactions(&[statement("UP;")]),
            with_own_transactions(&[statement("DOWN;")]),
        )
        .unwrap()
    };
    assert_eq!(
        laid_out(MigrationFormat::UpDown),
        "[1_x.down.sql]\n-- no-transaction\nDOWN;\n[1_x.up.sql]\n-- no-transaction\nUP;\n"
    );
    assert_eq!(
        laid_out(MigrationFormat::Flyway),
        "[U1__x.sql.conf]\nexecuteInTransaction=false\n[U1__x.sql]\nDOWN;\n\
         [V1__x.sql.conf]\nexecuteInTransaction=false\n[V1__x.sql]\nUP;\n"
    );
    assert_eq!(
        laid_out(MigrationFormat::Goose),
        "[1_x.sql]\n-- +goose NO TRANSACTION\n-- +goose Up\nUP;\n\n-- +goose Down\nDOWN;\n"
    );
    assert_eq!(laid_out(MigrationFormat::Play), "[1.sql]\n-- x\n\n-- !Ups\n\nUP;\n\n-- !Downs\n\nDOWN;\n");
}

#[test]
fn such_a_statement_is_refused_beside_others_where_a_script_is_one_query() {
    for format in [MigrationFormat::UpDown, MigrationFormat::Dbmate, MigrationFormat::Liquibase] {
        let effects = Effects::new(DatabaseEffect::IndexBuild, TransactionEffect::NonTransactional);
        let up = with_own_transactions(&[
            Instruction::Statement(Statement::new("ONE;", effects)),
            statement("TWO;"),
        ]);
        let problem = lay_out(format, &Engine::Postgres, up, transaction("DOWN;")).unwrap_err();
        assert!(problem.contains("has to stand alone"), "{problem}");
    }
}

#[test]
fn goose_keeps_the_other_direction_in_a_transaction_of_its_own() {
    let text = lay_out(
        MigrationFormat::Goose,
        &Engine::Postgres,
        with_own_transactions(&[statement("UP;")]),
        transaction("A 'b;';"),
    );
    let down = "-- +goose Down\n-- +goose StatementBegin\nBEGIN;\nA 'b;';\nCOMMIT;\n-- +goose StatementEnd\n";
    assert!(text.unwrap().ends_with(down));
}

#[test]
fn bodies_and_placeholders_are_shielded() {
    let laid_out = |format| {
        let body =
            Statement::new("A; B;", Effects::unknown()).with_client_text("DELIMITER ;;\nA; B;;\nDELIMITER ;");
        let up = script(
            vec![Instruction::Comment("c; d".to_owned()), Instruction::Statement(body)],
            Atomicity::EachStatement,
        );
        let down = script(vec![statement("E ' -- ${f}';")], Atomicity::EachStatement);
        lay_out(format, &Engine::of_dialect("mysql"), up, down).unwrap()
    };
    assert_eq!(
        laid_out(MigrationFormat::Flyway),
        "[U1__x.sql.conf]\nplaceholderReplacement=false\n[U1__x.sql]\nE ' -- ${f}';\n\
         [V1__x.sql]\n-- c; d\nDELIMITER ;;\nA; B;;\nDELIMITER ;\n"
    );
    assert_eq!(
        laid_out(MigrationFormat::Goose),
        "[1_x.sql]\n-- +goose Up\n-- c; d\n-- +goose StatementBegin\nA; B;\n-- +goose StatementEnd\n\n\
         -- +goose Down\n-- +goose StatementBegin\nE ' -- ${f}';\n-- +goose StatementEnd\n"
    );
    assert!(laid_out(MigrationFormat::Play).contains("\n-- c;; d\nA;; B;\n"));
}

#[test]
fn a_rebuild_turns_foreign_keys_off_outside_any_transaction() {
    let rebuild = || {
        with_own_transactions(&[
            statement("OFF;"),
            Instruction::Begin,
            statement("COPY;"),
            Instruction::Commit,
            statement("ON;"),
        ])
    };
    let laid_out = |format| lay_out(format, &Engine::Sqlite, rebuild(), rebuild()).unwrap();
    let code = |text: &str| text.lines().filter(|line| line.ends_with(';')).collect::<String>();

    let (goose, flyway) = (laid_out(MigrationFormat::Goose), laid_out(MigrationFormat::Flyway));
    assert_eq!(code(&goose), "OFF;BEGIN;COPY;COMMIT;ON;".repeat(2));
    assert!(goose.contains("-- +goose NO TRANSACTION\n"));
    assert_eq!(code(&flyway), "OFF;SAVEPOINT migration;COPY;RELEASE migration;ON;".repeat(2));
    assert!(flyway.contains("[V1__x.sql.conf]\nexecuteInTransaction=false\n"));
    assert_eq!(code(&laid_out(MigrationFormat::Play)), "OFF;BEGIN;COPY;COMMIT;ON;".repeat(2));
}

#[test]
fn text_that_a_runner_would_misread_is_refused() {
    for (format, sql, expected) in [
        (MigrationFormat::Dbmate, "A '\n-- migrate:down\n';", "-- migrate:down"),
        (MigrationFormat::Goose, "A '\n  -- +goose Down\n';", "-- +goose Down"),
        (MigrationFormat::Play, "A '\n# the !Downs\n';", "# the !Downs"),
        (MigrationFormat::Play, "A '$evolutions{{{b}}}';", "$evolutions"),
        (MigrationFormat::Liquibase, "A '\n-- rollback first\n';", "-- rollback first"),
        (MigrationFormat::Liquibase, "A changesetId;", "A changesetId"),
        (MigrationFormat::Liquibase, "A ESCAPE '\\';", "not closed"),
        (MigrationFormat::Liquibase, "A AS begin;", "BEGIN with no END"),
        (MigrationFormat::Liquibase, "A 4\n/ 2;", "starts with `/`"),
    ] {
        let problem = lay_out(format, &Engine::Sqlite, transaction(sql), transaction(sql)).unwrap_err();
        assert!(problem.contains(expected), "{format}: {problem}");
    }
}
