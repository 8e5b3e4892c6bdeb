//! An attribution as one page that needs nothing else.

use crate::attribution::Report;

pub fn page(report: &Report) -> serde_json::Result<String> {
    // With no `<` in the data, no name can end its script element. The page shows names only as text.
    let data = serde_json::to_string(report)?.replace('<', "\\u003c");
    Ok(include_str!("treemap.html").replacen("@DATA@", &data, 1))
}
