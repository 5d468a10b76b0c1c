//! Fetches `url` and `eurostat` sources into the store.
//!
//! A download becomes "the last one" only once it has arrived whole and can be read. An older one
//! is used only when the server confirms it, or under `--offline`, which warns.

use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use ureq::Agent;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::{Mode, Session};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::formats::{self, Reply, SourceSpec};
use crate::ops::Progress;
use crate::store::{Digest, Shelf, Snapshot};

const ROOTS_VARIABLE: &str = "SSL_CERT_FILE";
const MOST_BYTES: u64 = 8 << 30;
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A queued request is given up after this many time-outs.
const QUEUE_PATIENCE: u32 = 10;

/// Eurostat queues the requests of a client that sends several at once.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

#[derive(Serialize, Deserialize)]
struct LastDownload {
    snapshot: Snapshot,
    validators: Validators,
}

/// What lets a server say that nothing has changed.
#[derive(Default, Serialize, Deserialize)]
struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
}

enum Answer {
    Unchanged,
    Body(Vec<u8>, Validators),
}

enum Failure {
    /// It may pass, perhaps after the time that the server names.
    Passing(String, Option<Duration>),
    Lasting(String),
}

pub fn address(spec: &SourceSpec) -> String {
    spec.address().unwrap_or_default()
}

pub fn fetch(
    spec: &SourceSpec,
    session: &Session,
    progress: Progress,
) -> Result<(Snapshot, Audit)> {
    let (store, offline) = (session.store, session.offline);
    let (address, mut audit) = (address(spec), Audit::default());
    let key = Digest::of(address.as_bytes());
    let last: Option<LastDownload> = store.recall(Shelf::Downloads, &key);
    let last = last.filter(|last| store.has(&last.snapshot.digest));
    let received = last.as_ref().and_then(|last| last.snapshot.retrieved);
    let received = received.map(|time| time.strftime("%Y-%m-%d %H:%M UTC").to_string());
    if offline {
        let Some((last, received)) = last.zip(received) else {
            return Err(Diagnostic::new(
                "not_downloaded",
                format!("the store has no download of {address}"),
            )
            .help("Run once without --offline."));
        };
        audit.warn(
            "stale_download",
            format!("Offline: this is the download of {received}, which may be out of date."),
        );
        return Ok((last.snapshot, audit));
    }
    let client = Client::new(spec, &address, progress)?;
    let none = Validators::default();
    // A server may vouch for a stale copy, as when a file is replaced by one with an older date.
    let known = last.as_ref().filter(|_| session.mode != Mode::Force);
    let answer =
        client.download(known.map_or(&none, |last| &last.validators)).map_err(|cause| {
            let fallback = received
                .map(|time| format!(" To go on with the download of {time}, use --offline."));
            Diagnostic::new("download_failed", format!("cannot download {address}: {cause}")).help(
                format!(
                    "Check the address and the filters, or try again later.{}",
                    fallback.unwrap_or_default()
                ),
            )
        })?;
    let (bytes, validators) = match (answer, &last) {
        (Answer::Body(bytes, validators), _) => (bytes, validators),
        (Answer::Unchanged, Some(last)) => {
            audit.note(
                "download_confirmed",
                "The server confirms that the last download is current.",
            );
            return Ok((last.snapshot.clone(), audit));
        }
        (Answer::Unchanged, None) => {
            return Err(Diagnostic::internal("nothing was asked that could be unchanged"));
        }
    };
    let digest = store.put_bytes(&bytes)?;
    // Bytes that cannot be read go on to fail as a source, with the error that says why.
    let is_sound = last.is_some_and(|last| last.snapshot.digest == digest)
        || formats::read(spec, &address, &bytes).is_ok();
    let snapshot = Snapshot {
        location: address.clone(),
        digest,
        bytes: bytes.len() as u64,
        retrieved: Some(Timestamp::now()),
    };
    if is_sound {
        store.remember(
            Shelf::Downloads,
            &key,
            &LastDownload { snapshot: snapshot.clone(), validators },
        )?;
    }
    Ok((snapshot, audit))
}

struct Client<'a> {
    agent: Agent,
    address: &'a str,
    spec: &'a SourceSpec,
    timeout: Duration,
    progress: Progress<'a>,
}

impl<'a> Client<'a> {
    fn new(spec: &'a SourceSpec, address: &'a str, progress: Progress<'a>) -> Result<Client<'a>> {
        let timeout = Duration::from_secs_f64(spec.timeout.unwrap_or(60.0));
        #[expect(
            deprecated,
            reason = "ring lacks post-quantum key exchange, and the data are public"
        )]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography);
        let config = Agent::config_builder()
            .user_agent(concat!("mezo/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_resolve(Some(timeout))
            .timeout_connect(Some(timeout))
            .timeout_per_write(Some(timeout))
            .timeout_per_read(Some(timeout));
        // Plain HTTP is only ever to this machine, which no proxy can reach.
        let config = match address.starts_with("http:") {
            true => config.proxy(None),
            false => config.https_only(true).tls_config(tls.root_certs(trusted_roots()?).build()),
        };
        Ok(Client { agent: config.build().new_agent(), address, spec, timeout, progress })
    }

    /// Tries until it succeeds, fails for good or runs out of retries; the error is the cause.
    fn download(&self, validators: &Validators) -> Result<Answer, String> {
        let _turn = self
            .spec
            .eurostat
            .as_ref()
            .map(|_| ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner));
        let mut attempts = 0;
        loop {
            attempts += 1;
            match self.attempt(validators) {
                Ok(answer) => return Ok(answer),
                Err(Failure::Lasting(cause)) => return Err(cause),
                Err(Failure::Passing(cause, _)) if attempts > self.spec.retries.unwrap_or(4) => {
                    return Err(format!(
                        "{cause} (after {})",
                        text::count(attempts as usize, "attempt")
                    ));
                }
                Err(Failure::Passing(_, wait)) => {
                    sleep(
                        wait.unwrap_or(Duration::from_secs(1 << (attempts - 1))).min(LONGEST_WAIT),
                    );
                }
            }
        }
    }

    fn attempt(&self, validators: &Validators) -> Result<Answer, Failure> {
        let answer = self.get(self.address, validators)?;
        match ticket(&answer) {
            Some((key, _)) => self.collect(&key),
            None => Ok(answer),
        }
    }

    /// Waits for a request that Eurostat's SDMX service has queued.
    fn collect(&self, key: &str) -> Result<Answer, Failure> {
        let is_plain = key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        let Some((base, _)) = self.address.split_once("/sdmx/").filter(|_| is_plain) else {
            return Err(Failure::Lasting(
                "the server queued the request, but not as Eurostat's API does".to_owned(),
            ));
        };
        let get = |what: &str| {
            self.get(&format!("{base}/1.0/async/{what}/{key}"), &Validators::default())
        };
        let (start, mut wait) = (Instant::now(), Duration::from_millis(250));
        while start.elapsed() < self.timeout * QUEUE_PATIENCE {
            sleep(wait);
            wait = (wait * 2).min(Duration::from_secs(10));
            match ticket(&get("status")?).map(|(_, state)| state).unwrap_or_default().as_str() {
                "SUBMITTED" | "PROCESSING" => {}
                "AVAILABLE" => return get("data"),
                "EXPIRED" | "UNKNOWN_REQUEST" => {
                    return Err(Failure::Passing("the queued request expired".to_owned(), None));
                }
                state => {
                    return Err(Failure::Lasting(format!(
                        "the queued request is in the state `{state}`"
                    )));
                }
            }
        }
        Err(Failure::Lasting(format!(
            "the request is still queued after {} seconds",
            start.elapsed().as_secs()
        )))
    }

    fn get(&self, address: &str, validators: &Validators) -> Result<Answer, Failure> {
        let mut request = self.agent.get(address);
        let conditions =
            [("If-None-Match", &validators.etag), ("If-Modified-Since", &validators.last_modified)];
        for (name, value) in conditions {
            if let Some(value) = value {
                request = request.header(name, value);
            }
        }
        let response = request.call().map_err(|error| self.failure(error))?;
        let header = |name: &str| response.headers().get(name)?.to_str().ok().map(str::to_owned);
        let received = Validators { etag: header("etag"), last_modified: header("last-modified") };
        let wait = header("retry-after")
            .and_then(|seconds| seconds.trim().parse().ok())
            .map(Duration::from_secs);
        let status = response.status();
        if status == 304 && conditions.iter().any(|(_, value)| value.is_some()) {
            return Ok(Answer::Unchanged);
        }
        let body = self.receive(response.into_body())?;
        let may_pass = status.is_server_error() || [202, 408, 429].contains(&status.as_u16());
        match Reply::of(&body) {
            Reply::Deferred(message) => {
                Err(Failure::Passing(format!("the server says `{message}`"), wait))
            }
            Reply::Refused(message) if !may_pass => {
                Err(Failure::Lasting(format!("the server says `{message}`")))
            }
            _ if may_pass => Err(Failure::Passing(format!("the server answers {status}"), wait)),
            _ if status != 200 => Err(Failure::Lasting(format!("the server answers {status}"))),
            _ if body.is_empty() => Err(Failure::Passing("the reply is empty".to_owned(), wait)),
            _ => Ok(Answer::Body(body, received)),
        }
    }

    fn receive(&self, body: ureq::Body) -> Result<Vec<u8>, Failure> {
        let length = body.content_length().unwrap_or(0);
        let mut reader = body.into_with_config().limit(MOST_BYTES).reader();
        let mut bytes = Vec::new();
        while reader
            .by_ref()
            .take(1 << 16)
            .read_to_end(&mut bytes)
            .map_err(|error| self.failure(error.into()))?
            > 0
        {
            (self.progress)(bytes.len() as u64, length.max(bytes.len() as u64));
        }
        Ok(bytes)
    }

    fn failure(&self, error: ureq::Error) -> Failure {
        use std::io::ErrorKind::{InvalidData, UnexpectedEof};
        let passing = |cause: String| Failure::Passing(cause, None);
        match error {
            ureq::Error::Timeout(_) => {
                passing(format!("nothing came for {} seconds", self.timeout.as_secs_f64()))
            }
            ureq::Error::Io(error) if error.kind() == UnexpectedEof => {
                passing("the reply was cut off".to_owned())
            }
            // This is how a certificate that cannot be trusted is reported.
            ureq::Error::Io(error) if error.kind() == InvalidData => Failure::Lasting(format!(
                "{error}; if your network signs its own certificates, name their file in \
                 {ROOTS_VARIABLE}"
            )),
            ureq::Error::Io(error) => passing(error.to_string()),
            ureq::Error::ConnectionFailed
            | ureq::Error::HostNotFound
            | ureq::Error::Protocol(_) => passing(error.to_string()),
            _ => Failure::Lasting(error.to_string()),
        }
    }
}

/// Mozilla's list, unless an office's network signs its own certificates.
fn trusted_roots() -> Result<RootCerts> {
    let file = std::env::var_os(ROOTS_VARIABLE).filter(|file| !file.is_empty());
    let Some(file) = file.map(PathBuf::from) else { return Ok(RootCerts::WebPki) };
    let text = std::fs::read(&file)
        .map_err(|error| Diagnostic::io("read", &file, &error).context(ROOTS_VARIABLE))?;
    let certificates = parse_pem(&text).filter_map(|item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    });
    let certificates: Vec<_> = certificates.collect();
    if certificates.is_empty() {
        let message = format!("{ROOTS_VARIABLE}: {} holds no certificate", file.display());
        return Err(Diagnostic::new("invalid_file", message)
            .help("Name a PEM file, whose entries start with -----BEGIN CERTIFICATE-----."));
    }
    Ok(RootCerts::new_with_certs(&certificates))
}

/// The key and the state of a queued request.
fn ticket(answer: &Answer) -> Option<(String, String)> {
    let Answer::Body(body, _) = answer else { return None };
    let Reply::Ticket { key, state } = Reply::of(body) else { return None };
    Some((key, state))
}
