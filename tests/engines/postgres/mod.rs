//! Drives PostgreSQL through `psql` and `pg_dump`.

mod locks;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};

use crate::client::{feed, output_of, scratch_name, setting};
use crate::engine::Engine;
use crate::json_plan::JsonPlan;
use crate::rows::Snapshot;
use crate::server::{Catalog, Database, Dump, Owners, Server};
use crate::target::Target;

/// The versions that `cargo xtask test` starts. The others are tested when their variables are set.
const REQUIRED_VERSIONS: [u32; 2] = [15, 18];

/// Roles belong to the whole server, so all cases share these.
const CREATE_ROLES: &str = r#"
    SELECT pg_advisory_lock(1);
    SELECT format('CREATE ROLE %I', name) FROM unnest(ARRAY['reader', 'writer', 'Night Shift']) AS name
    WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = name) \gexec"#;

/// A script that prints one JSON object for each table, with its columns and their values.
const STORED_TABLES: &str = r"
    SELECT format($$SELECT jsonb_build_object('id', %L, 'name', %L, 'columns', to_jsonb(ARRAY[%s]))$$,
        attrelid, attrelid::regclass, string_agg(format(
            $$jsonb_build_object('id', %L, 'name', %L, 'type', %L, 'generated', %L::boolean,
                'values', ARRAY(SELECT stored.%I::text FROM ONLY %s AS stored ORDER BY stored.ctid))$$,
            attrelid || '.' || attnum, quote_ident(attname), format_type(atttypid, atttypmod),
            attgenerated <> '', attname, attrelid::regclass), ', ' ORDER BY attnum))
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relkind = 'r' AND attrelid >= 16384 AND attnum > 0 AND NOT attisdropped
    GROUP BY attrelid ORDER BY attrelid \gexec";

pub fn targets() -> Vec<Target> {
    (13..=18)
        .map(|version| (version, Postgres::from_environment(version)))
        .filter(|(version, server)| server.is_some() || REQUIRED_VERSIONS.contains(version))
        .map(|(version, server)| Target { engine: Engine::Postgres, version: Some(version), server })
        .collect()
}

struct Postgres {
    /// The URL of an existing database, for a user who may create other databases.
    url: String,
    programs: PathBuf,
    roles_created: OnceLock<Result<(), String>>,
}

impl Postgres {
    fn from_environment(version: u32) -> Option<Arc<dyn Server>> {
        let variable = |suffix| setting(&format!("POSTGRES_{version}_{suffix}"));
        Some(Arc::new(Self {
            url: variable("URL")?,
            programs: variable("BIN")?.into(),
            roles_created: OnceLock::new(),
        }))
    }

    fn client(&self, program: &str, url: &str) -> Command {
        let mut command = Command::new(self.programs.join(program));
        command.arg("--dbname").arg(url).env("PGCLIENTENCODING", "UTF8").env("PGTZ", "UTC");
        command.env("PGOPTIONS", "-c client_min_messages=warning");
        command
    }

    fn psql(&self, url: &str, script: &str) -> Result<String> {
        let flags =
            ["--no-psqlrc", "--quiet", "--no-align", "--tuples-only", "--set=ON_ERROR_STOP=1", "--file=-"];
        feed(self.client("psql", url).args(flags), script)
    }

    fn copy_of(&self, template: &str) -> Result<Box<dyn Database + '_>> {
        let name = scratch_name();
        self.psql(&self.url, &format!("CREATE DATABASE {name} TEMPLATE {template}"))?;
        // libpq lets a parameter override the URL's path.
        let separator = if self.url.contains('?') { '&' } else { '?' };
        Ok(Box::new(Scratch { server: self, url: format!("{}{separator}dbname={name}", self.url), name }))
    }
}

impl Server for Postgres {
    fn create_database(&self) -> Result<Box<dyn Database + '_>> {
        let create_roles =
            || self.psql(&self.url, CREATE_ROLES).map(drop).map_err(|error| format!("{error:#}"));
        self.roles_created.get_or_init(create_roles).clone().map_err(|message| anyhow!(message))?;
        self.copy_of("template0")
    }
}

struct Scratch<'a> {
    server: &'a Postgres,
    name: String,
    url: String,
}

impl Database for Scratch<'_> {
    fn run(&self, script: &str) -> Result<String> {
        self.server.psql(&self.url, script)
    }

    fn observe(&self, plan: &JsonPlan) -> Option<Result<()>> {
        Some(locks::observe(self, plan))
    }

    fn url(&self) -> Option<String> {
        Some(self.url.clone())
    }

    fn duplicate(&self) -> Result<Box<dyn Database + '_>> {
        self.server.copy_of(&self.name)
    }

    fn dump(&self, owners: Owners) -> Result<Dump> {
        let mut pg_dump = self.server.client("pg_dump", &self.url);
        pg_dump.arg("--schema-only");
        if let Owners::Ignored = owners {
            pg_dump.arg("--no-owner");
        }
        let sql = output_of(&mut pg_dump)?;
        Ok(Dump { catalog: Catalog(facts(&sql)), sql: Some(sql) })
    }

    fn snapshot(&self) -> Result<Snapshot> {
        let tables = self.run(STORED_TABLES)?;
        Ok(Snapshot(tables.lines().map(serde_json::from_str).collect::<Result<_, _>>()?))
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        if let Err(error) =
            self.server.psql(&self.server.url, &format!("DROP DATABASE {} (FORCE)", self.name))
        {
            eprintln!("cannot drop database {}: {error:#}", self.name);
        }
    }
}

/// Splits a dump into one fact per entry. Tables and privileges get one fact per line instead, because the order of
/// columns and grants depends on history.
fn facts(dump: &str) -> BTreeSet<String> {
    let body = dump.rsplit_once("--\n-- PostgreSQL database dump complete").map_or(dump, |(body, _)| body);
    let mut facts = BTreeSet::new();
    for entry in body.split("--\n-- Name: ").skip(1) {
        let (title, sql) = entry.split_once("\n--\n").unwrap_or((entry, ""));
        // These settings belong to the entry that follows, and appear only where they change.
        let lines = sql.lines().filter(|line| !line.is_empty() && !line.starts_with("SET default_table"));
        if title.contains("; Type: TABLE;") || title.contains("ACL;") {
            facts.extend(lines.map(|line| format!("{title}: {}", line.trim().trim_end_matches(','))));
        } else {
            facts.insert(lines.collect::<Vec<_>>().join("\n"));
        }
    }
    facts
}
