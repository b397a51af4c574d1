//! Changing a few places of an XML text, so that all else stays as its writer left it.

use roxmltree::{Attribute, Node};
use std::fmt::Display;
use std::ops::Range;

pub struct Edits<'a> {
    text: &'a str,
    changes: Vec<(Range<usize>, String)>,
}

impl<'a> Edits<'a> {
    pub fn of(text: &'a str) -> Self {
        Self {
            text,
            changes: Vec::new(),
        }
    }

    pub fn replace(&mut self, range: Range<usize>, markup: String) {
        self.changes.push((range, markup));
    }

    pub fn remove(&mut self, range: Range<usize>) {
        self.replace(range, String::new());
    }

    pub fn change(&mut self, attribute: Attribute<'_, '_>, value: impl Display) {
        let name = self.text[attribute.range()]
            .split('=')
            .next()
            .unwrap_or_default();
        self.replace(attribute.range(), format!("{name}=\"{}\"", escape(value)));
    }

    /// Changes an attribute without a namespace, or adds it.
    pub fn set(&mut self, element: Node<'_, '_>, name: &str, value: impl Display) {
        if let Some(attribute) = element.attribute_node(name) {
            return self.change(attribute, value);
        }
        let end = element.range().start + 1 + self.qualified_name(element).len();
        self.replace(end..end, format!(" {name}=\"{}\"", escape(value)));
    }

    pub fn unset(&mut self, element: Node<'_, '_>, name: &str) {
        if let Some(attribute) = element.attribute_node(name) {
            self.remove(attribute.range());
        }
    }

    /// The element's name with its prefix.
    pub fn qualified_name(&self, element: Node<'_, '_>) -> &'a str {
        let mut words =
            self.text[element.range().start + 1..].split([' ', '\t', '\r', '\n', '/', '>']);
        words.next().unwrap_or_default()
    }

    /// The changed text. A change inside a replaced range has no effect.
    pub fn apply(mut self) -> String {
        self.changes.sort_by_key(|(range, _)| range.start);
        let (mut text, mut done) = (String::new(), 0);
        for (range, markup) in self.changes {
            if range.start >= done {
                text.extend([&self.text[done..range.start], &markup]);
                done = range.end;
            }
        }
        text + &self.text[done..]
    }
}

/// The child elements of this name, in any namespace.
pub fn children<'a, 'input>(
    element: Node<'a, 'input>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    element
        .children()
        .filter(move |child| child.tag_name().name() == name)
}

/// Text for an attribute. XML has no way to write most control characters.
pub fn escape(value: impl Display) -> String {
    let escaped = |character| match character {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER.into(),
        _ => character.into(),
    };
    value.to_string().chars().map(escaped).collect()
}
