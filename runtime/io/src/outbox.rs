//! Bytes that wait for a descriptor to take them.

use std::cell::Cell;

use chad_core::{JsResult, Value};
use chad_host::errors;
use chad_tasks::Shared;

use crate::descriptor;

const MAX_SPARE: usize = 128 << 10;

/// An outbox is usually empty, so they all borrow one allocation.
static SPARE: Shared<Cell<Vec<u8>>> = Shared::new(Cell::new(Vec::new()));

#[derive(Default)]
pub struct Outbox {
    bytes: Vec<u8>,
    sent: usize,
}

impl Outbox {
    pub fn len(&self) -> usize {
        self.bytes.len() - self.sent
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// To append to.
    pub fn tail(&mut self) -> &mut Vec<u8> {
        if self.bytes.capacity() == 0 {
            self.bytes = SPARE.take();
        } else if self.sent > self.len() {
            self.bytes.drain(..std::mem::take(&mut self.sent));
        }
        &mut self.bytes
    }

    /// Writes what the descriptor takes at once. After an error nothing is left.
    pub fn flush(&mut self, descriptor: i32) -> Result<(), i32> {
        let written = if self.is_empty() { Ok(0) } else { descriptor::write(descriptor, &self.bytes[self.sent..]) };
        self.sent += written.unwrap_or(self.len());
        if self.is_empty() {
            let mut bytes = std::mem::take(self).bytes;
            if (1..=MAX_SPARE).contains(&bytes.capacity()) {
                bytes.clear();
                SPARE.set(bytes);
            }
        }
        written.map(drop)
    }

    /// Appends and flushes, with no copy of what can be written at once.
    pub fn send(&mut self, descriptor: i32, mut bytes: &[u8]) -> Result<(), i32> {
        if !self.is_empty() {
            self.tail().extend_from_slice(bytes);
            return self.flush(descriptor);
        }
        if !bytes.is_empty() {
            bytes = &bytes[descriptor::write(descriptor, bytes)?..];
        }
        if !bytes.is_empty() {
            self.tail().extend_from_slice(bytes);
        }
        Ok(())
    }
}

/// Appends the bytes of a view, or a string as UTF-8 or as Latin-1.
pub fn append_data(target: &mut Vec<u8>, data: Value, is_latin1: bool) -> JsResult<()> {
    match data.as_string() {
        Some(text) if is_latin1 => match text.units() {
            chad_core::Units::Latin1(bytes) => target.extend_from_slice(bytes),
            units => target.extend(units.iter().map(|unit| unit as u8)),
        },
        Some(text) => text.write_utf8(target),
        None => chad_buffers::with_bytes(data, |bytes| target.extend_from_slice(bytes))
            .ok_or_else(|| errors::invalid_type("data", "of type string or an instance of Uint8Array", data))?,
    }
    Ok(())
}
