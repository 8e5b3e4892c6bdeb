//! Writes a program as an OCI image layout: <https://github.com/opencontainers/image-spec/blob/main/image-layout.md>.

use super::package::{Artifact, Notice};
use super::{NOTICES, Release};
use crate::archive::{self, Entry};
use crate::{files, status};
use anyhow::{Context, Result, ensure};
use chad_target::Target;
use serde_json::{Value, json};

pub(super) const LAYOUT: &str = "oci-layout";
pub(super) const INDEX: &str = "index.json";
pub(super) const BLOBS: &str = "blobs";

const INDEX_TYPE: &str = "application/vnd.oci.image.index.v1+json";
const MANIFEST_TYPE: &str = "application/vnd.oci.image.manifest.v1+json";
const CONFIG_TYPE: &str = "application/vnd.oci.image.config.v1+json";
const LAYER_TYPE: &str = "application/vnd.oci.image.layer.v1.tar+gzip";

fn architecture(target: &Target) -> Result<&str> {
    let known = match target.platforms[..] {
        [platform] => platform.oci_arch.as_deref(),
        _ => None,
    };
    known.with_context(|| {
        format!("an image has no base, so it needs a static Linux target, and {} is not one", target.name)
    })
}

impl Release<'_> {
    pub fn check_image(&self, targets: &[&Target]) -> Result<()> {
        targets.iter().try_for_each(|target| architecture(target).map(drop))?;
        let index = self.folder.join(INDEX);
        let is_ours = !index.exists() || self.folder.join(LAYOUT).exists();
        ensure!(is_ours, "{} is not part of an image layout; choose another folder", index.display());
        Ok(())
    }

    /// The layout holds one multi-architecture index, tagged with the version.
    pub fn write_image(&self, artifacts: &[Artifact]) -> Result<()> {
        let manifests = artifacts.iter().map(|artifact| self.write_manifest(artifact)).collect::<Result<Vec<_>>>()?;
        let index = json!({ "schemaVersion": 2, "mediaType": INDEX_TYPE, "manifests": manifests });
        let mut tagged = self.write_blob(INDEX_TYPE, index.to_string().as_bytes())?;
        tagged["annotations"] = json!({ "org.opencontainers.image.ref.name": self.version });
        self.write(LAYOUT, r#"{"imageLayoutVersion":"1.0.0"}"#, 0o666)?;
        self.write(
            INDEX,
            &json!({ "schemaVersion": 2, "mediaType": INDEX_TYPE, "manifests": [tagged] }).to_string(),
            0o666,
        )?;
        status(&format!("Wrote the image oci:{}:{}", self.folder.display(), self.version));
        Ok(())
    }

    fn write_manifest(&self, artifact: &Artifact) -> Result<Value> {
        let architecture = architecture(artifact.target)?;
        let notices = Notice::render(&artifact.notices);
        let mut entries = vec![
            Entry { name: self.name, mode: 0o755, content: &artifact.executable },
            Entry { name: NOTICES, mode: 0o644, content: notices.as_bytes() },
        ];
        entries.extend((self.name != "tmp").then_some(Entry { name: "tmp/", mode: 0o1777, content: &[] }));
        let layer = archive::tar(&entries)?;
        let config = json!({
            "architecture": architecture,
            "os": "linux",
            "config": {
                "Entrypoint": [format!("/{}", self.name)],
                "Labels": { "org.opencontainers.image.title": self.name, "org.opencontainers.image.version": self.version },
            },
            "rootfs": { "type": "layers", "diff_ids": [format!("sha256:{}", files::sha256(&layer))] },
        });
        let manifest = json!({
            "schemaVersion": 2,
            "mediaType": MANIFEST_TYPE,
            "config": self.write_blob(CONFIG_TYPE, config.to_string().as_bytes())?,
            "layers": [self.write_blob(LAYER_TYPE, &archive::gzip(&layer)?)?],
        });
        let mut descriptor = self.write_blob(MANIFEST_TYPE, manifest.to_string().as_bytes())?;
        descriptor["platform"] = json!({ "architecture": architecture, "os": "linux" });
        Ok(descriptor)
    }

    /// Returns the blob's descriptor.
    fn write_blob(&self, media_type: &str, content: &[u8]) -> Result<Value> {
        let digest = files::sha256(content);
        files::replace(&self.folder.join(BLOBS).join("sha256").join(&digest), content, 0o666)?;
        Ok(json!({ "mediaType": media_type, "digest": format!("sha256:{digest}"), "size": content.len() }))
    }
}
