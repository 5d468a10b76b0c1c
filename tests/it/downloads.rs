//! `url` and `eurostat` sources, against a scripted server on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::support::{Said, Sandbox, assert_close, repository};

/// Answers each request with the next reply, and keeps the requests. An empty reply is silence.
struct Server {
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn replying(replies: Vec<String>) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Server {
            address: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for (reply, stream) in replies.iter().zip(listener.incoming()) {
                let mut stream = stream.unwrap();
                let head = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty());
                requests.lock().unwrap().push(head.collect::<Vec<_>>().join("\n"));
                stream.write_all(reply.as_bytes()).unwrap();
                if reply.is_empty() {
                    std::io::copy(&mut stream, &mut std::io::sink()).ok();
                }
            }
        });
        server
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }

    fn scenario(&self, path: &str, keys: &str) -> Sandbox {
        Sandbox::with_scenario(&format!(
            "sources:\n  data: {{url: '{}{path}', rows: [k], {keys}}}",
            self.address
        ))
    }
}

fn reply(status: u16, headers: &str, body: &str) -> String {
    format!(
        "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n{body}",
        body.len()
    )
}

fn data(value: u32, headers: &str) -> String {
    reply(200, headers, &format!("k,value\na,{value}\n"))
}

fn total(sandbox: &Sandbox, flags: &[&str]) -> Said {
    sandbox.mezo(&[&["show", "s.yaml", "sum(data)", "--format", "csv"], flags].concat())
}

const AT_ONCE: &str = "Retry-After: 0\r\n";

#[test]
fn a_download_is_confirmed_conditionally_and_replaced_when_it_changes() {
    let validators = "ETag: \"v1\"\r\nLast-Modified: Mon, 01 Jan 2024 00:00:00 GMT\r\n";
    let server = Server::replying(vec![
        data(11, validators),
        reply(304, "", ""),
        data(22, ""),
        reply(304, "", ""),
    ]);
    let sandbox = server.scenario("/a.csv", "");
    for status in ["ran", "cached"] {
        assert_eq!(sandbox.run().ok().json()["sources"][0]["status"], status);
    }
    total(&sandbox, &[]).ok().prints(&["22"]);
    let conditional = server.requests()[1].to_lowercase();
    assert!(
        conditional.contains("if-none-match: \"v1\"")
            && conditional.contains("if-modified-since: mon")
    );
    total(&sandbox, &[]).fails("download_failed", &["304"]);
}

#[test]
fn a_forced_run_does_not_take_the_servers_word_for_an_old_download() {
    let server = Server::replying(vec![data(11, "ETag: \"v1\"\r\n"), data(22, "")]);
    let sandbox = server.scenario("/a.csv", "");
    sandbox.run().ok();
    sandbox.mezo(&["run", "s.yaml", "--force"]).ok();
    assert!(!server.requests()[1].to_lowercase().contains("if-none-match"));
    total(&sandbox, &["--offline"]).ok().prints(&["22"]);
}

#[test]
fn a_bad_download_stops_the_run_and_never_replaces_the_good_one() {
    let whole = data(22, "");
    let faults = [
        (whole[..whole.len() - 2].to_owned(), "download_failed", "cut off"),
        (reply(404, "", "no"), "download_failed", "404"),
        (reply(503, "", ""), "download_failed", "use --offline"),
        (reply(200, "", ""), "download_failed", "empty"),
        (String::new(), "download_failed", "nothing came for 1 seconds"),
        (reply(200, "", "<html>Maintenance</html>"), "invalid_file", "web page"),
        (reply(200, "", "k,value\na,1\nb"), "ragged_row", "line 3"),
    ];
    let replies = std::iter::once(data(11, "")).chain(faults.iter().map(|fault| fault.0.clone()));
    let server = Server::replying(replies.collect());
    let sandbox = server.scenario("/a.csv", "retries: 0, timeout: 1");
    total(&sandbox, &["--offline"]).fails("not_downloaded", &["without --offline"]);
    total(&sandbox, &[]).ok();
    for (_, code, part) in &faults {
        total(&sandbox, &[]).fails(code, &[part]);
        total(&sandbox, &["--offline"]).ok().prints(&["11"]).complains(&["stale_download"]);
    }
    assert_eq!(server.requests().len(), faults.len() + 1);
}

#[test]
fn passing_faults_are_retried_a_bounded_number_of_times() {
    let deferred =
        r#"{"warning":{"status":413,"label":"ASYNCHRONOUS_RESPONSE. Please try again later."}}"#;
    let faults =
        vec![reply(503, AT_ONCE, ""), reply(429, AT_ONCE, ""), reply(200, AT_ONCE, deferred)];
    let server = Server::replying([faults.clone(), vec![data(11, "")], faults].concat());
    total(&server.scenario("/a.csv", ""), &[]).ok().prints(&["11"]);
    total(&server.scenario("/a.csv", "retries: 2"), &[])
        .fails("download_failed", &["ASYNCHRONOUS", "3 attempts"]);
    assert_eq!(server.requests().len(), 7);
}

#[test]
fn the_messages_of_the_api_are_shown_and_not_retried() {
    let messages = [
        (
            404,
            r#"{"error":[{"status":404,"id":100,"label":"ERR_NOT_FOUND_4: X"}]}"#,
            "ERR_NOT_FOUND_4",
        ),
        (200, r#"{"error":[{"status":200,"id":100,"label":"NO_RESULTS: none"}]}"#, "NO_RESULTS"),
        (
            413,
            r#"{"error":[{"status":413,"id":413,"label":"EXTRACTION_TOO_BIG: 9 million"}]}"#,
            "9 million",
        ),
        (
            400,
            "<S:Fault xmlns:S=\"x\"><faultcode>150</faultcode><faultstring>INVALID_QUERY</faultstring></S:Fault>",
            "INVALID_QUERY",
        ),
    ];
    let server = Server::replying(
        messages.iter().map(|(status, body, _)| reply(*status, "", body)).collect(),
    );
    for (_, _, part) in messages {
        total(&server.scenario("/x", ""), &[]).fails("download_failed", &[part]);
    }
    assert_eq!(server.requests().len(), messages.len());
}

#[test]
fn a_queued_request_is_waited_for() {
    let envelope = |body: &str| {
        reply(
            200,
            "",
            &format!("<env:Envelope xmlns:env=\"x\"><env:Body>{body}</env:Body></env:Envelope>"),
        )
    };
    let status = |state| {
        envelope(&format!("<n:status><n:key>f9-04</n:key><n:status>{state}</n:status></n:status>"))
    };
    let ticket = envelope("<queued><id>f9-04</id><status>SUBMITTED</status></queued>");
    let server =
        Server::replying(vec![ticket, status("PROCESSING"), status("AVAILABLE"), data(11, "")]);
    total(&server.scenario("/api/sdmx/2.1/data/x", ""), &[]).ok().prints(&["11"]);
    let paths: Vec<String> =
        server.requests().iter().map(|r| r.split(' ').nth(1).unwrap().to_owned()).collect();
    assert_eq!(paths[2..], ["/api/1.0/async/status/f9-04", "/api/1.0/async/data/f9-04"]);
}

#[test]
fn addresses_are_checked_before_anything_is_sent() {
    for (address, part) in
        [("http://data.invalid/a.csv", "not an HTTPS"), ("https://a:b@data.invalid/", "password")]
    {
        let sandbox = Sandbox::with_scenario(&format!("sources:\n  data: {{url: '{address}'}}"));
        sandbox.mezo(&["check", "s.yaml"]).is_refused("invalid_value", &[part]);
    }
}

/// The synthetic table of the `io_table` case as the statistics API sends it: columns before rows.
fn synthetic_reply(geo: &str, filled: bool) -> String {
    let table =
        std::fs::read_to_string(repository("tests/cases/tables/synthetic_published/table.csv"))
            .unwrap();
    let lines: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let (columns, rows): (&[&str], Vec<&str>) =
        (&lines[0][1..], lines[1..].iter().map(|line| line[0]).collect());
    let cell = |at: usize| {
        lines[1 + at % rows.len()][1 + at / rows.len()].parse::<f64>().ok().filter(|_| filled)
    };
    let values =
        (0..rows.len() * columns.len()).filter_map(|at| Some((at.to_string(), json!(cell(at)?))));
    let dims: [(&str, &[&str]); 6] = [
        ("unit", &["MIO_EUR"]),
        ("stk_flow", &["DOM"]),
        ("prd_use", columns),
        ("prd_ava", &rows),
        ("geo", &[geo]),
        ("time", &["2020"]),
    ];
    let categories =
        dims.map(|(name, codes)| (name.to_owned(), json!({"category": {"index": codes}})));
    let dataset = json!({
        "value": values.collect::<serde_json::Map<_, _>>(),
        "id": dims.map(|dim| dim.0),
        "size": dims.map(|dim| dim.1.len()),
        "dimension": categories.into_iter().collect::<serde_json::Map<_, _>>(),
    });
    reply(200, "", &dataset.to_string())
}

#[test]
fn the_shipped_scenario_goes_from_a_dataset_code_to_a_report() {
    let server = Server::replying(vec![
        synthetic_reply("HU", true),
        synthetic_reply("HU", false),
        synthetic_reply("AT", true),
    ]);
    let (sandbox, scenario) = (Sandbox::new(), repository("scenarios/eurostat_multipliers"));
    let base = format!("base_url={}", server.address);
    let run = || {
        sandbox.mezo(&[
            "run",
            scenario.to_str().unwrap(),
            "--set",
            "geo=HU",
            "--set",
            "year=2020",
            "--set",
            &base,
        ])
    };
    run().ok();
    let request = "GET /statistics/1.0/data/naio_10_cp1700?format=JSON&lang=EN&geo=HU&time=2020&unit=MIO_EUR&stk_flow=DOM ";
    assert!(server.requests()[0].starts_with(request), "{:?}", server.requests());
    assert!(sandbox.path("outputs/eurostat_multipliers/multipliers.xlsx").is_file());
    let export = sandbox.read("outputs/eurostat_multipliers/multipliers.csv");
    let multiplier = export.lines().find_map(|line| line.strip_prefix("output,CPA_A01,")).unwrap();
    // A = [0.1 0.2; 0.2 0.2], so the first column of the inverse is (0.8, 0.2) / 0.68.
    assert_close(multiplier.parse().unwrap(), 1.0 / 0.68, 1e-12);
    // The API answers 200 for a year without a table, and drops a code that it does not know.
    run().fails("no_data", &[]);
    run().fails("unknown_label", &["`HU`"]);
}
