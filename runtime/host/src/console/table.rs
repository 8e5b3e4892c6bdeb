//! `console.table`.

use chad_collections::{Collection, Map, MapIterator, Set, SetIterator, Yields};
use chad_core::*;

use super::{inspect, print_through_log};
use crate::errors;
use crate::output::Stream;

/// Its heading, and then its cells. It may end before the last row.
type Column = Vec<String>;

members! { HostBinding: "tableText" => Member::method(2, tabulate) }

pub fn table(args: &Args) -> JsResult {
    print_through_log(&[tabulate(args)?])
}

/// The table as text, or the value itself if it has no rows.
fn tabulate(args: &Args) -> JsResult {
    let wanted = args.at(1).defined();
    if let Some(wanted) = wanted.filter(|wanted| wanted.as_array().is_none()) {
        return Err(errors::invalid_type("properties", "an instance of Array", wanted));
    }
    let Some(data) = args.at(0).as_object().filter(|data| !data.is_callable()) else {
        return Ok(args.at(0));
    };
    let columns = match preview(data) {
        Some((values, true)) => by_iteration(&values, &["Key", "Values"])?,
        Some((values, false)) => by_iteration(&values, &["Values"])?,
        None => by_property(data, wanted)?,
    };
    JsString::from_utf8(draw(&columns).as_bytes()).map(Value::from)
}

/// What a collection or its iterator holds, and whether that is keys and values in turn.
fn preview(data: Object) -> Option<(List, bool)> {
    fn pick(entries: impl Iterator<Item = (Value, Value)>, yields: Yields) -> List {
        let wanted = [yields != Yields::Values, yields != Yields::Keys];
        entries.flat_map(|(key, value)| [key, value].into_iter().zip(wanted)).filter(|it| it.1).map(|it| it.0).collect()
    }
    if let Some(map) = data.downcast::<Map>() {
        Some((pick(map.borrow().table().iter(), Yields::Entries), true))
    } else if let Some(set) = data.downcast::<Set>() {
        Some((set.borrow().table().iter().map(|entry| entry.0).collect(), false))
    } else if let Some(iterator) = data.downcast::<MapIterator>() {
        let iterator = iterator.borrow();
        Some((pick(iterator.remaining(), iterator.yields), iterator.yields == Yields::Entries))
    } else {
        let iterator = data.downcast::<SetIterator>()?;
        let iterator = iterator.borrow();
        Some((pick(iterator.remaining(), iterator.yields), false))
    }
}

fn cell(value: Value) -> JsResult<String> {
    let record =
        value.as_object().filter(|it| !it.is_callable() && it.as_array().is_none() && it.as_typed_array().is_none());
    let is_large = record.map(Object::enumerable_keys).transpose()?.is_some_and(|keys| keys.len() > 2);
    let options = [
        (key!("depth"), if is_large { -1 } else { 0 }.into()),
        (key!("maxArrayLength"), 3.into()),
        (key!("breakLength"), f64::INFINITY.into()),
    ];
    Ok(inspect(value, Some(Stream::Output), &options)?.to_utf8().into_owned())
}

fn key_text(key: Key) -> String {
    key.to_value().describe().to_utf8().into_owned()
}

/// There is a value for each heading in each row.
fn by_iteration(values: &[Value], headings: &[&str]) -> JsResult<Vec<Column>> {
    let mut columns: Vec<Column> = ["(iteration index)"].iter().chain(headings).map(|&it| vec![it.into()]).collect();
    for (index, row) in values.chunks(headings.len()).enumerate() {
        for (column, &value) in columns.iter_mut().zip([index.into()].iter().chain(row)) {
            column.push(cell(value)?);
        }
    }
    Ok(columns)
}

fn by_property(data: Object, wanted: Option<Value>) -> JsResult<Vec<Column>> {
    // An object puts the headings in the order that Node's does: integers first. It maps each to its column.
    let places = Object::with_prototype(None);
    let mut found: Vec<Column> = Vec::new();
    let (mut index, mut primitives) = (vec!["(index)".to_owned()], vec!["Values".to_owned()]);
    for &row in &data.enumerable_keys()? {
        let item = data.get(row)?;
        let line = index.len();
        index.push(key_text(row));
        let keys = match (wanted, item.as_object()) {
            (Some(wanted), _) => wanted.to_list()?.iter().map(|key| key.to_key()).collect::<JsResult<List<Key>>>()?,
            (None, Some(item)) => item.enumerable_keys()?,
            (None, None) => {
                put(&mut primitives, line, cell(item)?);
                continue;
            }
        };
        for &key in &keys {
            let place =
                places.get_own_data(key).and_then(Value::as_u32).map(|place| place as usize).unwrap_or_else(|| {
                    places.init(key, found.len());
                    found.push(vec![key_text(key)]);
                    found.len() - 1
                });
            if let Some(item) = item.as_object()
                && item.has_own_property(key)?
            {
                put(&mut found[place], line, cell(item.get(key)?)?);
            }
        }
    }
    let mut columns = vec![index];
    for &key in &places.enumerable_keys()? {
        columns.extend(places.get(key)?.as_u32().map(|place| std::mem::take(&mut found[place as usize])));
    }
    columns.extend(Some(primitives).filter(|column| column.len() > 1));
    Ok(columns)
}

fn put(column: &mut Column, line: usize, text: String) {
    column.resize(line, String::new());
    column.push(text);
}

fn draw(columns: &[Column]) -> String {
    let widths: Vec<usize> =
        columns.iter().map(|column| column.iter().map(|it| width(it)).max().unwrap_or(0)).collect();
    let bars: Vec<String> = widths.iter().map(|width| "─".repeat(width + 2)).collect();
    let rule = |left: &str, joint: &str, right: &str| [left, &bars.join(joint), right].concat();
    let mut text = rule("┌", "┬", "┐\n");
    for line in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
        for (column, &room) in columns.iter().zip(&widths) {
            let cell = column.get(line).map_or("", String::as_str);
            text.extend(["│ ", cell, &" ".repeat(room - width(cell) + 1)]);
        }
        text.push_str("│\n");
        if line == 0 {
            text.push_str(&rule("├", "┼", "┤\n"));
        }
    }
    text + &rule("└", "┴", "┘")
}

fn width(text: &str) -> usize {
    chad_inspect::display_width(JsString::new(text))
}
