//! The `ddlplan` command as its users meet it: arguments, files, git repositories and exit statuses.

mod allowances;
mod bad_input;
mod castor;
mod diff;
mod dumps;
mod encodings;
mod entities_java;
mod example;
mod generate;
mod git;
mod hazards;
mod init;
mod jobs;
mod migration;
mod patterns;
mod plugins;
mod reports;
mod review;
mod sandbox;
mod settings;
mod shell;
mod sources;
mod targets;
mod terminators;
mod versions;
mod warehouse;
