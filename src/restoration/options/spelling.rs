//! How a message names an option. Help, errors and warnings mark one by backticks, as in
//! "give `tile=256`", and each front end spells the mark its own way.

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Spelling {
    /// `--data-term poisson`, `--mosaic yes`, `--invert-mask`.
    #[default]
    Flags,
    /// `data_term="poisson"`, `mosaic=True`, `invert_mask`.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Keywords,
}

impl Spelling {
    /// `message` must hold no text of the user's, which might have backticks of its own.
    pub fn spell(self, message: &str) -> String {
        let pieces = message.split('`').zip([false, true].into_iter().cycle());
        let spelled = pieces.map(|(piece, is_mark)| match (is_mark, piece.split_once('=')) {
            (false, _) => piece.to_owned(),
            (true, None) => self.name(piece),
            (true, Some((name, word))) => self.name(name) + &self.value(word),
        });
        spelled.collect()
    }

    pub fn name(self, name: &str) -> String {
        match self {
            Self::Flags => format!("--{}", name.replace('_', "-")),
            Self::Keywords => name.to_owned(),
        }
    }

    fn value(self, word: &str) -> String {
        match (self, word) {
            (Self::Flags, _) => format!(" {word}"),
            (Self::Keywords, "yes") => "=True".into(),
            (Self::Keywords, "no") => "=False".into(),
            (Self::Keywords, _) if word.parse::<f64>().is_ok() => format!("={word}"),
            (Self::Keywords, _) => format!("=\"{word}\""),
        }
    }
}
