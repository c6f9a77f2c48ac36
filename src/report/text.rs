//! Users' words where they must stay words.

/// A spreadsheet takes a field for a formula by its first character, unless an apostrophe comes before.
pub fn csv_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

pub fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '×' => r"$\times$".into(),
        '–' => "--".into(),
        // At the start of a row these would belong to the `\\` before it.
        '[' | '*' => format!("{{{c}}}"),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// A unit such as `um^2*ns` as it is printed.
pub fn typeset(unit: &str) -> String {
    let factor = |factor: &str| match factor {
        "um^2" => "µm²".to_owned(),
        "um" | "uW" | "us" | "fF/um" => factor.replace('u', "µ"),
        "ohm/um" => "ohm/µm".to_owned(),
        _ => factor.replace("^2", "²"),
    };
    unit.split('*').map(factor).collect::<Vec<_>>().join("·")
}
