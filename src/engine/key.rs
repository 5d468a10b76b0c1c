//! What a result depends on. One list of ingredients gives both the cache key and the reason for
//! running again, so the two cannot disagree.

use indexmap::IndexMap;

use crate::data::text;
use crate::scenario::{Call, Pipeline, Target, Task, Work};
use crate::store::{Digest, Ingredient, Snapshot, Status, TaskRecord};

/// Changes with any change to mezo's sources or dependencies.
pub const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("MEZO_BUILD"));

/// `inputs` holds the content of each of the task's targets.
pub fn ingredients(
    pipeline: &Pipeline,
    task: &Task,
    snapshot: Option<&Snapshot>,
    inputs: &[&Digest],
) -> Vec<Ingredient> {
    let of = |role: &str, shown: &str, content: &str| Ingredient {
        role: role.to_owned(),
        shown: shown.to_owned(),
        digest: Digest::of(content),
    };
    let op = task.call().map_or("source", |call| call.op.name());
    let mut list = vec![of("engine", BUILD, BUILD), of("op", op, op)];
    let written = task.arguments();
    let arguments = match &task.work {
        Work::Call(call) => call_arguments(call),
        Work::Read { spec, .. } => fields(spec.reading_rules()),
        Work::Builtin(table) => IndexMap::from([("builtin".to_owned(), table.name.to_owned())]),
    };
    for (key, content) in arguments {
        list.push(of(
            &format!("argument:{key}"),
            written.get(&key).map_or("", String::as_str),
            &content,
        ));
    }
    if let Some(snapshot) = snapshot {
        let ending = super::source::ending(super::reading_name(task, Some(snapshot)));
        list.push(of("ending", &ending, &ending));
        list.push(Ingredient {
            role: "content".to_owned(),
            shown: snapshot.location.clone(),
            digest: snapshot.digest.clone(),
        });
    }
    for ((role, target), &digest) in input_roles(task).zip(inputs) {
        list.push(Ingredient { role, shown: pipeline.display(target), digest: digest.clone() });
    }
    list.sort_by(|a, b| a.role.cmp(&b.role));
    list
}

/// Equal for tasks that do the same to the same names.
pub fn definition(pipeline: &Pipeline, task: &Task) -> Digest {
    let names: Vec<Digest> =
        task.targets().map(|target| Digest::of(format!("{target:?}"))).collect();
    key(&ingredients(pipeline, task, None, &names.iter().collect::<Vec<_>>()))
}

/// Each target of the task, with its role among the ingredients.
pub fn input_roles(task: &Task) -> impl Iterator<Item = (String, &Target)> {
    let inputs = task.call().into_iter().flat_map(|call| &call.inputs);
    inputs.flat_map(|input| {
        input
            .targets
            .iter()
            .enumerate()
            .map(|(at, target)| (format!("input:{}:{at}", input.argument), target))
    })
}

fn fields(object: serde_json::Value) -> IndexMap<String, String> {
    let entries = object.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    entries.map(|(key, value)| (key.clone(), value.to_string())).collect()
}

fn call_arguments(call: &Call) -> IndexMap<String, String> {
    let mut arguments = fields(call.op.arguments());
    let mut inputs: Vec<_> = call.inputs.iter().collect();
    inputs.sort_by_key(|input| &input.argument);
    for input in inputs {
        let key = input.argument.split('.').next().unwrap_or_default().to_owned();
        arguments.entry(key).or_default().push_str(&format!(
            "\n{} = {}",
            input.argument,
            input.expression.canonical()
        ));
    }
    arguments.extend(call.unit.clone().map(|unit| ("unit".to_owned(), unit)));
    if !(call.for_each.is_empty() && call.for_each_outer.is_empty()) {
        arguments.insert(
            "for_each".to_owned(),
            format!("{:?} {:?}", call.for_each_outer, call.for_each),
        );
    }
    arguments
}

pub fn key(ingredients: &[Ingredient]) -> Digest {
    Digest::of(
        ingredients
            .iter()
            .map(|part| format!("{:?} {}\n", part.role, part.digest))
            .collect::<String>(),
    )
}

/// How the ingredients differ from those of the task's last run, leaving out the roles in `ignored`.
pub fn differences(now: &[Ingredient], before: &[Ingredient], ignored: &[String]) -> Vec<String> {
    let find =
        |list: &[Ingredient], role: &str| list.iter().find(|part| part.role == role).cloned();
    let gone = before
        .iter()
        .filter(|old| find(now, &old.role).is_none() && old.role.starts_with("argument:"));
    let mut phrases = Vec::new();
    for role in now.iter().chain(gone).map(|part| &part.role).filter(|role| !ignored.contains(role))
    {
        let (new, old) = (find(now, role), find(before, role));
        if new.as_ref().map(|part| &part.digest) == old.as_ref().map(|part| &part.digest) {
            continue;
        }
        let is_new = old.is_none();
        let [new, old] = [new, old].map(|part| part.map(|part| part.shown).unwrap_or_default());
        let phrase = match role.split_once(':').unwrap_or((role, "")) {
            ("engine", _) => "mezo is another build".to_owned(),
            ("op", _) => return vec![format!("the op changed from `{old}` to `{new}`")],
            ("argument", key) if old.is_empty() && !new.is_empty() => format!("`{key}` was added"),
            ("argument", key) if new.is_empty() && !old.is_empty() => {
                format!("`{key}` was removed")
            }
            ("argument", key) if old != new && old.len() + new.len() <= 60 => {
                format!("`{key}` changed from {old} to {new}")
            }
            ("argument", key) => format!("`{key}` changed"),
            ("ending", _) => "the file's ending changed".to_owned(),
            ("content", _) => format!("the content of {new} changed"),
            _ if is_new => continue,
            _ if old != new => format!("it uses `{new}` instead of `{old}`"),
            _ => format!("`{new}` changed"),
        };
        if !phrases.contains(&phrase) {
            phrases.push(phrase);
        }
    }
    phrases
}

/// Why a task has no stored result. `last` is `None` before any run, and holds `None` for a new task.
pub fn reason(
    now: &[Ingredient],
    last: Option<Option<&TaskRecord>>,
    ignored: &[String],
) -> Option<String> {
    let last = match last {
        None => return Some("first run".to_owned()),
        Some(None) => return Some("it is new".to_owned()),
        Some(Some(last)) => last,
    };
    let phrases = differences(now, &last.ingredients, ignored);
    match last.status {
        Status::Skipped => Some("it was skipped in the last run".to_owned()),
        Status::Failed if phrases.is_empty() || last.ingredients.is_empty() => {
            Some("it failed in the last run".to_owned())
        }
        _ if phrases.is_empty() => None,
        _ => Some(text::join_up_to(phrases, 6)),
    }
}
