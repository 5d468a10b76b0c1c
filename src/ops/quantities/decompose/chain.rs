//! The model of a decomposition, evaluated in mixed states. Products and factorisations that states
//! share are made once.

use std::collections::HashMap;

use super::{Composition, Decompose};
use crate::data::written::Shaped;
use crate::data::{Array, Diagnostic, Dim, Result, dim_names, text};
use crate::methods::leontief::Side;
use crate::methods::quantities::orders;
use crate::ops::Input;
use crate::ops::quantities::sheet::{Sheet, System, times, weighted};

#[derive(Clone, Copy, PartialEq)]
enum Action {
    CellByCell,
    Matrix,
    Inverse,
    /// The inverse of the trade ratio model, which three factors make up.
    TradeInverse,
}

struct Link {
    factor: usize,
    action: Action,
    /// For a square table, one side.
    dims: Vec<Dim>,
}

pub struct Chain<'a> {
    names: Vec<&'a String>,
    links: Vec<Link>,
    kept: Vec<Dim>,
    /// By link and the state of the factors from it on: the entry of their product.
    products: HashMap<(usize, usize), String>,
    systems: HashMap<(usize, usize), System>,
}

fn observed(factor: usize, state: usize) -> String {
    format!("{}_{factor}", if state >> factor & 1 == 1 { "second" } else { "first" })
}

impl<'a> Chain<'a> {
    /// Defines `first_k` and `second_k` for each factor `k`.
    pub fn read(op: &'a Decompose, sheet: &mut Sheet<'a>) -> Result<Chain<'a>> {
        let (mut links, mut varies) = (Vec::<Link>::new(), false);
        let trade = op.coefficients().filter(|_| op.model == Composition::TradeRatio);
        for (factor, given) in op.factors.values().enumerate() {
            let (input, is_inverse) = match given {
                Shaped::Single(input) => (input, trade == Some(factor)),
                Shaped::Map(inverse) => (&inverse.inverse_of, true),
                Shaped::List(never) => match *never {},
            };
            varies |= sheet.inputs.array(input)?.find_axis(&op.over).is_some();
            let first = observe(op, sheet, factor, input).map_err(input.blame())?;
            if trade.is_some_and(|a| factor == a + 1 || factor == a + 2) {
                first
                    .aligned(&links[links.len() - 1].dims, ["the coefficients", &input.name()])
                    .map_err(input.blame())?;
                continue;
            }
            links.push(match (first.square(&input.name()), is_inverse) {
                (Ok((_, dims)), true) => Link {
                    factor,
                    action: if trade.is_some() { Action::TradeInverse } else { Action::Inverse },
                    dims,
                },
                (Ok((_, dims)), false) => Link { factor, action: Action::Matrix, dims },
                (Err(error), true) => return Err(input.blame()(error)),
                (Err(_), false) => {
                    Link { factor, action: Action::CellByCell, dims: first.dims().to_vec() }
                }
            });
        }
        if !varies {
            return Err(Diagnostic::new(
                "unknown_dimension",
                format!("no factor has the dimension `{}`", op.over),
            )
            .at_argument("over"));
        }
        let all = || links.iter().flat_map(|link| &link.dims);
        let find = |name: &String| {
            let unknown = || {
                Diagnostic::unknown(
                    "unknown_dimension",
                    format!("no factor has the dimension `{name}`"),
                    name,
                    all().map(|dim| &dim.name),
                )
            };
            all()
                .find(|dim| &dim.name == name)
                .cloned()
                .ok_or_else(|| unknown().at_argument("keep"))
        };
        let kept = op
            .keep
            .as_ref()
            .map_or_else(|| Ok(links[0].dims.clone()), |names| names.iter().map(find).collect())?;
        Ok(Chain {
            names: op.factors.keys().collect(),
            links,
            kept,
            products: HashMap::new(),
            systems: HashMap::new(),
        })
    }

    /// The entry of the model's result in `state`.
    pub fn result(&mut self, sheet: &mut Sheet, state: usize) -> Result<String> {
        self.product(sheet, 0, state)
    }

    /// The entry of the result's change if the inverse that holds `factor` changes by `L change L`,
    /// with the two inverses in the states `ends`. The dimensions `more` of `change` are kept.
    pub fn through_inverse(
        &mut self,
        sheet: &mut Sheet,
        factor: usize,
        change: &str,
        [left, right]: [usize; 2],
        more: &[Dim],
    ) -> Result<String> {
        let link = self.link_of(factor);
        let needed = self.needed(sheet, link, right)?;
        let mut entry = sheet.fresh_name();
        sheet.define(&entry, "the change of first-round inputs", times(change, &needed))?;
        for earlier in (0..=link).rev() {
            entry = self.apply(sheet, earlier, left, &entry, more)?;
        }
        Ok(entry)
    }

    /// The entry of how much each coefficient moves the sum of the result, between the states
    /// `ends`.
    pub fn influence(
        &mut self,
        sheet: &mut Sheet,
        factor: usize,
        [left, right]: [usize; 2],
    ) -> Result<String> {
        let (link, mut weights) = (self.link_of(factor), sheet.fresh_name());
        sheet.constant(&weights, "", Array::scalar(1.0));
        for earlier in 0..=link {
            let (Link { factor, action, dims }, ones, next) =
                (&self.links[earlier], sheet.fresh_name(), sheet.fresh_name());
            sheet.use_sectors(dims);
            sheet.constant(&ones, "", Array::filled(dims.clone(), 1.0)?);
            let (own, spread) = (observed(*factor, left), format!("{weights} * {ones}"));
            match action {
                Action::CellByCell => sheet.define(&next, "", format!("{weights} * {own}"))?,
                Action::Matrix => sheet.define(&next, "", weighted(&spread, &own))?,
                _ => {
                    let system = self.system(sheet, earlier, left)?;
                    sheet.solve(
                        &next,
                        "the effect of a unit of demand",
                        &system,
                        Side::Prices,
                        spread,
                    )?
                }
            };
            weights = next;
        }
        let (needed, entry) = (self.needed(sheet, link, right)?, sheet.fresh_name());
        let mut dims = sheet.value(&weights)?.dims().to_vec();
        dims.extend(sheet.value(&needed)?.dims_except(&dims));
        let summed = sheet.summed_to(
            &format!("{weights} * rename({needed}, $s_as_via)"),
            &dims,
            &self.links[link].dims,
        );
        sheet.define(
            &entry,
            "the supplier's effect times the user's output",
            format!("rename({summed}, $via_as_user)"),
        )?;
        Ok(entry)
    }

    fn link_of(&self, factor: usize) -> usize {
        self.links.iter().rposition(|link| link.factor <= factor).unwrap_or_default()
    }

    /// The entry of the inverse at `link` times all that follows it. Leaves its sectors as the
    /// sheet's.
    fn needed(&mut self, sheet: &mut Sheet, link: usize, state: usize) -> Result<String> {
        let (demand, entry) = (self.product(sheet, link + 1, state)?, sheet.fresh_name());
        let system = self.system(sheet, link, state)?;
        sheet.use_sectors(&self.links[link].dims);
        sheet.solve(&entry, "output", &system, Side::Quantities, demand)?;
        Ok(entry)
    }

    /// The entry of the product of the links from `link` on; 1 after the last.
    fn product(&mut self, sheet: &mut Sheet, link: usize, state: usize) -> Result<String> {
        let Some(first) = self.links.get(link).map(|link| link.factor) else {
            return Ok("1".to_owned());
        };
        if let Some(entry) = self.products.get(&(link, state >> first)) {
            return Ok(entry.clone());
        }
        let rest = self.product(sheet, link + 1, state)?;
        let entry = self.apply(sheet, link, state, &rest, &[])?;
        self.products.insert((link, state >> first), entry.clone());
        Ok(entry)
    }

    /// Multiplies `operand` by one link, and sums over the dimensions that nothing before it needs.
    fn apply(
        &mut self,
        sheet: &mut Sheet,
        link: usize,
        state: usize,
        operand: &str,
        more: &[Dim],
    ) -> Result<String> {
        let (Link { factor, action, dims }, whole, entry) =
            (&self.links[link], sheet.fresh_name(), sheet.fresh_name());
        let (own, name, given) =
            (observed(*factor, state), self.names[*factor], sheet.value(operand)?);
        if *action != Action::CellByCell
            && dims.iter().any(|dim| given.find_axis(&dim.name).is_none())
        {
            let message = format!(
                "the factor `{name}` is a matrix over {}, but the factors after it give {}",
                dim_names(dims),
                dim_names(given.dims())
            );
            return Err(Diagnostic::new("dimensions_mismatch", message).at_argument("factors"));
        }
        let is_applied = |dim: &&Dim| {
            let user = dim.user_side().name;
            dims.iter().any(|other| other.name == user)
                && given.find_axis(&dim.name).is_some()
                && given.find_axis(&user).is_none()
        };
        if let Some(dim) = dims.iter().find(is_applied) {
            let message = format!(
                "the factor `{name}` has {}, so it is no square table, and would be multiplied \
                 cell by cell along `{}`",
                dim_names(dims),
                dim.name
            );
            let help = format!(
                "For a matrix product, give the factors after it `{}`, or repeat the step with \
                 `for_each`.",
                dim.user_side().name
            );
            return Err(Diagnostic::new("dimensions_mismatch", message)
                .help(help)
                .at_argument("factors"));
        }
        sheet.use_sectors(dims);
        let label = format!("the product from `{name}` on");
        let product = match action {
            Action::CellByCell => sheet.define(&whole, &label, format!("{own} * {operand}"))?,
            Action::Matrix => sheet.define(&whole, &label, times(&own, operand))?,
            _ => {
                let system = self.system(sheet, link, state)?;
                sheet.solve(&whole, &label, &system, Side::Quantities, operand)?
            }
        };
        let needed: Vec<Dim> = self.links[..link]
            .iter()
            .flat_map(|link| &link.dims)
            .chain(&self.kept)
            .chain(more)
            .cloned()
            .collect();
        let summed = sheet.summed_to(&whole, product.dims(), &needed);
        sheet.define(&entry, "", summed)?;
        Ok(entry)
    }

    fn system(&mut self, sheet: &mut Sheet, link: usize, state: usize) -> Result<System> {
        let Link { factor, action, .. } = self.links[link];
        let width = if action == Action::TradeInverse { 3 } else { 1 };
        let key = (link, state >> factor & orders::earlier(width));
        if let Some(system) = self.systems.get(&key) {
            return Ok(system.clone());
        }
        let mut coefficients = observed(factor, state);
        if action == Action::TradeInverse {
            let formula = format!(
                "{coefficients} + diagonal(1 - (1 + {}) * (1 - {}))",
                observed(factor + 1, state),
                observed(factor + 2, state)
            );
            coefficients = sheet.fresh_name();
            sheet.define(&coefficients, "coefficient net of trade", formula)?;
        }
        let system = sheet.system(&coefficients).map_err(|error| {
            let changed: Vec<&String> = (factor..factor + width)
                .filter(|at| state >> at & 1 == 1)
                .map(|at| self.names[at])
                .collect();
            error.context(if changed.is_empty() {
                "in the first observation".to_owned()
            } else {
                format!("with {} from the second observation", text::list(changed))
            })
        })?;
        self.systems.insert(key, system.clone());
        Ok(system)
    }
}

/// Defines a factor's two observations, and returns the first.
fn observe<'a>(
    op: &Decompose,
    sheet: &mut Sheet<'a>,
    factor: usize,
    input: &'a Input,
) -> Result<Array> {
    let array = sheet.inputs.array(input)?;
    let both = sheet.fresh_name();
    sheet.input_as(&both, input, array.clone());
    for (state, label) in [(0, &op.from), (1 << factor, &op.to)] {
        let picked = if array.find_axis(&op.over).is_some() {
            array.pick(&op.over, label)?
        } else {
            array.clone()
        };
        picked.require_finite(&format!("{} in `{label}`", input.name()))?;
        let (over, label) = (op.over.clone(), label.clone());
        sheet.solved_from(&observed(factor, state), picked, &[&both], move |_, trail, cell| {
            trail.cell(input, &cell.with(&over, &label))
        });
    }
    sheet.value(&observed(factor, 0))
}
