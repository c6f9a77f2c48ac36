//! The elements and texts of an XML file, each with the path that leads to it.

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;

use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::limits::{NESTING, within};

/// Calls `close` at the end of each element, with the names of the open ones, its own text and its line.
pub fn visit(text: &str, mut close: impl FnMut(&[&str], &str, usize) -> Result<()>) -> Result<()> {
    let (mut reader, mut path, mut content) = (Reader::from_str(text), Vec::new(), String::new());
    let (mut start, mut line) = (0, 1);
    loop {
        let refuse =
            |cause: &dyn std::fmt::Display| Error::input(format!("not valid XML: {}", shown(&cause.to_string())));
        let event = reader.read_event().map_err(|error| refuse(&error).at_line(line))?;
        let end = (reader.buffer_position() as usize).min(text.len());
        let tag = text.get(start..end).unwrap_or_default();
        let name = tag.split(|c: char| "<>/".contains(c) || c.is_whitespace()).nth(1).unwrap_or_default();
        let mut take = || -> Result<()> {
            if matches!(event, Event::Start(_) | Event::Empty(_)) {
                path.push(name);
                content.clear();
                within(path.len(), NESTING, "nested elements")?;
            }
            match &event {
                Event::End(_) | Event::Empty(_) => {
                    close(&path, content.trim(), line)?;
                    path.pop();
                    content.clear();
                }
                Event::Text(part) => content.push_str(part),
                Event::CData(part) => content.push_str(part),
                Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(|error| refuse(&error))? {
                    Some(character) => content.push(character),
                    None => content.push_str(resolve_xml_entity(entity).ok_or_else(|| refuse(&"an unknown entity"))?),
                },
                Event::Eof if !path.is_empty() => {
                    return Err(refuse(&format!("the file ends inside <{}>", path.join("><"))));
                }
                _ => {}
            }
            Ok(())
        };
        take().map_err(|error| error.at_line(line))?;
        if event == Event::Eof {
            return Ok(());
        }
        (start, line) = (end, line + tag.matches('\n').count());
    }
}
