//! What the command prints on standard output.

use std::io::{self, Write};

use sassafras_engine::Declaration;
use sassafras_presets::Library;

pub fn parameter_row(parameter: &Declaration) -> [String; 4] {
    let default = format!("default {}", parameter.format(parameter.default));
    [parameter.id.to_owned(), parameter.describe_range(), default, parameter.help.to_owned()]
}

pub fn preset_rows(library: &Library) -> Vec<[String; 3]> {
    let describe = |name: &str| match library.load(name) {
        Ok(preset) => preset.description,
        Err(error) => format!("Cannot be loaded: {error}"),
    };
    library.entries().into_iter().map(|entry| [entry.name.clone(), entry.category, describe(&entry.name)]).collect()
}

/// Prints rows in columns, at least two spaces apart.
pub fn print<const COLUMNS: usize>(rows: Vec<[String; COLUMNS]>) -> io::Result<()> {
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let mut out = io::stdout().lock();
    let printed = rows.iter().try_for_each(|row| {
        let cells: Vec<_> = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count()))
            .collect();
        writeln!(out, "{}", cells.join("  ").trim_end())
    });
    match printed {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
