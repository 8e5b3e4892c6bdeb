//! Whether Node passes each test, kept between runs because Node takes longer to start than chad's tests take to run.

use crate::batch::HOST;
use anyhow::Result;
use chad_harness::{process, tool};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

/// Of the file: a line for each test, with its digest and `pass` or `fail`.
const FORMAT_VERSION: u32 = 1;

pub struct Verdicts {
    known: HashMap<String, bool>,
    file: Mutex<File>,
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
}

impl Verdicts {
    pub fn open() -> Result<Self> {
        let node = process::run(Command::new(tool("CHAD_TEST_NODE")).arg("--version"), Duration::from_secs(60))?;
        let folder = tool("CHAD_CACHE_DIR").join("test262");
        fs::create_dir_all(&folder)?;
        let path = folder.join(format!("v{FORMAT_VERSION}-node-{}-{}", node.succeeded()?.stdout.trim(), digest(HOST)));
        let file = Mutex::new(File::options().create(true).append(true).open(&path)?);
        let known = fs::read_to_string(&path)?
            .lines()
            .filter_map(|line| line.split_once(' ').filter(|(_, verdict)| matches!(*verdict, "pass" | "fail")))
            .map(|(digest, verdict)| (digest.to_owned(), verdict == "pass"))
            .collect();
        Ok(Self { known, file })
    }

    /// Whether Node passes the test with this text.
    pub fn get(&self, text: &str, ask: impl FnOnce() -> Result<bool>) -> Result<bool> {
        let digest = digest(text);
        if let Some(&passes) = self.known.get(&digest) {
            return Ok(passes);
        }
        let passes = ask()?;
        let line = format!("{digest} {}\n", if passes { "pass" } else { "fail" });
        self.file.lock().expect("no writer panics").write_all(line.as_bytes())?;
        Ok(passes)
    }
}
