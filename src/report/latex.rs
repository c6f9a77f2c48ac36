//! The report's tables as LaTeX that needs no package, and fits the pages of an `article`.

use super::counts::Count;
use super::figure::Figure;
use super::grid::Grid;
use super::tables::{self, CHIEF, Cell, Table};
use super::text::{latex_text, typeset};
use super::uncertainty::sensitivities;

/// A table goes on in another `tabular` after so many lines, where a page may break, or so many characters across.
const LINES_A_PIECE: usize = 24;
const CHARACTERS_ACROSS: usize = 76;
/// A longer label is wrapped, in a column of this width.
const LABEL_CHARACTERS: usize = 22;
const LABEL_WIDTH: &str = "11em";
/// The room between two columns, in characters.
const GAP: usize = 3;

const OPENING: &str = r"% Compile this file on its own, or \input it: its tables need no package.
\expandafter\ifx\csname @notprerr\endcsname\documentclass
  \def\majmapend{}
\else
  \documentclass{article}\begin{document}\def\majmapend{\end{document}}
\fi
";

/// Also spells out what the standard fonts lack.
fn escaped(text: &str) -> String {
    let spelled = |c: char| match c {
        'µ' => r"$\mu$".to_owned(),
        '²' => "$^2$".to_owned(),
        '·' => r"$\cdot$".to_owned(),
        'À'..='ÿ' if !"ÐÞðþ÷".contains(c) => c.into(),
        _ if c.is_ascii() => c.into(),
        _ => format!("U+{:04X}", u32::from(c)),
    };
    latex_text(text).chars().map(spelled).collect()
}

/// With each exponent as a power of ten.
fn with_powers(figures: &str) -> String {
    let (mut rest, mut done) = (figures, String::new());
    while let Some((start, _)) =
        rest.match_indices('e').find(|own| rest[..own.0].ends_with(|c: char| c.is_ascii_digit()))
    {
        let after = &rest[start + 1..];
        let length = after.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(after.len());
        done += &if length > 0 {
            format!(r"{}$\cdot10^{{{}}}$", &rest[..start], &after[..length])
        } else {
            rest[..=start].into()
        };
        rest = &after[length..];
    }
    done + rest
}

fn set(cell: &Cell) -> String {
    let text = escaped(&cell.text_with(typeset));
    if cell.value().is_some() { with_powers(&text) } else { text }
}

fn width(table: &Table, column: usize) -> usize {
    let cells = table.body.iter().chain(&table.foot).map(|line| line[column].text_with(typeset));
    let texts = cells.chain([table.head[column].0.clone(), typeset(&table.head[column].1)]);
    texts.map(|text| text.chars().count() + usize::from(text.contains("e-"))).max().unwrap_or(0)
}

/// The pieces of a table that is narrow enough, each under the headings.
fn pieces(table: &Table) -> String {
    let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let lines = |part: &[Vec<Cell>]| String::from_iter(part.iter().map(|cells| line(cells.iter().map(set).collect())));
    let (headings, units): (Vec<_>, Vec<_>) =
        table.head.iter().map(|own| (escaped(&own.0), escaped(&typeset(&own.1)))).unzip();
    let head = line(headings) + &if units.concat().is_empty() { String::new() } else { line(units) };
    let is_wrapped = width(table, 0) > LABEL_CHARACTERS;
    let first = if is_wrapped { format!("p{{{LABEL_WIDTH}}}") } else { "l".into() };
    let rest: String = (1..table.head.len()).map(|column| if table.is_numeric(column) { 'r' } else { 'l' }).collect();
    let parts: Vec<_> = table.body.chunks(if is_wrapped { LINES_A_PIECE / 2 } else { LINES_A_PIECE }).collect();
    let piece = |(position, part): (usize, &&[Vec<Cell>])| {
        let foot = if position + 1 == parts.len() && !table.foot.is_empty() {
            lines(&table.foot) + "\\hline\n"
        } else {
            String::new()
        };
        let body = lines(part);
        format!(
            "\\noindent\\begin{{tabular}}{{{first}{rest}}}\n\\hline\n{head}\\hline\n{body}\\hline\n{foot}\\end{{tabular}}\\par\\medskip\n"
        )
    };
    parts.iter().enumerate().map(piece).collect()
}

/// A table under its title. Columns that do not fit follow below, after the first column again.
fn titled(title: &str, table: &Table) -> String {
    let (mut groups, mut used) = (Vec::<Vec<usize>>::new(), CHARACTERS_ACROSS);
    for column in 1..table.head.len() {
        let own = width(table, column) + GAP;
        if used + own > CHARACTERS_ACROSS {
            groups.push(vec![0]);
            used = width(table, 0).min(LABEL_CHARACTERS) + GAP;
        }
        used += own;
        groups.iter_mut().rev().take(1).for_each(|group| group.push(column));
    }
    let body: String = groups.iter().map(|columns| pieces(&table.with_only(columns))).collect();
    if body.is_empty() {
        body
    } else {
        format!("\n\\noindent\\textbf{{{}}}\\par\\nobreak\\smallskip\n{body}", escaped(title))
    }
}

pub fn document(grid: &Grid) -> String {
    let asked = Figure::ALL.into_iter().filter(|figure| grid.manifest.figures.iter().any(|key| key == figure.key()));
    let figures = tables::given(grid, &Vec::from_iter(CHIEF.into_iter().chain(asked)));
    let mut text = [
        titled("Geometric means", &tables::means(grid, &figures)),
        titled("Gains as modelled; above 1 the first row is ahead", &tables::gains(grid, &figures)),
        titled("From the published model to the full one", &tables::ladder(grid, &figures)),
        titled("Each technology's own figures", &tables::counts(grid, &grid.rows())),
    ]
    .concat();
    text.extend(
        sensitivities(grid).iter().map(|own| titled("Uncertain figures", &tables::uncertainty(grid, own, &figures))),
    );
    for row in grid.rows() {
        let own: Vec<Figure> = figures.iter().copied().filter(|&figure| grid.unit(row, figure).is_some()).collect();
        let table = tables::results(grid, &[row], &own, &Count::among(grid, &[row]));
        let columns: Vec<usize> = (0..table.head.len() - 1).filter(|&column| column != 1).collect();
        text += &titled(&format!("Each circuit: {}", grid.manifest.label(row)), &table.with_only(&columns));
    }
    format!(
        "{OPENING}\\begingroup\\scriptsize\\setlength{{\\tabcolsep}}{{4pt}}\\par\n{text}\n\\endgroup\n\\majmapend\n"
    )
}
