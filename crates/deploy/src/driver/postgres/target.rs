//! Which database to connect to, and how, with every default filled in.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};
use postgres::Config;
use postgres::config::ChannelBinding;

use super::parameters::{Parameter, Parameters};
use super::password_file;
use super::tls::Tls;
use crate::Result;
use crate::driver::Settings;

const DEFAULT_PORT: u16 = 5432;

/// The folders of the server's socket, in distributions' packages and in a build from source.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

const CHANNEL_BINDINGS: &[(&str, ChannelBinding)] = &[
    ("disable", ChannelBinding::Disable),
    ("prefer", ChannelBinding::Prefer),
    ("require", ChannelBinding::Require),
];

#[derive(Clone)]
pub struct Target {
    pub address: Address,
    pub config: Config,
    pub tls: Tls,
    /// How long to wait for a connection, or `None` for no limit.
    pub connect_timeout: Option<Duration>,
    pub lock_timeout: Duration,
}

#[derive(Clone)]
pub struct Address {
    /// A host name, an IP address, or the folder of a socket.
    host: String,
    port: u16,
}

impl Target {
    pub fn new(parameters: &Parameters, settings: Settings) -> Result<Self> {
        let address = Address::new(parameters)?;
        let user = parameters.text(Parameter::USER).map_or_else(system_user, |user| Ok(user.to_owned()))?;
        let database = parameters.text(Parameter::DATABASE).unwrap_or(&user);
        let password_from_file = || {
            let file = parameters.file(Parameter::PASSWORD_FILE, password_file::DEFAULT_PATH)?;
            password_file::look_up(
                &file,
                [address.password_file_host(), &address.port.to_string(), database, &user],
            )
        };

        let mut config = Config::new();
        config.host(&address.host).port(address.port).user(&user).dbname(database);
        config.application_name(parameters.text(Parameter::APPLICATION).unwrap_or("ddlplan"));
        // A long statement sends nothing, and a firewall may take that for a dead connection.
        config.keepalives_idle(Duration::from_secs(60));
        if let Some(password) =
            parameters.text(Parameter::PASSWORD).map(Into::into).or_else(password_from_file)
        {
            config.password(password);
        }
        if let Some(options) = parameters.text(Parameter::OPTIONS) {
            config.options(options);
        }
        if let Some(binding) = parameters.choice(Parameter::CHANNEL_BINDING, CHANNEL_BINDINGS)? {
            config.channel_binding(binding);
        }

        let tls = Tls::new(parameters)?;
        let timeout = parameters.number(Parameter::TIMEOUT)?.map(Duration::from_secs);
        Ok(Self {
            tls: if address.is_socket() { Tls::disabled() } else { tls },
            address,
            config,
            connect_timeout: Some(timeout.unwrap_or(settings.connect_timeout)).filter(|time| !time.is_zero()),
            lock_timeout: settings.lock_timeout,
        })
    }

    /// Returns the target for another database of the same server, with the same login.
    pub fn sibling(&self, database: &str) -> Self {
        let mut sibling = self.clone();
        sibling.config.dbname(database);
        sibling
    }
}

impl Address {
    fn new(parameters: &Parameters) -> Result<Self> {
        let port = parameters.number(Parameter::PORT)?.unwrap_or(DEFAULT_PORT);
        let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
        let host = parameters.text(Parameter::HOST).or_else(|| SOCKET_FOLDERS.into_iter().find(has_socket));
        match host.unwrap_or("localhost") {
            list if list.contains(',') => Err(Error::new(
                ErrorKind::InvalidArgument,
                "more than one host is named",
                "name only the primary",
            )),
            host => Ok(Self { host: host.to_owned(), port }),
        }
    }

    fn is_socket(&self) -> bool {
        self.host.starts_with('/')
    }

    /// Returns the host's name in the password file.
    fn password_file_host(&self) -> &str {
        if SOCKET_FOLDERS.contains(&&*self.host) { "localhost" } else { &self.host }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} port {}", self.host, self.port)
    }
}

fn system_user() -> Result<String> {
    whoami::username().map_err(|_| {
        Error::new(ErrorKind::InvalidArgument, "no user is named", "name one in the URL or in PGUSER")
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Access;

    fn target(url: &str) -> Result<Target> {
        let time = Duration::from_secs(7);
        let settings = Settings { connect_timeout: time, lock_timeout: time, access: Access::Read };
        Target::new(&Parameters::of(url, &[])?, settings)
    }

    #[test]
    fn the_database_is_named_after_the_user_and_the_port_is_the_usual_one() {
        let target = target("postgres://ann@db.example").unwrap();
        assert_eq!(target.config.get_dbname(), Some("ann"));
        assert_eq!(target.address.to_string(), "db.example port 5432");
    }

    #[test]
    fn the_url_overrides_the_time_out_and_zero_lifts_it() {
        let seconds = |query| target(&format!("postgres://a@b?{query}")).map(|found| found.connect_timeout);
        assert_eq!(seconds("").unwrap(), Some(Duration::from_secs(7)));
        assert_eq!(seconds("connect_timeout=2").unwrap(), Some(Duration::from_secs(2)));
        assert_eq!(seconds("connect_timeout=0").unwrap(), None);
        assert!(seconds("connect_timeout=soon").is_err());
    }
}
