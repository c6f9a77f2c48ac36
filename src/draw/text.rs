//! Users' words, made fit for a picture.

/// Without the characters that XML cannot hold.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "?")
}

/// `text` as XML character data.
pub(crate) fn escaped(text: &str) -> String {
    svg::node::Text::new(printable(text)).to_string()
}

/// At most `limit` characters. The middle goes, since the bits of a bus differ at the end.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    let (length, kept) = (text.chars().count(), limit.saturating_sub(1));
    if length <= limit {
        return text.to_owned();
    }
    text.chars().take(kept / 2).chain(['…']).chain(text.chars().skip(length - kept.div_ceil(2))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_stay_text_and_keep_their_ends() {
        assert_eq!(escaped("<a&b>\0\u{ffff}"), "&lt;a&amp;b&gt;??");
        assert_eq!(shortened("accumulator[12]", 10), "accu…r[12]");
        assert_eq!(shortened("ä[1]", 4), "ä[1]");
    }
}
