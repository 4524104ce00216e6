//! The archive that a release offers for download.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process;

const DOCUMENTS: [&str; 3] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT"];
/// Each shell, with the name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "ddlplan.bash"), ("zsh", "_ddlplan"), ("fish", "ddlplan.fish"), ("powershell", "_ddlplan.ps1")];

#[derive(clap::Args)]
pub struct Options {
    /// The cargo profile to build with; `dev` is quick, for trying the archive out
    #[arg(long, default_value = "release")]
    profile: String,
}

pub fn run(options: &Options) -> Result<()> {
    let binary = build(&options.profile)?;
    let name = format!("ddlplan-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let stage = tempfile::tempdir_in(binary.with_file_name(""))?;
    lay_out(&binary, &stage.path().join(&name))?;

    let file_name = format!("{name}.tar.gz");
    process::run(Command::new("tar").current_dir(&stage).args(["-czf", &file_name, &name]))?;
    let archive = binary.with_file_name(&file_name);
    fs::rename(stage.path().join(&file_name), &archive)?;
    Ok(writeln!(io::stdout(), "{}", archive.display())?)
}

/// Builds the binary, and returns its path, which depends on cargo's settings.
fn build(profile: &str) -> Result<PathBuf> {
    let output = process::cargo()
        .args(["build", "--locked", "--bin", "ddlplan", "--message-format=json-render-diagnostics"])
        .args(["--profile", profile])
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the build failed");
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    messages
        .find_map(|message| message.ok()?["executable"].as_str().map(PathBuf::from))
        .context("cargo named no binary")
}

fn lay_out(binary: &Path, folder: &Path) -> Result<()> {
    let completions = folder.join("completions");
    fs::create_dir_all(&completions)?;
    fs::copy(binary, folder.join("ddlplan"))?;
    for name in DOCUMENTS {
        let document = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(name);
        fs::copy(document, folder.join(name)).with_context(|| format!("cannot copy {name}"))?;
    }
    for (shell, name) in COMPLETIONS {
        fs::write(completions.join(name), process::run(Command::new(binary).args(["completions", shell]))?)?;
    }
    process::run(Command::new(binary).arg("man-pages").arg(folder.join("man/man1"))).map(drop)
}
