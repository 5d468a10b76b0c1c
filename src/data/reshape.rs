//! Rearranging arrays by label: aligning, broadcasting, selecting and stacking.

use super::walk::RENAME_ADVICE;
use super::{Array, Diagnostic, Dim, Labels, Result, Walk, common_unit, dim_names, room_for};

impl Array {
    /// This array in the order of `dims`, repeated along those it lacks; not copied if it is in
    /// that order already. `sides` name the owner of `dims` and this array in the error.
    pub fn broadcast(&self, dims: &[Dim], sides: [&str; 2]) -> Result<Array> {
        if self.dims() == dims {
            return self.with_dims(dims.to_vec());
        }
        room_for(dims)?;
        let walk = Walk::broadcasting(self.dims(), dims, sides)?;
        self.rebuilt(dims.to_vec(), walk.gather(self.values()))
    }

    /// This array in the order of `dims`, which it must have exactly. A dimension `x` may stand
    /// for `to_x` and the other way round, where the name itself is absent.
    pub fn aligned(&self, dims: &[Dim], sides: [&str; 2]) -> Result<Array> {
        let array = self.facing(dims)?;
        if array.dims().len() != dims.len()
            || dims.iter().any(|d| array.find_axis(&d.name).is_none())
        {
            let (own, wanted) = (dim_names(self.dims()), dim_names(dims));
            let message =
                format!("{} has {own}, but needs {wanted} to match {}", sides[1], sides[0]);
            return Err(Diagnostic::new("dimensions_mismatch", message).help(RENAME_ADVICE));
        }
        array.broadcast(dims, sides)
    }

    /// Renames each `x` to `to_x`, or the other way round, where only that is among `dims`.
    pub fn facing(&self, dims: &[Dim]) -> Result<Array> {
        let wanted = |name: &str| dims.iter().any(|dim| dim.name == name);
        let turned = self.dims().iter().map(|dim| {
            let other = match dim.name.strip_prefix("to_") {
                Some(plain) => dim.renamed(plain),
                None => dim.user_side(),
            };
            let turns = !wanted(&dim.name) && wanted(&other.name);
            if turns && self.find_axis(&other.name).is_none() { other } else { dim.clone() }
        });
        self.with_dims(turned.collect())
    }

    /// This array with the named dimensions first, in that order.
    pub fn leading<S: AsRef<str>>(&self, names: &[S]) -> Result<Array> {
        let mut dims: Vec<Dim> =
            names.iter().map(|name| self.dim(name.as_ref()).cloned()).collect::<Result<_>>()?;
        dims.extend(self.dims_except(names));
        self.broadcast(&dims, ["the array"; 2])
    }

    pub fn dims_except<S: AsRef<str>>(&self, names: &[S]) -> Vec<Dim> {
        let named = |dim: &Dim| names.iter().any(|name| name.as_ref() == dim.name);
        self.dims().iter().filter(|dim| !named(dim)).cloned().collect()
    }

    /// A square table as `[d..., to_d...]` with both sides in one order, and its dimensions `d...`.
    pub fn square(&self, what: &str) -> Result<(Array, Vec<Dim>)> {
        let is_supplier = |dim: &&Dim| self.find_axis(&dim.user_side().name).is_some();
        let suppliers: Vec<Dim> = self.dims().iter().filter(is_supplier).cloned().collect();
        if suppliers.is_empty() || 2 * suppliers.len() != self.dims().len() {
            let message =
                format!("{what} has {}, which is not a square table", dim_names(self.dims()));
            return Err(Diagnostic::new("not_square", message).help(
                "Name the user side with `to_`: [sector, to_sector], or [region, sector, \
                 to_region, to_sector]. Pick a label of any other dimension, or use `for_each`.",
            ));
        }
        let dims: Vec<Dim> =
            suppliers.iter().cloned().chain(suppliers.iter().map(Dim::user_side)).collect();
        let sides = [&format!("the rows of {what}"), "its columns"];
        Ok((self.broadcast(&dims, sides)?, suppliers))
    }

    pub fn renamed(&self, old: &str, new: &str) -> Result<Array> {
        let axis = self.axis(old)?;
        self.with_dim(axis, self.dims()[axis].renamed(new))
    }

    /// Replaces the dimension at `axis` by one of the same length.
    pub fn with_dim(&self, axis: usize, dim: Dim) -> Result<Array> {
        let mut dims = self.dims().to_vec();
        dims[axis] = dim;
        self.with_dims(dims)
    }

    /// Keeps the labels at `positions` of one dimension, in that order.
    pub fn take(&self, axis: usize, positions: &[usize]) -> Result<Array> {
        let mut kept: Vec<Vec<usize>> =
            self.dims().iter().map(|d| (0..d.len()).collect()).collect();
        kept[axis] = positions.to_vec();
        let mut dims = self.dims().to_vec();
        dims[axis] = dims[axis].take(positions);
        self.rebuilt(dims, Walk::selecting(self.dims(), kept).gather(self.values()))
    }

    /// Keeps `labels` of the dimension `dim`, in that order.
    pub fn select<S: AsRef<str>>(
        &self,
        dim: &str,
        labels: impl IntoIterator<Item = S>,
    ) -> Result<Array> {
        let axis = self.axis(dim)?;
        let labels = Labels::new(labels.into_iter().map(|label| label.as_ref().to_owned()))?;
        let positions = labels.iter().map(|label| self.dims()[axis].locate(label));
        self.take(axis, &positions.collect::<Result<Vec<usize>>>()?)
    }

    /// Keeps one label and drops its dimension.
    pub fn pick(&self, dim: &str, label: &str) -> Result<Array> {
        self.select(dim, [label])?.with_dims(self.dims_except(&[dim]))
    }

    /// Gives the dimension named like `dim` the labels of `dim`: those it lacks get `fill`, and
    /// those that `dim` lacks are left out.
    pub fn reindexed(&self, dim: &Dim, fill: f64) -> Result<Array> {
        let axis = self.axis(&dim.name)?;
        let old = &self.dims()[axis];
        let (from, to): (Vec<usize>, Vec<usize>) = (old.labels.iter().enumerate())
            .filter_map(|(at, label)| Some((at, dim.labels.position(label)?)))
            .unzip();
        let mut dims = self.dims().to_vec();
        dims[axis].labels = dim.labels.clone().named(|label| old.labels.name_of(label));
        let mut positions: Vec<Vec<usize>> = dims.iter().map(|d| (0..d.len()).collect()).collect();
        positions[axis] = to;
        let mut values = vec![fill; room_for(&dims)?];
        let common = self.take(axis, &from)?;
        let mut common = common.values().iter();
        Walk::selecting(&dims, positions)
            .for_each(|at| values[at] = *common.next().unwrap_or(&fill));
        self.rebuilt(dims, values)
    }

    /// Puts one array for each label of `dim` along it, as the new first dimension.
    pub fn stack(dim: Dim, parts: &[Array]) -> Result<Array> {
        let names: Vec<String> = dim.labels.iter().map(|label| format!("`{label}`")).collect();
        let unit = common_unit(names.iter().map(String::as_str).zip(parts))?;
        let inner =
            parts.iter().map(Array::dims).rev().max_by_key(|dims| dims.len()).unwrap_or_default();
        let widest =
            parts.iter().position(|part| part.dims().len() == inner.len()).unwrap_or_default();
        let dims: Vec<Dim> = std::iter::once(dim).chain(inner.iter().cloned()).collect();
        let mut values = Vec::with_capacity(room_for(&dims)?);
        for (part, name) in parts.iter().zip(&names) {
            let sides = [names[widest].as_str(), name];
            // Only a single number is spread: repeating a vector would hide a mistake.
            let part = match part.dims() {
                [] => part.broadcast(inner, sides)?,
                _ => part.aligned(inner, sides)?,
            };
            values.extend_from_slice(part.values());
        }
        let confidential = parts.iter().any(Array::is_confidential);
        Ok(Array::new(dims, values)?.with_unit(unit.as_deref()).with_confidential(confidential))
    }

    /// Joins arrays along a dimension that they all have, with labels that differ.
    pub fn concat(name: &str, parts: &[Array]) -> Result<Array> {
        let names: Vec<String> = (1..=parts.len()).map(|number| format!("part {number}")).collect();
        let unit = common_unit(names.iter().map(String::as_str).zip(parts))?;
        let own: Vec<&Dim> = parts.iter().map(|part| part.dim(name)).collect::<Result<_>>()?;
        let first = parts.first().ok_or_else(|| Diagnostic::internal("nothing to join"))?;
        let mut labels = Labels::new(own.iter().flat_map(|dim| dim.labels.iter()))?
            .named(|label| own.iter().find_map(|dim| dim.labels.name_of(label)));
        if own.iter().all(|dim| dim.labels.are_records()) {
            labels = labels.of_records();
        }
        let with_others = |dim: Dim| [vec![dim], first.dims_except(&[name])].concat();
        let dims = with_others(Dim::new(name, labels));
        let mut values = Vec::with_capacity(room_for(&dims)?);
        for ((part, dim), side) in parts.iter().zip(own).zip(&names) {
            let part = part.aligned(&with_others(dim.clone()), [&names[0], side])?;
            values.extend_from_slice(part.values());
        }

        let confidential = parts.iter().any(Array::is_confidential);
        let joined = Array::new(dims, values)?.leading(first.dims())?;
        Ok(joined.with_unit(unit.as_deref()).with_confidential(confidential))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix() -> Array {
        let dims = vec![Dim::of("row", ["a", "b"]), Dim::of("column", ["x", "y", "z"])];
        Array::new(dims, vec![1., 2., 3., 4., 5., 6.]).unwrap()
    }

    #[test]
    fn aligning_goes_by_label() {
        let dims = [Dim::of("column", ["z", "x", "y"]), Dim::of("row", ["b", "a"])];
        assert_eq!(matrix().aligned(&dims, ["a", "b"]).unwrap().values(), [6., 3., 4., 1., 5., 2.]);
    }

    #[test]
    fn labels_on_one_side_are_named() {
        let dims = [Dim::of("row", ["a", "c"]), Dim::of("column", ["x", "y", "z"])];
        let error = matrix().aligned(&dims, ["left", "right"]).unwrap_err();
        assert_eq!(
            error.message(),
            "the labels of `row` differ: `c` only in left; `b` only in right"
        );
    }

    #[test]
    fn sums_selections_and_joins_keep_labels_with_values() {
        assert_eq!(matrix().sum_over(&["row"]).unwrap().values(), [5., 7., 9.]);
        assert_eq!(matrix().pick("column", "y").unwrap().values(), [2., 5.]);
        let parts = [["z"].as_slice(), &["x", "y"]].map(|l| matrix().select("column", l).unwrap());
        assert_eq!(Array::concat("column", &parts).unwrap().values(), [3., 1., 2., 6., 4., 5.]);
        let wider = matrix().reindexed(&Dim::of("column", ["w", "y"]), 0.).unwrap();
        assert_eq!(wider.values(), [0., 2., 0., 5.]);
    }

    #[test]
    fn a_square_table_gets_one_order_on_both_sides() {
        let dims = vec![Dim::of("to_sector", ["b", "a"]), Dim::of("sector", ["a", "b"])];
        let (square, _) = Array::new(dims, vec![1., 2., 3., 4.]).unwrap().square("flows").unwrap();
        assert_eq!(square.values(), [3., 1., 4., 2.]);
    }
}
