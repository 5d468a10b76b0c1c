//! Finds the entries of a concordance that carry a code of the data.

use std::collections::BTreeMap;

use super::{Concordance, Entry};
use crate::data::{Array, Diagnostic, Labels, Result, number, text};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    Exact,
    /// By the longest entry that the code starts with.
    Up,
    /// By the entries below the code, which all have the same shares.
    Down,
    /// By the entries below the code, weighted by item.
    DownWeighted,
    /// By the plain mean of the entries below the code, which differ: an assumption.
    DownEqual,
    Unmapped,
}

impl Rule {
    pub fn word(self) -> &'static str {
        match self {
            Rule::Exact => "exact",
            Rule::Up => "up",
            Rule::Down => "down",
            Rule::DownWeighted => "down, by item weights",
            Rule::DownEqual => "down, plain mean",
            Rule::Unmapped => "unmapped",
        }
    }
}

/// The fraction of a code that one entry carries.
pub struct Part<'a> {
    pub entry: &'a Entry,
    pub fraction: f64,
    /// The position of the item weight behind the fraction.
    pub item: Option<usize>,
}

pub struct Resolution<'a> {
    pub rule: Rule,
    pub parts: Vec<Part<'a>>,
}

impl Resolution<'_> {
    /// The code's column of the bridge, by target.
    pub fn shares(&self) -> BTreeMap<usize, f64> {
        // Entries that agree give their common shares exactly, not a mean that rounds.
        if self.rule == Rule::Down {
            return self.parts[0].entry.shares();
        }
        let mut shares = BTreeMap::new();
        for part in self.parts.iter().filter(|part| part.fraction != 0.0) {
            part.entry.shares().into_iter().for_each(|(target, share)| {
                *shares.entry(target).or_default() += part.fraction * share
            });
        }
        shares
    }
}

pub struct Matching<'a> {
    concordance: &'a Concordance,
    hierarchical: bool,
    allows_equal: bool,
    /// The finest item weights, by code: position and weight.
    items: BTreeMap<String, (usize, f64)>,
}

pub(super) fn same_code(first: &str, second: &str) -> Diagnostic {
    Diagnostic::new("repeated_label", format!("`{first}` and `{second}` are the same code"))
        .help("Keep one of them.")
}

/// The entries strictly below `code`.
fn below<'m, T>(
    map: &'m BTreeMap<String, T>,
    code: &str,
) -> impl Iterator<Item = (&'m String, &'m T)> {
    let from = (std::ops::Bound::Excluded(code.to_owned()), std::ops::Bound::Unbounded);
    map.range(from).take_while(move |(other, _)| other.starts_with(code))
}

impl<'a> Matching<'a> {
    /// `item_weights` has one dimension. Where it has a code and its children, the children count.
    pub fn new(
        concordance: &'a Concordance,
        hierarchical: bool,
        allows_equal: bool,
        item_weights: Option<&Array>,
    ) -> Result<Matching<'a>> {
        let mut matching =
            Matching { concordance, hierarchical, allows_equal, items: BTreeMap::new() };
        if let Some(weights) = item_weights {
            let all = matching.coded(&weights.dims()[0].labels)?;
            let finest = all.iter().filter(|(code, _)| below(&all, code).next().is_none());
            matching.items =
                finest.map(|(code, &at)| (code.clone(), (at, weights.values()[at]))).collect();
        }
        Ok(matching)
    }

    fn coded(&self, labels: &Labels) -> Result<BTreeMap<String, usize>> {
        let mut codes = BTreeMap::new();
        for (at, label) in labels.iter().enumerate() {
            if let Some(twin) = codes.insert(self.concordance.codes.normalise(label), at) {
                return Err(same_code(labels.get(twin), label));
            }
        }
        Ok(codes)
    }

    /// Resolves each label of the data.
    pub fn resolve_all(&self, labels: &Labels) -> Result<Vec<Resolution<'a>>> {
        let codes = self.coded(labels)?;
        let nested = codes
            .iter()
            .filter(|_| self.hierarchical)
            .filter_map(|(code, &parent)| Some((parent, *below(&codes, code).next()?.1)));
        let nested: Vec<String> = nested
            .map(|(parent, child)| {
                format!("`{}` includes `{}`", labels.get(parent), labels.get(child))
            })
            .collect();
        if !nested.is_empty() {
            return Err(Diagnostic::new(
                "double_counting",
                format!(
                    "the data hold codes together with their parts: {}",
                    text::join_up_to(nested, 6)
                ),
            )
            .help("Select one level, or the finest codes only."));
        }
        let resolved: Vec<Option<Resolution>> = labels
            .iter()
            .map(|label| self.resolve(&self.concordance.codes.normalise(label)))
            .collect::<Result<_>>()?;
        let undecided: Vec<&str> = labels
            .iter()
            .zip(&resolved)
            .filter(|(_, found)| found.is_none())
            .map(|(label, _)| label)
            .collect();
        if !undecided.is_empty() {
            let message = format!(
                "the data are coarser than the concordance, and the parts of {} go to different \
                 targets",
                text::list_up_to(undecided, 50)
            );
            return Err(Diagnostic::new("coarse_data", message).help(
                "Give `item_weights` for those parts, such as consumer price index weights. \
                 `coarse: equal` takes their plain mean instead, which can be far off.",
            ));
        }
        Ok(resolved.into_iter().flatten().collect())
    }

    /// Whether some entry would carry `code`.
    pub fn knows(&self, code: &str) -> bool {
        self.at_or_above(code).is_some() || (self.hierarchical && !self.children(code).is_empty())
    }

    fn at_or_above(&self, code: &str) -> Option<(Rule, &'a Entry)> {
        let entries = &self.concordance.entries;
        let mut prefixes = code
            .char_indices()
            .skip(1)
            .map(|(end, _)| &code[..end])
            .filter(|_| self.hierarchical)
            .collect::<Vec<_>>()
            .into_iter()
            .rev();
        entries
            .get(code)
            .map(|entry| (Rule::Exact, entry))
            .or_else(|| prefixes.find_map(|prefix| Some((Rule::Up, entries.get(prefix)?))))
    }

    /// The entries below `code` that lie under no other such entry.
    fn children(&self, code: &str) -> Vec<(&'a String, &'a Entry)> {
        let mut children: Vec<(&String, &Entry)> = Vec::new();
        for (child, entry) in below(&self.concordance.entries, code).filter(|_| !code.is_empty()) {
            if children.last().is_none_or(|(last, _)| !child.starts_with(*last)) {
                children.push((child, entry));
            }
        }
        children
    }

    /// `None` for a coarse code that nothing says how to divide.
    fn resolve(&self, code: &str) -> Result<Option<Resolution<'a>>> {
        if let Some((rule, entry)) = self.at_or_above(code) {
            return Ok(Some(Resolution {
                rule,
                parts: vec![Part { entry, fraction: 1.0, item: None }],
            }));
        }
        let children = if self.hierarchical { self.children(code) } else { Vec::new() };
        let rule = match children.first() {
            None => Rule::Unmapped,
            Some((_, first))
                if children.iter().all(|(_, entry)| entry.shares() == first.shares()) =>
            {
                Rule::Down
            }
            Some(_) if below(&self.items, code).next().is_some() => {
                return self
                    .by_item_weights(code, &children)
                    .map_err(|e| e.at_argument("item_weights"));
            }
            Some(_) if self.allows_equal => Rule::DownEqual,
            Some(_) => return Ok(None),
        };
        let fraction = 1.0 / children.len() as f64;
        Ok(Some(Resolution {
            rule,
            parts: children.iter().map(|(_, entry)| Part { entry, fraction, item: None }).collect(),
        }))
    }

    fn by_item_weights(
        &self,
        code: &str,
        children: &[(&String, &Entry)],
    ) -> Result<Option<Resolution<'a>>> {
        let faulty = |message: String, help| Diagnostic::new("coarse_data", message).help(help);
        let items: Vec<(&String, &(usize, f64))> = below(&self.items, code).collect();
        let uncovered = children.iter().filter(|(child, _)| {
            !items.iter().any(|(item, _)| item.starts_with(*child) || child.starts_with(*item))
        });
        let uncovered: Vec<&str> = uncovered.map(|(_, entry)| entry.label.as_str()).collect();
        if !uncovered.is_empty() {
            return Err(faulty(
                format!(
                    "`item_weights` has some parts of `{code}`, but not {}",
                    text::list(uncovered)
                ),
                "Give each part a weight; zero will do.",
            ));
        }
        let total = number::sum(items.iter().map(|(_, (_, weight))| *weight));
        if total == 0.0 {
            return Err(faulty(
                format!("the item weights of `{code}` are all zero"),
                "Give one of its parts a weight.",
            ));
        }
        let mut resolution = Resolution { rule: Rule::DownWeighted, parts: Vec::new() };
        for (item, &(position, weight)) in
            items.into_iter().filter(|(_, (_, weight))| *weight > 0.0)
        {
            let Some(inner) = self.resolve(item)? else {
                return Err(faulty(
                    format!(
                        "the item `{item}` is itself too coarse: its parts go to different targets"
                    ),
                    "Give weights for its parts.",
                ));
            };
            match inner.rule {
                Rule::Unmapped => {
                    return Err(faulty(
                        format!("the item `{item}` has a weight, but no entry in the concordance"),
                        "Correct its code, or link it under `amendments`.",
                    ));
                }
                Rule::DownEqual => resolution.rule = Rule::DownEqual,
                _ => {}
            }
            resolution.parts.extend(inner.parts.into_iter().map(|part| Part {
                fraction: part.fraction * weight / total,
                item: Some(position),
                ..part
            }));
        }
        Ok(Some(resolution))
    }
}
