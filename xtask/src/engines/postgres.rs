use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use nix::sys::signal::Signal;

use super::certificate::{self, CERTIFICATE, KEY};
use super::{Engine, Programs, ServerEnv};
use crate::install;
use crate::process::run;

pub const DEBIAN_15: Postgres = Postgres { major: 15, origin: Origin::Debian };
pub const CONDA_18: Postgres =
    Postgres { major: 18, origin: Origin::CondaForge(&["postgresql=18.6", "pgvector=0.8.1"]) };

/// Settings that favour speed over durability, and listen only on the loopback port.
const SETTINGS: &[&str] = &[
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
    "fsync=off",
    "full_page_writes=off",
    "synchronous_commit=off",
    "wal_level=minimal",
    "max_wal_senders=0",
    "max_wal_size=256MB",
    "shared_buffers=32MB",
    "autovacuum=off",
    "jit=off",
    "max_connections=300",
    "max_locks_per_transaction=256",
    "log_checkpoints=off",
];

/// The `pg_hba.conf` rule for the one user who needs a password. Every other user is trusted.
const GUARDED_USER: &str = "host all guarded 127.0.0.1/32 scram-sha-256";

pub struct Postgres {
    major: u32,
    origin: Origin,
}

enum Origin {
    Debian,
    /// The conda-forge packages to install, which include the contrib extensions.
    CondaForge(&'static [&'static str]),
}

impl Programs for Postgres {
    fn key(&self) -> String {
        format!("POSTGRES_{}", self.major)
    }

    fn install(&self) -> Result<PathBuf> {
        match self.origin {
            Origin::Debian => {
                let programs = PathBuf::from(format!("/usr/lib/postgresql/{}/bin", self.major));
                if !programs.join("initdb").is_file() {
                    install::debian_package(&format!("postgresql-{}", self.major))?;
                }
                Ok(programs)
            }
            Origin::CondaForge(packages) => install::conda_programs(packages),
        }
    }
}

impl Engine for Postgres {
    fn prepare(&self, server_env: &ServerEnv) -> Result<Command> {
        run(server_env.command("initdb").args([
            "--pgdata=data",
            "--username=postgres",
            "--auth=trust",
            "--encoding=UTF8",
            "--locale=C",
            "--no-sync",
        ]))?;
        let rules = server_env.home.path().join("data/pg_hba.conf");
        fs::write(&rules, format!("{GUARDED_USER}\n{}", fs::read_to_string(&rules)?))?;

        let mut serve = server_env.command("postgres");
        // Only one server has TLS, so that the tests cover both cases.
        if let Origin::Debian = self.origin {
            certificate::write(server_env)?;
            serve.args([
                "--ssl=on",
                &format!("--ssl-cert-file=../{CERTIFICATE}"),
                &format!("--ssl-key-file=../{KEY}"),
            ]);
        }
        serve.args(["-D", "data", "-p", &server_env.port.to_string()]);
        serve.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        Ok(serve)
    }

    fn is_ready(&self, server_env: &ServerEnv) -> bool {
        run(server_env.command("pg_isready").arg("--dbname").arg(self.url(server_env))).is_ok()
    }

    fn url(&self, server_env: &ServerEnv) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", server_env.port)
    }

    fn stop_signal(&self) -> Signal {
        Signal::SIGQUIT
    }
}
