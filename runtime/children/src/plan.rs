//! What to start. All of it is made before the fork, since the child may not allocate.

use std::ffi::CString;

use chad_core::*;
use chad_host::system;

const DEFAULT_PATH: &[u8] = b"/usr/local/bin:/bin:/usr/bin";

#[derive(Clone, Copy)]
pub enum Channel {
    Ignored,
    Piped,
    Shared(i32),
}

pub struct Plan {
    /// The paths to try, in order.
    pub candidates: Vec<CString>,
    pub arguments: Vec<CString>,
    pub variables: Vec<CString>,
    pub folder: Option<CString>,
    /// For each descriptor of the child.
    pub channels: Vec<Channel>,
    pub is_detached: bool,
    pub user: Option<u32>,
    pub group: Option<u32>,
}

fn text(value: Value) -> JsResult<CString> {
    Ok(system::c_string(value.to_js_string()?.to_utf8().as_bytes()))
}

fn each<T>(array: Value, convert: fn(Value) -> JsResult<T>) -> JsResult<Vec<T>> {
    array.to_list()?.iter().map(|&value| convert(value)).collect()
}

fn channel(value: Value) -> JsResult<Channel> {
    Ok(match value.as_string() {
        Some(name) if name.is("pipe") => Channel::Piped,
        Some(_) => Channel::Ignored,
        None => Channel::Shared(value.to_int32()?),
    })
}

/// A bare name is looked for along the child's `PATH`, not ours.
fn candidates(file: CString, variables: &[CString]) -> Vec<CString> {
    if file.as_bytes().contains(&b'/') {
        return vec![file];
    }
    let path = variables.iter().find_map(|variable| variable.as_bytes().strip_prefix(b"PATH="));
    let folders = path.unwrap_or(DEFAULT_PATH).split(|&byte| byte == b':');
    let folders = folders.map(|folder| if folder.is_empty() { b"." } else { folder });
    folders.map(|folder| system::c_string(&[folder, b"/", file.as_bytes()].concat())).collect()
}

impl Plan {
    pub fn read(given: Value) -> JsResult<Self> {
        let variables = each(get!(given, "envPairs")?, text)?;
        let folder = get!(given, "cwd")?;
        Ok(Self {
            candidates: candidates(text(get!(given, "file")?)?, &variables),
            arguments: each(get!(given, "args")?, text)?,
            variables,
            folder: folder.to_boolean().then(|| text(folder)).transpose()?,
            channels: each(get!(given, "stdio")?, channel)?,
            is_detached: get!(given, "detached")?.to_boolean(),
            user: get!(given, "uid")?.as_u32(),
            group: get!(given, "gid")?.as_u32(),
        })
    }
}
