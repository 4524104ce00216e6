//! Projects with data sources: their versions, and the files for their warehouse.

use crate::sandbox::{Run, Sandbox};

const SHOP: &str = "[sources.shop]\ndialect = 'postgres'\nschema = 'shop.sql'\n";

struct Project {
    sandbox: Sandbox,
    warehouse: &'static str,
}

impl Project {
    /// `warehouse` holds the settings of that table.
    fn new(warehouse: &'static str) -> Self {
        let project = Self { sandbox: Sandbox::new(), warehouse };
        project.set("");
        project
    }

    /// `more` goes on from the settings of the source `shop`.
    fn set(&self, more: &str) {
        self.sandbox.write("ddlplan.toml", &format!("[warehouse]\n{}\n{SHOP}{more}", self.warehouse));
    }

    fn try_record(&self, version: &str, schema: &str) -> Run {
        self.sandbox.write("shop.sql", schema);
        self.sandbox.run(&format!("updateVersion {version}"))
    }

    /// Returns its notes.
    fn record(&self, version: &str, schema: &str) -> String {
        let run = self.try_record(version, schema);
        let notes = run.stderr.clone();
        run.succeeds();
        notes
    }

    /// Returns the names of the files.
    fn generate(&self, arguments: &str, folder: &str) -> Vec<String> {
        let listing = self.sandbox.run(&format!("{arguments} --out {folder}")).succeeds();
        let name = |line: &str| {
            let [path, size, "bytes"] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            assert_eq!(self.sandbox.read(path).len().to_string(), size);
            path[folder.len() + 1..].to_owned()
        };
        listing.lines().map(name).collect()
    }

    fn curr(&self, table: &str) -> String {
        self.generate("generateDDL", "now");
        self.sandbox.read(&format!("now/{table}_ddl_curr.sql"))
    }
}

fn three(stem: &str) -> [String; 3] {
    ["incr", "recon", "curr"].map(|layer| format!("{stem}_{layer}.sql"))
}

#[test]
fn only_changed_tables_are_altered_and_new_ones_are_created() {
    let project = Project::new("");
    project.record("1", "CREATE TABLE cats (id int); CREATE TABLE dogs (id int);");
    assert_eq!(
        project.generate("generateDDL", "a"),
        [three("shop_cats_ddl"), three("shop_dogs_ddl")].concat()
    );

    project.set("[sources.pond]\ndialect = 'mysql'\nschema = 'pond'\ntables = ['eel*']");
    project
        .sandbox
        .write("pond/all.sql", "CREATE TABLE eels (id int unsigned); CREATE TABLE frogs (id int);");
    let notes = project.record("2", "CREATE TABLE cats (id int); CREATE TABLE dogs (name text, id int);");
    assert_eq!(notes, "note: pond_eels is new\nnote: shop_dogs gains the column name\n");
    assert_eq!(
        project.generate("generateAlterDDL 1 2", "b"),
        [three("pond_eels_ddl"), three("shop_dogs_altr_ddl")].concat()
    );
    project.sandbox.run("generateAlterDDL 2 1").fails_with(&["only goes forward"]);
}

#[test]
fn creating_the_later_version_equals_altering_the_earlier() {
    for warehouse in ["dialect = 'postgres'", "dialect = 'sqlite'", "dialect = 'hive'", "dialect = 'spark'"] {
        let project = Project::new(warehouse);
        project.record("1", "CREATE TABLE t (id int PRIMARY KEY, gone text, total numeric(6, 2));");
        project.record("2", "CREATE TABLE t (brief date, id bigint PRIMARY KEY, total numeric(9, 2));");
        project.record("3", "CREATE TABLE t (early bytea, id bigint PRIMARY KEY, total numeric(4, 1));");
        project.generate("generateDDL 1", "steps/1");
        project.generate("generateAlterDDL 1 3", "steps/2");
        let created = project.curr("shop_t");
        let places =
            [" id ", " gone ", " total ", " brief ", " early "].map(|name| created.find(name).unwrap());
        assert!(places.is_sorted(), "{created}");
        let dialect = warehouse.split('\'').nth(1).unwrap();
        project.sandbox.run(&format!("diff steps now --exit-code --dialect {dialect}")).succeeds();
    }
}

#[test]
fn what_the_source_drops_is_kept_with_a_notice() {
    let project = Project::new("");
    project.set("tables = ['cats', 'dogs']");
    project.record("1", "CREATE TABLE cats (id int, fur text); CREATE TABLE dogs (id int);");
    project.record("2", "CREATE TABLE cats (id int);");
    let run = project.sandbox.run("generateAlterDDL 1 2");
    for notice in ["shop_cats keeps the column fur", "shop_dogs is kept", "nothing was written"] {
        assert!(run.stderr.contains(notice), "{run:?}");
    }
    assert!(project.curr("shop_cats").contains("fur") && project.curr("shop_dogs").contains("id"));
    let documents = project.generate("generatePPLXML", "xml");
    assert_eq!(
        documents,
        [
            "shop_cats.xml",
            "shop_cats_i.xml",
            "shop_cats_u.xml",
            "shop_cats_d.xml",
            "shop_dogs.xml",
            "pipeline.xsd"
        ]
    );
    assert!(!project.sandbox.read("xml/shop_cats_i.xml").contains("fur"));
}

#[test]
fn a_type_that_cannot_be_followed_is_refused_with_a_way_out_that_works() {
    let project = Project::new("dialect = 'postgres'");
    project.record("1", "CREATE TABLE t (price integer);");
    let later = "CREATE TABLE t (\nprice text);";
    project
        .try_record("2", later)
        .fails_with(&["shop.sql:2:1", "`columns.price = \"price_2\"` under [sources.shop.tables.t]"]);
    assert_eq!(project.sandbox.list("versions"), ["1"]);

    project.set("[sources.shop.tables.t]\ncolumns.price = 'price_2'");
    project.record("2", later);
    project.set("");
    project.record("3", later);
    assert!(project.curr("shop_t").contains("price integer,\n    price_2 text"));
}

#[test]
fn files_follow_only_the_widening_that_their_readers_can() {
    let [old, wider, finer] =
        ["(n int, d numeric(6, 2))", "(n bigint, d numeric(12, 2))", "(n int, d numeric(6, 3))"]
            .map(|columns| format!("CREATE TABLE t {columns};"));
    let orc = Project::new("dialect = 'hive'");
    orc.record("1", &old);
    assert!(orc.record("2", &wider).contains("widens n from int to bigint"));
    assert!(orc.record("3", &finer).contains("widens d from decimal(12,2) to decimal(13,3)"));

    for warehouse in ["dialect = 'spark'", "dialect = 'hive'\nstored-as = 'parquet'"] {
        let parquet = Project::new(warehouse);
        parquet.record("1", &old);
        parquet.record("2", &wider);
        assert!(parquet.generate("generateAlterDDL 1 2", "a").is_empty());
        parquet.try_record("3", &finer).fails_with(&["stored as decimal(38,2)", "columns.d"]);
    }
}

#[test]
fn a_rename_at_the_source_goes_on_feeding_the_same_column() {
    let project = Project::new("");
    project.set("tables = ['cats']");
    project.record("1", "CREATE TABLE cats (name text);");
    let renamed = "CREATE TABLE pets ( -- @renamed from=cats\ntitle text -- @renamed from=name\n);";
    project.try_record("2", renamed).fails_with(&["pets is tracked only under the name that it had"]);
    project.set("tables = ['pets']");
    project.record("2", renamed);
    project.record("3", "CREATE TABLE pets (title text);");
    assert!(project.generate("generateAlterDDL 1 3", "a").is_empty());
    project.generate("generatePPLXML", "xml");
    assert!(
        project
            .sandbox
            .read("xml/shop_cats_u.xml")
            .contains(r#"name="name" type="text" sql-type="TEXT" source-column="title""#)
    );
    project
        .try_record("4", "CREATE TABLE pets (title text, name text);")
        .fails_with(&["would be stored as name"]);

    let plan = project.sandbox.run("diff @1/shop @3/shop").succeeds();
    assert!(plan.contains("RENAME COLUMN name TO title"), "{plan}");
    project.sandbox.run("diff @1 @3").fails_with(&["holds data sources", "/shop"]);
}

#[test]
fn names_and_audit_columns_are_settings() {
    let project = Project::new(
        "dialect = 'postgres'\nschemas = { incr = 'dw', curr = 'dw' }\ncolumns.merged-at = 'seen'",
    );
    project.try_record("1", "CREATE TABLE t (seen date);").fails_with(&["audit column"]);
    project
        .try_record("1", "CREATE TABLE \"a b\" (); CREATE TABLE a_b ();")
        .fails_with(&["give it a `name`"]);
    project.record("1", "CREATE SCHEMA s; CREATE TABLE s.\"../T\" (\"Unit \"\"Price\"\"\" int);");
    assert!(
        project
            .curr("shop_s____t")
            .contains("dw.shop_s____t_curr (\n    seen timestamptz NOT NULL,\n    unit__price_ integer")
    );
}

#[test]
fn mistaken_settings_are_named() {
    let project = Project::new("");
    for (settings, complaint) in [
        ("tables = ['cat']", "has no table \"cat\""),
        ("tables.cats.columns.ib = 'x'", "names \"ib\""),
        ("tables.cats.keys = ['id']", "the nearest known setting is `key`"),
        ("[sources.'../up']\ndialect = 'h2'", "is not a valid name"),
        ("[sources.bare]\ndialect = 'h2'", "set `schema` or `url-env`"),
        ("[sources.live]\ndialect = 'sqlite'\nurl-env = 'DDLPLAN_UNSET'", "DDLPLAN_UNSET is not set"),
    ] {
        project.set(settings);
        project.try_record("1", "CREATE TABLE cats (id int);").fails_with(&[complaint]);
    }
    Sandbox::project().run("generatePPLXML").fails_with(&["no data sources"]);
}

#[test]
fn a_source_may_be_a_database() {
    let project = Project::new("");
    project.set("[sources.live]\ndialect = 'sqlite'\nurl-env = 'LIVE_URL'");
    project.sandbox.write("live.sql", "CREATE TABLE eels (id integer PRIMARY KEY);");
    project.sandbox.write("shop.sql", "");
    project.sandbox.run("apply live.sql --to sqlite:live.db --yes").succeeds();
    Run::of(project.sandbox.command("updateVersion 1").env("LIVE_URL", "sqlite:live.db")).succeeds();
    assert!(project.curr("live_eels").contains("id INTEGER"));
}

#[test]
fn edited_and_left_over_files_are_noticed() {
    let project = Project::new("");
    project.record("1", "CREATE TABLE a (id int); CREATE TABLE b (id int);");
    project.record("2", "CREATE TABLE a (id int, x int); CREATE TABLE b (id int);");
    project.record("3", "CREATE TABLE a (id int, x int); CREATE TABLE b (id int, x int);");
    project.generate("generateAlterDDL 1 2", "out");
    assert!(
        project
            .sandbox
            .run("generateAlterDDL 2 3 --out out")
            .stderr
            .contains("shop_a_altr_ddl_curr.sql is from other versions")
    );
    project.generate("generatePPLXML 1", "out");
    project.generate("generatePPLXML 2", "out");
    project.sandbox.write("out/shop_a.xml", &(project.sandbox.read("out/shop_a.xml") + " "));
    project.sandbox.run("generatePPLXML --out out").fails_with(&["shop_a.xml", "--force"]);
}
