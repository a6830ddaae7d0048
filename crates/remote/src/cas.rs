//! A server's blobs, in batches or as streams, and its action cache.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bazel_remote_apis::build::bazel::remote::execution::v2::action_cache_client::ActionCacheClient;
use bazel_remote_apis::build::bazel::remote::execution::v2::content_addressable_storage_client::ContentAddressableStorageClient as Client;
use bazel_remote_apis::build::bazel::remote::execution::v2::*;
use bazel_remote_apis::google::bytestream::byte_stream_client::ByteStreamClient;
use bazel_remote_apis::google::bytestream::{ReadRequest, WriteRequest};
use bazel_remote_apis::google::rpc;
use remember::cache::worker::LARGEST_RESULT;
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest as _, Sha256};
use tonic::{Code, Status};

use crate::server::{Result, Server};

/// What a blob's digest and framing take in a batch.
const OVERHEAD: usize = 128;
const CHUNK: usize = 1 << 20;
const LARGEST_MESSAGE: usize = 64 << 20;

#[derive(Clone)]
pub enum Source {
    Bytes(Arc<[u8]>),
    /// It is read only if the server lacks it.
    File(Vec<u8>),
}

#[derive(Clone)]
pub struct Blob {
    pub digest: Digest,
    pub source: Source,
}

pub fn digest_of(bytes: &[u8]) -> Digest {
    Digest { hash: hex::encode(Sha256::digest(bytes)), size_bytes: bytes.len() as i64 }
}

impl Blob {
    pub fn new(bytes: Vec<u8>) -> Blob {
        Blob { digest: digest_of(&bytes), source: Source::Bytes(bytes.into()) }
    }

    pub fn of(message: &impl prost::Message) -> Blob {
        Blob::new(message.encode_to_vec())
    }

    fn bytes(&self) -> Result<Arc<[u8]>> {
        match &self.source {
            Source::Bytes(bytes) => Ok(bytes.clone()),
            Source::File(path) => {
                let bytes =
                    std::fs::read(base::path::as_path(path)).ok().filter(|bytes| digest_of(bytes) == self.digest);
                bytes.map(Arc::from).ok_or_else(|| Status::cancelled("an input has changed meanwhile"))
            }
        }
    }
}

pub fn check(status: Option<rpc::Status>) -> Result<()> {
    status.filter(|it| it.code != 0).map_or(Ok(()), |it| Err(Status::new(Code::from(it.code), it.message)))
}

fn size(digest: &Digest) -> usize {
    usize::try_from(digest.size_bytes).unwrap_or(usize::MAX)
}

/// Those that fit in a batch, in batches, and the others.
fn batches<T>(items: Vec<T>, largest: usize, weight: impl Fn(&T) -> usize) -> (Vec<Vec<T>>, Vec<T>) {
    let (small, large): (Vec<T>, Vec<T>) =
        items.into_iter().partition(|item| weight(item).saturating_add(OVERHEAD) <= largest);
    let (mut batches, mut room) = (Vec::<Vec<T>>::new(), 0);
    for item in small {
        if weight(&item) + OVERHEAD > room {
            batches.push(Vec::new());
            room = largest;
        }
        room -= weight(&item) + OVERHEAD;
        batches.last_mut().into_iter().zip([item]).for_each(|(batch, item)| batch.push(item));
    }
    (batches, large)
}

/// Of version 4, as the name of an upload must have.
fn uuid() -> String {
    let digits = format!("{:032x}", fastrand::u128(..) & !(0xf << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62);
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|part| &digits[part]).join("-")
}

impl Server {
    fn resource(&self, middle: &str, digest: &Digest) -> String {
        format!("{}/{middle}blobs/{}/{}", self.instance, digest.hash, digest.size_bytes)
            .trim_start_matches('/')
            .to_owned()
    }

    async fn missing(&self, digests: Vec<Digest>) -> Result<FxHashSet<String>> {
        let mut missing = FxHashSet::default();
        for blob_digests in batches(digests, self.capabilities().await?.largest_batch.max(OVERHEAD), |_| 0).0 {
            let request =
                &FindMissingBlobsRequest { instance_name: self.instance.clone(), blob_digests, ..Default::default() };
            let found =
                self.call(0, |wire| async move { Client::new(wire).find_missing_blobs(request.clone()).await }).await?;
            missing.extend(found.into_inner().missing_blob_digests.into_iter().map(|digest| digest.hash));
        }
        Ok(missing)
    }

    async fn write_stream(&self, blob: &Blob) -> Result<()> {
        let bytes = blob.bytes()?;
        let write = |wire| {
            let (name, bytes) = (self.resource(&format!("uploads/{}/", uuid()), &blob.digest), bytes.clone());
            let chunk = move |start: usize| WriteRequest {
                resource_name: name.clone(),
                write_offset: start as i64,
                finish_write: start + CHUNK >= bytes.len(),
                data: bytes[start..bytes.len().min(start + CHUNK)].to_vec(),
            };
            let chunks = tokio_stream::iter((0..size(&blob.digest)).step_by(CHUNK).map(chunk));
            async move { ByteStreamClient::new(wire).write(chunks).await }
        };
        let committed = self.call(bytes.len(), write).await?.into_inner().committed_size;
        if committed == blob.digest.size_bytes {
            Ok(())
        } else {
            Err(Status::data_loss("it has taken only a part of a file"))
        }
    }

    /// Sends those that the server lacks, or all if its own may be damaged.
    pub async fn upload(&self, mut blobs: Vec<Blob>, is_forced: bool) -> Result<()> {
        let limits = self.capabilities().await?;
        let mut seen = FxHashSet::default();
        let is_unknown =
            |blob: &Blob| blob.digest.size_bytes > 0 && (is_forced || !self.present.lock().contains(&blob.digest.hash));
        blobs.retain(|blob| is_unknown(blob) && seen.insert(blob.digest.hash.clone()));
        let is_bulky = blobs.iter().any(|blob| size(&blob.digest) > limits.largest_batch);
        let _turn = if is_bulky { Some(self.uploading.lock().await) } else { None };
        blobs.retain(is_unknown);
        if !is_forced {
            let missing = self.missing(blobs.iter().map(|blob| blob.digest.clone()).collect()).await?;
            blobs.retain(|blob| missing.contains(&blob.digest.hash));
        }
        if blobs.iter().any(|blob| size(&blob.digest) > limits.largest_blob) {
            return Err(Status::cancelled("a file is larger than the server takes"));
        }
        self.counts[1].fetch_add(blobs.iter().map(|blob| size(&blob.digest) as u64).sum(), Relaxed);
        let (batches, large) = batches(blobs, limits.largest_batch, |blob| size(&blob.digest));
        for batch in batches {
            let entry = |blob: &Blob| {
                Ok(batch_update_blobs_request::Request {
                    digest: Some(blob.digest.clone()),
                    data: blob.bytes()?.to_vec(),
                    compressor: 0,
                })
            };
            let requests = batch.iter().map(entry).collect::<Result<_>>()?;
            let request =
                &BatchUpdateBlobsRequest { instance_name: self.instance.clone(), requests, ..Default::default() };
            let bytes = batch.iter().map(|blob| size(&blob.digest)).sum();
            let answer = self
                .call(bytes, |wire| async move { Client::new(wire).batch_update_blobs(request.clone()).await })
                .await?;
            answer.into_inner().responses.into_iter().try_for_each(|it| check(it.status))?;
        }
        for blob in large {
            self.write_stream(&blob).await?;
        }
        self.present.lock().extend(seen);
        Ok(())
    }

    async fn read_stream(&self, digest: &Digest) -> Result<Vec<u8>> {
        let read = |wire| async move {
            let request = ReadRequest { resource_name: self.resource("", digest), ..Default::default() };
            let mut stream = self
                .in_time(
                    self.patience,
                    ByteStreamClient::new(wire).max_decoding_message_size(LARGEST_MESSAGE).read(request),
                )
                .await?
                .into_inner();
            let mut bytes = Vec::new();
            while let Some(piece) =
                self.in_time(self.patience, stream.message()).await?.filter(|_| bytes.len() <= size(digest))
            {
                bytes.extend(piece.data);
            }
            Ok(bytes)
        };
        self.call(size(digest), read).await
    }

    /// Each is verified. One that the server has dropped gives `NotFound`, and a damaged one `DataLoss`.
    pub async fn download(&self, digests: &[Digest]) -> Result<Vec<Vec<u8>>> {
        let total = digests.iter().map(size).fold(0, usize::saturating_add);
        if total as u64 > LARGEST_RESULT + LARGEST_MESSAGE as u64 {
            return Err(Status::data_loss("an entry is larger than any result"));
        }
        let mut found = FxHashMap::default();
        let wanted: FxHashSet<&Digest> = digests.iter().filter(|digest| digest.size_bytes > 0).collect();
        let (batches, large) =
            batches(wanted.into_iter().cloned().collect(), self.capabilities().await?.largest_batch, size);
        for digests in batches {
            let bytes = digests.iter().map(size).sum();
            let request =
                &BatchReadBlobsRequest { instance_name: self.instance.clone(), digests, ..Default::default() };
            let read = |wire| async move {
                Client::new(wire).max_decoding_message_size(LARGEST_MESSAGE).batch_read_blobs(request.clone()).await
            };
            for response in self.call(bytes, read).await?.into_inner().responses {
                check(response.status)?;
                found.insert(response.digest.unwrap_or_default().hash, response.data);
            }
        }
        for digest in large {
            found.insert(digest.hash.clone(), self.read_stream(&digest).await?);
        }
        self.counts[2].fetch_add(total as u64, Relaxed);
        let verify = |digest: &Digest| {
            Some(found.get(&digest.hash).cloned().unwrap_or_default()).filter(|bytes| digest_of(bytes) == *digest)
        };
        digests
            .iter()
            .map(|digest| verify(digest).ok_or_else(|| Status::data_loss("it has given a damaged file")))
            .collect()
    }

    pub async fn action_result(&self, action: &Digest) -> Result<ActionResult> {
        let request = &GetActionResultRequest {
            instance_name: self.instance.clone(),
            action_digest: Some(action.clone()),
            ..Default::default()
        };
        let get = |wire| async move {
            ActionCacheClient::new(wire)
                .max_decoding_message_size(LARGEST_MESSAGE)
                .get_action_result(request.clone())
                .await
        };
        Ok(self.call(0, get).await?.into_inner())
    }

    pub async fn set_action_result(&self, action: &Digest, result: ActionResult) -> Result<()> {
        let (instance_name, action_digest) = (self.instance.clone(), Some(action.clone()));
        let request = &UpdateActionResultRequest {
            instance_name,
            action_digest,
            action_result: Some(result),
            ..Default::default()
        };
        self.call(0, |wire| async move { ActionCacheClient::new(wire).update_action_result(request.clone()).await })
            .await
            .map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_batch_is_larger_than_the_server_allows() {
        let (small, large) = batches(vec![500, 300, 900, 872, 1, usize::MAX], 1000, |size| *size);
        assert_eq!((small, large), (vec![vec![500], vec![300], vec![872], vec![1]], vec![900, usize::MAX]));
        assert_eq!(batches(vec![1; 9], 1000, |size| *size).0.iter().map(Vec::len).collect::<Vec<_>>(), [7, 2]);
    }

    #[test]
    fn an_upload_is_named_by_a_uuid_of_version_4() {
        let name = uuid();
        assert!(name.len() == 36 && &name[14..15] == "4" && "89ab".contains(&name[19..20]), "{name}");
    }
}
