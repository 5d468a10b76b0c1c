//! Sets of constraints: which cells are added up, and to what.

use indexmap::IndexMap;

use crate::data::{Array, Cell, Diagnostic, Dim, MISSING, Result, Selection, Walk};

/// For the labels of one dimension, what each adds to the offset of the sum that a cell is in;
/// `None` leaves the cell out.
pub(super) type Steps = (String, Vec<Option<usize>>);

/// One way in which cells enter the sums. Dimensions without steps are summed over.
#[derive(Debug, Clone)]
pub(super) struct Membership {
    pub coefficient: f64,
    pub steps: Vec<Steps>,
}

/// An array of sums over cells of the prior, such as the row totals.
#[derive(Debug, Clone)]
pub struct Sums {
    /// The argument that states them, for messages.
    pub name: String,
    /// The targets, or the lower limits if there is an `upper`. A missing one does not bind.
    pub targets: Array,
    pub(super) upper: Option<Array>,
    pub(super) sd: Option<Array>,
    pub(super) memberships: Vec<Membership>,
    /// Whether each sum is simply over the dimensions that the targets lack.
    pub(super) is_margin: bool,
}

impl Sums {
    /// Totals over some dimensions of `prior`, with the same labels in any order.
    pub fn margin(name: &str, prior: &Array, totals: &Array) -> Result<Sums> {
        let (totals, sides) = (totals.facing(prior.dims())?, ["the prior", &format!("`{name}`")]);
        Walk::broadcasting(totals.dims(), prior.dims(), sides)?;
        let kept = prior.dims().iter().filter(|dim| totals.find_axis(&dim.name).is_some());
        let targets = totals.broadcast(&kept.cloned().collect::<Vec<_>>(), sides)?;
        let groups = targets.dims().iter().map(|dim| (0..dim.len()).map(Some).collect()).collect();
        Ok(Sums { is_margin: true, ..Sums::grouped(name, targets, groups) })
    }

    /// The cells of a coarser table whose dimensions are named as the prior's. For each of them,
    /// `groups` holds the position in it of every label of the prior.
    pub fn grouped(name: &str, targets: Array, groups: Vec<Vec<Option<usize>>>) -> Sums {
        let dims = targets.dims();
        let steps = groups.into_iter().enumerate().map(|(axis, group)| {
            let stride: usize = dims[axis + 1..].iter().map(Dim::len).product();
            (dims[axis].name.clone(), group.iter().map(|at| at.map(|at| at * stride)).collect())
        });
        let memberships = vec![Membership { coefficient: 1.0, steps: steps.collect() }];
        Sums {
            name: name.to_owned(),
            targets,
            upper: None,
            sd: None,
            memberships,
            is_margin: false,
        }
    }

    /// Takes only the chosen cells into the sums.
    pub fn within(mut self, prior: &Array, selection: &Selection) -> Result<Sums> {
        for (name, labels) in &selection.0 {
            let dim = prior.dim(name)?;
            let mut steps = vec![None; dim.len()];
            let alone = Selection([(name.clone(), labels.clone())].into());
            for at in alone.offsets(std::slice::from_ref(dim))? {
                steps[at] = Some(0);
            }
            self.memberships.iter_mut().for_each(|m| m.steps.push((name.clone(), steps.clone())));
            self.is_margin = false;
        }
        Ok(self)
    }

    /// Turns the targets into lower limits, with `upper` above them.
    pub fn up_to(mut self, upper: &Array) -> Result<Sums> {
        self.upper = Some(upper.broadcast(self.targets.dims(), ["`lower`", "`upper`"])?);
        self.is_margin = false;
        Ok(self)
    }

    /// Lets the targets give way, each with a standard deviation; 0 keeps it exact.
    pub fn with_sd(mut self, sd: &Array) -> Result<Sums> {
        let (dims, owner) = (self.targets.dims(), format!("`{}`", self.name));
        let what = format!("the standard deviation of {owner}");
        sd.require_finite(&what)?;
        sd.require_non_negative(&what)?;
        self.sd = Some(sd.facing(dims)?.broadcast(dims, [&owner, &what])?);
        Ok(self)
    }

    /// The sums of one label of a margin's dimension, for `prior` at that label.
    pub(super) fn pick(&self, prior: &Array, dim: &str, label: &str) -> Result<Sums> {
        let sd = self.sd.as_ref().map(|sd| sd.pick(dim, label)).transpose()?;
        Ok(Sums { sd, ..Sums::margin(&self.name, prior, &self.targets.pick(dim, label)?)? })
    }

    /// One sum as it is called in messages and in the `constraint` dimension.
    pub fn label(&self, sum: &Cell) -> String {
        if sum.is_empty() { self.name.clone() } else { format!("{}: {}", self.name, sum.account()) }
    }

    /// Calls `visit(cell, sum, coefficient)` with offsets, for every cell in every sum.
    pub(super) fn for_each(&self, dims: &[Dim], mut visit: impl FnMut(usize, usize, f64)) {
        for membership in &self.memberships {
            let mut stride: usize = dims.iter().map(Dim::len).product();
            let axes = dims.iter().map(|dim| {
                stride /= dim.len();
                let member = |at| Some((at * stride, membership.step(&dim.name, at)?));
                (0..dim.len()).filter_map(member).collect()
            });
            let axes: Vec<Vec<(usize, usize)>> = axes.collect();
            descend(&axes, (0, 0), &mut |cell, sum| visit(cell, sum, membership.coefficient));
        }
    }

    /// The sums that `cell` is in, each with its coefficient.
    pub fn holding(&self, dims: &[Dim], cell: &Cell) -> Result<Vec<(Cell, f64)>> {
        let positions = dims.iter().map(|dim| dim.locate(cell.label(&dim.name)?));
        let positions: Vec<usize> = positions.collect::<Result<_>>()?;
        let held = self.memberships.iter().filter_map(|membership| {
            let steps = dims.iter().zip(&positions).map(|(d, &at)| membership.step(&d.name, at));
            Some((self.targets.cell(steps.sum::<Option<usize>>()?), membership.coefficient))
        });
        Ok(held.collect())
    }
}

impl Membership {
    fn step(&self, dim: &str, position: usize) -> Option<usize> {
        self.steps.iter().filter(|(name, _)| name == dim).map(|(_, steps)| steps[position]).sum()
    }
}

fn descend(
    axes: &[Vec<(usize, usize)>],
    (cell, sum): (usize, usize),
    visit: &mut impl FnMut(usize, usize),
) {
    match axes {
        [] => visit(cell, sum),
        [last] => last.iter().for_each(|step| visit(cell + step.0, sum + step.1)),
        [first, rest @ ..] => {
            first.iter().for_each(|step| descend(rest, (cell + step.0, sum + step.1), visit));
        }
    }
}

/// Lays values that are given for only some labels over `dims`, missing elsewhere and repeated
/// along dimensions they lack. A label that `dims` lacks is an error. `what` names the values.
pub fn spread_over(values: &Array, dims: &[Dim], what: &str) -> Result<Array> {
    let mut values = values.facing(dims)?;
    for dim in dims {
        let Ok(own) = values.dim(&dim.name) else { continue };
        if own != dim {
            let known = own.labels.iter().try_for_each(|label| dim.locate(label).map(drop));
            known.map_err(|error: Diagnostic| {
                error.context(format!("{what} goes beyond the prior"))
            })?;
            values = values.reindexed(dim, MISSING)?;
        }
    }
    values.broadcast(dims, ["the prior", what])
}

/// For each label of `fine`, the position in `coarse` of its group, or of itself if `groups` has
/// none for it. Every label of `coarse` must have a member, and every named group a label.
pub fn group_positions(
    fine: &Dim,
    coarse: &Dim,
    groups: &IndexMap<String, String>,
) -> Result<Vec<Option<usize>>> {
    let position = |label: &str| match groups.get(label) {
        Some(group) => coarse.locate(group).map(Some),
        None => Ok(coarse.labels.position(label)),
    };
    let positions: Vec<Option<usize>> = fine.labels.iter().map(position).collect::<Result<_>>()?;
    let mut has_member = vec![false; coarse.len()];
    positions.iter().flatten().for_each(|&at| has_member[at] = true);
    let Some(empty) = has_member.iter().position(|has| !has) else { return Ok(positions) };
    let label = coarse.labels.get(empty);
    let message =
        format!("`{label}` is neither a label nor a group of `{}` in the prior", fine.name);
    let known = fine.labels.iter().chain(groups.values().map(String::as_str));
    Err(Diagnostic::unknown("unknown_label", message, label, known))
}
