//! One server: the connection, the token, what it is capable of, and how long a call to it may take.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use bazel_remote_apis::build::bazel::remote::execution::v2::capabilities_client::CapabilitiesClient;
use bazel_remote_apis::build::bazel::remote::execution::v2::{GetCapabilitiesRequest, digest_function};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use tokio::sync::OnceCell;
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Code, Status};

pub const TOKEN: &str = "MEMAKE_CACHE_TOKEN";
const DEFAULT_PATIENCE: Duration = Duration::from_secs(10);
/// gRPC's usual limit on a message is 4 MB.
const LARGEST_BATCH: usize = 3 << 20;
const PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(250)];
/// A lookup is late after this part of the patience, and those of a build may be late by this multiple of it.
const PROMPT: u32 = 10;
const BUDGET: u32 = 3;
/// By the names that the TLS library has for them.
const CERTIFICATE_FAULTS: [(&str, &str); 2] = [
    ("CaUsedAsEndEntity", "its certificate is that of an authority; give it one with basicConstraints=CA:FALSE"),
    ("UnknownIssuer", "its certificate is signed by nobody who is trusted here; SSL_CERT_FILE names those who are"),
];

pub type Result<T> = std::result::Result<T, Status>;
pub type Wire = InterceptedService<Channel, Bearer>;

#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: tonic::Request<()>) -> Result<tonic::Request<()>> {
        self.0.clone().map(|token| request.metadata_mut().insert("authorization", token));
        Ok(request)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Capabilities {
    pub largest_batch: usize,
    pub largest_blob: usize,
    pub executes: bool,
}

pub struct Traffic {
    pub calls: u64,
    pub sent: u64,
    pub received: u64,
}

pub struct Server {
    /// As the user has given it.
    pub url: String,
    pub instance: String,
    wire: Result<Wire>,
    /// How long it may take to answer a call, or to go on with a stream.
    pub patience: Duration,
    capabilities: OnceCell<Capabilities>,
    /// The hashes of the blobs that it has had in this build.
    pub present: Mutex<FxHashSet<String>>,
    /// Held while large blobs go up, so that many jobs send one compiler once.
    pub uploading: tokio::sync::Mutex<()>,
    /// For how long some lookup has been late in this build, and when the last such one ended.
    delay: Mutex<(Duration, Option<Instant>)>,
    /// Calls, bytes sent, and bytes received.
    pub counts: [AtomicU64; 3],
}

fn bearer(uri: &Uri, is_secure: bool) -> Result<Bearer> {
    let Some(token) = std::env::var_os(TOKEN).filter(|token| !token.is_empty()) else { return Ok(Bearer(None)) };
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    if !is_secure && host != "localhost" && !host.parse().is_ok_and(|address: std::net::IpAddr| address.is_loopback()) {
        return Err(Status::invalid_argument(format!("{TOKEN} is sent only over TLS, so use grpcs://")));
    }
    let value = MetadataValue::try_from([b"Bearer ", token.as_encoded_bytes().trim_ascii()].concat());
    let mut value =
        value.map_err(|_| Status::invalid_argument(format!("{TOKEN} holds a character that no token has")))?;
    value.set_sensitive(true);
    Ok(Bearer(Some(value)))
}

fn connect(scheme: &str, authority: &str, patience: Duration) -> Result<Wire> {
    let (is_secure, invalid) =
        (scheme.ends_with('s'), |error: tonic::transport::Error| Status::invalid_argument(describe(&error)));
    let endpoint = Endpoint::from_shared(format!("{}://{authority}", if is_secure { "https" } else { "http" }))
        .map_err(invalid)?;
    let bearer = bearer(endpoint.uri(), is_secure)?;
    let endpoint = if is_secure {
        endpoint.tls_config(ClientTlsConfig::new().with_native_roots()).map_err(invalid)?
    } else {
        endpoint
    };
    Ok(InterceptedService::new(endpoint.connect_timeout(patience).http2_adaptive_window(true).connect_lazy(), bearer))
}

/// The innermost cause says the most.
pub fn describe(error: &(dyn std::error::Error + 'static)) -> String {
    let innermost = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
    let text = match innermost.downcast_ref::<Status>() {
        Some(status) if status.message().is_empty() => status.code().description().to_owned(),
        Some(status) => status.message().chars().filter(|it| !it.is_control()).take(200).collect(),
        None => innermost.to_string(),
    };
    CERTIFICATE_FAULTS.iter().find(|fault| text.contains(fault.0)).map_or(text, |fault| fault.1.to_owned())
}

impl Server {
    /// It connects at the first call. Call it within the runtime.
    pub fn new(url: &str) -> Server {
        let seconds = std::env::var("MEMAKE_REMOTE_TIMEOUT").ok().filter(|text| !text.is_empty());
        let patience =
            seconds.map_or(Some(DEFAULT_PATIENCE), |text| Duration::try_from_secs_f64(text.trim().parse().ok()?).ok());
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let (authority, instance) = rest.split_once('/').unwrap_or((rest, ""));
        let wire = patience.ok_or_else(|| Status::invalid_argument("MEMAKE_REMOTE_TIMEOUT is no number of seconds"));
        let (capabilities, present, uploading, delay, counts) = Default::default();
        Server {
            url: url.to_owned(),
            instance: instance.trim_matches('/').to_owned(),
            wire: wire.and_then(|patience| connect(scheme, authority, patience)),
            patience: patience.unwrap_or(DEFAULT_PATIENCE),
            capabilities,
            present,
            uploading,
            delay,
            counts,
        }
    }

    pub fn wire(&self) -> Result<Wire> {
        self.wire.clone()
    }

    pub async fn in_time<T>(&self, patience: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
        let late = |_| Err(Status::deadline_exceeded(format!("no answer in {:.1} s", patience.as_secs_f64())));
        tokio::time::timeout(patience, work).await.unwrap_or_else(late)
    }

    /// For a small call that a recipe waits for. A server that is slow at each of them must not hold up each recipe.
    pub async fn within_budget<T>(&self, lookup: impl Future<Output = Result<T>>) -> Result<T> {
        let due = Instant::now() + self.patience / PROMPT;
        let value = lookup.await?;
        let (now, mut delay) = (Instant::now(), self.delay.lock());
        let (sum, last) = &mut *delay;
        if now > due {
            *sum += now.saturating_duration_since(last.replace(now).map_or(due, |last| last.max(due)));
        }
        if *sum > self.patience * BUDGET {
            return Err(Status::deadline_exceeded(format!("its slow answers have cost {:.1} s", sum.as_secs_f64())));
        }
        Ok(value)
    }

    /// Makes a call that may be repeated. It gets more time for each megabyte that it carries.
    pub async fn call<T, F: Future<Output = Result<T>>>(&self, bytes: usize, call: impl Fn(Wire) -> F) -> Result<T> {
        let attempts = async {
            for pause in PAUSES {
                self.counts[0].fetch_add(1, Relaxed);
                match call(self.wire()?).await {
                    Err(status) if matches!(status.code(), Code::Unavailable | Code::Aborted) => {
                        tokio::time::sleep(pause).await
                    }
                    result => return result,
                }
            }
            call(self.wire()?).await
        };
        self.in_time(self.patience.mul_f64(1.0 + bytes as f64 / f64::from(10 << 20)), attempts).await
    }

    /// Also shows that it is alive.
    pub async fn ask_capabilities(&self) -> Result<Capabilities> {
        let request = || GetCapabilitiesRequest { instance_name: self.instance.clone() };
        let all = self
            .call(0, |wire| async move { CapabilitiesClient::new(wire).get_capabilities(request()).await })
            .await?
            .into_inner();
        let cache = all.cache_capabilities.ok_or_else(|| Status::unimplemented("it has no cache"))?;
        if !cache.digest_functions.is_empty()
            && !cache.digest_functions.contains(&digest_function::Value::Sha256.into())
        {
            return Err(Status::unimplemented("it does not take SHA-256"));
        } else if all.low_api_version.is_some_and(|version| version.major > 2) {
            return Err(Status::unimplemented("it no longer speaks version 2 of the protocol"));
        }
        let limit = |bytes: i64| usize::try_from(bytes).ok().filter(|bytes| *bytes > 0).unwrap_or(usize::MAX);
        Ok(Capabilities {
            largest_batch: limit(cache.max_batch_total_size_bytes).min(LARGEST_BATCH),
            largest_blob: limit(cache.max_cas_blob_size_bytes),
            executes: all.execution_capabilities.is_some_and(|it| it.exec_enabled),
        })
    }

    pub async fn capabilities(&self) -> Result<Capabilities> {
        self.capabilities.get_or_try_init(|| self.ask_capabilities()).await.copied()
    }

    /// Since the last time. What it had then may be gone by the next build.
    pub fn take_traffic(&self) -> Traffic {
        self.present.lock().clear();
        *self.delay.lock() = Default::default();
        let [calls, sent, received] = self.counts.each_ref().map(|count| count.swap(0, Relaxed));
        Traffic { calls, sent, received }
    }
}
