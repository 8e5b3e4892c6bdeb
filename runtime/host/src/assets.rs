//! The `ChadScript` global, which reads the files that were embedded at build time.

use chad_core::*;

owner! { static CHADSCRIPT: ChadScript = Template::object(); }
members! { Global: "ChadScript" => Member::builtin(&CHADSCRIPT) }
members! { ChadScript:
    "embed" => Member::method(1, embed_too_late).enumerable(),
    "embedFile" => Member::method(1, embed_too_late).enumerable(),
    "embedDir" => Member::method(1, embed_too_late).enumerable(),
    "getEmbeddedFile" => Member::method(1, |args: &Args| text(args.at(0)).map(Value::from)).enumerable(),
    "getEmbeddedFileAsUint8Array" => Member::method(1, bytes).enumerable(),
    "serveEmbedded" => Member::method(1, serve).enumerable(),
}

helpers! {
    fn cs_asset_text(key: Value) -> JsResult<JsString> {
        text(key)
    }
}

/// The compiler replaces the calls that it can see.
fn embed_too_late(args: &Args) -> JsResult {
    let name = args.callee.initial_name();
    Err(type_error!("Files are embedded at build time: call ChadScript.", name, " directly, with a string literal"))
}

fn content(key: Value) -> JsResult<&'static [u8]> {
    Ok(find_asset(key.to_js_string()?.to_utf8().as_bytes()).unwrap_or_default())
}

fn text(key: Value) -> JsResult<JsString> {
    JsString::from_utf8(content(key)?)
}

fn bytes(args: &Args) -> JsResult {
    new_uint8_array(content(args.at(0))?)
}

fn new_uint8_array(content: &[u8]) -> JsResult {
    chad_buffers::uint8_array_from(content).map(Value::from)
}

fn serve(args: &Args) -> JsResult {
    let path = args.at(0).to_js_string()?;
    let path = path.to_utf8();
    let (status, body, length) = match find_asset(path.strip_prefix('/').unwrap_or(&path).as_bytes()) {
        // No string could give back bytes that are not UTF-8.
        Some(content) if str::from_utf8(content).is_err() => (200, new_uint8_array(content)?, content.len()),
        Some(content) => (200, JsString::from_utf8(content)?.into(), content.len()),
        None => (404, "Not Found".into(), 0),
    };
    let keys = [key!("status"), key!("body"), key!("headers"), key!("bodyLen")];
    Ok(Object::from_entries(&keys, &[status.into(), body, JsString::empty().into(), length.into()]).into())
}
