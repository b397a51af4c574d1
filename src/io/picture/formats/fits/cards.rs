//! A header: lines of 80 characters, most of them `KEYWORD = value / comment`.

pub const CARD: usize = 80;
/// Headers and data fill whole blocks of this many bytes.
pub const BLOCK: usize = 2880;
const KEYWORD: usize = 8;

/// The cards before `END`.
#[derive(Clone, Default)]
pub struct Cards(Vec<[u8; CARD]>);

impl Cards {
    pub fn of(header: &[u8]) -> Self {
        let cards = header.as_chunks().0.iter().copied();
        Self(cards.take_while(|card| !is_end(card)).collect())
    }

    /// The header as it is written: the cards, `END`, and blanks to the end of a block.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [self.0.as_flattened(), b"END"].concat();
        bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
        bytes
    }

    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(keyword)
    }

    pub fn has(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.keywords().position(|keyword| keyword == name)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        number(&self.0[self.position(name)?])
    }

    /// A string without its quotes, or any other value as it is written.
    pub fn text(&self, name: &str) -> Option<String> {
        let (value, _) = split(&self.0[self.position(name)?])?;
        let inner = value
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''));
        Some(inner.unwrap_or(value).trim_end().replace("''", "'"))
    }

    /// Changes a card but for its comment, or adds one at the end.
    pub fn set_number(&mut self, name: &str, value: f64) {
        if self.number(name) != Some(value) {
            self.set(name, &format_number(value));
        }
    }

    /// Passes each number through `change`, which is given its keyword.
    pub fn change_numbers(&mut self, change: impl Fn(&str, f64) -> f64) {
        for card in &mut self.0 {
            let Some(old) = number(card) else { continue };
            let new = change(keyword(card), old);
            if new != old && new.is_finite() {
                *card = with_value(card, &format_number(new));
            }
        }
    }

    /// A header holds printable ASCII only. A text that is too long is cut.
    pub fn set_text(&mut self, name: &str, text: &str) {
        let mut quoted = String::new();
        for character in text.chars() {
            match character {
                _ if quoted.len() + 2 > CARD - KEYWORD - 4 => break,
                '\'' => quoted.push_str("''"),
                ' '..='~' => quoted.push(character),
                _ => quoted.push('?'),
            }
        }
        self.set(name, &format!("{:<20}", format!("'{quoted:<8}'")));
    }

    pub fn set_true(&mut self, name: &str) {
        self.set(name, "T");
    }

    fn set(&mut self, name: &str, value: &str) {
        let index = self.position(name).unwrap_or_else(|| {
            self.0.push(padded(name));
            self.0.len() - 1
        });
        self.0[index] = with_value(&self.0[index], value);
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|card| keyword(card) != name);
    }
}

pub fn is_end(card: &[u8; CARD]) -> bool {
    keyword(card) == "END"
}

fn keyword(card: &[u8; CARD]) -> &str {
    str::from_utf8(&card[..KEYWORD])
        .unwrap_or_default()
        .trim_end()
}

/// A card's value, and its comment with the slash. Both end at the first byte that is no UTF-8.
fn split(card: &[u8; CARD]) -> Option<(&str, &str)> {
    let rest = card[KEYWORD..]
        .strip_prefix(b"=")?
        .utf8_chunks()
        .next()?
        .valid();
    let mut is_quoted = false;
    let slash = rest.find(|character| {
        is_quoted ^= character == '\'';
        character == '/' && !is_quoted
    });
    let (value, comment) = rest.split_at(slash.unwrap_or(rest.len()));
    Some((value.trim(), comment.trim_end()))
}

fn number(card: &[u8; CARD]) -> Option<f64> {
    let number: f64 = split(card)?.0.replace(['D', 'd'], "E").parse().ok()?;
    number.is_finite().then_some(number)
}

fn format_number(value: f64) -> String {
    match value.fract() == 0.0 && value.abs() < 1e19 {
        true => format!("{value:.0}"),
        false => format!("{value:?}").to_uppercase(),
    }
}

fn with_value(card: &[u8; CARD], value: &str) -> [u8; CARD] {
    let comment = split(card).map_or("", |(_, comment)| comment);
    padded(&format!(
        "{:<KEYWORD$}= {value:>20} {comment}",
        keyword(card)
    ))
}

fn padded(line: &str) -> [u8; CARD] {
    std::array::from_fn(|index| *line.as_bytes().get(index).unwrap_or(&b' '))
}
