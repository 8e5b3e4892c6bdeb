//! Records which runtime this `chad` goes with. A release build carries the runtime's sources inside it.

#[expect(dead_code, reason = "reading a snapshot back is left to chad itself")]
#[path = "../../sdk-builder/src/sources.rs"]
mod sources;

use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let checkout = Path::new("../..").canonicalize()?;
    let out = Path::new(&env::var("OUT_DIR")?).to_owned();
    let snapshot = sources::Snapshot::read(&checkout)?;
    let (watched, expression) = if env::var("PROFILE")? == "release" {
        fs::write(out.join("snapshot"), snapshot.to_bytes())?;
        let hash = snapshot.hash("");
        (
            sources::ROOTS,
            format!("RuntimeSources::Embedded {{ snapshot: include_bytes!(\"snapshot\"), hash: {hash:?} }}"),
        )
    } else {
        // Named by the crate, not by this script, whose output outlives a move of the checkout.
        (
            &[sources::ABI_ROOT][..],
            "RuntimeSources::Checkout(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../..\"))".to_owned(),
        )
    };
    fs::write(out.join("runtime_sources.rs"), expression)?;
    println!("cargo::rustc-env=CHAD_ABI_HASH={}", snapshot.hash(sources::ABI_ROOT));
    for root in watched {
        println!("cargo::rerun-if-changed=../../{root}");
    }
    Ok(())
}
