//! From the text of a scenario to one valid pipeline for each variant, or to all of its errors.

use std::collections::{BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use super::files::Scripts;
use super::names::TOP;
use super::params::Params;
use super::pipeline::{BASE, DisplayNames, Formula, Pipeline, Role, Scenario, Task, Work};
use super::section::{check_file_name, check_keys, check_version, field, section};
use super::steps::{Scope, computed};
use super::yaml::{self, Kind, Node};
use crate::data::Diagnostic;

pub const SCENARIO_KEYS: [&str; 12] = [
    "mezo", "name", "title", "note", "params", "variants", "sources", "steps", "checks", "names",
    "reports", "exports",
];

/// Builds the pipeline of one variant.
pub(super) struct Loader<'a> {
    pub pipeline: Pipeline,
    pub errors: &'a mut Vec<Diagnostic>,
    pub scripts: &'a mut Scripts,
    pub variants: &'a [String],
    /// Parsed recipe files, by path.
    pub recipes: HashMap<String, Node>,
    /// Tasks whose references are still to be found, each with its scope.
    pub unlinked: Vec<(String, usize)>,
    /// Plain references that got another name; they are checked even if nothing uses it.
    pub aliases: Vec<(Formula, usize)>,
    /// Checks whose `expected` is the previous run.
    pub looking_back: HashSet<String>,
}

impl Scenario {
    /// `settings` are `name=value` assignments. The errors come in the order of their lines.
    pub fn load(scripts: Scripts, settings: &[String]) -> Result<Scenario, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let scenario = load(scripts, settings, &mut errors).map_err(|error| errors.push(error));
        if let (Ok(scenario), true) = (scenario, errors.is_empty()) {
            return Ok(scenario);
        }
        let place = |error: &Diagnostic| {
            error.span().map(|span| (span.script.name.clone(), span.range.start))
        };
        errors.sort_by_key(place);
        // Each variant and each call of a recipe finds the same fault again.
        errors.dedup_by(|later, first| {
            place(later) == place(first)
                && later.code() == first.code()
                && later.advice() == first.advice()
        });
        Err(errors)
    }

    /// The scenario's name, even if other parts of it have errors.
    pub fn name_only(scripts: Scripts, settings: &[String]) -> Result<String, Vec<Diagnostic>> {
        match load(scripts.clone(), settings, &mut Vec::new()) {
            Ok(Scenario { name, .. }) if check_file_name(&name, "a scenario").is_ok() => Ok(name),
            _ => Scenario::load(scripts, settings).map(|scenario| scenario.name),
        }
    }
}

fn load(
    mut scripts: Scripts,
    settings: &[String],
    errors: &mut Vec<Diagnostic>,
) -> Result<Scenario, Diagnostic> {
    let root = parse_main(&scripts, errors)?;
    check_version(&root, errors)?;
    check_keys(&root, "a scenario", &SCENARIO_KEYS, errors);

    let declared = Params::declared(section(&root, "params", errors), errors);
    let mut params = declared.clone();
    for assignment in settings {
        params.assign(assignment, errors).unwrap_or_else(|error| errors.push(error));
    }
    let variants = variant_params(&root, &params, errors);
    errors.extend(variants.values().flat_map(|params| params.require_effect(&declared, &root)));
    let variant_names: Vec<String> = variants.keys().cloned().collect();
    let mut built = variants.into_iter().map(|(variant, params)| {
        build_variant(&root, &mut scripts, &variant_names, variant, params, errors)
    });
    let (base, heading) = built.next().ok_or_else(|| Diagnostic::internal("no base"))?;
    let pipelines = std::iter::once(base).chain(built.map(|(pipeline, _)| pipeline)).collect();
    Ok(Scenario {
        name: scenario_name(&heading, errors),
        title: field(&heading, "title", errors),
        note: field(&heading, "note", errors),
        scripts: scripts.opened,
        settings: settings.to_vec(),
        variants: pipelines,
    })
}

fn parse_main(scripts: &Scripts, errors: &mut Vec<Diagnostic>) -> Result<Node, Diagnostic> {
    yaml::parse(
        scripts.opened.values().next().ok_or_else(|| Diagnostic::internal("no scenario file"))?,
        errors,
    )
}

/// The pipeline, and the scenario with that variant's params filled in.
fn build_variant(
    root: &Node,
    scripts: &mut Scripts,
    variants: &[String],
    variant: String,
    written_params: Params,
    errors: &mut Vec<Diagnostic>,
) -> (Pipeline, Node) {
    let params = written_params.settled(&BTreeSet::new(), errors);
    let body =
        root.entries().iter().filter(|(key, _)| !["params", "variants"].contains(&key.key()));
    let filled = params.fill(&root.with_entries(body.cloned()), errors);
    let mut pipeline =
        Pipeline { variant, params: params.displayed(), written_params, ..Pipeline::default() };
    pipeline.names.scopes.push(IndexMap::new());
    let loader = Loader {
        pipeline,
        errors,
        scripts,
        variants,
        recipes: HashMap::new(),
        unlinked: Vec::new(),
        aliases: Vec::new(),
        looking_back: HashSet::new(),
    };
    (loader.build(&filled), filled)
}

impl Pipeline {
    /// The params of both pipelines that are written differently in `other`.
    pub fn params_differing_in(&self, other: &Pipeline) -> Vec<String> {
        let theirs = other.written_params.displayed();
        let own = self.written_params.displayed().into_iter();
        own.filter(|(name, value)| theirs.get(name).is_some_and(|other| other != value))
            .map(|(name, _)| name)
            .collect()
    }

    /// This pipeline, read again from its `scripts` with the `borrowed` params as `lender` has them.
    pub fn with_params_of(
        &self,
        scripts: &Scripts,
        lender: &Pipeline,
        borrowed: &[&str],
    ) -> Result<Pipeline, Vec<Diagnostic>> {
        let errors = &mut Vec::new();
        let root = parse_main(scripts, errors).map_err(|error| vec![error])?;
        let variants: Vec<String> =
            variant_params(&root, &self.written_params, errors).into_keys().collect();
        let params = self.written_params.borrowing(&lender.written_params, borrowed);
        let (pipeline, _) = build_variant(
            &root,
            &mut scripts.clone(),
            &variants,
            self.variant.clone(),
            params,
            errors,
        );
        if errors.is_empty() { Ok(pipeline) } else { Err(std::mem::take(errors)) }
    }
}

fn scenario_name(root: &Node, errors: &mut Vec<Diagnostic>) -> String {
    let Some(node) = root.get("name") else {
        let error = Diagnostic::new("missing_key", "the scenario needs a `name`");
        errors
            .push(error.help("Add `name: ...`; its outputs go to outputs/<name>/.").at(&root.span));
        return String::new();
    };
    let name: Option<String> = field(root, "name", errors);
    errors.extend(
        name.iter()
            .filter_map(|name| check_file_name(name, "a scenario").err())
            .map(|e| e.at(&node.span)),
    );
    name.unwrap_or_default()
}

/// The params of the base and of each variant.
fn variant_params(
    root: &Node,
    base: &Params,
    errors: &mut Vec<Diagnostic>,
) -> IndexMap<String, Params> {
    let mut variants = IndexMap::from([(BASE.to_owned(), base.clone())]);
    for (key, node) in section(root, "variants", errors) {
        errors
            .extend(check_file_name(key.key(), "a variant").err().map(|error| error.at(&key.span)));
        if let Some(twin) =
            variants.keys().find(|name| name.to_lowercase() == key.key().to_lowercase())
        {
            let error =
                Diagnostic::new("invalid_name", format!("there is a variant `{twin}` already"));
            errors.push(
                error
                    .help(
                        "`base` is the scenario with its own params, and names differ by more \
                         than case.",
                    )
                    .at(&key.span),
            );
            continue;
        }
        if !matches!(node.kind, Kind::Map(_)) {
            let error = Diagnostic::new(
                "invalid_value",
                format!("the variant `{}` must set params", key.key()),
            );
            errors.push(error.help("Write {param: value}.").at(&key.span));
        }
        let mut params = base.clone();
        errors.extend(
            node.entries().iter().filter_map(|(param, value)| params.set(param, value).err()),
        );
        variants.insert(key.key().to_owned(), params);
    }
    variants
}

impl Loader<'_> {
    fn build(mut self, root: &Node) -> Pipeline {
        self.declare(root, &Scope::default());
        self.display_names(root);
        self.reports(root);
        self.exports(root);
        self.link();
        self.protect_records();
        self.errors.extend(self.pipeline.cycles());
        self.pipeline
    }

    /// Adds a task that evaluates an expression for a sheet or an export.
    pub(super) fn view(&mut self, name: String, formula: Formula) -> String {
        self.add(name.clone(), computed(Role::View, formula, Vec::new()), TOP);
        name
    }

    fn display_names(&mut self, root: &Node) {
        for (dim, node) in section(root, "names", self.errors) {
            let names = match node.kind {
                Kind::Map(_) => root
                    .get("names")
                    .and_then(|all| field(all, dim.key(), self.errors))
                    .map(DisplayNames::Listed),
                _ => self.formula_at(node).map(|table| {
                    DisplayNames::Table(self.view(format!("names:{}", dim.key()), table))
                }),
            };
            self.pipeline.display_names.extend(names.map(|names| (dim.key().to_owned(), names)));
        }
    }

    /// Makes confidential the sources behind any argument that takes personal records.
    fn protect_records(&mut self) {
        let calls = self.pipeline.tasks.values().filter_map(|task| task.call());
        let inputs = calls.flat_map(|call| {
            call.inputs.iter().filter(|input| call.op.records().contains(&input.argument.as_str()))
        });
        let behind = self
            .pipeline
            .upstream(inputs.flat_map(|input| &input.targets).map(|target| target.task.as_str()));
        for name in behind.into_iter().map(str::to_owned).collect::<Vec<_>>() {
            if let Some(Task { work: Work::Read { spec, .. }, written, .. }) =
                self.pipeline.tasks.get_mut(&name)
                && written.get("confidential").is_none()
            {
                std::sync::Arc::make_mut(spec).confidential = true;
            }
        }
    }

    fn link(&mut self) {
        for (name, scope) in std::mem::take(&mut self.unlinked) {
            let Some(mut inputs) =
                self.pipeline.tasks[&name].call().map(|call| call.inputs.clone())
            else {
                continue;
            };
            for input in &mut inputs {
                input.targets.clear();
                self.pipeline.link(input, scope, self.errors);
                let previous = input.argument == "expected" && self.looking_back.contains(&name);
                input.targets.iter_mut().for_each(|target| target.previous = previous);
            }
            if let Work::Call(call) = &mut self.pipeline.tasks[&name].work {
                call.inputs = inputs;
            }
        }
        for (mut formula, scope) in std::mem::take(&mut self.aliases) {
            // A recipe may offer an output that this call does not give; only using it is a fault.
            let mut faults = Vec::new();
            self.pipeline.link(&mut formula, scope, &mut faults);
            self.errors.extend(faults.into_iter().filter(|fault| fault.code() != "no_value"));
        }
    }
}
