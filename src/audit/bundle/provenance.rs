//! A run in two standard vocabularies: W3C PROV-JSON, and RO-Crate 1.1.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{Listed, Manifest};
use crate::store::{Digest, Kind, RunRecord, TaskRecord};

/// Percent-encodes all but letters, digits and `keep`.
fn encoded(text: &str, keep: &str) -> String {
    let byte = |b: u8| {
        if b.is_ascii_alphanumeric() || keep.as_bytes().contains(&b) {
            char::from(b).to_string()
        } else {
            format!("%{b:02X}")
        }
    };
    text.bytes().map(byte).collect()
}

/// Files and values are entities named by their hash; each source, step and check is an activity.
pub fn prov_json(record: &RunRecord) -> Value {
    let mut document = Document::default();
    document.put("agent", "run:mezo", json!({"prov:type": {"$": "prov:SoftwareAgent", "type": "prov:QUALIFIED_NAME"}, "prov:label": format!("mezo {}", record.engine)}));
    let run = "run:whole";
    document.put("activity", run, json!({"prov:label": format!("run {} of {}", record.id, record.scenario), "prov:startTime": record.started}));
    let plans: IndexMap<&String, String> = record
        .scripts
        .iter()
        .map(|(path, digest)| (path, document.entity(digest, path, "mezo:Script")))
        .collect();
    document.relate(
        "wasAssociatedWith",
        json!({"prov:activity": run, "prov:agent": "run:mezo", "prov:plan": plans.values().next()}),
    );
    plans.values().for_each(|plan| {
        document.relate("used", json!({"prov:activity": run, "prov:entity": plan}))
    });

    for variant in &record.variants {
        for (name, task) in &variant.tasks {
            let activity = format!("run:{}/{}", encoded(&variant.name, "_"), encoded(name, "_"));
            document.task(&activity, name, task);
            document
                .relate("wasStartedBy", json!({"prov:activity": activity, "prov:starter": run}));
            for stored in task.outputs.values().filter(|_| task.kind == Kind::View) {
                document.relate(
                    "used",
                    json!({"prov:activity": run, "prov:entity": format!("hash:{}", stored.digest)}),
                );
            }
        }
    }
    for output in &record.outputs {
        let entity = document.entity(&output.digest, &output.path, "mezo:Report");
        document.relate("wasGeneratedBy", json!({"prov:entity": entity, "prov:activity": run}));
    }
    let prefixes = json!({"mezo": "urn:mezo:term:", "run": format!("urn:mezo:run:{}:", encoded(&record.id, "-")), "hash": "urn:hash:blake3:"});
    document.sections.insert("prefix".to_owned(), prefixes);
    Value::Object(document.sections)
}

#[derive(Default)]
struct Document {
    sections: Map<String, Value>,
    relations: usize,
}

impl Document {
    /// The first description of an identifier stands.
    fn put(&mut self, section: &str, id: &str, mut attributes: Value) {
        attributes
            .as_object_mut()
            .into_iter()
            .for_each(|attributes| attributes.retain(|_, value| !value.is_null()));
        let section = self.sections.entry(section).or_insert(json!({}));
        if section.get(id).is_none() {
            section[id] = attributes;
        }
    }

    fn relate(&mut self, relation: &str, ends: Value) {
        self.relations += 1;
        self.put(relation, &format!("_:r{}", self.relations), ends);
    }

    fn entity(&mut self, digest: &Digest, label: &str, kind: &str) -> String {
        let id = format!("hash:{digest}");
        self.put(
            "entity",
            &id,
            json!({"prov:label": label, "prov:type": {"$": kind, "type": "prov:QUALIFIED_NAME"}}),
        );
        id
    }

    fn task(&mut self, activity: &str, name: &str, task: &TaskRecord) {
        let arguments = task
            .arguments
            .iter()
            .map(|(key, value)| format!("{key}: {value}"))
            .collect::<Vec<_>>()
            .join("\n");
        let place = format!("{}:{}", task.script, task.line);
        self.put("activity", activity, json!({"prov:label": name, "mezo:op": task.op, "mezo:arguments": arguments, "mezo:written_at": place, "mezo:note": task.note, "mezo:cite": task.cite}));
        let mut used = Vec::new();
        used.extend(
            task.snapshot
                .iter()
                .map(|file| ("file", self.entity(&file.digest, &file.location, "mezo:SourceFile"))),
        );
        let inputs = task
            .ingredients
            .iter()
            .filter_map(|part| Some((part.role.strip_prefix("input:")?.rsplit_once(':')?.0, part)));
        used.extend(inputs.map(|(argument, part)| {
            (argument, self.entity(&part.digest, &part.shown, "mezo:Value"))
        }));
        for (role, entity) in &used {
            self.relate(
                "used",
                json!({"prov:activity": activity, "prov:entity": entity, "prov:role": role}),
            );
        }
        for (output, stored) in &task.outputs {
            // A step that passes a value on unchanged has not generated it.
            if self
                .sections
                .get("entity")
                .is_some_and(|known| known.get(format!("hash:{}", stored.digest)).is_some())
            {
                continue;
            }
            let entity = self.entity(&stored.digest, &task.output_name(name, output), "mezo:Value");
            self.relate(
                "wasGeneratedBy",
                json!({"prov:entity": entity, "prov:activity": activity, "prov:role": output}),
            );
            for (_, input) in &used {
                self.relate("wasDerivedFrom", json!({"prov:generatedEntity": entity, "prov:usedEntity": input, "prov:activity": activity}));
            }
        }
    }
}

pub fn ro_crate(record: &RunRecord, manifest: &Manifest) -> Value {
    let id = |file: &Listed| encoded(&file.path, "/._-");
    let under = |folder: &str| {
        manifest
            .files
            .iter()
            .filter(|file| file.path.starts_with(folder))
            .map(|file| json!({"@id": id(file)}))
            .collect::<Vec<_>>()
    };
    let title = record.title.as_ref().unwrap_or(&record.scenario);
    let mut graph = vec![
        json!({"@id": "ro-crate-metadata.json", "@type": "CreativeWork", "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"}, "about": {"@id": "./"}}),
        json!({
            "@id": "./", "@type": "Dataset", "name": title, "datePublished": record.started,
            "description": format!("The inputs, results and provenance of the run {} of the mezo scenario {}.", record.id, record.scenario),
            "license": "Each source file stays under the terms of its publisher.",
            "hasPart": under(""), "mentions": {"@id": "#run"},
        }),
        json!({"@id": "#mezo", "@type": "SoftwareApplication", "name": "mezo", "version": record.engine}),
        json!({
            "@id": "#run", "@type": "CreateAction", "name": format!("mezo run {}", record.id), "startTime": record.started,
            "instrument": {"@id": "#mezo"}, "object": under("inputs/"), "result": under("reports/"),
        }),
    ];
    for file in &manifest.files {
        let mut entity = json!({"@id": id(file), "@type": "File", "name": file.origin.as_ref().unwrap_or(&file.path), "contentSize": file.bytes.to_string(), "identifier": format!("urn:hash:blake3:{}", file.blake3)});
        let mut readers = record.tasks(Kind::Source).filter(|(_, _, task)| {
            task.snapshot.as_ref().is_some_and(|snapshot| snapshot.digest == file.blake3)
        });
        if let Some(cite) = readers.find_map(|(_, _, task)| task.cite.as_ref()) {
            entity["creditText"] = json!(cite);
        }
        graph.push(entity);
    }
    json!({"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph})
}
