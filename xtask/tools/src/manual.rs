//! The manual's page of parameters, made from their one declaration.

use sassafras_engine::parameters::Group;
use sassafras_engine::{DECLARATIONS, Declaration};

/// Where the page is kept.
pub const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/parameters.md");

const INTRODUCTION: &str = "\
# Parameters

<!-- Written by `cargo xtask manual` from engine/src/parameters/table.rs. Edit that file, not this one. -->

A host shows the name. The command line takes the id, as in `--set formant_follow=100`. A number can be typed with or
without its unit, and a choice in any letter case. A host stops a number at the end of its range; the command line
refuses one beyond it.
";

const TABLE_HEAD: &str = "| Name | Id | Range | Default | Meaning |\n| --- | --- | --- | --- | --- |\n";

/// The page, with a table for each group.
pub fn page() -> String {
    let mut groups: Vec<Group> = DECLARATIONS.iter().map(|parameter| parameter.group).collect();
    groups.sort_by_key(|&group| group as usize);
    groups.dedup();
    let tables = groups.into_iter().map(|group| {
        let rows: String = DECLARATIONS.iter().filter(|parameter| parameter.group == group).map(row).collect();
        format!("\n## {group:?}\n\n{TABLE_HEAD}{rows}")
    });
    INTRODUCTION.to_owned() + &tables.collect::<String>()
}

fn row(parameter: &Declaration) -> String {
    let Declaration { name, id, help, .. } = parameter;
    let default = format!("{} {}", parameter.format(parameter.default), parameter.unit());
    let note = if parameter.is_automatable() { "" } else { " It cannot be automated." };
    format!("| {name} | `{id}` | {} | {} | {help}{note} |\n", parameter.describe_range(), default.trim_end())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_page_of_parameters_is_current() {
        // Git may have checked the page out with Windows line ends.
        let kept = std::fs::read_to_string(super::PATH).unwrap_or_default().replace("\r\n", "\n");
        assert!(kept == super::page(), "docs/parameters.md is out of date; run `cargo xtask manual`");
    }
}
