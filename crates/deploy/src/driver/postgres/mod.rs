//! PostgreSQL 13 to 18.

mod casts;
mod connect;
mod failure;
mod inspect;
mod monitor;
mod parameters;
mod password_file;
mod pooler;
mod scratch;
mod session;
mod target;
mod tls;

use parameters::Parameters;
use session::Session;
use target::Target;

use crate::Result;
use crate::driver::{Connection, Settings, Url};

pub fn connect(url: &Url, settings: Settings) -> Result<Box<dyn Connection>> {
    let parameters = Parameters::gather(url, |variable| std::env::var(variable).ok())?;
    Ok(Box::new(Session::open(Target::new(&parameters, settings)?)?))
}
