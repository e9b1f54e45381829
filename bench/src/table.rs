//! Prints Markdown tables, and figures beside their targets.

/// Starts a section and its table. The cells of `columns` are separated by ` | `.
pub fn begin(title: &str, note: &str, columns: &str) {
    println!("\n## {title}\n\n{note}\n\n| {columns} |\n|{}", " --- |".repeat(columns.split(" | ").count()));
}

pub fn at_most(figure: f64, target: f64) -> String {
    format!("{figure:.2} (at most {target}: {})", verdict(figure <= target))
}

pub fn at_least(figure: f64, target: f64) -> String {
    format!("{figure:.2} (at least {target}: {})", verdict(figure >= target))
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "ok" } else { "SHORT" }
}
