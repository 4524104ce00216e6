//! `recon` and `merge`, with the site's database as the warehouse.

mod chaos;
mod checks;
mod failures;
mod merges;
mod rig;
mod spark;
mod values;
mod walk_through;

use std::env;
use std::path::Path;

use libtest_mimic::Trial;

use self::chaos::curr_ends_equal_to_the_source;
use self::checks::*;
use self::failures::*;
use self::merges::*;
use self::values::*;
use crate::warehouse::WAREHOUSES;

crate::scenarios![
    curr_ends_equal_to_the_source on WAREHOUSES,
    values_arrive_unchanged on WAREHOUSES,
    a_day_is_replaced_and_old_days_are_removed on WAREHOUSES,
    a_row_is_extra_only_where_the_read_proves_it on WAREHOUSES,
    a_fix_overrides_nothing_newer on WAREHOUSES,
    a_check_needs_the_rows_that_were_read on WAREHOUSES,
    no_order_of_merges_undoes_newer_data on WAREHOUSES,
    only_changed_rows_get_a_new_merge_time on WAREHOUSES,
    one_failure_leaves_its_table_alone_and_the_others_go_on on WAREHOUSES,
    a_killed_run_loses_nothing_and_keeps_others_out_while_it_lives on WAREHOUSES,
];

/// Returns the tests that need a program rather than a server.
pub fn other_trials(is_ci: bool) -> [Trial; 2] {
    let trial = |name: &str, key: &str, test: fn(&Path)| {
        let folder = env::var_os(format!("DDLPLAN_TEST_{key}_BIN"));
        let is_ignored = folder.is_none() && !is_ci;
        let run = move || {
            test(Path::new(&folder.ok_or("its program is not named; run `cargo xtask test`")?));
            Ok(())
        };
        Trial::test(name, run).with_ignored_flag(is_ignored)
    };
    [
        trial("spark::curr_ends_equal_to_the_source", "SPARK", spark::run),
        trial("sqlite::the_walk_through_runs", "SQLITE", walk_through::run),
    ]
}
