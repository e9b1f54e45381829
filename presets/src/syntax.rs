//! Text to keys and values.
//!
//! A preset is flat TOML, but people also type `pitch = 7 st` and `freeze = On`, which a TOML parser refuses. So the
//! lines are split here, and the `toml` crate reads each value that is TOML.

use crate::PresetError;

/// One `key = value`, without quotes and comment. The key is spelled as an id.
pub struct Statement {
    pub line: usize,
    pub key: String,
    pub value: String,
    /// The value with its line breaks.
    pub text: String,
}

/// Straight quotes, and those that a word processor puts in their place.
const QUOTES: [char; 7] = ['"', '\'', '“', '”', '„', '‘', '’'];

/// Every statement, or what is wrong with its line.
pub fn statements(text: &str) -> Vec<Result<Statement, PresetError>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], "");
    let mut lines = (1..).zip(text.lines().map(str::trim));
    let mut statements = Vec::new();
    while let Some((line, content)) = lines.next() {
        // A preset that is pasted from a forum may bring its code fence along.
        if content.is_empty() || content.starts_with('#') || content.starts_with("```") {
            continue;
        }
        let Some((key, value)) = content.split_once(['=', ':']) else {
            let start: String = content.chars().take(40).collect();
            statements
                .push(Err(PresetError::on_line(line, format!("write id = value, as in pitch = 7, not {start:?}"))));
            continue;
        };
        let mut value = value.trim().to_owned();
        if let Some(fence) = ["\"\"\"", "'''"].into_iter().find(|fence| value.starts_with(fence)) {
            let mut is_closed = value.matches(fence).count() > 1;
            while !is_closed && let Some((_, more)) = lines.next() {
                value.extend(["\n", more]);
                is_closed = more.contains(fence);
            }
        }
        let key = key.trim().trim_matches(QUOTES).to_lowercase().replace([' ', '-'], "_").replace('#', "_sharp");
        statements.push(match read_value(&value) {
            Some(text) => {
                Ok(Statement { line, key, value: text.split_whitespace().collect::<Vec<_>>().join(" "), text })
            }
            None => Err(PresetError::on_line(line, format!("the value of {key} must begin and end with one quote"))),
        });
    }
    statements
}

/// A value as plain text, or nothing if its quotes do not pair.
fn read_value(typed: &str) -> Option<String> {
    let table = format!("value = {typed}").parse::<toml::Table>().ok();
    Some(match table.as_ref().and_then(|table| table.get("value")) {
        Some(toml::Value::String(text)) => text.clone(),
        Some(toml::Value::Integer(number)) => number.to_string(),
        _ => match typed.strip_prefix(QUOTES) {
            Some(quoted) => {
                let (text, rest) = quoted.rsplit_once(QUOTES)?;
                (rest.trim().is_empty() || rest.trim().starts_with('#')).then(|| text.to_owned())?
            }
            None => typed.split('#').next()?.to_owned(),
        },
    })
}

/// Text as a TOML string.
pub fn quote(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// Text as a TOML string of several lines.
pub fn quote_lines(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\n' | '\t' => letter.to_string(),
        _ if letter.is_control() || "\"\\\u{200b}".contains(letter) => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"\"\"\n{}\"\"\"", text.chars().map(escape).collect::<String>())
}
