//! Sends mail about failed runs.

use std::fmt::Display;
use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::warehouse::Mail;
use lettre::message::header::ContentType;
use lettre::message::{Mailbox, MessageBuilder};
use lettre::{Message, SmtpTransport, Transport};

use super::{Job, Run};
use crate::{Result, environment};

const HEADING: &str = "[warehouse.mail]";
const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Mailer {
    transport: SmtpTransport,
    envelope: MessageBuilder,
}

impl Mailer {
    /// Validates the settings without connecting, so that a mistake in them shows on every run and not only when mail
    /// is due.
    pub fn new(settings: &Mail) -> Result<Self> {
        let url = settings
            .url
            .clone()
            .map_or_else(|| environment::url(settings.url_env.as_deref(), HEADING), Ok)?;
        let transport = SmtpTransport::from_url(&url).map_err(|_| {
            Error::new(
                ErrorKind::InvalidConfig,
                format!("the URL for {HEADING} cannot be read"),
                "write smtp://HOST:PORT, with ?tls=required for STARTTLS, or smtps://USER:PASSWORD@HOST",
            )
        })?;
        if settings.to.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("`to` under {HEADING} is empty"),
                "list an address, or remove the table",
            ));
        }
        let builder = Message::builder().from(mailbox(&settings.from)?).header(ContentType::TEXT_PLAIN);
        let envelope = settings
            .to
            .iter()
            .try_fold(builder, |so_far, address| mailbox(address).map(|recipient| so_far.to(recipient)))?;
        Ok(Self { transport: transport.timeout(Some(TIMEOUT)).build(), envelope })
    }

    pub fn send(&self, job: Job, failures: &[&Run]) -> Result<()> {
        let command = if job == Job::Merge { "merge run".to_owned() } else { format!("recon {job}") };
        let subject_line = match failures {
            [only] => format!("ddlplan {command} failed for {}", only.table),
            _ => format!("ddlplan {command} failed for {} tables", failures.len()),
        };
        let paragraph = |run: &&Run| {
            format!("{}, {}:\n{}\n\n", run.table, run.days, run.error.as_deref().unwrap_or_default())
        };
        let unsent = |error: &dyn Display| {
            Error::new(
                ErrorKind::Connection,
                format!("the mail could not be sent: {error}"),
                format!("check {HEADING}"),
            )
        };
        let message = self
            .envelope
            .clone()
            .subject(subject_line)
            .body(failures.iter().map(paragraph).collect::<String>());
        self.transport
            .send(&message.map_err(|error| unsent(&error))?)
            .map(drop)
            .map_err(|error| unsent(&error))
    }
}

fn mailbox(address: &str) -> Result<Mailbox> {
    address.parse().map_err(|_| {
        Error::new(
            ErrorKind::InvalidConfig,
            format!("{address:?} under {HEADING} is not a mail address"),
            "write it as `ops@example.com` or `Ops <ops@example.com>`",
        )
    })
}
