//! XMP, which repeats some of what EXIF says.

use super::xml::Edits;
use roxmltree::Document;

const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
const BASIC: &str = "http://ns.adobe.com/xap/1.0/";
const CAMERA: &str = "http://ns.google.com/photos/1.0/camera/";
const CONTAINER: &str = "http://ns.google.com/photos/1.0/container/";
const GAIN_MAP: &str = "http://ns.adobe.com/hdr-gain-map/1.0/";

fn text_of(packet: &[u8]) -> Option<&str> {
    Some(str::from_utf8(packet).ok()?.trim_end_matches('\0'))
}

/// The packet's `tiff:Orientation`, which has the codes of EXIF.
pub fn orientation(packet: &[u8]) -> Option<u32> {
    const NAME: (&str, &str) = (TIFF, "Orientation");
    let document = Document::parse(text_of(packet)?).ok()?;
    let code = document.descendants().find_map(|node| {
        node.attribute(NAME)
            .or(node.text().filter(|_| node.has_tag_name(NAME)))
    });
    code?.trim().parse().ok()
}

/// Whether a property announces something that no output has: a thumbnail, a gain map or a video.
fn is_stale(namespace: Option<&str>, name: &str) -> bool {
    match namespace {
        Some(BASIC) => name == "Thumbnails",
        Some(CAMERA) => name.starts_with("MotionPhoto") || name.starts_with("MicroVideo"),
        Some(CONTAINER | GAIN_MAP) => true,
        _ => false,
    }
}

/// The packet for an upright page of `[height, width]`; `None` if it is no XML.
pub fn updated(packet: &[u8], [height, width]: [usize; 2]) -> Option<String> {
    let text = text_of(packet)?;
    let value = |namespace, name| match (namespace?, name) {
        (TIFF, "Orientation") => Some(1),
        (TIFF, "ImageWidth") | (EXIF, "PixelXDimension") => Some(width),
        (TIFF, "ImageLength") | (EXIF, "PixelYDimension") => Some(height),
        _ => None,
    };
    let (document, mut edits) = (Document::parse(text).ok()?, Edits::of(text));
    // A property is written either as an attribute or as an element.
    for node in document.descendants() {
        for attribute in node.attributes() {
            if is_stale(attribute.namespace(), attribute.name()) {
                edits.remove(attribute.range());
            } else if let Some(value) = value(attribute.namespace(), attribute.name()) {
                edits.change(attribute, value);
            }
        }
        let name = node.tag_name();
        if is_stale(name.namespace(), name.name()) {
            edits.remove(node.range());
        } else if let Some(value) = value(name.namespace(), name.name())
            && let Some(content) = node.first_child()
        {
            edits.replace(content.range(), value.to_string());
        }
    }
    Some(edits.apply())
}
