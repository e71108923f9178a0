//! Formats generated code, which the JavaScript and Rust generators write with no indentation.

/// The most characters that a list in generated code may have to stay on one line. It leaves room
/// for a name before the list.
const SHORT_LINE: usize = 60;

/// Indents code by its brackets: a line that ends in an opening bracket indents those after it,
/// until one starts with a closing bracket. Blank lines are dropped at either end of a block, and
/// beside another blank line.
pub fn indented(code: &str, unit: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0usize);
    let (mut owes_blank, mut is_at_start) = (false, true);
    for line in code.lines().map(str::trim) {
        if line.is_empty() {
            owes_blank = true;
            continue;
        }
        let closes = line.starts_with(['}', ']', ')']);
        if std::mem::take(&mut owes_blank) && !closes && !is_at_start {
            text.push('\n');
        }
        depth = depth.saturating_sub(closes.into());
        text += &format!("{}{line}\n", unit.repeat(depth));
        is_at_start = line.ends_with(['{', '[', '(']);
        depth += usize::from(is_at_start);
    }
    text
}

/// Joins items with commas between two brackets: on one line if they are short, and otherwise one
/// to a line.
pub fn list(open: &str, items: &[String], close: &str) -> String {
    let joined = items.join(", ");
    if joined.len() <= SHORT_LINE && !joined.contains('\n') {
        return format!("{open}{joined}{close}");
    }
    column(open.trim_end(), items, close.trim_start())
}

/// Joins items with commas between two brackets, one to a line.
pub fn column(open: &str, items: &[String], close: &str) -> String {
    match items {
        [] => format!("{open}{close}"),
        _ => format!("{open}\n{},\n{close}", items.join(",\n")),
    }
}

pub fn lines(all: impl IntoIterator<Item = String>) -> String {
    all.into_iter().collect::<Vec<_>>().join("\n")
}

/// Quotes text as a string literal that is valid in both JavaScript and Rust, and safe inside a
/// comment or a `<script>`.
pub fn quoted(text: &str) -> String {
    format!("{text:?}")
        .replace('<', "\\u{3c}")
        .replace("*/", "*\\u{2f}")
}

/// Picks from `template`, a source file of helper functions, those that the generated `code` calls
/// (with `prefix` before the name), and those that they call in turn. In the template, a definition
/// must end with a line that is only `}`, and may call only later ones.
pub fn helpers_for(code: &str, prefix: &str, template: &str) -> String {
    let mut kept = String::new();
    for item in template.split_inclusive("\n}\n") {
        let mut words = item
            .lines()
            .filter(|line| !line.starts_with(['/', ' ']))
            .flat_map(|line| line.split([' ', '(', '<']));
        words.find(|word| ["fn", "function", "struct", "impl"].contains(word));
        let name = words.next().unwrap_or_default();
        let calls = |text: &str, prefix: &str| {
            ["(", "::new("]
                .iter()
                .any(|end| text.contains(&format!("{prefix}{name}{end}")))
        };
        if calls(code, prefix) || calls(&kept, " ") {
            kept += item;
        }
    }
    kept.trim_start().into()
}
