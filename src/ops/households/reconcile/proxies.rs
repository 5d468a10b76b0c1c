//! The rows that stand in for sectors which the survey does not find.

use super::Reconcile;
use crate::data::{Array, Diagnostic, Dim, Labels, Result, Term, Value, cell_count};
use crate::methods::balancing::spread_over;
use crate::methods::mapping::Codes;
use crate::ops::shape::other_dims;
use crate::ops::{Input, Worksheet};

/// The rows of an entry whose sum is a sector's proxy, and the record that says so.
struct Proxy {
    entry: &'static str,
    dim: Dim,
    rows: Vec<usize>,
    record: usize,
}

impl Reconcile {
    /// Defines `needs_proxy`, on the sectors, and `proxy`, which is zero where none is needed or
    /// known.
    pub(super) fn define_proxies<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        dims: &[Dim],
    ) -> Result<()> {
        sheet.marks("forced", &dims[..1], &self.force, "force")?;
        let needed = sheet.define(
            "needs_proxy",
            "whether the sector needs a proxy",
            "u > 0 and (forced or sum(own, $g) == 0)",
        )?;
        let listed: Labels =
            match self.proxies.as_ref().map(|proxies| (proxies, sheet.inputs.value(proxies))) {
                None => {
                    sheet.constant("proxy", "", Array::filled(dims.to_vec(), 0.0)?).dims()[0]
                        .take(&[])
                        .labels
                }
                Some((proxies, Value::Array(rows))) => {
                    sheet
                        .inputs
                        .numbers(proxies)?
                        .require_non_negative("`proxies`")
                        .and_then(|()| spread_over(rows, dims, "`proxies`"))
                        .map_err(proxies.blame())?;
                    sheet.input_as("given_proxy", proxies, rows.clone());
                    sheet.define("proxy", "the proxy's row", "align(given_proxy, u, 0)")?;
                    rows.dim(&dims[0].name).map_err(proxies.blame())?.labels.clone()
                }
                Some((proxies, Value::Table(_))) => {
                    self.proxies_by_name(sheet, proxies, dims, &needed).map_err(proxies.blame())?
                }
            };
        match self.force.iter().find(|sector| !listed.contains(sector)) {
            Some(sector) => Err(Diagnostic::new(
                "unknown_proxy",
                format!("`{sector}` is forced to take its proxy, but has none"),
            )
            .help("Add it to `proxies`.")
            .at_argument("force")),
            None => Ok(()),
        }
    }

    /// Gives the sectors that the table lists.
    fn proxies_by_name<'a>(
        &'a self,
        sheet: &mut Worksheet<'a>,
        input: &'a Input,
        dims: &[Dim],
        needed: &Array,
    ) -> Result<Labels> {
        let table = sheet.inputs.table(input)?;
        let (targets, names) = (Labels::new(table.labels("target")?)?, table.labels("proxy")?);
        if table.builtin.is_none() {
            targets.iter().try_for_each(|target| dims[0].locate(target).map(drop))?;
        }
        let mut item = None;
        if let Some(items) = &self.items {
            let [dim] =
                other_dims(sheet.inputs, items, &dims[1..], "the items and the groups of `prior`")?;
            sheet.input(
                "items",
                items,
                &[std::slice::from_ref(&dim), &dims[1..]].concat(),
                &self.prior,
            )?;
            item = Some(dim);
        }
        let find = |record: usize| {
            let (name, code) = (&names[record], Codes::Coicop.normalise(&names[record]));
            let under = |dim: &Dim| {
                (0..dim.len())
                    .filter(|&at| Codes::Coicop.normalise(dim.labels.get(at)).starts_with(&code))
                    .collect::<Vec<usize>>()
            };
            match (dims[0].labels.position(name), item.as_ref().map(|dim| (dim, under(dim)))) {
                (Some(row), _) => {
                    Ok(Proxy { entry: "own", dim: dims[0].clone(), rows: vec![row], record })
                }
                (None, Some((dim, rows))) if !rows.is_empty() => {
                    Ok(Proxy { entry: "items", dim: dim.clone(), rows, record })
                }
                _ => Err(Diagnostic::new(
                    "unknown_proxy",
                    format!(
                        "`{name}`, the proxy of `{}`, is neither a sector nor a code of `items`",
                        targets.get(record)
                    ),
                )
                .help(
                    "Name one that the survey has, or leave the sector out of `proxies` so that \
                     `zero_rows` applies.",
                )),
            }
        };
        let wanted = dims[0]
            .labels
            .iter()
            .zip(needed.values())
            .map(|(sector, &needed)| targets.position(sector).filter(|_| needed == 1.0));
        let proxies: Vec<Option<Proxy>> =
            wanted.map(|record| record.map(find).transpose()).collect::<Result<_>>()?;

        let (width, mut rows) = (cell_count(&dims[1..])?, Array::filled(dims.to_vec(), 0.0)?);
        for (row, proxy) in rows.values_mut().chunks_mut(width.max(1)).zip(&proxies) {
            let Some(proxy) = proxy else { continue };
            let parts = sheet.value(proxy.entry)?.take(0, &proxy.rows)?;
            row.copy_from_slice(parts.sum_over(&[&proxy.dim.name])?.values());
        }
        rows.require_non_negative("the proxy")?;
        let sectors = [dims[0].clone()];
        sheet.basis("proxy_table", input);
        sheet.solved_from(
            "proxy",
            rows,
            &["needs_proxy", "items", "proxy_table"],
            move |sheet, trail, cell| {
                let Some(proxy) = &proxies[cell.offset(&sectors)?] else {
                    return Ok(Term::constant(0.0));
                };
                let parts = proxy.rows.iter().map(|&row| {
                    sheet.term(
                        trail,
                        proxy.entry,
                        &cell.with(&proxy.dim.name, proxy.dim.labels.get(row)),
                    )
                });
                let sum = Term::sum(parts.collect::<Result<Vec<_>>>()?);
                Ok(Term::derived(
                    "the proxy",
                    sum.value,
                    [sum, trail.records(input, vec![proxy.record])],
                ))
            },
        );
        Ok(targets)
    }
}
