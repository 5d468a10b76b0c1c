//! Variables of different shapes in one array, as the solution of a model holds them.
//!
//! Each cell of each variable has a label such as `x[sector='A01']`, or `gdp` for a single number.

use super::lexer::{Token, tokens};
use crate::data::{Array, Cell, Diagnostic, Dim, Labels, MISSING, Result, cell_count};

/// The dimension along which variables lie.
pub const VARIABLE: &str = "variable";

pub fn pack<'a>(variables: impl IntoIterator<Item = (&'a str, &'a Array)>) -> Result<Array> {
    let (mut labels, mut values) = (Vec::new(), Vec::new());
    for (name, array) in variables {
        labels.extend((0..array.len()).map(|at| format!("{name}{}", array.cell(at))));
        values.extend_from_slice(array.values());
    }
    Array::new(vec![Dim::new(VARIABLE, Labels::new(labels)?)], values)
}

/// The variable `name`, with its own dimensions in place of [`VARIABLE`].
pub fn unpack(packed: &Array, name: &str) -> Result<Array> {
    let axis = packed.axis(VARIABLE)?;
    let labels = &packed.dims()[axis].labels;
    if labels.contains(name) {
        return packed.pick(VARIABLE, name);
    }
    let cells: Vec<Cell> =
        labels.iter().filter_map(|label| cell_of(label.strip_prefix(name)?)).collect();
    let Some(first) = cells.first() else {
        let names = Labels::distinct(labels.iter().filter_map(|label| label.split('[').next()));
        let message = format!("the solution has no variable `{name}`");
        return Err(Diagnostic::unknown("unknown_label", message, name, names.iter()));
    };
    let dim = |(dim, _)| Dim::of(dim, cells.iter().filter_map(|cell| cell.get(dim)));
    let own: Vec<Dim> = first.iter().map(dim).collect();
    let every = (0..cell_count(&own)?).map(|at| format!("{name}{}", Cell::at(&own, at)));
    let full = packed.reindexed(&Dim::of(VARIABLE, every), MISSING)?;
    full.with_dims([&packed.dims()[..axis], &own, &packed.dims()[axis + 1..]].concat())
}

/// The variable, and the cell of it, that a label stands for.
pub fn locate(label: &str) -> (&str, Cell) {
    let parts = label.find('[').and_then(|at| Some((&label[..at], cell_of(&label[at..])?)));
    parts.unwrap_or((label, Cell::default()))
}

fn cell_of(text: &str) -> Option<Cell> {
    let tokens = tokens(text.strip_prefix('[')?).ok()?;
    let pairs = tokens.chunks_exact(4).map(|pair| match (&pair[0].0, &pair[2].0) {
        (Token::Name(dim), Token::Text(label)) => Some((dim, label)),
        _ => None,
    });
    pairs.collect::<Option<Cell>>().filter(|cell| !cell.is_empty())
}
