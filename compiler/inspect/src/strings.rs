//! Runs of printable ASCII.

use std::io::{self, BufRead};

use serde::Serialize;

use crate::{Radix, printable};

#[derive(Serialize)]
pub struct Run {
    pub offset: u64,
    pub text: String,
}

impl Run {
    pub fn line(&self, file: Option<&str>, radix: Option<Radix>) -> String {
        let file = file.map_or(String::new(), |file| format!("{}: ", printable(file)));
        let offset = radix.map_or(String::new(), |radix| format!("{:>7} ", radix.digits(self.offset)));
        format!("{file}{offset}{}\n", self.text)
    }
}

/// Gives `found` each run of at least `least` characters as it ends, so a pipe or a disk need not fit in memory.
pub fn scan(mut input: impl BufRead, least: usize, mut found: impl FnMut(Run) -> io::Result<()>) -> io::Result<()> {
    let (mut text, mut offset) = (String::new(), 0);
    let mut end_run = |text: &mut String, end: u64| match text.len() {
        length if length >= least.max(1) => found(Run { offset: end - length as u64, text: std::mem::take(text) }),
        _ => {
            text.clear();
            Ok(())
        }
    };
    loop {
        let bytes = input.fill_buf()?;
        let length = bytes.len();
        if length == 0 {
            return end_run(&mut text, offset);
        }
        for &byte in bytes {
            match byte {
                b' '..=b'~' | b'\t' => text.push(byte.into()),
                _ => end_run(&mut text, offset)?,
            }
            offset += 1;
        }
        input.consume(length);
    }
}
