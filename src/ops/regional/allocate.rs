use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance};
use crate::methods::regional::held_at_limit;
use crate::ops::shape::{memberships, other_dims, unit_of};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail, Worksheet};

/// Shares national totals among regions in proportion to a key.
///
/// # Method
///
/// With `K = key * min(ratio, ratio_cap)`, a region gets `total * K / sum of K over the regions`.
/// A key that is known only for larger regions is first divided among their parts by `weight`.
///
/// Scaling comes after the cap on the ratio, so exports shared in this way can still exceed
/// output. `limit` prevents that: a cell above it is held there, the excess goes to the other
/// regions by their key, and so on until none is above. Each cell that a cap or a limit moves is
/// listed in the audit trail.
///
/// # Identities
///
/// The regions add up to `total`.
///
/// # Errors
///
/// - `empty_key`: a total is not zero, but its key is zero in every region.
/// - `limit_too_low`: the regions that have a key cannot take the total within their limits.
///
/// # Example
///
/// ```yaml
/// regional_exports:
///   op: regional_allocate
///   total: exports
///   key: regional_output
///   ratio: export_share_of_sales
///   ratio_cap: 1
///   limit: regional_output
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, section 2.5, steps 5 and 7.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RegionalAllocate {
    /// The national figures, on any dimensions.
    total: Input,
    /// The key, on the regions and any of the dimensions of `total`.
    key: Input,
    /// A factor on the key, such as the export share of sales.
    ratio: Option<Input>,
    /// The largest `ratio` that counts.
    ratio_cap: Option<f64>,
    /// For a key on larger regions: a table of two columns, region and larger region.
    parent: Option<Input>,
    /// With `parent`: the size of each region, on [region].
    weight: Option<Input>,
    /// The most that a cell may get.
    limit: Option<Input>,
}

impl Op for RegionalAllocate {
    const NAME: &'static str = "regional_allocate";
    const OUTPUTS: &'static [Output] =
        &[Output::new("result", "`total` by region, which is the last dimension.")];

    fn validate(&self) -> Result<()> {
        match (self.parent.is_some() == self.weight.is_some(), self.ratio_cap) {
            (false, _) => Err(Diagnostic::new("missing_key", "`parent` and `weight` go together")),
            (_, Some(cap)) if cap <= 0.0 || self.ratio.is_none() => Err(Diagnostic::new(
                "invalid_value",
                "`ratio_cap` must be positive, and needs `ratio`",
            )
            .at_argument("ratio_cap")),
            _ => Ok(()),
        }
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let unit = unit_of(**step, &[Some(&self.total), self.limit.as_ref()])?;
        self.worksheet(**step, &mut step.audit)?.put_outputs(step, unit.as_deref(), |_| true);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        self.worksheet(**trail, &mut Audit::default())?.explain(trail, output, cell)
    }
}

impl RegionalAllocate {
    fn worksheet<'a>(&'a self, inputs: Inputs<'a>, audit: &mut Audit) -> Result<Worksheet<'a>> {
        let mut sheet = Worksheet::new(inputs, Self::OUTPUTS);
        let total = sheet.input_as("total", &self.total, inputs.numbers(&self.total)?.clone());
        let [area] = other_dims(
            inputs,
            &self.key,
            total.dims(),
            "the regions, and otherwise only dimensions of `total`",
        )?;
        let with = |last: &Dim| [total.dims(), std::slice::from_ref(last)].concat();
        sheet.input_or("given_key", Some(&self.key), &with(&area), 0.0)?;
        sheet.non_negative("given_key")?;
        let (region, key) = match (&self.parent, &self.weight) {
            (Some(parent), Some(weight)) => {
                (self.divide_key(&mut sheet, &area, parent, weight)?, "divided_key")
            }
            _ => (area, "given_key"),
        };
        sheet.dim("r", &region);
        let dims = with(&region);

        let ratio = if self.ratio_cap.is_some() { "minimum(ratio, cap)" } else { "ratio" };
        sheet.input_or("ratio", self.ratio.as_ref(), &dims, 1.0)?;
        sheet.non_negative("ratio")?;
        sheet.constant(
            "cap",
            "`ratio_cap`",
            Array::scalar(self.ratio_cap.unwrap_or(f64::INFINITY)),
        );
        sheet.list_changes(audit, "ratio", ratio, "`ratio` held at `ratio_cap`")?;
        sheet.define(
            "key",
            "the region's key",
            &if self.ratio.is_some() { format!("{key} * {ratio}") } else { key.to_owned() },
        )?;
        sheet.refuse("sum(key, $r) == 0 and total != 0", &["total"], |cells| {
            Diagnostic::new("empty_key", format!("the key is zero in every region for {cells}"))
                .help("Give these a key, such as that of a similar sector.")
                .at_argument("key")
        })?;

        let plain = "total * divide(key, sum(key, $r), 0)";
        match &self.limit {
            None => drop(sheet.define(
                "result",
                "the total times the region's share of the key",
                plain,
            )?),
            Some(limit) => {
                apply_limit(&mut sheet, limit, &dims)?;
                let (before, after) = (sheet.value(plain)?, sheet.value("result")?);
                for cell in sheet.cells_where("held")? {
                    audit.change(
                        cell.clone(),
                        before.get(&cell)?,
                        after.get(&cell)?,
                        "held at `limit`; the other regions take the excess by their key",
                    );
                }
            }
        }
        sheet.verify(
            audit,
            "the regions add up to the total",
            ["sum(result, $r)", "total"],
            Tolerance::default(),
        )?;
        Ok(sheet)
    }

    /// Defines `divided_key` on the regions of `weight`, and gives that dimension.
    fn divide_key<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        area: &Dim,
        parent: &'a Input,
        weight: &'a Input,
    ) -> Result<Dim> {
        let [region] = other_dims(sheet.inputs, weight, &[], "[region]")?;
        if region.name == area.name {
            let message = format!("`key` and `weight` both call their regions `{}`", area.name);
            return Err(Diagnostic::new("repeated_dimension", message)
                .help("Give the larger regions of `key` a name of their own.")
                .at_argument("key"));
        }
        sheet.input("weight", weight, std::slice::from_ref(&region), weight)?;
        sheet.non_negative("weight")?;
        let parents = memberships(sheet.inputs, parent, &region, area)?;
        let lies_in = parents
            .iter()
            .flat_map(|&(own, _)| (0..area.len()).map(move |at| f64::from(at == own)));
        let lies_in = Array::new(vec![region.clone(), area.clone()], lies_in.collect())?;
        sheet.basis("parent", parent);
        sheet.solved_from("lies_in", lies_in.clone(), &["parent"], move |_, trail, cell| {
            let row = parents[cell.offset(&lies_in.dims()[..1])?].1;
            Ok(Term::derived(
                "whether the region lies in the larger one",
                lies_in.get(cell)?,
                [trail.records(parent, vec![row])],
            ))
        });
        sheet.dim("part", &region);
        sheet.dim("area", area);
        sheet.define(
            "area_weight",
            "the weight of the larger region",
            "sum(lies_in * weight, $part)",
        )?;
        sheet.refuse("area_weight == 0 and given_key != 0", &[], |cells| {
            Diagnostic::new("empty_key", format!("no region with a weight lies in {cells}"))
                .help("Check `parent` and `weight`.")
                .at_argument("weight")
        })?;
        sheet.define(
            "divided_key",
            "the larger region's key, by weight",
            "sum(divide(given_key, area_weight, 0) * lies_in, $area) * weight",
        )?;
        Ok(region)
    }
}

/// Defines `held`, the cells at their limit, and `result`.
fn apply_limit<'a>(sheet: &mut Worksheet<'a>, limit: &'a Input, dims: &[Dim]) -> Result<()> {
    let limits = sheet.input_or("limit", Some(limit), dims, 0.0)?;
    sheet.non_negative("limit")?;
    let room = "sum(where(key > 0, limit, 0), $r)";
    sheet.refuse(&format!("total > {room} * (1 + 1e-12)"), &["total", room], |cells| {
        Diagnostic::new(
            "limit_too_low",
            format!("the total exceeds what the regions with a key may take, for {cells}"),
        )
        .help("Use a key that more regions have, or raise the limit.")
        .at_argument("limit")
    })?;
    let (totals, keys) =
        (sheet.value("total")?, sheet.value("key")?.broadcast(dims, ["the result", "the key"])?);
    let regions = dims[dims.len() - 1].len().max(1);
    let rows = totals
        .values()
        .iter()
        .zip(keys.values().chunks(regions))
        .zip(limits.values().chunks(regions));
    let held =
        rows.flat_map(|((&total, keys), limits)| held_at_limit(total, keys, limits)).map(f64::from);
    sheet.derived(
        "held",
        "whether the cell reaches its limit",
        Array::new(dims.to_vec(), held.collect())?,
        &["total", "key", "limit"],
    );
    sheet.define("free_key", "the key, unless the cell is held", "where(held, 0, key)")?;
    sheet.define(
        "rest",
        "the total less the cells held",
        "total - sum(where(held, limit, 0), $r)",
    )?;
    sheet.define(
        "result",
        "the allocation within the limits",
        "where(held, limit, rest * divide(free_key, sum(free_key, $r), 0))",
    )?;
    Ok(())
}
