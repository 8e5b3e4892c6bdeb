//! Makes the frames of a stack shorter and easier to read.

use crate::Inspector;
use crate::style::Style;
use crate::text::{Text, find_ascii};

/// Fewer frames in common with the cause are all shown.
const MIN_SHARED: usize = 4;
/// A shorter stack is not searched for repetition.
const MIN_COLLAPSIBLE: usize = 11;
/// Fewer repeated frames are all shown.
const MIN_REPEATED: usize = 3;

impl Inspector {
    /// Leaves the first and the last of a run of frames that the cause has too.
    pub(crate) fn elide_shared_frames(&self, frames: &mut Vec<Text>, cause: &[Text]) {
        for start in 0..frames.len() {
            let Some(place) = cause.iter().position(|frame| *frame == frames[start]) else { continue };
            let shared = frames[start..].iter().zip(&cause[place..]).take_while(|(own, other)| own == other).count();
            if shared >= MIN_SHARED {
                let note = text!["    ... ", shared - 2, " lines matching cause stack trace ..."];
                frames[start + 1] = self.styled(note, Style::UNDEFINED);
                frames.drain(start + 2..start + shared - 1);
                return;
            }
        }
    }

    /// Shows one turn of a recursion.
    pub(crate) fn collapse_repeated_frames(&self, frames: &mut Vec<Text>) {
        let repeated = || (0..frames.len()).filter(|&index| frames[..index].contains(&frames[index])).count();
        if frames.len() < MIN_COLLAPSIBLE || repeated() <= MIN_REPEATED {
            return;
        }
        let mut start = 0;
        while start < frames.len() {
            let rest = &frames[start..];
            let repeats = |period: usize| rest[period..].iter().zip(rest).take_while(|(a, b)| a == b).count() / period;
            // The shortest period among those that cover the most.
            let best = (1..=rest.len() / 2).rev().max_by_key(|&period| repeats(period) * period).unwrap_or(1);
            let times = repeats(best);
            if times * best >= MIN_REPEATED {
                let above = match times {
                    1 => text!["lines ..."],
                    _ => text![best, " lines ", times, " times..."],
                };
                let note = text!["    ... collapsed ", times * best, " duplicate lines matching above ", above];
                frames[start + best] = self.styled(note, Style::UNDEFINED);
                frames.drain(start + best + 1..start + best * (times + 1));
                start += best;
            }
            start += 1;
        }
    }
}

/// Dims a frame of the runtime's library, and underlines the names of packages.
pub fn highlight(frame: &[u16]) -> Text {
    if find_ascii(frame, " (node:").or_else(|| find_ascii(frame, "at node:")).is_some() {
        return Style::UNDEFINED.apply(frame);
    }
    let (marker, mut rest, mut text) = ("/node_modules/", frame, Text::default());
    while let Some(start) = find_ascii(rest, marker).map(|start| start + marker.len()) {
        let mut slashes = (start..rest.len()).filter(|&index| rest[index] == b'/'.into());
        let end = slashes.nth(usize::from(rest.get(start) == Some(&b'@'.into()))).unwrap_or(rest.len());
        text.push(text![&rest[..start], Style::MODULE.apply(&rest[start..end])]);
        rest = &rest[end..];
    }
    text![text, rest]
}
