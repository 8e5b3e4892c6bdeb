//! Fetches the files of a release, over https or http or from a folder.

use crate::installation::variable;
use crate::{files, status};
use anyhow::{Context, Result, anyhow, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use reqwest::blocking::Client;
use reqwest::{StatusCode, Url, redirect};
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

const ATTEMPTS: u32 = 3;
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const DEFAULT_TIMEOUT_SECONDS: u64 = 15;
/// A server that drips bytes would otherwise never time out.
const MIN_BYTES_PER_SECOND: u64 = 1024;
const MAX_BYTES: u64 = 256 << 20;
const MAX_REDIRECTS: usize = 10;
const SYSTEM_CERTIFICATE_FILES: &[&str] = &[
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

/// The address of a release folder.
pub struct Mirror {
    base: Url,
    offline: bool,
}

/// Why an attempt failed, and whether another could go better.
enum Failure {
    Passing(anyhow::Error),
    Lasting(anyhow::Error),
}

impl Mirror {
    pub fn new(address: &str, offline: bool) -> Result<Mirror> {
        let invalid = || format!("`{address}` is not the https://, http:// or file:// URL of a folder");
        ensure!(!address.contains(char::is_control), invalid());
        let base = Url::parse(&format!("{}/", address.trim_end_matches('/'))).with_context(invalid)?;
        let has_known_scheme = matches!(base.scheme(), "https" | "http" | "file");
        ensure!(has_known_scheme && base.query().is_none() && base.fragment().is_none(), invalid());
        Ok(Mirror { base, offline })
    }

    /// With no final slash, and with whatever a URL cannot hold escaped.
    pub fn address(&self) -> &str {
        self.base.as_str().trim_end_matches('/')
    }

    /// The address of a file, fit for a message: without a password.
    pub fn show(&self, name: &str) -> String {
        let mut base = self.base.clone();
        let _ = base.set_password(None);
        format!("{base}{name}")
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        files::read(self.fetch(name, &std::env::temp_dir())?.path())
    }

    /// Downloads to a temporary file in `folder`, and returns it only if it has the given SHA-256.
    pub fn fetch_verified(&self, name: &str, sha256: &str, folder: &Path) -> Result<NamedTempFile> {
        status(&format!("Downloading {}", self.show(name)));
        let file = self.fetch(name, folder)?;
        let found = files::sha256_of_file(file.path())?;
        if found != sha256 {
            let mut start = Vec::new();
            File::open(file.path())?.take(256).read_to_end(&mut start)?;
            let hint = if start.trim_ascii_start().starts_with(b"<") {
                ": the server sent an HTML page, not an archive"
            } else {
                ""
            };
            bail!(
                "{} does not match its SHA-256 checksum{hint}\n  expected {sha256}\n  received {found}",
                self.show(name)
            );
        }
        Ok(file)
    }

    fn fetch(&self, name: &str, folder: &Path) -> Result<NamedTempFile> {
        self.fetch_with_retries(name, folder).with_context(|| format!("cannot download {}", self.show(name)))
    }

    fn fetch_with_retries(&self, name: &str, folder: &Path) -> Result<NamedTempFile> {
        let mut url = self.base.clone();
        url.path_segments_mut().map_err(|()| anyhow!("the URL has no path"))?.pop_if_empty().push(name);
        if url.scheme() == "file" {
            let path = url.to_file_path().map_err(|()| anyhow!("a file:// URL must hold an absolute path"))?;
            let mut file = NamedTempFile::new_in(folder)?;
            std::io::copy(&mut File::open(path)?.take(MAX_BYTES), &mut file)?;
            return Ok(file);
        }
        ensure!(!self.offline, "--offline forbids it");
        let timeout = timeout()?;
        let client = client(timeout)?;
        let mut attempt = 1;
        loop {
            let mut file = NamedTempFile::new_in(folder)?;
            match transfer(&client, &url, timeout, file.as_file_mut()) {
                Ok(()) => return Ok(file),
                Err(Failure::Passing(error)) if attempt < ATTEMPTS => {
                    let pause = FIRST_BACKOFF * 2u32.pow(attempt - 1);
                    status(&format!("warning: {error:#}; trying again in {:.1} s", pause.as_secs_f64()));
                    std::thread::sleep(pause);
                    attempt += 1;
                }
                Err(Failure::Passing(error) | Failure::Lasting(error)) => return Err(error),
            }
        }
    }
}

fn timeout() -> Result<Duration> {
    let Some(setting) = variable("CHAD_HTTP_TIMEOUT") else { return Ok(Duration::from_secs(DEFAULT_TIMEOUT_SECONDS)) };
    let seconds = setting.to_str().and_then(|text| text.parse::<u16>().ok()).filter(|&seconds| seconds > 0);
    Ok(Duration::from_secs(seconds.context("CHAD_HTTP_TIMEOUT must be a whole number of seconds")?.into()))
}

/// Proxies come from the environment, as reqwest reads it.
fn client(timeout: Duration) -> Result<Client> {
    #[expect(deprecated, reason = "the alternative is a large C library, and downloads hold no secrets")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = rustls::ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let redirects = redirect::Policy::custom(|step| {
        if step.previous().len() > MAX_REDIRECTS {
            step.error("too many redirects")
        } else if step.url().scheme() != "https" && step.previous().iter().any(|url| url.scheme() == "https") {
            step.error("the server redirects from https to plain http")
        } else {
            step.follow()
        }
    });
    Ok(Client::builder()
        .tls_backend_preconfigured(tls.with_root_certificates(trusted_certificates()?).with_no_client_auth())
        .user_agent(format!("chad/{}", crate::VERSION))
        .redirect(redirects)
        // In the blocking client this bounds each read, not the whole transfer.
        .timeout(timeout)
        .build()?)
}

fn trusted_certificates() -> Result<rustls::RootCertStore> {
    let mut roots = rustls::RootCertStore::empty();
    if let Some(path) = variable("SSL_CERT_FILE")
        && rustls_native_certs::load_certs_from_paths(Some(&path), None).certs.is_empty()
    {
        status(&format!("warning: SSL_CERT_FILE names {}, which holds no certificate", path.display()));
    }
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    // With SSL_CERT_FILE set, the call above reads nothing else; but a private CA should add to the system's.
    if let Some(system) = SYSTEM_CERTIFICATE_FILES.iter().map(Path::new).find(|path| path.is_file()) {
        roots.add_parsable_certificates(rustls_native_certs::load_certs_from_paths(Some(system), None).certs);
    }
    Ok(roots)
}

fn transfer(client: &Client, url: &Url, timeout: Duration, file: &mut File) -> Result<(), Failure> {
    let stalled = || Failure::Passing(anyhow!("timed out: the server stalled for {} s", timeout.as_secs()));
    let mut response = client.get(url.clone()).send().map_err(|error| {
        if error.is_timeout() {
            return stalled();
        }
        let is_redirect = error.is_redirect();
        let error = anyhow!(error.without_url());
        if error.root_cause().to_string().contains("certificate") {
            let advice = "the server's certificate is not trusted (SSL_CERT_FILE can name a private CA)";
            Failure::Lasting(anyhow!("{advice}: {}", error.root_cause()))
        } else if is_redirect {
            Failure::Lasting(error)
        } else {
            Failure::Passing(error)
        }
    })?;
    let code = response.status();
    if code != StatusCode::OK {
        let may_pass =
            code.is_server_error() || [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&code);
        return Err(if may_pass { Failure::Passing } else { Failure::Lasting }(anyhow!("the server answered {code}")));
    }

    let bar = response.content_length().map_or_else(ProgressBar::no_length, ProgressBar::new);
    let style = ProgressStyle::with_template("{bar:40} {bytes}/{total_bytes} {bytes_per_sec}");
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (started, mut received, mut buffer) = (Instant::now(), 0, vec![0; 1 << 16]);
    loop {
        let length = response.read(&mut buffer).map_err(|error| {
            let cause = error.get_ref().and_then(|cause| cause.downcast_ref::<reqwest::Error>());
            if cause.is_some_and(reqwest::Error::is_timeout) {
                return stalled();
            }
            Failure::Passing(anyhow!("the connection was cut after {received} bytes: {}", anyhow!(error).root_cause()))
        })?;
        if length == 0 {
            return Ok(());
        }
        received += length as u64;
        if received > MAX_BYTES {
            return Err(Failure::Lasting(anyhow!("it is larger than the limit of {} MiB", MAX_BYTES >> 20)));
        }
        if started.elapsed() > timeout + Duration::from_secs(received / MIN_BYTES_PER_SECOND) {
            return Err(Failure::Passing(anyhow!(
                "timed out: the server sends under {MIN_BYTES_PER_SECOND} bytes a second"
            )));
        }
        file.write_all(&buffer[..length]).map_err(|error| Failure::Lasting(error.into()))?;
        bar.set_position(received);
    }
}
