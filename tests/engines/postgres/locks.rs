//! Checks each step's claimed locks and work against `pg_locks`, `relfilenode` and scan counts.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::json_plan::{JsonPlan, JsonStep};
use crate::server::Database;

const MARK: &str = "tables ";

const LOOK: &str = "
    SELECT 'tables ' || coalesce(jsonb_agg(jsonb_build_object(
        'id', own.oid::bigint,
        'name', CASE nspname WHEN 'public' THEN '' ELSE nspname || '.' END || relname,
        'parents', ARRAY(SELECT inhparent::bigint FROM pg_inherits WHERE inhrelid = own.oid),
        'is_referenced', EXISTS (SELECT FROM pg_constraint WHERE confrelid = own.oid),
        'file', relfilenode::bigint,
        'index_files', ARRAY(SELECT relfilenode::bigint FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = own.oid),
        'scans', pg_stat_get_xact_numscans(own.oid)
            + (SELECT coalesce(sum(pg_stat_get_xact_numscans(indexrelid)), 0) FROM pg_index WHERE indrelid = own.oid),
        'modes', ARRAY(SELECT mode FROM pg_locks WHERE relation = own.oid AND pid = pg_backend_pid())
    )), '[]')::text
    FROM pg_class AS own JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'p') AND own.oid >= 16384;
";

/// The lock modes that block writes, weakest first, each with its name in `pg_locks` and in the manual.
const MODES: [(&str, &str); 4] = [
    ("ShareLock", "SHARE"),
    ("ShareRowExclusiveLock", "SHARE ROW EXCLUSIVE"),
    ("ExclusiveLock", "EXCLUSIVE"),
    ("AccessExclusiveLock", "ACCESS EXCLUSIVE"),
];
const WORK: [&str; 4] = ["catalog", "scan", "index-build", "rewrite"];

#[derive(Deserialize)]
struct Table {
    id: u64,
    name: String,
    parents: Vec<u64>,
    is_referenced: bool,
    file: u64,
    index_files: Vec<u64>,
    scans: u64,
    modes: Vec<String>,
}

/// One step's effect on a table that existed before the plan. `mode` and `work` are indexes into `MODES` and `WORK`.
struct Effect<'t> {
    table: &'t Table,
    mode: Option<usize>,
    work: usize,
}

pub fn observe(database: &dyn Database, plan: &JsonPlan) -> Result<()> {
    // In UTC, a change between `timestamp` and `timestamptz` would skip its rewrite.
    let mut script = format!("SET TIME ZONE -1;{LOOK}");
    for step in &plan.steps {
        let (setup, sql) = (plan.setup.join("\n"), step.sql.join("\n"));
        script += &if step.transaction.is_some() {
            format!("BEGIN;\n{setup}{LOOK}{sql}{LOOK}COMMIT;\n")
        } else {
            sql + "\n"
        };
    }
    let output = database.run(&script)?;
    let snapshots = output.lines().filter_map(|line| line.strip_prefix(MARK)).map(serde_json::from_str);
    let snapshots: Vec<Vec<Table>> = snapshots.collect::<Result<_, _>>()?;
    let (start, snapshots) = snapshots.split_first().context("the server showed no tables")?;

    let steps = plan.steps.iter().filter(|step| step.transaction.is_some());
    for (step, [before, after]) in steps.zip(snapshots.as_chunks().0) {
        let effects = after.iter().filter(|table| start.iter().any(|old| old.id == table.id));
        let effects: Vec<_> = effects.filter_map(|table| effect(before, table)).collect();
        check_claims(step, &effects, after)
            .with_context(|| format!("in {}\nwhich claims {:?}\n", step.sql.join("\n"), step.locks))?;
    }
    Ok(())
}

fn effect<'t>(before: &[Table], table: &'t Table) -> Option<Effect<'t>> {
    let old = before.iter().find(|old| old.id == table.id)?;
    let builds = table.index_files.iter().any(|file| *file != 0 && !old.index_files.contains(file));
    let work =
        [true, table.scans > old.scans, builds, table.file != old.file].iter().rposition(|done| *done)?;
    Some(Effect {
        table,
        mode: MODES.iter().rposition(|(mode, _)| table.modes.iter().any(|held| held == mode)),
        work,
    })
}

fn check_claims(step: &JsonStep, effects: &[Effect<'_>], tables: &[Table]) -> Result<()> {
    let claim_on = |table: &Table| {
        let mut line = std::iter::successors(Some(table), |child| {
            tables.iter().find(|parent| child.parents.first() == Some(&parent.id))
        });
        line.find_map(|member| step.locks.iter().position(|claim| claim.table == member.name))
    };
    for Effect { table, mode, work } in effects.iter().filter(|effect| claim_on(effect.table).is_none()) {
        ensure!(
            mode.is_none() || *work == 0,
            "{} has a {} that the step does not claim",
            table.name,
            WORK[*work]
        );
    }
    // A copy runs under the lock taken by the step that renamed its table to a temporary name.
    for (position, claim) in step.locks.iter().enumerate().filter(|(_, claim)| claim.work != "copy") {
        let claimed_effects = || effects.iter().filter(|effect| claim_on(effect.table) == Some(position));
        // The table may be one that the step drops, or one that replaced another.
        let Some(work) = claimed_effects().map(|effect| effect.work).max() else { continue };
        let mode = claimed_effects()
            .filter_map(|effect| effect.mode)
            .max()
            .map_or("SHARE UPDATE EXCLUSIVE", |mode| MODES[mode].1);
        ensure!(mode == claim.mode, "{} is held in {mode}", claim.table);
        let stores_nothing = claimed_effects().all(|effect| effect.table.file == 0);
        let is_looked_up = WORK[work] == "scan"
            && claim.work == "catalog"
            && step.locks.len() > 1
            && claimed_effects().any(|effect| effect.table.is_referenced);
        // The check for rows that refer to a partition is a join, which ends early if one side is empty.
        let skips_scan = (WORK[work], claim.work.as_str()) == ("catalog", "scan")
            && step.sql.iter().any(|sql| sql.contains("DETACH PARTITION"));
        ensure!(
            WORK[work] == claim.work || stores_nothing || is_looked_up || skips_scan,
            "{} has a {}",
            claim.table,
            WORK[work]
        );
    }
    Ok(())
}
