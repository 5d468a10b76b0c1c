//! JSON-stat 2.0. Only the cells that a file fills are held, however large its cube.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value as Json;

use super::cube::Cube;
use super::frame::{Axis, Frame, Side};
use super::numbers::{self, Decimal};
use super::reader::Origin;
use super::spec::Format;
use super::{detect, reply};
use crate::data::{Audit, Diagnostic, MISSING, Result, text};

fn damaged(fault: impl std::fmt::Display) -> Diagnostic {
    detect::damaged(Format::JsonStat.title(), fault)
}

/// The dataset, also where a client has wrapped it in an object of its own.
fn dataset(document: &Json) -> Result<&Json> {
    let is_dataset = |json: &&Json| json.get("dimension").is_some() && json.get("value").is_some();
    let members = document.as_object().into_iter().flat_map(|members| members.values());
    match std::iter::once(document).chain(members).filter(is_dataset).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(match reply::json_fault(document) {
            Some(fault) => damaged(format!("it holds the server's message `{}`", fault.text)),
            None => damaged("it has no `dimension` and `value`"),
        }),
        _ => Err(damaged("it holds several datasets")),
    }
}

fn axis(name: &str, size: &Json, category: &Json) -> Result<Axis> {
    let mut codes: Vec<(Option<u64>, &str)> = match (&category["index"], &category["label"]) {
        (Json::Object(index), _) => {
            index.iter().map(|(code, at)| (at.as_u64(), code.as_str())).collect()
        }
        (Json::Array(index), _) => {
            (0..).map(Some).zip(index.iter().filter_map(Json::as_str)).collect()
        }
        (_, Json::Object(labels)) => labels.keys().map(|code| (Some(0), code.as_str())).collect(),
        _ => Vec::new(),
    };
    codes.sort_unstable();
    let mut axis = Axis { listed: true, ..Axis::new(name, None) };
    for &(_, code) in &codes {
        axis.intern(code);
        axis.describe(code, category["label"][code].as_str().unwrap_or_default());
    }
    let is_numbered = codes.iter().zip(0..).all(|(&(at, _), expected)| at == Some(expected));
    if !is_numbered
        || size.as_u64() != Some(axis.labels.len() as u64)
        || codes.len() != axis.labels.len()
    {
        return Err(damaged(format!("the codes of `{name}` do not fill its size of {size}")));
    }
    Ok(axis)
}

/// The entries of `value` or `status`, which is a list of all cells or an object of some.
fn entries<'a>(member: &'a Json, name: &str, count: u64) -> Result<Vec<(u64, &'a Json)>> {
    let key = |key: &String| {
        let number = key.parse().ok().filter(|&number| number < count);
        number.ok_or_else(|| {
            damaged(format!("`{name}` has the key `{key}`, but there are {count} cells"))
        })
    };
    match member {
        Json::Object(cells) => cells.iter().map(|(at, cell)| Ok((key(at)?, cell))).collect(),
        Json::Array(cells) if cells.len() as u64 == count => Ok((0..).zip(cells).collect()),
        _ => Err(damaged(format!("`{name}` does not list the {count} cells"))),
    }
}

pub fn read(content: &str, audit: &mut Audit) -> Result<Cube<'static>> {
    let document: Json = serde_json::from_str(content).map_err(damaged)?;
    let dataset = dataset(&document)?;
    // Version 1 keeps `id` and `size` among the dimensions.
    let list = |key: &str| dataset[key].as_array().or(dataset["dimension"][key].as_array());
    let (names, sizes) =
        (list("id").zip(list("size")).filter(|(names, sizes)| names.len() == sizes.len()))
            .ok_or_else(|| damaged("`id` and `size` do not list the same dimensions"))?;
    let names = names.iter().map(|name| name.as_str().unwrap_or_default());
    let axes = names
        .zip(sizes)
        .map(|(name, size)| axis(name, size, &dataset["dimension"][name]["category"]));
    let mut axes: Vec<Axis> = axes.collect::<Result<_>>()?;
    let count =
        axes.iter().try_fold(1u64, |count, axis| count.checked_mul(axis.labels.len() as u64));
    let count = count.ok_or_else(|| damaged("its sizes multiply beyond any number of cells"))?;

    let mut cells: BTreeMap<u64, (f64, Option<&str>)> = BTreeMap::new();
    for (key, cell) in entries(&dataset["value"], "value", count)? {
        let value = match cell {
            Json::Null => Some(MISSING),
            Json::String(written) => numbers::parse(written, Decimal::Point),
            _ => cell.as_f64(),
        };
        let message = || format!("key {key}: `{}` is not a number", text::seen(cell));
        let error = || {
            Diagnostic::new("not_a_number", message()).help("Filter the dataset to its numbers.")
        };
        cells.insert(key, (value.ok_or_else(error)?, None));
    }
    match &dataset["status"] {
        Json::Null => {}
        Json::String(flag) => cells.values_mut().for_each(|cell| cell.1 = Some(flag)),
        Json::Array(one) if one.len() == 1 => {
            cells.values_mut().for_each(|cell| cell.1 = one[0].as_str())
        }
        status => {
            for (key, flag) in entries(status, "status", count)? {
                cells.entry(key).or_insert((MISSING, None)).1 = flag.as_str();
            }
        }
    }
    if let Some(updated) = dataset["updated"].as_str() {
        let title = dataset["label"].as_str().map(|title| format!("{title}. ")).unwrap_or_default();
        audit.note("vintage", format!("{title}Last updated {updated}."));
    }

    let keys: Vec<u64> = cells.keys().copied().collect();
    let mut run = count;
    for axis in &mut axes {
        let size = axis.labels.len() as u64;
        run /= size.max(1);
        axis.codes = keys.iter().map(|key| (key / run % size) as u32).collect();
    }
    let flagged =
        cells.values().enumerate().filter_map(|(at, cell)| Some((at, cell.1?.to_owned())));
    let flags: HashMap<usize, String> =
        flagged.filter(|(_, flag)| !matches!(&**flag, "" | ":")).collect();
    Ok(Cube {
        frame: Frame {
            rows: Side { axes, lines: (0..keys.len()).collect() },
            columns: Side::single(0),
        },
        values: cells.values().map(|cell| cell.0).collect(),
        flags,
        ordered: false,
        origin: Box::new(move |row, _| Origin {
            cell: row.map(|row| format!("key {}", keys[row])),
            ..Origin::default()
        }),
    })
}
