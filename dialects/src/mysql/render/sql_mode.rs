//! The `sql_mode` of a plan, which decides how its text is read and whether a value that does not fit is an error.

use ddlplan_render::Statements;

/// The modes that all supported servers enable by default. They allow zero dates, which older tables may hold.
const PLAN_MODE: &str = "'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'";
const SESSION_MODE: &str = "@ddlplan_session_mode";

pub fn enter() -> String {
    format!("SET {SESSION_MODE} = @@sql_mode, sql_mode = {PLAN_MODE}")
}

/// Restores the session's mode, because a migration runner may reuse the session or hand it to an application.
pub fn leave() -> String {
    format!("SET sql_mode = {SESSION_MODE}")
}

/// Wraps `statement` so that it runs in strict mode only if the session was strict. A trigger, routine or event keeps
/// the mode that it is created under, and recreating it must not make it start to fail on a non-strict server.
pub fn as_strict_as_server(statement: String) -> Statements {
    vec![
        format!("SET sql_mode = IF({SESSION_MODE} LIKE '%STRICT%', @@sql_mode, 'NO_ENGINE_SUBSTITUTION')"),
        statement,
        format!("SET sql_mode = {PLAN_MODE}"),
    ]
}
