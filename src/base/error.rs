//! The one error type: a cause, and where in which file it lies.

use std::fmt;

/// The result of anything in this crate that can fail.
///
/// ```
/// use majmap::Circuit;
/// let circuit: majmap::Result<_> = Circuit::read("tt:E8");
/// assert!(circuit.is_ok());
/// ```
pub type Result<T> = std::result::Result<T, Error>;

/// Who has to act on an [`Error`].
///
/// ```
/// use majmap::{Circuit, ErrorKind};
/// assert_eq!(Circuit::read("gen:nothing").unwrap_err().kind(), ErrorKind::Input);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, name or option is wrong, or past a stated limit.
    Input,
    /// No result was found within a bound that the caller set.
    Unmet,
    /// A checker refused a result.
    Rejected,
}

/// A failure, with the file and line where one is at fault.
///
/// Errors and warnings name an option by its field, as in "option `undriven = zero`".
///
/// ```
/// use majmap::Circuit;
/// let error = Circuit::read("missing.blif").unwrap_err();
/// assert!(error.to_string().starts_with("missing.blif: cannot be read"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    file: Option<String>,
    line: Option<usize>,
}

impl Error {
    fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), file: None, line: None }
    }

    /// A fault in a file, a name or an option.
    ///
    /// ```
    /// use majmap::Error;
    /// assert_eq!(Error::input("too wide").to_string(), "too wide");
    /// ```
    pub fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn unmet(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unmet, cause)
    }

    pub(crate) fn rejected(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rejected, cause)
    }

    /// Sets the line, counted from 1, unless a deeper caller already has.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// For an error in a translation, whose lines the user never sees.
    pub(crate) fn without_line(self) -> Self {
        Self { line: None, ..self }
    }

    /// Sets the file, unless a deeper caller already has.
    ///
    /// ```
    /// use majmap::Error;
    /// assert_eq!(Error::input("too wide").in_file("a.v").to_string(), "a.v: too wide");
    /// ```
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Who has to act.
    ///
    /// ```
    /// use majmap::{Error, ErrorKind};
    /// assert_eq!(Error::input("too wide").kind(), ErrorKind::Input);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("missing.blif").unwrap_err().file(), Some("missing.blif"));
    /// ```
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line at fault, counted from 1.
    ///
    /// ```
    /// use majmap::Program;
    /// assert_eq!(Program::from_bytes(b".plim 1\nnonsense").unwrap_err().line(), Some(2));
    /// ```
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}:{line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

/// The tail of a message about a mistyped `word`: the nearest known name, or nothing.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = word.to_lowercase();
    // Jaro's measure misses two swapped letters in a short word.
    let is_one_slip = |name: &str| word.len() > 2 && strsim::osa_distance(&word, name) <= 1;
    let likeness = |name: &str| strsim::jaro_winkler(&word, name) + f64::from(is_one_slip(name));
    known
        .into_iter()
        .map(|name| (likeness(&name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.7)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}
