//! Spark SQL 3.4 and later, with the tables of its session catalog. It shares Hive's code.

use crate::hive::Flavour;
use crate::plugin::BuildError;
use crate::{Build, Registration};

pub const PORTABLE: &str = include_str!("portable.toml");

pub const REGISTRATION: Registration = Registration {
    name: "spark",
    aliases: &["sparksql", "spark-sql"],
    recognise_dump: |_| None,
    build: Build::Code(|version, adjustments| match version.map(|text| text.split('.').next()) {
        None | Some(Some("3" | "4")) => Flavour::Spark.engine(adjustments),
        _ => Err(BuildError::Version("3 and 4".to_owned())),
    }),
};
