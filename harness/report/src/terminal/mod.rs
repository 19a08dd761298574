//! Text for a terminal. It carries colour codes, which the caller strips for pipes and files.

mod campaign;
mod case;
mod error;

pub use campaign::{progress, summary};
pub use case::record;
pub use error::error;

use crate::printable;
use anstyle::{AnsiColor, Style};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const BAD: Style = AnsiColor::Red.on_default();
const GOOD: Style = AnsiColor::Green.on_default();
const WARN: Style = AnsiColor::Yellow.on_default();

fn paint(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

/// Aligns rows in columns under a bold heading.
pub fn table<const N: usize>(heading: [&str; N], rows: &[[String; N]]) -> String {
    let heading = heading.map(str::to_owned);
    let all = || std::iter::once(&heading).chain(rows);
    let widths: [usize; N] =
        std::array::from_fn(|at| all().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |(row, number): (&[String; N], usize)| {
        let cells: String =
            row.iter().zip(widths).map(|(c, width)| format!("{c:width$}  ")).collect();
        paint(if number == 0 { BOLD } else { Style::new() }, cells.trim_end()) + "\n"
    };
    all().zip(0..).map(line).collect()
}
