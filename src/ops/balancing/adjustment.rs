//! One adjustment of `prepare_prior`: what it does, and how it explains a cell.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::chooses;
use crate::data::written::OneOrMany;
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Labels, Result, Selection, Term, Tolerance, common_unit,
    number, text,
};
use crate::methods::balancing::Sums;
use crate::ops::{Input, Inputs, Trail};

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Adjustment {
    /// A label or a list of labels by dimension; a dimension left out is taken whole.
    #[serde(rename = "where", default)]
    cells: Selection,
    /// The new value: a number, or an array that has the cells.
    set: Option<Input>,
    /// The factor to multiply by.
    scale: Option<Input>,
    /// The value for cells that are zero.
    fill_zeros: Option<Input>,
    /// A total to share out.
    spread: Option<Spread>,
    /// The new totals of the rows, of the columns or of the whole table.
    scale_negatives: Option<Input>,
    /// Moves negative cells off the diagonal to the opposite cell.
    #[serde(default)]
    transpose_negatives: bool,
    /// The amount added where the first listed row meets the first listed column.
    rectangle: Option<Input>,
    /// A line to part by sign.
    split_signs: Option<SplitSigns>,
    /// Why the cells are changed.
    reason: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Spread {
    /// What the chosen cells must add up to.
    total: Input,
    /// The key: an array that has the chosen cells' labels.
    weights: Input,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct SplitSigns {
    /// The dimension and the label of the line.
    line: IndexMap<String, String>,
    /// The label for its positive cells.
    positive: String,
    /// The label for the sizes of its negative cells.
    negative: String,
}

pub(super) enum Kind<'a> {
    Set(&'a Input),
    Scale(&'a Input),
    FillZeros(&'a Input),
    Spread(&'a Spread),
    ScaleNegatives(&'a Input),
    TransposeNegatives,
    Rectangle(&'a Input),
    /// With the dimension and the label of its line.
    SplitSigns(&'a SplitSigns, &'a str, &'a str),
}

impl Adjustment {
    pub fn kind(&self) -> Result<(Kind<'_>, &'static str)> {
        let invalid = |message, help| Err(Diagnostic::new("invalid_value", message).help(help));
        let split = match &self.split_signs {
            Some(split) if split.line.len() != 1 || !self.cells.0.is_empty() => {
                return invalid(
                    "`split_signs` takes one whole line",
                    "Write `line: {dimension: label}`, and no `where`.",
                );
            }
            split => split.as_ref().and_then(|split| Some((split, split.line.first()?))),
        };
        let lengths = || self.cells.0.values().map(|labels| labels.len());
        if self.rectangle.is_some() && lengths().filter(|&length| length != 1).ne([2, 2]) {
            return invalid(
                "`rectangle` needs two rows and two columns",
                "List two labels of each in `where`.",
            );
        }
        let kinds = [
            (self.set.as_ref().map(Kind::Set), "set"),
            (self.scale.as_ref().map(Kind::Scale), "scale"),
            (self.fill_zeros.as_ref().map(Kind::FillZeros), "fill_zeros"),
            (self.spread.as_ref().map(Kind::Spread), "spread"),
            (self.scale_negatives.as_ref().map(Kind::ScaleNegatives), "scale_negatives"),
            (self.transpose_negatives.then_some(Kind::TransposeNegatives), "transpose_negatives"),
            (self.rectangle.as_ref().map(Kind::Rectangle), "rectangle"),
            (split.map(|(split, (dim, label))| Kind::SplitSigns(split, dim, label)), "split_signs"),
        ];
        let names = text::list(kinds.iter().map(|kind| kind.1));
        let mut given = kinds.into_iter().filter_map(|(kind, name)| Some((kind?, name)));
        match (given.next(), given.next()) {
            (Some(one), None) => Ok(one),
            _ => Err(Diagnostic::new("conflicting_keys", "an adjustment does exactly one thing")
                .help(format!("Give one of {names}."))),
        }
    }

    fn reason(&self, name: &str) -> String {
        self.reason.as_ref().map_or(format!("`{name}`"), |reason| format!("`{name}`: {reason}"))
    }

    pub fn apply(&self, inputs: Inputs, before: &Array, audit: &mut Audit) -> Result<Array> {
        let ((kind, name), dims, old) = (self.kind()?, before.dims(), before.values());
        let chosen = self.cells.offsets(dims)?;
        let amount = |input: &Input, at: usize| {
            inputs.array(input)?.get(&before.cell(at)).map_err(input.blame())
        };
        if let Kind::Set(input)
        | Kind::FillZeros(input)
        | Kind::Rectangle(input)
        | Kind::Spread(Spread { total: input, .. }) = kind
        {
            common_unit([("`input`", before), (&input.name(), inputs.array(input)?)])
                .map_err(input.blame())?;
        }
        let mut after = before.clone();
        let new = after.values_mut();
        match kind {
            Kind::Set(input) => {
                chosen.iter().try_for_each(|&at| amount(input, at).map(|x| new[at] = x))?
            }
            Kind::Scale(input) => {
                chosen.iter().try_for_each(|&at| amount(input, at).map(|x| new[at] *= x))?
            }
            Kind::FillZeros(input) => {
                let mut zeros = chosen.iter().filter(|&&at| old[at] == 0.0);
                zeros.try_for_each(|&at| amount(input, at).map(|x| new[at] = x))?;
            }
            Kind::Spread(Spread { total, weights: key }) => {
                let weights: Vec<f64> =
                    chosen.iter().map(|&at| amount(key, at)).collect::<Result<_>>()?;
                let (total, all) = (inputs.scalar(total)?, number::sum(weights.iter().copied()));
                require_divisor(all, "the weights of the chosen cells").map_err(key.blame())?;
                chosen.iter().zip(weights).for_each(|(&at, weight)| new[at] = total * weight / all);
                let spread = || chosen.iter().map(|&at| new[at]);
                let sums = (number::sum(spread()), total, number::sum(spread().map(f64::abs)));
                audit.verify("`spread` meets its total", Tolerance::default(), [sums], |_| {
                    String::new()
                })?;
            }
            Kind::ScaleNegatives(input) => {
                let totals = Sums::margin(name, before, inputs.numbers(input)?)
                    .map_err(input.blame())?
                    .targets;
                let sums = before.sum_over(&names(&before.dims_except(&names(totals.dims()))))?;
                for &at in chosen.iter().filter(|&&at| old[at] < 0.0) {
                    let cell = before.cell(at);
                    require_divisor(sums.get(&cell)?, &format!("the cells in the line of {cell}"))?;
                    new[at] *= totals.get(&cell)? / sums.get(&cell)?;
                }
            }
            Kind::TransposeNegatives => {
                let accounts = before.square("`input`")?.1;
                for &at in chosen.iter().filter(|&&at| old[at] < 0.0) {
                    let across = opposite(&before.cell(at), &accounts)?.offset(dims)?;
                    if across != at {
                        new[at] -= old[at];
                        new[across] -= old[at];
                    }
                }
                let gaps = |table: &Array| -> Result<Vec<f64>> {
                    let table = table.square("`input`")?.0;
                    let (rows, columns) = table.dims().split_at(accounts.len());
                    let (receipts, payments) =
                        (table.sum_over(&names(columns))?, table.sum_over(&names(rows))?);
                    Ok(receipts
                        .values()
                        .iter()
                        .zip(payments.values())
                        .map(|(r, p)| r - p)
                        .collect())
                };
                let size = before.largest();
                let triples =
                    gaps(&after)?.into_iter().zip(gaps(before)?).map(|(a, b)| (a, b, size));
                let place = |at| Cell::at(&accounts, at).to_string();
                audit.verify(
                    "each row less its column is kept",
                    Tolerance::default(),
                    triples,
                    place,
                )?;
            }
            Kind::Rectangle(input) => {
                let delta = inputs.scalar(input)?;
                chosen.iter().for_each(|&at| new[at] += self.corner_sign(&before.cell(at)) * delta);
                let size = before.largest().max(delta.abs());
                for dim in
                    self.cells.0.iter().filter(|(_, labels)| labels.len() == 2).map(|side| side.0)
                {
                    let (now, then) = (after.sum_over(&[dim])?, before.sum_over(&[dim])?);
                    let triples =
                        now.values().iter().zip(then.values()).map(|(&a, &b)| (a, b, size));
                    let name = format!("`rectangle` keeps the sums over `{dim}`");
                    audit.verify(name, Tolerance::default(), triples, |at| {
                        now.cell(at).to_string()
                    })?;
                }
            }
            Kind::SplitSigns(split, dim, label) => {
                return split.apply(before, dim, label, &self.reason(name), audit);
            }
        }
        after.require_finite("the adjusted prior")?;
        for (at, (&old, &new)) in
            old.iter().zip(after.values()).enumerate().filter(|(_, (a, b))| a != b)
        {
            audit.change(before.cell(at), old, new, self.reason(name));
        }
        Ok(after)
    }

    /// `old` gives the working of a cell of `before`.
    pub fn explain(
        &self,
        trail: &Trail,
        before: &Array,
        cell: &Cell,
        old: &dyn Fn(&Cell) -> Result<Term>,
    ) -> Result<Term> {
        let (kind, name) = self.kind()?;
        let all = |cells: &Selection, term: &dyn Fn(&Cell) -> Result<Term>| -> Result<Term> {
            let terms = cells.offsets(before.dims())?.into_iter().map(|at| term(&before.cell(at)));
            Ok(Term::sum(terms.collect::<Result<Vec<_>>>()?))
        };
        let is_moved =
            |at: &Cell| before.get(at).map(|value| value < 0.0 && chooses(&self.cells, at));
        let term = match kind {
            Kind::SplitSigns(split, dim, label) => {
                let whole = || old(&cell.with(dim, label));
                let signed = match cell.label(dim)? {
                    own if own == split.positive => whole()?,
                    own if own == split.negative => whole()?.negated(),
                    _ => return old(cell),
                };
                Term::function("maximum", signed.value.max(0.0), [signed, Term::constant(0.0)])
            }
            Kind::TransposeNegatives => {
                let across = opposite(cell, &before.square("`input`")?.1)?;
                match (across != *cell && is_moved(cell)?, across != *cell && is_moved(&across)?) {
                    (false, false) => return old(cell),
                    (false, true) => Term::sum([old(cell)?, old(&across)?.negated()]),
                    (true, true) => old(&across)?.negated(),
                    (true, false) => Term::derived("", 0.0, [old(cell)?]),
                }
            }
            _ if !chooses(&self.cells, cell) => return old(cell),
            Kind::FillZeros(_) if before.get(cell)? != 0.0 => return old(cell),
            Kind::ScaleNegatives(_) if !is_moved(cell)? => return old(cell),
            Kind::Set(input) | Kind::FillZeros(input) => trail.cell(input, cell)?,
            Kind::Scale(input) => Term::product([old(cell)?, trail.cell(input, cell)?]),
            Kind::Spread(Spread { total, weights }) => {
                let weighted =
                    Term::product([trail.cell(total, cell)?, trail.cell(weights, cell)?]);
                Term::quotient(weighted, all(&self.cells, &|at| trail.cell(weights, at))?)
            }
            Kind::ScaleNegatives(input) => {
                let totals = trail.array(input)?.facing(before.dims())?;
                let own = cell.iter().filter(|(dim, _)| totals.find_axis(dim).is_some());
                let line =
                    own.map(|(dim, label)| (dim.to_owned(), OneOrMany(vec![label.to_owned()])));
                let growth =
                    Term::quotient(trail.cell(input, cell)?, all(&Selection(line.collect()), old)?);
                Term::product([old(cell)?, growth])
            }
            Kind::Rectangle(input) => {
                let delta = Term::product([
                    Term::constant(self.corner_sign(cell)),
                    trail.cell(input, cell)?,
                ]);
                Term::sum([old(cell)?, delta])
            }
        };
        Ok(term.labelled(self.reason(name)))
    }

    fn corner_sign(&self, cell: &Cell) -> f64 {
        let is_first =
            |(dim, labels): (&String, &OneOrMany<String>)| cell.get(dim) == Some(&labels[0]);
        self.cells.0.iter().map(|side| if is_first(side) { 1.0 } else { -1.0 }).product()
    }
}

impl SplitSigns {
    fn apply(
        &self,
        before: &Array,
        dim: &str,
        label: &str,
        reason: &str,
        audit: &mut Audit,
    ) -> Result<Array> {
        let old = before.dim(dim)?;
        let place = old.locate(label)?;
        let line = before.select(dim, [label])?;
        let part = |name: &str, sign: f64| {
            line.map(|cell| (sign * cell).max(0.0))
                .with_dim(before.axis(dim)?, Dim::of(dim, [name]))
        };
        let parts = [part(&self.positive, 1.0)?, part(&self.negative, -1.0)?];
        let mut labels: Vec<&str> = old.labels.iter().collect();
        labels.splice(place..=place, [self.positive.as_str(), &self.negative]);
        let others = before.select(dim, old.labels.iter().filter(|other| *other != label))?;
        let after = Array::concat(dim, &[&[others], &parts[..]].concat())?
            .select(dim, Labels::new(labels)?.iter())?;
        let [plus, minus] = [after.pick(dim, &self.positive)?, after.pick(dim, &self.negative)?];
        let nets = (0..line.len())
            .map(|at| (plus.values()[at] - minus.values()[at], line.values()[at], 0.0));
        let name = format!("`{}` less `{}` is `{label}`", self.positive, self.negative);
        audit.verify(name, Tolerance::default(), nets, |at| line.cell(at).to_string())?;
        for (at, &value) in line.values().iter().enumerate().filter(|(_, value)| **value < 0.0) {
            audit.change(line.cell(at).with(dim, &self.negative), value, -value, reason);
        }
        Ok(after)
    }
}

fn names(dims: &[Dim]) -> Vec<String> {
    dims.iter().map(|dim| dim.name.clone()).collect()
}

/// The cell of a square table with payer and payee swapped.
fn opposite(cell: &Cell, accounts: &[Dim]) -> Result<Cell> {
    accounts.iter().try_fold(cell.clone(), |across, dim| {
        let user = dim.user_side().name;
        Ok(across.with(&dim.name, cell.label(&user)?).with(&user, cell.label(&dim.name)?))
    })
}

fn require_divisor(sum: f64, what: &str) -> Result<()> {
    if sum != 0.0 && sum.is_finite() {
        return Ok(());
    }
    Err(Diagnostic::new("division_by_zero", format!("the sum of {what} is {}", number::seen(sum)))
        .help("Choose other cells, or `set` them."))
}
