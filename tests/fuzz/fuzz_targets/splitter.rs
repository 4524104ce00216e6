//! Splitting any bytes into statements never panics, and gives pieces of the input in their order.

#![no_main]

use ddlplan_core::DialectExt;
use ddlplan_model::StatementExt;
use ddlplan_read::{SourceFile, split_for_server, without_rows};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let engine = ddlplan_fuzz::dialect_for(input).engine();
    // Broken UTF-16 is an error here, so only a panic counts.
    let _ = without_rows(input, engine, None);
    let (file, _) = SourceFile::decode(0, "input.sql", input);
    let Ok(statements) = split_for_server(&file, engine) else { return };
    assert!(statements.is_sorted_by_key(StatementExt::origin));
    assert!(statements.iter().all(|statement| file.text.contains(statement.sql())));
});
