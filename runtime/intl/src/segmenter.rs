//! `Intl.Segmenter`, by grapheme.

use std::cell::Cell;

use chad_core::owners::ITERATOR_PROTOTYPE;
use chad_core::{
    Args, Host, JsResult, JsString, Member, Object, Template, Value, add_external, incompatible_receiver, key, members,
    owner, payload, trace_fields,
};
use unicode_segmentation::UnicodeSegmentation;

use crate::locale::Service;
use crate::options::{Options, resolved};

struct Segmenter {
    locale: JsString,
}
trace_fields!(Segmenter: locale);
payload!(Segmenter, "Segmenter");

struct Segments {
    text: JsString,
    /// Where each segment starts, and then the length of the text.
    bounds: Vec<u32>,
}
trace_fields!(Segments: text);
payload!(Segments, "Segments");

struct SegmentIterator {
    segments: Host<Segments>,
    next: Cell<usize>,
}
trace_fields!(SegmentIterator: segments);
payload!(SegmentIterator, "Segmenter String Iterator");

owner! {
    static SEGMENTER: Segmenter = Template::constructor("Segmenter", 0, construct, &PROTOTYPE);
    static PROTOTYPE: SegmenterPrototype = Template::object();
    static SEGMENTS: SegmentsPrototype = Template::object();
    static ITERATOR: SegmentIteratorPrototype = Template::object().inherits(&ITERATOR_PROTOTYPE);
}

members! { Intl: "Segmenter" => Member::builtin(&SEGMENTER) }
members! { Segmenter: "supportedLocalesOf" => Member::method(1, |args: &Args| Service::Segmenting.supported(args)) }

members! { SegmenterPrototype:
    always "constructor" => Member::builtin(&SEGMENTER),
    "resolvedOptions" => Member::method(0, resolved_options),
    "segment" => Member::method(1, segment),
    [toStringTag] => Member::tag("Intl.Segmenter"),
}

members! { SegmentsPrototype:
    "containing" => Member::method(1, containing),
    [iterator] => Member::method(0, iterate),
}

members! { SegmentIteratorPrototype:
    always "next" => Member::next(step),
    [toStringTag] => Member::tag("Segmenter String Iterator"),
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    let (prototype, locale) = (args.instance_prototype(&PROTOTYPE)?, Service::Segmenting.resolve(args.at(0))?);
    let options = Options::new(args.at(1), "Intl.Segmenter")?;
    match options.choice_or_first("granularity", "grapheme word sentence")? {
        "grapheme" => Ok(Host::new(prototype, Segmenter { locale }).into()),
        other => Err(options.unsupported("granularity", other.into())),
    }
}

fn resolved_options(args: &Args) -> JsResult {
    let locale = args.receiver::<Segmenter>("Intl.Segmenter.prototype.resolvedOptions")?.borrow().locale;
    resolved(&[("locale", locale.into()), ("granularity", "grapheme".into())])
}

fn segment(args: &Args) -> JsResult {
    args.receiver::<Segmenter>("Intl.Segmenter.prototype.segment")?;
    let text = args.at(0).to_js_string()?;
    let (mut bounds, mut end) = (vec![0], 0);
    // A lone surrogate becomes a character of one unit too, so the lengths stay true.
    for grapheme in text.to_utf8().graphemes(true) {
        end += grapheme.encode_utf16().count() as u32;
        bounds.push(end);
    }
    add_external(size_of_val(&*bounds));
    Ok(Host::new(SEGMENTS.get(), Segments { text, bounds }).into())
}

impl Segments {
    /// CreateSegmentDataObject, for the segment at this place.
    fn describe(&self, place: usize) -> Option<Value> {
        let &[start, end] = self.bounds.get(place..)?.first_chunk()?;
        let values = [self.text.slice(start as usize, end as usize).into(), start.into(), self.text.into()];
        Some(Object::from_entries(&[key!("segment"), key!("index"), key!("input")], &values).into())
    }
}

fn containing(args: &Args) -> JsResult {
    let (host, index) = (args.receiver::<Segments>("%Segments%.prototype.containing")?, args.at(0).to_integer()?);
    let segments = host.borrow();
    let place = segments.bounds.partition_point(|&start| f64::from(start) <= index).checked_sub(1);
    Ok(place.and_then(|place| segments.describe(place)).unwrap_or_default())
}

fn iterate(args: &Args) -> JsResult {
    let segments = args.receiver::<Segments>("%SegmentIsPrototype%[@@iterator]")?;
    Ok(Host::new(ITERATOR.get(), SegmentIterator { segments, next: Cell::new(0) }).into())
}

fn step(this: Value) -> JsResult<Option<Value>> {
    let iterator = this.downcast::<SegmentIterator>();
    let iterator = iterator.ok_or_else(|| incompatible_receiver("%SegmentIterator%.prototype.next", this))?;
    let SegmentIterator { segments, next } = &*iterator.borrow();
    Ok(segments.borrow().describe(next.replace(next.get() + 1)))
}
