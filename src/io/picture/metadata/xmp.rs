//! XMP, which repeats some of what EXIF says.

use super::xml::Edits;
use roxmltree::Document;

const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
const BASIC: &str = "http://ns.adobe.com/xap/1.0/";

/// The packet for an upright page of `[height, width]`, without thumbnails; `None` if it is no XML.
pub fn updated(packet: &[u8], [height, width]: [usize; 2]) -> Option<String> {
    let text = str::from_utf8(packet).ok()?.trim_end_matches('\0');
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
            if let Some(value) = value(attribute.namespace(), attribute.name()) {
                edits.change(attribute, value);
            }
        }
        let name = node.tag_name();
        if node.has_tag_name((BASIC, "Thumbnails")) {
            edits.remove(node.range());
        } else if let Some(value) = value(name.namespace(), name.name())
            && let Some(content) = node.first_child()
        {
            edits.replace(content.range(), value.to_string());
        }
    }
    Some(edits.apply())
}
