//! The settings in a message, put into a front end's own words.

use crate::{
    message::{Message, Part},
    sentence,
    spec::{Setting, Shape},
};

/// How a front end spells a setting.
///
/// ```
/// use analysis::{Spelling, message::{column, flag, flag_with, say}};
///
/// let undated = flag_with("date", "none");
/// let message = say![column("a--b"), " needs ", flag("prices"), " or ", undated];
/// assert_eq!(Spelling::Flags.spell(&message), "a--b needs --prices or --date none");
/// assert_eq!(Spelling::Python.spell(&message), r#"a--b needs prices=True or date="none""#);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Spelling {
    /// `--lower-tail`
    #[default]
    Flags,
    /// `lower_tail=True`
    Python,
    /// `lower_tail = TRUE`
    R,
}

/// The flags of the command that are no field of a `Spec`, in the words of Python and of R.
const BEYOND_SPEC: [(&str, &str, &str); 6] = [
    ("out", ".estimates", "as.data.frame()"),
    ("fitted", ".fitted", "$fitted"),
    ("json", ".to_dict()", "as.list()"),
    ("save", ".save()", "save_model()"),
    ("seed", "seed=", "seed ="),
    ("threads", "threads=", "threads ="),
];

/// Whether a message may name this setting.
pub(crate) fn is_known(name: &str) -> bool {
    Spelling::Python.keyword(name, None).is_some()
}

impl Spelling {
    /// The message with each setting spelled this way, and all else as it stands.
    pub fn spell(self, message: &Message) -> String {
        let spell = |part: &Part| match part {
            Part::Setting { name, value } if self != Self::Flags => {
                let value = value.as_ref().map(|(value, _)| value.as_str());
                self.keyword(name, value)
                    .unwrap_or_else(|| part.to_string())
            }
            _ => part.to_string(),
        };
        message.iter().map(spell).collect()
    }

    /// A setting in the words of Python or R, if there is one of that name.
    fn keyword(self, name: &str, value: Option<&str>) -> Option<String> {
        let pick = |python, r| if self == Self::Python { python } else { r };
        if let Some(&(_, python, r)) = BEYOND_SPEC.iter().find(|one| one.0 == name) {
            return Some(pick(python, r).into());
        }
        let setting = Setting::all().find(|setting| setting.name() == name)?;
        let (keyword, equals) = (name.replace('-', "_"), pick("=", " = "));
        let value = match (name, value) {
            _ if setting.shape() == Shape::Switch => pick("True", "TRUE").into(),
            (_, None) => return Some(keyword + equals.trim_end()),
            ("header", Some("yes")) => pick("True", "TRUE").into(),
            ("header", Some("no")) => pick("False", "FALSE").into(),
            (_, Some(number)) if number.parse::<f64>().is_ok() => number.into(),
            (_, Some(text)) => format!("{text:?}"),
        };
        Some(format!("{keyword}{equals}{value}"))
    }

    /// The message with whatever looks like a flag spelled this way.
    #[deprecated(note = "it cannot tell a flag from the user's own text; use `Spelling::spell`")]
    pub fn apply(self, message: &str) -> String {
        self.spell(&sentence::guess_parts(message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::{Notation, flag, flag_with, flag_written};

    #[test]
    fn each_kind_of_setting_has_its_three_spellings() {
        let (joined, quoted) = (Notation::Joined, Notation::SingleQuoted);
        #[rustfmt::skip]
        let cases = [
            (flag("lower-tail"), ["--lower-tail", "lower_tail=True", "lower_tail = TRUE"]),
            (flag("per-year"), ["--per-year", "per_year=", "per_year ="]),
            (flag_with("skip", 3), ["--skip 3", "skip=3", "skip = 3"]),
            (flag_with("header", "no"), ["--header no", "header=False", "header = FALSE"]),
            (flag_written("zero", "-", joined), ["--zero=-", r#"zero="-""#, r#"zero = "-""#]),
            (flag_written("by", "a --x", quoted), ["--by 'a --x'", r#"by="a --x""#, r#"by = "a --x""#]),
            (flag("save"), ["--save", ".save()", "save_model()"]),
        ];
        for (part, expected) in cases {
            let spellings = [Spelling::Flags, Spelling::Python, Spelling::R];
            assert_eq!(
                spellings.map(|one| one.spell(&part.clone().into())),
                expected
            );
        }
    }

    #[test]
    #[allow(deprecated)]
    fn a_plain_sentence_is_still_respelled_on_request() {
        let message = "add --prices and --skip 3, or pass --date none; --lag needs --nothing";
        assert_eq!(Spelling::Flags.apply(message), message);
        assert_eq!(
            Spelling::Python.apply(message),
            r#"add prices=True and skip=3, or pass date="none"; lag= needs --nothing"#
        );
    }
}
