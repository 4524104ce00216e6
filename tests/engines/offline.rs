//! The checks that need no server.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use crate::case::{Case, Expectation};
use crate::json_plan::JsonPlan;
use crate::workbench::{AFTER, BEFORE, Workbench};

const TRAFFIC_RULES: [&str; 4] = ["table-copy", "table-rewrite", "index-build", "table-scan"];

pub fn check(case: &Case, bench: &Workbench) -> Result<()> {
    if let Expectation::Refusal(texts) = &case.expectation {
        return check_refusal(bench, &[BEFORE, AFTER], texts).context("[error]");
    }
    let Plans { up, .. } = Plans::checked(case, bench).context("[plan]")?;
    ensure!(bench.diff(&[BEFORE, AFTER])? == up, "[plan] a second run printed another plan");
    check_replay(case, bench, &up).context("[replay]")?;
    check_online(case, bench).context("[online]")
}

fn check_online(case: &Case, bench: &Workbench) -> Result<()> {
    let online = bench.online()?;
    let mut rest = online.as_str();
    for text in &case.online_has {
        (_, rest) = rest
            .split_once(text)
            .with_context(|| format!("the plan lacks `{text}` at its place:\n{online}"))?;
    }
    Ok(())
}

pub struct Plans {
    pub up: String,
    /// The JSON plan, or `None` if the case has no down migration.
    pub json: Option<JsonPlan>,
}

impl Plans {
    /// Generates the plans, and checks them against the case's expectations and the rules that apply to every plan.
    pub fn checked(case: &Case, bench: &Workbench) -> Result<Self> {
        let up = bench.up()?;
        check_text(case, &up)?;
        if case.one_way.is_some() {
            check_refusal(bench, &[BEFORE, AFTER, "--down"], &[])?;
            return Ok(Self { up, json: None });
        }
        let json = bench.json()?;
        check_steps(&json, &up)?;
        Ok(Self { up, json: Some(json) })
    }
}

fn check_refusal(bench: &Workbench, arguments: &[&str], texts: &[String]) -> Result<()> {
    let output = bench.try_diff(arguments)?;
    let (stdout, stderr) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    ensure!(
        output.status.code() == Some(2),
        "expected exit status 2, got {}:\n{stdout}{stderr}",
        output.status
    );
    ensure!(stdout.is_empty(), "printed part of a plan:\n{stdout}");
    ensure!(!stderr.contains("bug in ddlplan"), "expected a refusal, got a bug:\n{stderr}");
    for text in texts {
        ensure!(stderr.contains(text), "the message lacks `{text}`:\n{stderr}");
    }
    Ok(())
}

fn check_text(case: &Case, up: &str) -> Result<()> {
    match case.expectation {
        Expectation::Plan => ensure!(!up.is_empty(), "the plan is empty"),
        Expectation::NoPlan => ensure!(up.is_empty(), "expected no plan, but got:\n{up}"),
        Expectation::AnyPlan | Expectation::Refusal(_) => {}
    }
    for text in &case.plan_has {
        ensure!(up.contains(text), "the plan lacks `{text}`:\n{up}");
    }
    for text in &case.plan_lacks {
        ensure!(!up.contains(text), "the plan holds `{text}`:\n{up}");
    }
    if let Some(expected) = case.alters {
        let alters = up.lines().filter(|line| line.starts_with("ALTER TABLE ")).count();
        ensure!(alters == expected, "expected {expected} of ALTER TABLE, but got {alters}:\n{up}");
    }
    let (traffic, others): (BTreeSet<_>, _) =
        shown_hazards(up).into_iter().partition(|rule| TRAFFIC_RULES.contains(&rule.as_str()));
    for (expected, shown) in [(&case.hazards, others), (&case.traffic, traffic)] {
        let Some(expected) = expected else { continue };
        ensure!(&shown == expected, "expected the hazards {expected:?}, but got {shown:?}:\n{up}");
    }
    Ok(())
}

/// Checks that the JSON and SQL plans have the same statements in the same order, and the same hazards.
fn check_steps(json: &JsonPlan, up: &str) -> Result<()> {
    ensure!(json.steps.is_empty() == up.is_empty(), "only one of the SQL and JSON plans is empty");
    let mut rest = up;
    for statement in json.statements() {
        let cascades = statement.starts_with("DROP ") && statement.ends_with(" CASCADE;");
        ensure!(!cascades, "the plan cascades: {statement}");
        (_, rest) = rest.split_once(statement.trim_end_matches(';')).with_context(|| {
            format!("the SQL plan lacks the JSON plan's `{statement}` at its place:\n{up}")
        })?;
    }
    let raised = json.hazards().map(|hazard| hazard.rule.clone()).collect();
    ensure!(shown_hazards(up) == raised, "the JSON plan has other hazards, {raised:?}:\n{up}");
    Ok(())
}

fn shown_hazards(sql: &str) -> BTreeSet<String> {
    let comments = sql.lines().filter_map(|line| line.strip_prefix("-- hazard ")?.split_once(':'));
    comments.map(|(rule, _)| rule.to_owned()).collect()
}

/// Checks that the old schema followed by the plan, read as a migration history, equals the new schema.
pub fn check_replay(case: &Case, bench: &Workbench, up: &str) -> Result<()> {
    bench.write("history/1_before.sql", &case.before)?;
    bench.write("history/2_up.sql", up)?;
    bench.expect_no_difference("history", AFTER)
}
