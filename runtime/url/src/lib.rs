//! The parser under `URL`. A URL is held as its serialisation, which `runtime/lib/internal/url` takes apart.

mod plain;

use chad_core::*;
use url::{Position, Url, quirks};

owner! { static URL: UrlBinding = Template::object(); }
members! { Optional: "urlBinding" => Member::builtin(&URL) }
members! { UrlBinding:
    "serializeUrl" => Member::method(2, serialize),
    "changeUrlPart" => Member::method(3, change),
    "asciiDomain" => Member::method(1, |args: &Args| convert_domain(args, quirks::domain_to_ascii)),
    "unicodeDomain" => Member::method(1, |args: &Args| convert_domain(args, quirks::domain_to_unicode)),
}

/// An input and perhaps a base, to the URL's `href`, or to `undefined` if there is no such URL.
fn serialize(args: &Args) -> JsResult {
    let input = args.at(0).to_js_string()?;
    let base = args.at(1).defined().map(Value::to_js_string).transpose()?;
    if let Some(href) = plain::serialize(input, base)? {
        return Ok(href.into());
    }
    let parsed = match base {
        Some(base) => Url::parse(&base.to_utf8()).and_then(|base| base.join(&input.to_utf8())),
        None => Url::parse(&input.to_utf8()),
    };
    parsed.map_or(Ok(Value::UNDEFINED), |url| href(&url))
}

/// An `href`, the name of a setter and its value, to the new `href`. A value that does not fit changes nothing.
fn change(args: &Args) -> JsResult {
    let (before, part, value) = (args.at(0).to_js_string()?, args.at(1).to_js_string()?, args.at(2).to_js_string()?);
    let Ok(mut url) = Url::parse(&before.to_utf8()) else { return Ok(before.into()) };
    let value = &*value.to_utf8();
    match &*part.to_utf8() {
        "protocol" => _ = quirks::set_protocol(&mut url, value),
        "username" => _ = quirks::set_username(&mut url, value),
        "password" => _ = quirks::set_password(&mut url, value),
        "host" => _ = quirks::set_host(&mut url, value),
        "hostname" => _ = quirks::set_hostname(&mut url, value),
        "port" => _ = quirks::set_port(&mut url, value),
        "pathname" => quirks::set_pathname(&mut url, value),
        "search" => quirks::set_search(&mut url, value),
        _ => quirks::set_hash(&mut url, value),
    }
    href(&url)
}

/// The standard encodes two things that the crate does not: `^` in a path, and the space that ends an opaque one.
fn href(url: &Url) -> JsResult {
    let path = match url.path().strip_suffix(' ') {
        Some(start) => [start, "%20"].concat(),
        None if url.path().contains('^') && !url.cannot_be_a_base() => url.path().replace('^', "%5E"),
        None => return JsString::from_utf8(url.as_str().as_bytes()).map(Value::from),
    };
    let text = [&url[..Position::BeforePath], &path, &url[Position::AfterPath..]].concat();
    JsString::from_utf8(text.as_bytes()).map(Value::from)
}

fn convert_domain(args: &Args, convert: fn(&str) -> String) -> JsResult {
    JsString::from_utf8(convert(&args.at(0).to_js_string()?.to_utf8()).as_bytes()).map(Value::from)
}
