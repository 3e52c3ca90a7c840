//! The text of a PNG file is the diagram that draw.io has put into it.

use std::io::{Cursor, Read};

use flate2::read::{DeflateDecoder, ZlibDecoder};
use percent_encoding::percent_decode;
use png::text_metadata::{EncodableTextChunk, ZTXtChunk};

use crate::base::limits::FILE_SIZE;

pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Stands for a picture with no diagram, which the reader then refuses by name.
const NO_DIAGRAM: &[u8] = b"<png/>";

pub(super) fn text(picture: &[u8]) -> Vec<u8> {
    let Some(mut text) = chunk(picture) else { return NO_DIAGRAM.to_vec() };
    // Some versions encode it twice.
    for _ in 0..2 {
        if text.starts_with(b"%") {
            text = percent_decode(&text).collect();
        }
    }
    text
}

/// Like the editor, this looks only before the pixels, and at no checksum.
fn chunk(picture: &[u8]) -> Option<Vec<u8>> {
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(picture), png::Limits { bytes: FILE_SIZE });
    decoder.ignore_checksums(true);
    let reader = decoder.read_info().ok()?;
    let is_diagram = |keyword: &str| matches!(keyword, "mxfile" | "mxGraphModel");
    match reader.info().uncompressed_latin1_text.iter().find(|chunk| is_diagram(&chunk.keyword)) {
        Some(plain) => Some(plain.text.chars().map(|latin1| latin1 as u8).collect()),
        None => inflate(reader.info().compressed_latin1_text.iter().find(|chunk| is_diagram(&chunk.keyword))?),
    }
}

/// draw.io has long left out the zlib header, without which the `png` crate inflates nothing.
fn inflate(chunk: &ZTXtChunk) -> Option<Vec<u8>> {
    let mut stored = Vec::new();
    chunk.encode(&mut stored).ok()?;
    // Length, type, keyword, its end and the method stand before the data, and a checksum after it.
    let deflated = stored.get(4 + 4 + chunk.keyword.len() + 2..stored.len() - 4)?;
    let read = |decoder: &mut dyn Read| {
        let mut text = Vec::new();
        let length = decoder.take(FILE_SIZE as u64 + 1).read_to_end(&mut text).ok()?;
        (length <= FILE_SIZE).then_some(text)
    };
    let mut text = read(&mut ZlibDecoder::new(deflated)).or_else(|| read(&mut DeflateDecoder::new(deflated)))?;
    // Its export server encoded a space as `+`.
    if text.starts_with(b"%") {
        text.iter_mut().filter(|byte| **byte == b'+').for_each(|byte| *byte = b' ');
    }
    Some(text)
}
