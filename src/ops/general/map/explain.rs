//! The working behind a mapped cell: its items times their shares, and each share from its links.

use super::{Map, Setup};
use crate::data::{Audit, Cell, Diagnostic, Result, Term, number};
use crate::methods::mapping::{Entry, Link, Origin, Rule, Split};
use crate::ops::{Input, Trail};

impl Map {
    pub(super) fn explain_result(&self, trail: &Trail, setup: &Setup, cell: &Cell) -> Result<Term> {
        let (bridge, sources) = (trail.output("bridge")?, &setup.data.dims()[0]);
        let (in_bridge, in_input) =
            (setup.bridge_sources().name, cell.without(&setup.concordance.targets.name));
        let mut terms = Vec::new();
        for label in sources.labels.iter() {
            let link = cell.with(&in_bridge, label);
            if bridge.get(&link)? != 0.0 {
                terms.push(Term::product([
                    trail.cell(&self.input, &in_input.with(&sources.name, label))?,
                    trail.output_cell("bridge", &link)?,
                ]));
            }
        }
        Ok(Term::sum(terms).labelled("items times their shares"))
    }

    pub(super) fn explain_share(&self, trail: &Trail, setup: &Setup, cell: &Cell) -> Result<Term> {
        let target = cell.offset(std::slice::from_ref(&setup.concordance.targets))?;
        let resolutions = self.resolve(setup, &mut Audit::default())?;
        let resolution = &resolutions[cell.offset(&[setup.bridge_sources()])?];
        if resolution.rule == Rule::Unmapped {
            return Ok(Term::derived(
                "the code has no entry",
                trail.output("bridge")?.get(cell)?,
                [trail.whole(&self.concordance)],
            ));
        }
        if resolution.rule == Rule::Down
            && resolution.parts.iter().all(|part| {
                part.entry.origin == Origin::Table && part.entry.split != Some(Split::Key)
            })
        {
            let links = resolution
                .parts
                .iter()
                .flat_map(|part| &part.entry.links)
                .filter(|link| link.share != 0.0);
            let records = trail.records(&self.concordance, links.map(|link| link.row).collect());
            return Ok(Term::derived(
                "the share that all entries below the code agree on",
                trail.output("bridge")?.get(cell)?,
                [records],
            ));
        }
        let mut items: Vec<usize> = resolution.parts.iter().filter_map(|part| part.item).collect();
        items.dedup();
        let mut terms = Vec::new();
        for part in &resolution.parts {
            let Some(link) =
                part.entry.links.iter().find(|link| link.target == target && link.share != 0.0)
            else {
                continue;
            };
            let share = self.link_share(trail, setup, part.entry, link)?;
            terms.push(match (part.item, &self.item_weights) {
                _ if resolution.parts.len() == 1 => share,
                (Some(item), Some(weights)) => {
                    let weight = |at: usize| trail.cell(weights, &trail.array(weights)?.cell(at));
                    let total =
                        Term::sum(items.iter().map(|&at| weight(at)).collect::<Result<Vec<_>>>()?);
                    let siblings =
                        resolution.parts.iter().filter(|other| other.item == part.item).count();
                    let within = (siblings > 1).then(|| {
                        Term::constant(1.0 / siblings as f64)
                            .labelled(format!("one of the item's {siblings} entries"))
                    });
                    Term::product(
                        [Term::quotient(weight(item)?, total)
                            .labelled("the item's part of the code")]
                        .into_iter()
                        .chain(within)
                        .chain([share]),
                    )
                }
                _ => Term::product([
                    Term::constant(part.fraction)
                        .labelled(format!("one of {} entries", resolution.parts.len())),
                    share,
                ]),
            });
        }
        Ok(Term::sum(terms).labelled(format!("matched {}", resolution.rule.word())))
    }

    fn link_share(&self, trail: &Trail, setup: &Setup, entry: &Entry, link: &Link) -> Result<Term> {
        let (label, target) =
            (&entry.label, |link: &Link| setup.concordance.targets.labels.get(link.target));
        let in_proportion = |size: &dyn Fn(&Link) -> Result<Term>| {
            Ok(Term::quotient(
                size(link)?,
                Term::sum(entry.links.iter().map(size).collect::<Result<Vec<_>>>()?),
            ))
        };
        if entry.origin == Origin::Bridge {
            let (dims, from) = (
                trail.array(&self.concordance)?.facing(&setup.data.dims()[..1])?,
                &setup.data.dims()[0].name,
            );
            let other = dims.dims_except(&[from]).remove(0).name;
            return in_proportion(&|link| {
                trail.cell(
                    &self.concordance,
                    &Cell::from_iter([(from.as_str(), label.as_str()), (&other, target(link))]),
                )
            });
        }
        let table: &Input = self
            .amendments
            .as_ref()
            .filter(|_| entry.origin == Origin::Amendment)
            .unwrap_or(&self.concordance);
        let records = trail.records(table, entry.links.iter().map(|link| link.row).collect());
        Ok(match entry.split {
            None => Term::derived(format!("the only link of `{label}`"), link.share, [records]),
            Some(Split::Primary) => Term::derived(
                format!("the primary link of `{label}`"),
                link.share,
                [trail.records(table, vec![link.row])],
            ),
            Some(Split::Weights) => Term::derived(
                format!("the weight {} among the links of `{label}`", number::seen(link.weight)),
                link.share,
                [records],
            ),
            Some(Split::Key) if !entry.is_weightless() => {
                let key = self.key.as_ref().ok_or_else(|| Diagnostic::internal("no key"))?;
                let dim = &trail.array(key)?.dims()[0].name;
                let share: Result<Term> =
                    in_proportion(&|link| trail.cell(key, &Cell::from_iter([(dim, target(link))])));
                Term::derived(
                    format!("by the key, among the links of `{label}`"),
                    link.share,
                    [share?, records],
                )
            }
            Some(_) => Term::derived(
                format!("an equal share among the {} links of `{label}`", entry.links.len()),
                link.share,
                [records],
            ),
        })
    }
}
