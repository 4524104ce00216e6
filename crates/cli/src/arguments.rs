//! The global options and the list of commands. Each command declares its own arguments.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use ddlplan::{WorkspaceOptions, redact_value};

#[cfg(feature = "warehouse")]
use crate::commands::jobs;
use crate::commands::{
    apply, create, diagram, diff, generate, init, inspect, migration, review, shell, verify, version,
};

const AFTER_HELP: &str = "\
A source is a file, a folder, `-` for stdin, `@VERSION`, `git:REV:PATH` or the URL of a database.

These names work too:
  updateVersion     version record
  listAllVersions   version list
  generateDDL       generate ddl
  generateAlterDDL  generate alter-ddl
  generatePPLXML    generate pipeline-xml

Exit status: 0 done, 1 a finding, 2 an error.

Example:
  ddlplan diff git:HEAD:schema.sql schema.sql --dialect postgres";

/// Works out the DDL that takes one version of a SQL schema to another, with no database
#[derive(Parser)]
#[command(name = "ddlplan", version, after_help = AFTER_HELP)]
pub struct Arguments {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR", help_heading = "Global options")]
    pub directory: Option<PathBuf>,

    /// The SQL dialect, such as postgres, postgres:15 or a plug-in's FILE.toml [default: from ddlplan.toml or a dump's header]
    #[arg(long, global = true, value_name = "NAME[:VERSION]", help_heading = "Global options")]
    pub dialect: Option<String>,

    /// The code page of files that are not Unicode, such as windows-1252 [default: from ddlplan.toml]
    #[arg(long, global = true, value_name = "NAME", value_parser = known_encoding, help_heading = "Global options")]
    pub encoding: Option<String>,

    /// Log what ddlplan reads, chooses, runs and writes to stderr
    #[arg(long, global = true, help_heading = "Global options")]
    pub verbose: bool,

    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Diff(diff::Diff),
    Create(create::Create),
    Review(review::Review),
    Diagram(diagram::Diagram),
    Inspect(inspect::Inspect),
    Verify(verify::Verify),
    Apply(apply::Apply),
    Init(init::Init),
    /// Record and list versions of the project's schema
    #[command(subcommand, after_help = "Example:\n  ddlplan version record 1.2\n  ddlplan version list")]
    Version(version::VersionCommand),
    /// Write DDL and pipeline files for recorded versions
    #[command(subcommand, after_help = "Example:\n  ddlplan generate alter-ddl 1.2 1.3")]
    Generate(generate::GenerateCommand),
    /// Write, check and run the project's migrations
    #[command(
        subcommand,
        after_help = "Example:\n  ddlplan migration new add_orders\n  ddlplan migration check"
    )]
    Migration(migration::MigrationCommand),
    /// Read the data sources into the warehouse, and check the stream of changes against them
    #[command(subcommand, after_help = "Example:\n  ddlplan recon source\n  ddlplan recon check --fix")]
    #[cfg(feature = "warehouse")]
    Recon(jobs::ReconCommand),
    /// Merge the stream of changes into the warehouse's current tables
    #[command(subcommand, after_help = "Example:\n  ddlplan merge run\n  ddlplan merge status")]
    #[cfg(feature = "warehouse")]
    Merge(jobs::MergeCommand),
    Completions(shell::Completions),
    #[command(hide = true)]
    ManPages(shell::ManPages),

    // clap's own aliases cannot stand for a nested command.
    #[command(name = "updateVersion", hide = true)]
    UpdateVersion(version::Record),
    #[command(name = "listAllVersions", hide = true)]
    ListAllVersions(version::List),
    #[command(name = "generateDDL", hide = true)]
    GenerateDdl(generate::Ddl),
    #[command(name = "generateAlterDDL", hide = true)]
    GenerateAlterDdl(generate::AlterDdl),
    #[command(name = "generatePPLXML", hide = true)]
    #[cfg(feature = "warehouse")]
    GeneratePipelineXml(generate::PipelineXml),
}

fn known_encoding(name: &str) -> crate::Result<String> {
    WorkspaceOptions::default().encoding(name).map(|_| name.to_owned())
}

impl Arguments {
    /// Parses the command line. clap's errors quote arguments, so on an error it parses again with passwords redacted.
    pub fn read() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            let redacted =
                std::env::args_os().map(|argument| redact_value(&argument.to_string_lossy()).into_owned());
            Self::try_parse_from(redacted).err().unwrap_or(error).exit()
        })
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        let mut commands = vec![Arguments::command()];
        while let Some(command) = commands.pop() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  ddlplan ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                assert!(Arguments::try_parse_from(example.split_whitespace()).is_ok(), "{example}");
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
