//! Castor mappings as sources, and with them what holds for every kind of model.

use crate::sandbox::Sandbox;

const ID: &str = "<field name='id' type='integer'><sql/></field>";

fn mapping(body: &str) -> String {
    format!("<mapping>\n{body}\n</mapping>\n")
}

/// Returns a `<class>` element, whose fields start on its second line.
fn class(name: &str, attributes: &str, fields: &str) -> String {
    format!("<class name='{name}' {attributes}><map-to table='{name}'/>\n{fields}\n</class>\n")
}

fn cat(fields: &str) -> String {
    mapping(&class("Cat", "identity='id'", &format!("{ID}\n{fields}")))
}

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ddlplan.toml", "dialect = 'postgres'\nschema = 'db/mapping.xml'\n");
    sandbox
}

#[test]
fn a_name_is_folded_only_where_the_engine_would_fold_it() {
    let sandbox = Sandbox::new();
    sandbox.write("m.XML", &cat("<field name='furColour' type='string'><sql/></field><field name='x' type='int'><sql name='\"Age\"'/></field>"));
    for (dialect, names) in [
        ("postgres", ["cat (", "furcolour ", "\"Age\""]),
        ("mariadb", ["Cat (", "furColour ", "Age "]),
        ("h2", ["CAT (", "FURCOLOUR ", "\"Age\""]),
    ] {
        let plan = sandbox.run(&format!("create m.XML --target {dialect}")).succeeds();
        assert!(names.iter().all(|name| plan.contains(name)), "{plan}");
    }
}

#[test]
fn a_version_keeps_its_includes_and_its_settings() {
    let sandbox = project();
    sandbox.write("db/mapping.xml", &mapping("<include href='../shared/cat.xml'/>"));
    sandbox.write(
        "shared/cat.xml",
        &cat("<field name='furColour' type='string'><sql/></field>")
            .replace("<class", "<include href='../db/mapping.xml'/><class"),
    );
    sandbox.run("version record 1").succeeds();
    sandbox.commit();
    sandbox.write(
        "ddlplan.toml",
        &(sandbox.read("ddlplan.toml") + "[model]\ncolumns = 'snake_case'\ntypes.varchar = 'VARCHAR(40)'"),
    );
    sandbox.write("shared/cat.xml", &cat("<field name='eyeColour' type='string'><sql/></field>"));
    for earlier in ["@1", "git:HEAD:db/mapping.xml"] {
        let plan = sandbox.run(&format!("diff {earlier} db/mapping.xml")).succeeds();
        let dropped = if earlier == "@1" { "DROP COLUMN furcolour" } else { "DROP COLUMN fur_colour" };
        assert!(plan.contains(dropped) && plan.contains("eye_colour varchar(40)"), "{plan}");
    }
    sandbox.write("versions/1/included/1.xml", "");
    sandbox.run("create @1").fails_with(&["included/1.xml was changed"]);
}

#[test]
fn a_hazard_points_at_the_mapping_and_a_comment_there_accepts_it() {
    let sandbox = project();
    sandbox.write("db/mapping.xml", &cat("<field name='fur' type='string'><sql/></field>"));
    sandbox.run("migration new start").succeeds();
    sandbox.commit();
    sandbox.write("db/mapping.xml", &cat(""));
    let report = sandbox.run("review").blocks();
    assert!(report.contains("db/mapping.xml:4: <field name='fur'"), "{report}");
    let comment = report.lines().find_map(|line| line.trim_start().strip_prefix("allow ")).unwrap();
    assert_eq!(comment.trim(), "<!-- ddlplan: allow drop-column cat.fur -->");
    sandbox.write("db/mapping.xml", &cat(comment));
    sandbox.run("review").succeeds();
    sandbox.run("migration new drop_fur").succeeds();
    assert!(sandbox.read("migrations/0002_drop_fur.up.sql").contains("DROP COLUMN fur"));
    sandbox.run("migration check").succeeds();
}

#[test]
fn a_folder_is_a_model_unless_it_holds_sql() {
    let sandbox = Sandbox::project();
    sandbox.write("db/a/cat.xml", &cat(""));
    sandbox.write("db/pom.xml", "<project/>");
    sandbox.commit();
    sandbox.run("create db").changes_tables(&["+cat"]);
    sandbox.run("create git:HEAD:db").changes_tables(&["+cat"]);
    sandbox.write("db/dogs.sql", crate::sandbox::DOGS);
    sandbox.run("create db").changes_tables(&["+dogs"]);
}

#[test]
fn a_sequence_takes_its_name_from_the_pattern() {
    let sandbox = project();
    let generator = "<key-generator name='SEQUENCE' alias='own'><param name='sequence' value='s_{0}_{1}'/>\
                     <param name='trigger' value='true'/></key-generator>";
    let classes = [("Cat", "own"), ("Dog", "sequence")]
        .map(|(name, own)| class(name, &format!("identity='id' key-generator='{own}'"), ID));
    sandbox.write("db/mapping.xml", &mapping(&(classes.concat() + generator)));
    let run = sandbox.run("create db/mapping.xml");
    assert!(run.stderr.contains("expects a trigger to fill Cat.id"), "{run:?}");
    let plan = run.succeeds();
    assert!(
        plan.contains("CREATE SEQUENCE dog_seq;") && plan.contains("CREATE SEQUENCE s_cat_id;"),
        "{plan}"
    );
}

#[test]
fn a_sequence_that_is_named_after_its_table_is_renamed_with_it() {
    let sandbox = Sandbox::project();
    let java = "@jakarta.persistence.Entity class Cat {\n@jakarta.persistence.Id \
                @jakarta.persistence.GeneratedValue(strategy = jakarta.persistence.GenerationType.SEQUENCE) long id; }";
    let xml = mapping(&class("Cat", "identity='id' key-generator='SEQUENCE'", ID));
    for (suffix, text, (line_end, hinted)) in [
        ("java", java, ("Pet {", "Pet { // @renamed from=Cat")),
        ("xml", &xml, ("'Pet'/>", "'Pet'/> <!-- @renamed from=Cat -->")),
    ] {
        sandbox.write(&format!("old.{suffix}"), text);
        sandbox.write(&format!("new.{suffix}"), &text.replace("Cat", "Pet").replace(line_end, hinted));
        let plan = sandbox.run(&format!("diff old.{suffix} new.{suffix}")).succeeds();
        assert!(plan.contains("cat_seq RENAME TO pet_seq") && !plan.contains("DROP"), "{plan}");
    }
}

#[test]
fn no_external_entity_is_expanded_and_no_url_is_included() {
    let sandbox = project();
    sandbox.write("db/other.xml", &class("Dog", "identity='id'", ID));
    let doctype = "<!DOCTYPE mapping SYSTEM 'absent.dtd' [<!ENTITY dog SYSTEM 'other.xml'>]>\n";
    sandbox.write("db/mapping.xml", &format!("{doctype}{}", cat("")));
    sandbox.run("create db/mapping.xml").changes_tables(&["+cat"]);
    sandbox.write("db/mapping.xml", &format!("{doctype}{}", mapping("&dog;")));
    sandbox.run("create db/mapping.xml").fails_with(&["mapping.xml:3:", "no external entity is loaded"]);
    sandbox.write("db/mapping.xml", &mapping("<include href='file:other.xml'/>"));
    sandbox.run("create db/mapping.xml").fails_with(&["mapping.xml:2:1", "nothing is fetched"]);
}

#[test]
fn what_is_wrong_with_a_mapping_is_located() {
    let sandbox = project();
    for (text, line, complaint) in [
        (cat("<field name='m' type='shop.Money'><sql/></field>"), 4, "`\"shop.Money\" = "),
        (cat("<feild name='m'/>"), 4, "<feild> is not allowed"),
        (
            cat(
                "<field name='m' type='int'><sql name='ID'/></field><field name='n' type='int'><sql name='a b'/></field>",
            ),
            4,
            "several columns",
        ),
        (cat("<field name='m' type='Cat'><sql name='a b'/></field>"), 4, "has 1 columns, and this names 2"),
        (cat("<field name='m' type='Cat' collection='set'><sql many-table='j'/></field>"), 4, "both ends"),
        (cat("<field name='m'>"), 5, "not well-formed"),
        (mapping(&class("Cat", "extends='Cat'", ID)), 2, "depends on itself"),
        (mapping(&class("Cat", "identity='name'", ID)), 2, "mapped to no column"),
        (mapping(&class("Cat", "identity='id' key-generator='UUID'", ID)), 2, "UUID makes text"),
        (mapping(&class("Cat", "identity='id' key-generator='HIGH-LOW'", ID)), 2, "lacks its `table`"),
        (mapping(&class("Cat", "", "")), 2, "no column"),
        (mapping("<include href='gone.xml'/>"), 2, "does not exist"),
        ("<hibernate-mapping/>".to_owned(), 1, "cannot be read"),
    ] {
        sandbox.write("db/mapping.xml", &text);
        sandbox.run("create db/mapping.xml").fails_with(&[&format!("mapping.xml:{line}:"), complaint]);
    }
}
