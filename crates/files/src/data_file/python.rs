//! Parses the Python literals that the header of a `.npy` file is written in.

const DEEPEST: usize = 64;

#[derive(Debug, PartialEq)]
pub enum Literal<'a> {
    /// A string, without its quotes.
    Text(&'a str),
    /// A number or a name, such as `12` or `True`.
    Word(&'a str),
    /// The items of a list or a tuple. A dictionary is a list in which keys and values alternate.
    List(Vec<Literal<'a>>),
}

impl<'a> Literal<'a> {
    pub fn parse(mut text: &'a str) -> Option<Self> {
        Self::take(&mut text, 0)
    }

    fn take(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let text = rest.trim_start();
        match text.chars().next()? {
            quote @ ('\'' | '"') => {
                let (inside, after) = text[1..].split_once(quote)?;
                *rest = after;
                Some(Self::Text(inside))
            }
            '(' | '[' | '{' if depth < DEEPEST => {
                let mut items = Vec::new();
                *rest = &text[1..];
                loop {
                    *rest = rest.trim_start_matches([',', ':', ' ']);
                    match rest.strip_prefix([')', ']', '}']) {
                        Some(after) => break *rest = after,
                        None => items.push(Self::take(rest, depth + 1)?),
                    }
                }
                Some(Self::List(items))
            }
            _ => {
                let end = text
                    .find(|c: char| !c.is_ascii_alphanumeric())
                    .filter(|&end| end > 0)?;
                *rest = &text[end..];
                Some(Self::Word(&text[..end]))
            }
        }
    }

    /// Looks a key up, if this literal is a dictionary.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::List(items) = self else { return None };
        let mut pairs = items.as_chunks().0.iter();
        pairs
            .find(|[name, _]| *name == Literal::Text(key))
            .map(|[_, value]| value)
    }

    /// Reads a tuple of whole numbers, such as an array's shape. Python 2 wrote them as `3L`.
    pub fn extents(&self) -> Option<Vec<u64>> {
        match self {
            Self::Word(digits) => Some(vec![digits.trim_end_matches('L').parse().ok()?]),
            Self::List(items) => Some(
                items
                    .iter()
                    .map(Self::extents)
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            ),
            Self::Text(_) => None,
        }
    }
}
