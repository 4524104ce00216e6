//! Names, comments and values are escaped correctly in every dialect, report and file name.

use std::path::{Component, Path};

use ddlplan::{Dialect, DiffOptions, ReviewFormat, ReviewOptions, Schema};
use fastrand::Rng;

use crate::samples::DIALECTS;

const ROUNDS: usize = 25;
const PIECES: [&str; 22] = [
    "'",
    "\"",
    "`",
    "```",
    "]",
    "\n",
    "--",
    "/*",
    "*/",
    "$$",
    "\\",
    "\nGO\n",
    "\n/\n",
    "../",
    ";",
    ";\n",
    "é",
    "|",
    "<b>",
    "\n::error::",
    "%",
    "}",
];

fn awkward(rng: &mut Rng) -> String {
    let pieces: String = (0..rng.usize(1..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
    if rng.bool() { format!("a{pieces}z") } else { pieces + "z" }
}

/// Returns SQL for a table that uses `name` wherever an identifier is allowed, and `text` wherever a string is.
fn table(dialect: &str, name: &str, text: &str) -> String {
    let (open, close, string) = match dialect {
        "mysql" | "mariadb" | "hive" | "spark" => ('`', "`", text.replace('\\', r"\\").replace('\'', r"\'")),
        "mssql" => ('[', "]", text.replace('\'', "''")),
        _ => ('"', "\"", text.replace('\'', "''")),
    };
    let name = format!("{open}{}{close}", name.replace(close, &close.repeat(2)));
    let column = format!("{name} varchar(99) DEFAULT '{string}'");
    match dialect {
        "mysql" | "mariadb" => {
            format!("CREATE TABLE {name} ({column} COMMENT '{string}') COMMENT '{string}';\n")
        }
        "hive" | "spark" => {
            format!("CREATE TABLE t ({name} string COMMENT '{string}') COMMENT '{string}';\n")
        }
        "sqlite" | "derby" | "nuodb" | "mssql" => format!("CREATE TABLE {name} ({column});\n"),
        _ => format!("CREATE TABLE {name} ({column});\nCOMMENT ON TABLE {name} IS '{string}';\n"),
    }
}

fn for_awkward_schemas(check: impl Fn(&Dialect, &str, &Schema)) {
    let mut rng = Rng::with_seed(3);
    for (name, _) in DIALECTS {
        let dialect: Dialect = name.parse().unwrap();
        for _ in 0..ROUNDS {
            let sql = table(name, &awkward(&mut rng), &awkward(&mut rng));
            let schema =
                Schema::parse(&dialect, &sql).unwrap_or_else(|error| panic!("{name}: {error}\n{sql}"));
            check(&dialect, &sql, &schema);
        }
    }
}

fn plan(from: &Schema, to: &Schema) -> ddlplan::Plan {
    ddlplan::diff(from, to, &DiffOptions::default())
        .unwrap_or_else(|error| panic!("{}: {error}", to.dialect()))
}

#[test]
fn scripts_read_back_with_their_hazard_comments() {
    for_awkward_schemas(|dialect, sql, schema| {
        let empty = Schema::empty(dialect);
        let (up, down) = (plan(&empty, schema).to_sql(), plan(schema, &empty).to_sql());
        let read =
            |script: &str| Schema::parse(dialect, script).unwrap_or_else(|error| panic!("{error}\n{script}"));
        assert!(plan(&read(&up), schema).is_empty(), "{dialect}: {sql}");
        assert!(plan(&read(&(up + &down)), &empty).is_empty(), "{dialect}: {sql}");
    });
}

#[test]
fn reports_keep_their_structure() {
    for_awkward_schemas(|dialect, sql, schema| {
        let plan = plan(schema, &Schema::empty(dialect));
        let review = plan.review(&ReviewOptions::default());
        for json in
            [plan.to_json().unwrap(), review.render(ReviewFormat::Json), review.render(ReviewFormat::Sarif)]
        {
            assert!(serde_json::from_str::<serde_json::Value>(&json).is_ok(), "{json}");
        }
        let plain = Schema::parse(dialect, &table(dialect.name(), "a b", "c")).unwrap();
        let plain_review = self::plan(&plain, &Schema::empty(dialect)).review(&ReviewOptions::default());
        let shape = |schema: &Schema, review: &ddlplan::Review| {
            let markdown = outside_fences(&review.render(ReviewFormat::Markdown));
            [schema.to_mermaid(), schema.to_dot(), review.render(ReviewFormat::Github), markdown]
                .map(|text| text.lines().count())
        };
        assert_eq!(shape(schema, &review), shape(&plain, &plain_review), "{dialect}: {sql}");
    });
}

/// Returns the lines of `markdown` that are outside code blocks.
fn outside_fences(markdown: &str) -> String {
    let mut open = None;
    let is_outside = |line: &&str| {
        let ticks = line.trim_start().bytes().take_while(|byte| *byte == b'`').count();
        match open {
            None if ticks >= 3 && !line.trim_start()[ticks..].contains('`') => open = Some(ticks),
            Some(needed) if ticks >= needed && line.trim().len() == ticks => open = None,
            _ => {}
        }
        open.is_none()
    };
    markdown.split_inclusive('\n').filter(is_outside).collect()
}

#[test]
fn file_names_stay_in_their_folder() {
    for_awkward_schemas(|_, _, schema| {
        let files = schema.to_files(&DiffOptions::default()).unwrap();
        let [file] = &files[..] else { panic!("{files:?}") };
        let parts: Vec<_> = Path::new(file.name()).components().collect();
        assert!(matches!(parts[..], [Component::Normal(_), Component::Normal(_)]), "{parts:?}");
        assert!(!file.name().contains(['\\', '\n', '"', '*', '|', '<', ':']), "{parts:?}");
    });
}
