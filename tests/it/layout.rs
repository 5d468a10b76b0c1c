//! The modules import each other as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use crate::support::{files_under, repository};

#[test]
fn a_module_uses_only_its_own_line_or_those_below_without_cycles() {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let lines = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let mut graph = DiGraph::new();
    let mut modules = BTreeMap::new();
    for (level, line) in lines.enumerate() {
        modules.extend(
            line.split(',')
                .map(|name| name.trim_matches(['`', ' ']))
                .map(|name| (name, (level, graph.add_node(name)))),
        );
    }
    for file in files_under(&repository("src"))
        .iter()
        .filter(|file| file.extension().is_some_and(|ending| ending == "rs"))
    {
        let top = file
            .strip_prefix(repository("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        if ["lib", "main", "huge_pages"].contains(&top) {
            continue;
        }
        let (level, node) = *modules.get(top).unwrap_or_else(|| panic!("the page lacks `{top}`"));
        for used in
            used_modules(&fs::read_to_string(file).unwrap()).iter().filter(|used| *used != top)
        {
            assert!(modules[used.as_str()].0 >= level, "{} uses `{used}`", file.display());
            graph.update_edge(node, modules[used.as_str()].1, ());
        }
    }
    toposort(&graph, None)
        .unwrap_or_else(|cycle| panic!("`{}` is in a cycle", graph[cycle.node_id()]));
}

fn used_modules(source: &str) -> BTreeSet<String> {
    let word = |path: &str| {
        path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let paths = source.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![path],
    });
    paths.map(word).collect()
}
