//! Text in columns.

/// The rows as lines, with each column as wide as its widest cell.
pub fn table<const N: usize>(heads: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = [heads.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|n| rows.iter().map(|row| row[n].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells =
            row.iter().zip(widths).map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count()));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A `title`, and under it each figure beside its name.
pub fn figures(title: String, rows: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    rows.into_iter().fold(title, |text, (name, figure)| format!("{text}\n  {:16} {figure}", name.as_ref()))
}
