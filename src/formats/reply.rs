//! What Eurostat's API sends in place of data, with any HTTP status.

use serde_json::Value as Json;

/// A message of the statistics API.
pub(super) struct Fault {
    pub status: u64,
    pub text: String,
}

pub(super) fn json_fault(document: &Json) -> Option<Fault> {
    let message = document.get("error").or(document.get("warning"))?;
    let message = message.get(0).unwrap_or(message);
    let status = message["status"].as_u64().or_else(|| message["status"].as_str()?.parse().ok());
    let text = message["label"]
        .as_str()
        .or(message.as_str())
        .map_or_else(|| message.to_string(), str::to_owned);
    Some(Fault { status: status.unwrap_or(0), text })
}

#[derive(Debug, PartialEq)]
pub enum Reply {
    Data,
    /// The request will fail again as it stands.
    Refused(String),
    /// The same request may succeed later.
    Deferred(String),
    /// The request is queued under this key, and is in this state.
    Ticket {
        key: String,
        state: String,
    },
}

/// The text of the first element called `name`, in any namespace, that holds text.
fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let elements = xml.split('<').filter_map(|part| part.split_once('>'));
    let is_called = |tag: &str| {
        tag.split(' ').next().and_then(|tag| tag.rsplit(':').next()) == Some(name)
            && !tag.starts_with('/')
    };
    elements
        .filter(|(tag, _)| is_called(tag))
        .map(|(_, text)| text.trim())
        .find(|text| !text.is_empty())
}

impl Reply {
    pub fn of(body: &[u8]) -> Reply {
        // Messages are short, so a long body is data and need not be parsed twice.
        let Some(text) = std::str::from_utf8(body).ok().filter(|_| body.len() < 65_536) else {
            return Reply::Data;
        };
        if text.trim_start().starts_with('<') {
            let key =
                element(text, "id").or(element(text, "key")).filter(|_| text.contains("Envelope"));
            return match (element(text, "faultstring"), key.zip(element(text, "status"))) {
                (Some(fault), _) => Reply::Refused(fault.to_owned()),
                (_, Some((key, state))) => {
                    Reply::Ticket { key: key.to_owned(), state: state.to_owned() }
                }
                _ => Reply::Data,
            };
        }
        let document =
            serde_json::from_str::<Json>(text).ok().filter(|json| json.get("value").is_none());
        match document.as_ref().and_then(json_fault) {
            Some(fault) if fault.status >= 500 || fault.text.contains("ASYNCHRONOUS") => {
                Reply::Deferred(fault.text)
            }
            Some(fault) => Reply::Refused(fault.text),
            None => Reply::Data,
        }
    }
}
