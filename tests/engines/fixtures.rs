//! Reads the `.cases` files under `fixtures/`.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::case::{ANY_SERVER, Case, Expectation, Query};
use crate::engine::Engine;

/// Loads the cases in one folder. Each runs on `engines`, unless it selects a subset of them.
pub fn load(dialect: &str, engines: &[Engine]) -> Result<Vec<Case>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(dialect);
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();

    let mut cases = Vec::new();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "cases")) {
        let topic = path.file_stem().unwrap_or_default().to_string_lossy();
        cases.extend(parse(
            &fs::read_to_string(path)?,
            &topic,
            &format!("fixtures/{dialect}/{topic}.cases"),
            engines,
        )?);
    }
    Ok(cases)
}

/// Checks that no engine has two cases with one name. An engine may load two folders, and test names must be unique.
pub fn expect_distinct(cases: &[Case]) -> Result<()> {
    let mut names = HashSet::new();
    for case in cases {
        for engine in &case.engines {
            ensure!(names.insert((engine.name(), &case.name)), "{}: another case has this name", case.origin);
        }
    }
    Ok(())
}

fn parse(text: &str, topic: &str, file: &str, engines: &[Engine]) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let place = format!("{file}:{number}");
        if let Some(title) = line.strip_prefix("case: ") {
            cases.push(Case::new(format!("{}::{}", identifier(topic), identifier(title)), place, engines));
        } else if !line.is_empty() && !line.starts_with('#') {
            let case = cases.last_mut().with_context(|| format!("{place}: expected `case: TITLE`"))?;
            read_line(case, line, engines).context(place)?;
        }
    }
    Ok(cases)
}

fn identifier(title: &str) -> String {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

fn read_line(case: &mut Case, line: &str, served: &[Engine]) -> Result<()> {
    let engines = |names| words(names).map(|name| Engine::named(&name, served)).collect::<Result<Vec<_>>>();
    match line.split_once(' ').unwrap_or((line, "")) {
        ("-", sql) => push_line(&mut case.before, sql),
        ("+", sql) => push_line(&mut case.after, sql),
        ("", indented) => {
            let sql = indented.strip_prefix(' ').unwrap_or(indented);
            push_line(&mut case.before, sql);
            push_line(&mut case.after, sql);
        }
        ("rows:", sql) => push_line(&mut case.rows, sql),
        ("kept:", sql) => push_line(&mut case.kept, sql),
        ("flags:", flags) => case.flags.extend(words(flags)),
        ("engines:", names) => case.engines = engines(names)?,
        ("except:", names) => {
            let left_out = engines(names)?;
            case.engines.retain(|engine| !left_out.contains(engine));
        }
        ("servers:", range) => case.servers = versions(range)?,
        ("plan:", "empty") => case.expectation = Expectation::NoPlan,
        ("error:", text) => match &mut case.expectation {
            Expectation::Refusal(texts) => texts.push(text.to_owned()),
            other => *other = Expectation::Refusal(vec![text.to_owned()]),
        },
        ("has:", text) => case.plan_has.push(text.to_owned()),
        ("lacks:", text) => case.plan_lacks.push(text.to_owned()),
        ("online:", text) => case.online_has.push(text.to_owned()),
        ("finds:", count) => case.finds = Some(count.parse()?),
        ("alters:", count) => case.alters = Some(count.parse()?),
        ("fails:", text) if !text.is_empty() => case.fails_with = Some(text.to_owned()),
        ("hazards:", names) => case.hazards = Some(rules(names)),
        ("traffic:", names) => case.traffic = Some(rules(names)),
        ("query:", sql) => case.queries.push(Query { sql: sql.to_owned(), expected: Vec::new() }),
        ("gives:", row) => {
            case.queries.last_mut().context("`gives:` must follow a `query:`")?.expected.push(row.to_owned());
        }
        ("rewrites:", columns) => case.rewritten.extend(words(columns)),
        ("dump-differs:", reason) if !reason.is_empty() => case.dump_differs = Some(reason.to_owned()),
        ("grammar-lacks:", what) if !what.is_empty() => case.grammar_lacks = Some(what.to_owned()),
        ("offline-only:", reason) if !reason.is_empty() => case.offline_only = Some(reason.to_owned()),
        ("one-way:", reason) if !reason.is_empty() => case.one_way = Some(reason.to_owned()),
        _ => bail!("cannot read `{line}`; docs/testing.md lists what a case may hold"),
    }
    Ok(())
}

fn push_line(text: &mut String, line: &str) {
    text.push_str(line);
    text.push('\n');
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().map(str::to_owned)
}

fn rules(text: &str) -> BTreeSet<String> {
    words(text).filter(|rule| rule != "none").collect()
}

/// Parses an inclusive range of versions: `16..`, `..17` or `14..16`.
fn versions(text: &str) -> Result<RangeInclusive<u32>> {
    let (first, last) = text.split_once("..").context("expected versions such as `16..` or `..17`")?;
    let bound = |text: &str, open: u32| if text.is_empty() { Ok(open) } else { text.parse() };
    Ok(bound(first, *ANY_SERVER.start())?..=bound(last, *ANY_SERVER.end())?)
}
