//! The programs' CPU times as bars, in parts of Node's.

use crate::programs::Comparison;

const ROW: usize = 24;
const TOP: usize = 40;
const LEFT: f64 = 110.0;
/// The length of Node's time, and of the longest bar.
const UNIT: f64 = 340.0;
const LONGEST: f64 = 530.0;
const SERIES: [(&str, &str); 2] = [("chad", "#d9480f"), ("Bun --aot", "#adb5bd")];

pub fn draw(rows: &[Comparison]) -> String {
    let (bottom, node) = (TOP + rows.len() * ROW, LEFT + UNIT);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 {}" font-family="sans-serif" font-size="12">
<title>CPU time in parts of Node's; shorter is faster</title>
<rect width="100%" height="100%" fill="#fff"/>
<path d="M{node} 28V{bottom}" stroke="#495057" stroke-dasharray="3"/><text x="{node}" y="20" text-anchor="middle">Node 24</text>
"##,
        bottom + 10
    );
    for (place, (name, colour)) in SERIES.iter().enumerate() {
        let x = LEFT + place as f64 * 70.0;
        svg += &format!(r#"<rect x="{x}" y="11" width="10" height="10" fill="{colour}"/>"#);
        svg += &format!("<text x=\"{}\" y=\"20\">{name}</text>\n", x + 14.0);
    }
    for (index, row) in rows.iter().enumerate() {
        let y = TOP + index * ROW;
        svg += &format!(r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#, LEFT - 8.0, y + 13, row.name);
        for (place, (sample, (_, colour))) in [Some(row.chad), row.bun].iter().zip(SERIES).enumerate() {
            let Some(sample) = sample else { continue };
            let ratio = sample.cpu_seconds / row.node.cpu_seconds;
            let (y, width) = (y + place * 10, (ratio * UNIT).min(LONGEST));
            svg += &format!(r#"<rect x="{LEFT}" y="{y}" width="{width:.0}" height="9" fill="{colour}"/>"#);
            svg += &format!(r#"<text x="{:.0}" y="{}" font-size="9">{ratio:.2}</text>"#, LEFT + width + 4.0, y + 8);
        }
        svg.push('\n');
    }
    svg + "</svg>\n"
}
