//! Cells chosen by label in a step's arguments.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::written::OneOrMany;
use super::{Diagnostic, Dim, Labels, Result, Walk, axis_of};

/// A label or a list of labels for each of some dimensions; the other dimensions are taken whole.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Selection(pub IndexMap<String, OneOrMany<String>>);

impl Selection {
    /// The offsets of the chosen cells in an array over `dims`.
    pub fn offsets(&self, dims: &[Dim]) -> Result<Vec<usize>> {
        let mut positions: Vec<Vec<usize>> = dims.iter().map(|d| (0..d.len()).collect()).collect();
        for (name, labels) in &self.0 {
            let axis = axis_of(dims, name)?;
            if labels.is_empty() {
                let message = format!("no label of `{name}` is chosen");
                return Err(Diagnostic::new("empty_selection", message).help("List one at least."));
            }
            let labels = Labels::new(labels.iter())?;
            positions[axis] = labels.iter().map(|l| dims[axis].locate(l)).collect::<Result<_>>()?;
        }
        Ok(Walk::selecting(dims, positions).offsets())
    }
}
