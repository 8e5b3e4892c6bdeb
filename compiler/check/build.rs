//! Lists the checker's packages for this host. If `CHAD_CHECKER_PACKAGES` names the folder that
//! `scripts/fetch-checker` filled, they go inside `chad`.

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=packages.txt");
    println!("cargo::rerun-if-env-changed=CHAD_CHECKER_PACKAGES");
    let host = format!("{}-{}", env::var("CARGO_CFG_TARGET_OS")?, env::var("CARGO_CFG_TARGET_ARCH")?);
    let folder = env::var_os("CHAD_CHECKER_PACKAGES").filter(|folder| !folder.is_empty());
    let mut list = String::new();
    for line in fs::read_to_string("packages.txt")?.lines() {
        let [hosts, name, _version, sha256] = line.split(' ').collect::<Vec<&str>>()[..] else { continue };
        if hosts == host || hosts == "all" {
            let path = folder.as_ref().map(|folder| Path::new(folder).join(format!("{sha256}.tgz")));
            let archive = path.map_or("None".to_owned(), |path| format!("Some(include_bytes!({path:?}))"));
            write!(list, "Package {{ name: {name:?}, sha256: {sha256:?}, archive: {archive} }},")?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("packages.rs"), format!("&[{list}]"))?)
}
