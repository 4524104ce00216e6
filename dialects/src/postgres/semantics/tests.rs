//! Tests of expression analysis as the reader uses it. `fixtures/postgres/meaning*` check it against real servers.

use std::sync::LazyLock;

use ddlplan_model::{DataType, Diagnostic, Expression, QualifiedName, Reference, Schema, Usage};
use ddlplan_read::analysis::{Analyzed, Fidelity, analyze, offset_in_text};
use ddlplan_read::{Scope, SourceFile, read};

use crate::postgres::Postgres;

const SCHEMA_SQL: &str = "
    CREATE SCHEMA shed;
    CREATE TYPE light AS ENUM ('sun', 'shade');
    CREATE SEQUENCE tags;
    CREATE TABLE beds (id integer PRIMARY KEY, title varchar(20), sign text COLLATE \"C\");
    CREATE TABLE plants (id bigint, bed integer, price numeric(6, 2), needs light, sown date);
    CREATE TABLE shed.tools (id integer, weight real);
    CREATE FUNCTION doubled(n numeric) RETURNS numeric LANGUAGE sql AS 'SELECT n * 2';
    CREATE FUNCTION shed.abs(light) RETURNS integer LANGUAGE sql AS 'SELECT 1';";

static POSTGRES: LazyLock<Postgres> = LazyLock::new(|| Postgres::new(None, Default::default()));
static SCHEMA: LazyLock<Schema> = LazyLock::new(|| schema(SCHEMA_SQL));

fn schema(script: &str) -> Schema {
    let (file, _) = SourceFile::decode(0, "schema.sql", script.as_bytes());
    read(&[file], &*POSTGRES).unwrap().schema
}

fn scope() -> Scope<'static> {
    let relation = SCHEMA.relation(&QualifiedName::bare("plants"));
    Scope { syntax: &*POSTGRES, schema: &SCHEMA, search_path: &[None], relation }
}

fn try_analyze(text: &str) -> Result<Analyzed, Diagnostic> {
    let is_query = ["SELE", "WITH"].iter().any(|start| text.starts_with(start));
    analyze(text, if is_query { Usage::Query } else { Usage::Condition }, &scope())
}

fn expression(text: &str) -> Expression {
    try_analyze(text).unwrap_or_else(|invalid| panic!("{text}: {invalid:?}")).expression
}

fn column(table: &str, name: &str) -> Reference {
    Reference::Column(QualifiedName::bare(table), name.into())
}

#[test]
fn similar_expressions_differ() {
    for (one, other) in [
        ("bed IN (1, 2)", "bed IN (2, 1)"),
        ("bed::numeric / id > 1", "bed / id > 1"),
        ("sown < now()", "sown < CURRENT_TIMESTAMP"),
        ("price > 1.0", "price > 1.00"),
        ("bed - (1 - 2) > 0", "bed - 1 - 2 > 0"),
        ("-bed ^ 2 > 0", "-(bed ^ 2) > 0"),
        ("sown + interval '1 day' > now()", "sown + interval '24 hours' > now()"),
        ("SELECT 'a'", "SELECT 'A'"),
        ("SELECT interval '1' day", "SELECT interval '1 day'"),
        ("SELECT id FROM beds a", "SELECT id FROM beds b"),
        ("SELECT id FROM beds b_1", "SELECT id FROM beds b_2"),
        ("SELECT id FROM beds", "SELECT id FROM ONLY beds"),
        ("SELECT a.id FROM beds a, beds b", "SELECT b.id FROM beds a, beds b"),
        ("SELECT a FROM (SELECT 1, 2) s (a, b)", "SELECT a FROM (SELECT 1, 2) s (b, a)"),
        ("SELECT (SELECT id FROM beds b) FROM beds", "SELECT (SELECT beds.id FROM beds b) FROM beds"),
        (
            "SELECT string_agg(id::text, '' ORDER BY id) FROM beds",
            "SELECT string_agg(id::text, '' ORDER BY id::text) FROM beds",
        ),
        (
            "SELECT sum(id) OVER (ROWS 1 PRECEDING) FROM beds",
            "SELECT sum(id) OVER (ROWS 1 PRECEDING EXCLUDE TIES) FROM beds",
        ),
        ("SELECT id FROM beds FOR KEY SHARE", "SELECT id FROM beds FOR NO KEY UPDATE"),
    ] {
        assert_ne!(expression(one), expression(other));
    }
}

#[test]
fn only_a_bare_column_is_a_sole_reference() {
    let key = |text| analyze(text, Usage::Key, &scope()).unwrap().expression.sole_reference().cloned();
    assert_eq!(key("((plants.bed))"), Some(Reference::OwnColumn("bed".into())));
    assert_eq!([key("bed::bigint"), key("now()"), key("'sun'::light")], [None, None, None]);
}

#[test]
fn a_null_default_is_null_under_any_cast() {
    for text in ["NULL", "(null)::varchar(3)", "CAST(NULL AS integer)"] {
        assert_eq!(
            analyze(text, Usage::Assigned(&DataType::builtin("text")), &scope()).unwrap().expression.normal(),
            "null"
        );
    }
}

#[test]
fn dependencies_include_what_is_not_named() {
    let uses = |text, reference: Reference| expression(text).references().any(|used| *used == reference);
    let key = || Reference::PrimaryKey(QualifiedName::bare("beds"));
    assert!(uses("SELECT title FROM beds GROUP BY id", key()));
    assert!(!uses("SELECT max(title), lower(sign) FROM beds GROUP BY id, lower(sign)", key()));
    assert!(uses("SELECT 1 FROM beds NATURAL JOIN plants", column("plants", "id")));
    assert!(uses("SELECT * FROM beds", column("beds", "sign")));
    assert!(uses("needs = ANY ('{shade}')", Reference::Label(QualifiedName::bare("light"), "shade".into())));
    assert!(uses("EXISTS (SELECT FROM beds WHERE beds.id = bed)", Reference::OwnColumn("bed".into())));
    assert!(uses("id < currval('Tags')", Reference::Relation(QualifiedName::bare("tags"))));
}

#[test]
fn columns_have_a_type_only_where_it_is_certain() {
    let query =
        "SELECT title, title || '', sign, lower(sign), 1::int8, price * 2, mystery(1) FROM beds, plants";
    let columns = try_analyze(query).unwrap().columns.into_iter().map(|column| {
        let data_type = column.data_type.written_as(None);
        format!("{} {data_type} {}", column.name.unwrap_or_default(), column.collation.unwrap_or_default())
    });
    let expected = [
        "title varchar(20) ",
        " text ",
        "sign text C",
        "lower unknown ",
        "int8 bigint ",
        " numeric ",
        "mystery unknown ",
    ];
    assert_eq!(columns.collect::<Vec<_>>(), expected);
}

#[test]
fn after_a_rename_a_view_is_as_if_written_with_the_new_names() {
    let renames = "
        ALTER TABLE beds RENAME TO plots;
        ALTER TABLE plots RENAME title TO heading;
        ALTER TYPE light RENAME TO exposure;
        ALTER TYPE exposure RENAME VALUE 'sun' TO 'full sun';
        ALTER SEQUENCE tags RENAME TO labels;
        ALTER FUNCTION doubled RENAME TO twice;";
    let renamed = |text: &str| {
        let pairs = [
            ("beds", "plots"),
            ("title", "heading"),
            ("light", "exposure"),
            ("sun", "full sun"),
            ("tags", "labels"),
            ("doubled", "twice"),
        ];
        pairs.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
    };
    let query_in = |script: String| {
        schema(&script)
            .relation(&QualifiedName::bare("v"))
            .and_then(|view| view.view())
            .unwrap()
            .query
            .clone()
    };
    for query in [
        "SELECT /* é */ beds.id, public.beds.title FROM public.beds GROUP BY beds.id, title ORDER BY lower(title), title",
        "SELECT s.title::text FROM (SELECT title::text FROM beds) s ORDER BY title",
        "WITH c AS (SELECT title FROM beds) SELECT c.title FROM c, beds beds_1 WHERE EXISTS (SELECT FROM beds)",
        "SELECT * FROM beds",
        "SELECT to_json(ROW(b.*)) FROM beds b",
        "SELECT doubled(price) AS a, nextval('tags'), needs::light IN ('sun', 'shade') AS b, needs = ANY ('{sun}') FROM plants",
    ] {
        let followed = query_in(format!("{SCHEMA_SQL} CREATE VIEW v AS {query}; {renames}"));
        let fresh = |query: &str| query_in(format!("{} CREATE VIEW v AS {query};", renamed(SCHEMA_SQL)));
        assert_eq!(followed, fresh(&renamed(query)), "{query}");
        assert_eq!(followed, fresh(followed.text()), "{query}");
    }
}

#[test]
fn names_found_through_the_search_path_are_written_out() {
    let scope = Scope { search_path: &[Some("shed".into()), None], ..scope() };
    let query = "SELECT abs(tools.weight), abs(needs) FROM tools, plants";
    assert_eq!(
        analyze(query, Usage::Query, &scope).unwrap().expression.text(),
        "SELECT abs(shed.tools.weight), shed.abs(needs) FROM shed.tools, plants"
    );
}

#[test]
fn errors_are_reported_at_their_offset() {
    for (text, rest) in [
        ("bed >", ""),
        ("0 b text", "b text"),
        ("bed IN (1, )", ")"),
        ("SELEC 1", "SELEC 1"),
        ("SELECT id, FROM beds", "FROM beds"),
        ("SELECT FROM WHERE", "WHERE"),
        ("SELECT id title sign FROM beds", "sign FROM beds"),
        ("SELECT 'é', titel FROM beds", "titel FROM beds"),
        ("SELECT b.id FROM beds", "b.id FROM beds"),
        ("SELECT CASE WHEN id > 0 THEN 1 AS kind FROM beds", "AS kind FROM beds"),
    ] {
        assert_eq!(
            try_analyze(text).err().map(|invalid| &text[offset_in_text(&invalid)..]),
            Some(rest),
            "{text}"
        );
    }
    assert_eq!(try_analyze("pirce > 0").err().unwrap().remedy(), Some("did you mean `price`?"));
}

#[test]
fn unknown_relations_may_have_any_column() {
    let analyzed = try_analyze("SELECT a, c.b, relname FROM elsewhere, pg_class c").unwrap();
    assert_eq!(analyzed.unknown_relations, [(QualifiedName::bare("elsewhere"), 28)]);
}

#[test]
fn what_cannot_be_parsed_keeps_its_dependencies() {
    let analyzed = try_analyze("SELECT title, doubled(id) AS twice FROM beds FOR KEY SHARE").unwrap();
    assert_eq!(analyzed.fidelity, Fidelity::Tokens);
    assert_eq!(
        analyzed.columns.iter().map(|column| column.name.as_deref().unwrap()).collect::<Vec<_>>(),
        ["title", "twice"]
    );
    for used in [column("beds", "title"), Reference::Routine(QualifiedName::bare("doubled"), 1)] {
        assert!(analyzed.expression.references().any(|reference| *reference == used), "{used:?}");
    }
    assert_eq!(
        analyzed.expression,
        expression("SELECT TITLE,doubled(id) as twice\nfrom public.beds for key share")
    );
}

#[test]
fn long_and_deep_texts_need_no_more_stack() {
    const TERMS: usize = 5000;
    let chain = |term: &str, separator: &str| vec![term; TERMS].join(separator);
    let nested = |open: &str, close: &str| format!("{}bed{}", open.repeat(TERMS), close.repeat(TERMS));
    assert_eq!(expression(&chain("bed = 1", " OR ")).references().count(), TERMS);
    assert_eq!(expression(&chain("SELECT id FROM beds", " UNION ")).references().count(), 2 * TERMS);
    assert_eq!(expression(&nested("(", " + 1)")), expression(&format!("bed + {}", chain("1", " + "))));
    for (open, close) in
        [("abs(", ")"), ("- ", ""), ("(", " BETWEEN 1 AND 2)::integer"), ("(", " IN (id, bed))::integer")]
    {
        assert_eq!(try_analyze(&nested(open, close)).unwrap().fidelity, Fidelity::Parsed);
    }
}

#[test]
fn truncated_text_never_panics_or_loses_references() {
    let text = "SELECT DISTINCT ON (1) 'é' || trim(both 'x' from title)::char(2), interval '1' day, ARRAY[[1]]::int[], \
        sum(b.id) FILTER (WHERE true) OVER (ORDER BY 1 ROWS 1 PRECEDING EXCLUDE TIES), xmlelement(name a, (b).*) \
        FROM beds b JOIN ROWS FROM (abs(1)) r USING (id), json_to_record('{}') AS (a int) FETCH FIRST (1) ROW ONLY";
    let fragments =
        (0..=text.len()).filter_map(|at| text.split_at_checked(at)).flat_map(|(head, tail)| [head, tail]);
    for fragment in fragments {
        match try_analyze(fragment) {
            Ok(found) => assert!(
                found.expression.normal().matches('\0').count() <= found.expression.references().count()
            ),
            Err(invalid) => assert!(fragment.is_char_boundary(offset_in_text(&invalid)), "{fragment}"),
        }
    }
}
