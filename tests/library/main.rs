//! The library as a program uses it, and properties of reading that need no server.

mod api;
mod steps;
mod workspace;

use ddlplan::{Dialect, DiffOptions, Schema, SqlFile};

/// One statement for each object, in an order that the server would accept.
const OBJECTS: &[&str] = &[
    "CREATE SCHEMA zoo",
    "CREATE TYPE zoo.diet AS ENUM ('meat', 'leaves')",
    "CREATE DOMAIN zoo.kilos AS numeric(7, 2) CHECK (VALUE > 0)",
    "CREATE SEQUENCE tags",
    "CREATE FUNCTION zoo.ration(zoo.diet) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$ SELECT 1.5 $$",
    "CREATE TABLE keepers (id serial PRIMARY KEY, name varchar(40) NOT NULL)",
    "CREATE TABLE zoo.animals (tag bigint DEFAULT nextval('tags') PRIMARY KEY, keeper int REFERENCES keepers,
       diet zoo.diet DEFAULT 'leaves', weight zoo.kilos, CHECK (zoo.ration('meat') < weight))",
    "CREATE INDEX ON zoo.animals (keeper) WHERE diet = 'meat'",
    "CREATE TABLE meals (day date, animal bigint) PARTITION BY RANGE (day)",
    "CREATE TABLE meals_2030 PARTITION OF meals FOR VALUES FROM ('2030-01-01') TO ('2031-01-01')",
    "CREATE INDEX ON meals (animal)",
    "CREATE VIEW hunters AS SELECT * FROM zoo.animals WHERE diet = 'meat'",
    "CREATE VIEW brave AS SELECT name FROM keepers k JOIN hunters h ON h.keeper = k.id",
    "CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$",
    "CREATE TRIGGER touch BEFORE UPDATE OF name ON keepers FOR EACH ROW EXECUTE FUNCTION touch()",
    "CREATE POLICY own ON keepers USING (id IN (SELECT keeper FROM zoo.animals))",
    "COMMENT ON TRIGGER touch ON keepers IS 'does nothing'",
    "COMMENT ON COLUMN brave.name IS 'who'",
    "GRANT SELECT (name) ON keepers TO visitors",
    "ALTER SEQUENCE tags OWNED BY zoo.animals.tag",
];

fn postgres() -> Dialect {
    "postgres".parse().unwrap()
}

fn schema(sql: &str) -> Schema {
    Schema::parse(&postgres(), sql).unwrap_or_else(|error| panic!("{error}"))
}

fn plan(from: &Schema, to: &Schema) -> String {
    ddlplan::diff(from, to, &DiffOptions::default()).unwrap_or_else(|error| panic!("{error}")).to_sql()
}

#[test]
fn a_file_for_each_object_gives_the_same_plan_in_any_order() {
    let (empty, in_order) = (Schema::empty(&postgres()), schema(&OBJECTS.join(";\n")));
    let creation = plan(&empty, &in_order);
    for seed in 0..50 {
        let mut files: Vec<_> = OBJECTS.iter().map(|sql| SqlFile::new("object.sql", *sql)).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut files);
        let shuffled =
            Schema::read(&postgres(), &files).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(plan(&in_order, &shuffled), "", "seed {seed}");
        assert_eq!(plan(&empty, &shuffled), creation, "seed {seed}");
    }
}

#[test]
fn a_damaged_script_is_read_or_refused_at_a_place() {
    let script = OBJECTS.join(";\n");
    let words: Vec<_> = script.split_inclusive([' ', '(', ')', ',', ';', '\'']).collect();
    let mut refused = 0;
    for seed in 0..2000 {
        let (mut rng, mut damaged) = (fastrand::Rng::with_seed(seed), words.clone());
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match seed % 3 {
            0 => damaged[at] = "",
            1 => damaged[at] = words[other],
            _ => damaged.truncate(at),
        }
        if let Err(error) = Schema::parse(&postgres(), &damaged.concat()) {
            assert!(error.diagnostic().location().is_some(), "seed {seed}: {error}");
            refused += 1;
        }
    }
    assert!(refused > 1000, "only {refused} were refused");
}

#[test]
fn a_long_chain_of_views_is_read_backwards_and_rebuilt() {
    let chain = |base: &str| {
        let views = (1..=500).rev().map(|n| format!("CREATE VIEW v{n} AS SELECT a FROM v{};", n - 1));
        schema(&format!("{}CREATE TABLE v0 (a {base})", views.collect::<String>()))
    };
    let sql = plan(&chain("integer"), &chain("bigint"));
    let place = |text: &str| sql.find(text).unwrap_or_else(|| panic!("no `{text}`"));
    let order = ["DROP VIEW v500;", "DROP VIEW v1;", "TYPE bigint", "CREATE VIEW v1 ", "CREATE VIEW v500 "];
    assert!(order.map(place).is_sorted());
}

#[test]
fn a_hive_key_to_a_table_that_is_elsewhere_is_a_warning() {
    let sql = "CREATE TABLE pets (owner INT, CONSTRAINT owned FOREIGN KEY (owner) REFERENCES onwers (id) DISABLE NOVALIDATE)";
    let schema = Schema::parse(&"hive".parse().unwrap(), sql).unwrap();
    assert!(
        matches!(schema.warnings(), [warning] if warning.message().starts_with("onwers is not in this schema"))
    );
}

#[test]
fn the_script_that_hsqldb_writes_needs_no_semicolons() {
    let dump = r#"SET DATABASE UNIQUE NAME HSQLDB0123456789
CREATE SCHEMA PUBLIC AUTHORIZATION DBA
CREATE MEMORY TABLE PUBLIC.T("caf\u00e9" VARCHAR(20) DEFAULT 'a\b\u000a\u005cu0041 \ud83c\udf31')
INSERT INTO T VALUES('a')"#;
    let written = "CREATE TABLE t (\"café\" varchar(20) DEFAULT 'a\\b\n\\u0041 🌱')";
    let hsqldb = Dialect::detect(&SqlFile::new("db.script", dump)).unwrap();
    let [dumped, written] = [dump, written].map(|sql| Schema::parse(&hsqldb, sql).unwrap());
    assert_eq!(ddlplan::diff(&dumped, &written, &DiffOptions::default()).unwrap().to_sql(), "");
}

#[test]
fn an_unknown_type_is_a_warning_unless_an_extension_may_bring_it() {
    let warned = schema("CREATE TABLE pets (\n  name txet)");
    let [warning] = warned.warnings() else { panic!("{:?}", warned.warnings()) };
    assert!(warning.message().contains("txet"));
    assert_eq!(warning.location().map(|place| place.line()), Some(2));
    assert!(schema("CREATE EXTENSION postgis; CREATE TABLE pets (home geometry)").warnings().is_empty());
}

#[test]
fn objects_managed_elsewhere_can_be_referenced() {
    let wanted = schema(
        "CREATE TABLE profiles (id uuid REFERENCES auth.users);
         CREATE VIEW emails AS SELECT email FROM auth.users;
         CREATE TRIGGER greet AFTER INSERT ON auth.users FOR EACH ROW EXECUTE FUNCTION auth.greet()",
    );
    let sql = plan(&Schema::empty(&postgres()), &wanted);
    assert!(sql.contains("REFERENCES auth.users\n") && sql.contains("CREATE TRIGGER greet"), "{sql}");
    assert!(!sql.contains("CREATE SCHEMA"), "{sql}");
}

#[test]
fn schemas_of_different_dialects_are_refused() {
    let older = Schema::empty(&"postgres:13".parse().unwrap());
    let error = ddlplan::diff(&older, &schema(""), &DiffOptions::default()).unwrap_err();
    assert!(error.to_string().contains("postgres:13"), "{error}");
    assert!("postgres:9".parse::<Dialect>().unwrap_err().to_string().contains("13 to 18"));
}

#[test]
fn a_legacy_code_page_is_refused_where_it_would_reach_the_schema() {
    let read = |bytes: &[u8]| Schema::read(&"postgres".parse().unwrap(), &[SqlFile::new("a.sql", bytes)]);
    assert!(read(b"-- caf\xE9\nCREATE TABLE t (a text);\nINSERT INTO t VALUES ('cr\xE8me');").is_ok());
    let error = read(b"\r\nCREATE TABLE t (a text\r\nDEFAULT 'cr\xE8me');").unwrap_err().to_string();
    assert!(error.contains("a.sql:3:12: this text is neither UTF-8 nor UTF-16"), "{error}");
}

#[test]
fn a_translation_is_a_schema_of_its_target_or_all_that_stops_it() {
    let [postgres, sqlite] = ["postgres", "sqlite"].map(|name| name.parse::<Dialect>().unwrap());
    let sql = "CREATE TABLE t (id serial PRIMARY KEY, n int CHECK (n # 1 = 0));
               CREATE PROCEDURE p() LANGUAGE sql AS 'SELECT 1';";
    let schema = Schema::parse(&postgres, sql).unwrap();
    let error = schema.translate(&sqlite, &ddlplan::TargetOptions::default()).unwrap_err();
    let lines: Vec<_> = error.diagnostics().filter_map(|fault| Some(fault.location()?.line())).collect();
    assert_eq!(lines, [1, 2]);

    let options = ddlplan::TargetOptions::default().exclude("checks").exclude("p");
    let translated = schema.translate(&sqlite, &options).unwrap();
    let written =
        Schema::parse(&sqlite, "CREATE TABLE t (id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, n INT)")
            .unwrap();
    assert!(ddlplan::diff(&written, &translated, &DiffOptions::default()).unwrap().is_empty());
}
