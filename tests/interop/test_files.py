"""mezo's files, opened by other programs. `MEZO` names the binary."""

import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import jsonschema
import openpyxl
import pytest
import yaml
from playwright.sync_api import sync_playwright
from prov.model import ProvActivity, ProvDocument, ProvEntity, ProvGeneration, ProvUsage

ROOT = Path(__file__).resolve().parents[2]
MEZO = os.environ.get("MEZO", str(ROOT / "target/release/mezo"))
HUNGARY = ROOT / "scenarios/hungary"


def mezo(folder, *arguments):
    subprocess.run([MEZO, *arguments], cwd=folder, check=True)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    mezo(folder, "run", HUNGARY)
    mezo(folder, "bundle", HUNGARY, "-o", "b.zip")
    return folder


def test_prov_loads_the_provenance_and_it_leads_from_a_file_to_a_step(run):
    text = zipfile.ZipFile(run / "b.zip").read("provenance.json").decode()
    document = ProvDocument.deserialize(content=text, format="json")
    labels = {r.identifier: str(r.label) for r in document.get_records((ProvEntity, ProvActivity))}

    def pairs(kind):
        return {(labels[r.args[0]], labels[r.args[1]]) for r in document.get_records(kind)}

    assert {("mrio", "data/mrio_2020.csv"), ("model", "mrio")} <= pairs(ProvUsage)
    assert ("model.inverse", "model") in pairs(ProvGeneration)


def test_the_crate_describes_the_files_of_the_bundle(run):
    bundle = zipfile.ZipFile(run / "b.zip")
    graph = {e["@id"]: e for e in json.loads(bundle.read("ro-crate-metadata.json"))["@graph"]}
    root = graph[graph["ro-crate-metadata.json"]["about"]["@id"]]
    assert len(root["hasPart"]) == len(bundle.namelist()) - 2
    assert "Table 2-2" in graph["inputs/data/mrio_2020.csv"]["creditText"]


def test_the_documented_python_reads_a_stored_array(run):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/store.md").read_text(), re.S)[1]
    scope = {}
    exec(code, scope)
    dims, values = scope["read_array"]("hungary", "output", run / ".mezo")
    assert [dim["name"] for dim in dims] == ["region", "sector"]
    assert values[dims[0]["labels"].index("zala"), 0] == 145600


def test_totals_are_formulas_with_stored_values(run):
    path = run / "outputs/hungary/main.xlsx"
    live, stored = (openpyxl.load_workbook(path, data_only=d)["Budgets"] for d in (False, True))
    assert live["E6"].value == "=SUM(B6:D6)"
    assert stored["E6"].value == pytest.approx(7681984)


def text_keys(node):
    if isinstance(node, dict):
        return {str(key): text_keys(value) for key, value in node.items()}
    return [text_keys(item) for item in node] if isinstance(node, list) else node


class Loader(yaml.SafeLoader):
    """Reads `1e-6` as a number, as editors do under YAML 1.2."""


Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^-?[\d.]+e[-+]?\d+$"), list("-0123456789")
)


def test_the_schema_accepts_every_scenario_and_refuses_slips():
    schema = json.loads((ROOT / "schemas/scenario.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    folders = ("scenarios", "builtin", "tests/cases", "tests/real")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.yaml")]
    refused = {
        str(file.relative_to(ROOT)): f"{error.json_path}: {error.message[:200]}"
        for file in files
        for error in validator.iter_errors(text_keys(yaml.load(file.read_text(), Loader)))
    }
    assert files
    assert not refused
    for slip in ({"pror": "x"}, {"prior": "x", "method": "rass"}):
        scenario = {"mezo": 1, "name": "s", "steps": {"a": {"op": "balance", **slip}}}
        assert not validator.is_valid(scenario)


MARKUP = "</script><img src=x onerror=\"document.title='broken'\"><!-- &amp;"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


def open_page(browser, path):
    page, events = browser.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.goto(path.as_uri())
    return page, events


def test_a_click_shows_a_step_and_the_page_asks_for_nothing(run, browser):
    path = run / "outputs/hungary/audit.html"
    page, events = open_page(browser, path)
    page.click("[data-id=budgets_2001]")
    shown = page.inner_text("main")
    for part in ("additive_ras", "the result meets", "must sum to zero", "1,483,448", "Method"):
        assert part in shown
    page.click("[data-id=model]")
    page.select_option("select", "tripled")
    assert "82,552" in page.inner_text("main")
    page.check("input")
    for box in page.locator(".node").all():
        box.click()
        assert page.inner_text("h2")
    assert events == [path.as_uri()]


def test_what_users_write_stays_text(tmp_path, browser):
    wide = {f"c{at}": at - 5 for at in range(20)}
    source = {"values": {MARKUP: wide}, "rows": "r", "columns": "c", "cite": MARKUP}
    scenario = {"mezo": 1, "name": "s", "title": MARKUP, "sources": {"x": source}}
    scenario["reports"] = {"main": {"sheets": {"X": "x"}}}
    (tmp_path / "s.yaml").write_text(json.dumps(scenario))
    mezo(tmp_path, "run", "s.yaml")
    page, events = open_page(browser, tmp_path / "outputs/s/audit.html")
    page.click("[data-id=x]")
    assert page.inner_text("h1") == MARKUP
    assert page.inner_text(".heat tbody th") == MARKUP
    assert page.locator("img").count() == 0
    assert len(events) == 1
