//! Finds the roles of dimensions from the inputs, so that a scenario may name them as it likes.

use crate::data::{Array, Diagnostic, Dim, Labels, Result, common_unit, dim_names};
use crate::ops::{Input, Inputs};

/// The dimensions of `input` besides `known`, of which there must be `N`; `roles` describes them.
pub fn other_dims<const N: usize>(
    inputs: Inputs,
    input: &Input,
    known: &[Dim],
    roles: &str,
) -> Result<[Dim; N]> {
    let array = inputs.array(input)?;

    array.facing(known)?.dims_except(known).try_into().map_err(|_| {
        let message =
            format!("{} has {}, but needs {roles}", input.name(), dim_names(array.dims()));
        input.blame()(
            Diagnostic::new("dimensions_mismatch", message)
                .help("Dimensions are matched by name, so name them alike in all inputs."),
        )
    })
}

/// The one dimension `d` for which `input` also has `to_d`.
pub fn paired_dim(inputs: Inputs, input: &Input) -> Result<Dim> {
    let array = inputs.array(input)?;
    let paired: Vec<&Dim> = array
        .dims()
        .iter()
        .filter(|dim| array.find_axis(&dim.user_side().name).is_some())
        .collect();
    match paired[..] {
        [dim] => Ok(dim.clone()),
        _ => {
            let message = format!(
                "{} has {}, but needs one pair such as [sector, to_sector]",
                input.name(),
                dim_names(array.dims())
            );
            Err(input.blame()(
                Diagnostic::new("not_square", message)
                    .help("Name the second of the pair with `to_`."),
            ))
        }
    }
}

/// The unit that the given inputs share.
pub fn unit_of(inputs: Inputs, given: &[Option<&Input>]) -> Result<Option<String>> {
    let arrays: Vec<(String, &Array)> = given
        .iter()
        .flatten()
        .map(|input| Ok((input.name(), inputs.array(input)?)))
        .collect::<Result<_>>()?;
    common_unit(arrays.iter().map(|(name, array)| (name.as_str(), *array)))
}

/// 1 at the `chosen` labels of `dim`, and 0 elsewhere.
pub fn mask(dim: &Dim, chosen: &[String], argument: &str) -> Result<Array> {
    let mut values = vec![0.0; dim.len()];
    for label in chosen {
        values[dim.locate(label).map_err(|error| error.at_argument(argument))?] = 1.0;
    }
    Array::new(vec![dim.clone()], values)
}

/// For each label of `members`, its position in `groups` and its record, from the first two columns of a table.
pub fn memberships(
    inputs: Inputs,
    table: &Input,
    members: &Dim,
    groups: &Dim,
) -> Result<Vec<(usize, usize)>> {
    let read = || {
        let records = inputs.table(table)?;
        let [member, group, ..] = records.names()[..] else {
            return Err(Diagnostic::new(
                "unknown_column",
                format!(
                    "{} needs two columns: `{}`, then `{}`",
                    table.name(),
                    members.name,
                    groups.name
                ),
            ));
        };
        let listed = Dim::new(&members.name, Labels::new(records.labels(member)?)?);
        let group_of = records.labels(group)?;
        let rows = members.positions_in(&listed, ["the data", &table.name()])?;
        rows.into_iter().map(|row| Ok((groups.locate(&group_of[row])?, row))).collect()
    };
    read().map_err(table.blame())
}
