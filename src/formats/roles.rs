//! Which column of a file with a header holds labels, numbers, display names or flags.

use super::frame::find_name;
use super::spec::{SourceSpec, Wanted, conflict};
use crate::data::{Audit, Diagnostic, Result, text};

/// What the cells of a column are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Empty,
    Words,
    /// Numbers, or what was meant as numbers.
    Numbers,
}

/// A look at the cells under the header.
pub trait Probe {
    fn kinds(&self, columns: &[usize]) -> Vec<Kind>;
    fn is_constant(&self, column: usize) -> bool;
}

pub struct LabelColumn<'a> {
    pub column: usize,
    pub dim: Option<&'a str>,
    /// The column of its display names.
    pub names: Option<usize>,
    /// It is taken as a leading column, not by its name.
    pub by_position: bool,
}

pub struct Roles<'a> {
    /// The dimensions in order, then the other columns that tell rows apart.
    pub labels: Vec<LabelColumn<'a>>,
    pub values: Vec<usize>,
    /// Each column of flags, with the column of values that it belongs to.
    pub flags: Vec<[usize; 2]>,
}

/// More unused columns than this are measures of a survey, not labels worth comparing.
const MOST_OTHER_LABELS: usize = 12;

fn is_one_of(name: &str, known: &[&str]) -> bool {
    known.iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub fn is_flag_column(name: &str) -> bool {
    is_one_of(name, &["flag", "flags", "obs_flag", "obs_status", "flag and footnotes"])
}

pub fn is_value_column(name: &str) -> bool {
    is_one_of(name, &["value", "values", "obs_value"])
}

fn find(names: &[String], name: &str) -> Option<usize> {
    find_name(names.iter().map(String::as_str), name)
}

pub fn require(names: &[String], name: &str, key: &str) -> Result<usize> {
    find(names, name).ok_or_else(|| {
        let message = format!("there is no column `{name}`");
        let known = names.iter().filter(|name| !name.is_empty());
        Diagnostic::unknown("unknown_column", message, name, known).at_argument(key)
    })
}

/// Whether all dimensions are label columns, so that one column holds the numbers.
pub fn is_long(spec: &SourceSpec, names: &[String]) -> bool {
    let all_named = || spec.dimensions().iter().all(|dim| find(names, dim.in_file()).is_some());
    spec.columns.is_empty() || spec.value.is_some() || all_named()
}

impl<'a> Roles<'a> {
    /// `names` has a name, which may be empty, for each column.
    pub fn assign(
        spec: &'a SourceSpec,
        names: &[String],
        long: bool,
        probe: &dyn Probe,
        audit: &mut Audit,
    ) -> Result<Roles<'a>> {
        let wanted = if long { spec.dimensions() } else { spec.row_dimensions() };
        let value = spec.value.as_deref().map(|name| require(names, name, "value")).transpose()?;
        let is_dimension = |name: &str| {
            spec.sections.as_deref() == Some(name)
                || spec.dimensions().iter().any(|d| d.name == name)
        };
        let filtered = spec.filters.keys().filter(|name| !is_dimension(name));
        let filtered: Vec<usize> =
            filtered.map(|n| require(names, n, "where")).collect::<Result<_>>()?;
        let taken: Vec<usize> = filtered.iter().copied().chain(value).collect();
        let mut roles = Roles { labels: Vec::new(), values: Vec::new(), flags: Vec::new() };
        roles.take_dimensions(&wanted, names, &taken)?;
        for (dim, label) in wanted.iter().zip(&roles.labels) {
            let name = &names[label.column];
            if label.by_position && !is_one_of(name, &["label", ""]) {
                audit.note(
                    "detected",
                    format!("`{}` is read from the column `{name}`, by its position.", dim.name),
                );
            }
        }
        roles.take_other_labels(filtered);
        let is_free =
            |at: &usize| Some(*at) != value && roles.labels.iter().all(|l| l.column != *at);
        let (flags, mut free): (Vec<usize>, Vec<usize>) =
            (0..names.len()).filter(is_free).partition(|&at| is_flag_column(&names[at]));
        roles.take_names(names, &mut free, probe);
        if long {
            let value = value.map_or_else(|| sole_value_column(names, &free, probe), Ok)?;
            roles.values.push(value);
            roles.flags.extend(flags.iter().map(|&flag| [flag, value]));
            let others = free.into_iter().filter(|&at| at != value && !names[at].is_empty());
            roles.take_other_labels(others.take(MOST_OTHER_LABELS).collect());
        } else {
            roles.take_value_columns(names, &free, flags, probe, audit)?;
        }
        Ok(roles)
    }

    fn take_dimensions(
        &mut self,
        wanted: &[Wanted<'a>],
        names: &[String],
        taken: &[usize],
    ) -> Result<()> {
        let named = wanted.iter().map(|dim| match dim.renamed_from {
            Some(column) => require(names, column, dim.key).map(Some),
            None => Ok(find(names, dim.name)),
        });
        let named: Vec<Option<usize>> = named.collect::<Result<_>>()?;
        let is_free = |at: &usize| !named.contains(&Some(*at)) && !taken.contains(at);
        let mut leading = (0..names.len()).filter(is_free);
        for (dim, column) in wanted.iter().zip(&named) {
            let by_position = column.is_none();
            let column = match column.or_else(|| leading.next()) {
                Some(column) => column,
                None => require(names, dim.name, dim.key)?,
            };
            if self.labels.iter().any(|label| label.column == column) {
                let message = format!("the column `{}` is used for two dimensions", names[column]);
                return Err(conflict(dim.key, message, "Name it once."));
            }
            self.labels.push(LabelColumn { column, dim: Some(dim.name), names: None, by_position });
        }
        Ok(())
    }

    fn take_other_labels(&mut self, columns: Vec<usize>) {
        for column in columns {
            if self.labels.iter().all(|label| label.column != column) {
                self.labels.push(LabelColumn {
                    column,
                    dim: None,
                    names: None,
                    by_position: false,
                });
            }
        }
    }

    /// `COICOP_LABEL` names `COICOP`; a plain `name` names the column before it.
    fn take_names(&mut self, names: &[String], free: &mut Vec<usize>, probe: &dyn Probe) {
        const WORDS: [&str; 6] = ["name", "label", "lab", "description", "title", "megnevezés"];
        for label in self.labels.iter_mut().filter(|label| label.dim.is_some()) {
            let describes = |at: usize| match names[at].strip_prefix(&names[label.column]) {
                Some(ending) if is_one_of(ending.trim_start_matches(['_', ' ', '.']), &WORDS) => {
                    true
                }
                _ => at == label.column + 1 && is_one_of(&names[at], &WORDS),
            };
            let found =
                free.iter().position(|&at| describes(at) && probe.kinds(&[at]) == [Kind::Words]);
            label.names = found.map(|at| free.remove(at));
        }
    }

    fn take_value_columns(
        &mut self,
        names: &[String],
        free: &[usize],
        mut flags: Vec<usize>,
        probe: &dyn Probe,
        audit: &mut Audit,
    ) -> Result<()> {
        let last_label = self.labels.iter().map(|label| label.column).max().unwrap_or(0);
        let mut others = Vec::new();
        for (&column, kind) in free.iter().zip(probe.kinds(free)) {
            let name = &names[column];
            match kind {
                Kind::Empty if name.is_empty() => {}
                Kind::Words if self.values.is_empty() => {
                    let before = self.labels.iter_mut().find(|label| label.column + 1 == column);
                    match before.filter(|label| label.names.is_none() && !probe.is_constant(column))
                    {
                        Some(label) => label.names = Some(column),
                        None => others.push(column),
                    }
                }
                Kind::Words if name.is_empty() => flags.push(column),
                Kind::Words => {
                    if !is_one_of(name, &["note", "notes", "comment", "source", "unit", "name"]) {
                        self.refuse_guessed_labels(names, name, probe)?;
                        let text = format!("The column `{name}` holds words, and is left out.");
                        audit.warn("dropped_columns", text);
                    }
                    others.push(column);
                }
                Kind::Numbers if column < last_label && probe.is_constant(column) => {
                    others.push(column)
                }
                _ => self.values.push(column),
            }
        }
        self.take_other_labels(others);
        let value_before = |flag: usize| Some([flag, *self.values.iter().rfind(|&&at| at < flag)?]);
        self.flags = flags.into_iter().filter_map(value_before).collect();
        Ok(())
    }

    /// Where numbers lead and `words` follow, the labels are not where they are taken to be.
    fn refuse_guessed_labels(
        &self,
        names: &[String],
        words: &str,
        probe: &dyn Probe,
    ) -> Result<()> {
        let is_doubtful = |label: &&LabelColumn| {
            label.by_position && probe.kinds(&[label.column]) == [Kind::Numbers]
        };
        let Some(label) = self.labels.iter().find(is_doubtful) else { return Ok(()) };
        let (dim, taken) = (label.dim.unwrap_or_default(), &names[label.column]);
        let message = format!(
            "the labels of `{dim}` could be the numbers in `{taken}` or the words in `{words}`"
        );
        Err(Diagnostic::new("ambiguous_column", message)
            .help(format!("Name their column, as in `rows: {{{dim}: {words}}}`.")))
    }
}

fn sole_value_column(names: &[String], free: &[usize], probe: &dyn Probe) -> Result<usize> {
    let named: Vec<usize> =
        free.iter().copied().filter(|&at| is_value_column(&names[at])).collect();
    let headed: Vec<usize> = free.iter().copied().filter(|&at| !names[at].is_empty()).collect();
    let kinds = free.iter().zip(probe.kinds(free));
    let numeric: Vec<usize> =
        kinds.filter(|(_, k)| *k == Kind::Numbers).map(|(&at, _)| at).collect();
    let only = |columns: &[usize]| columns.first().copied().filter(|_| columns.len() == 1);
    let varying = || {
        let varying = numeric.iter().copied().filter(|&at| !probe.is_constant(at));
        only(&varying.take(2).collect::<Vec<_>>())
    };
    let without_numbers = || only(&headed).filter(|_| numeric.is_empty());
    let found = only(&named).or(only(&numeric)).or_else(without_numbers).or_else(varying);
    found.ok_or_else(|| match numeric.len() {
        0 => Diagnostic::new("no_data", "no column is left that holds numbers").help(format!(
            "The columns are {}. Check `rows`, or leave it out to read a table.",
            text::list(names)
        )),
        _ => {
            let columns = text::list(numeric.iter().map(|&at| &names[at]));
            Diagnostic::new("ambiguous_column", format!("several columns hold numbers: {columns}"))
                .help(
                    "Pick one with `value`, or read them all as a dimension with `columns: \
                     [name]`.",
                )
        }
    })
}
