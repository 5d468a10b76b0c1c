"""Whole runs: a large sheet, a rerun with nothing to do, the county model, and many steps."""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from harness import (
    REPEATS,
    REPOSITORY,
    SQUARE,
    Row,
    bench,
    best_of,
    labels,
    measure,
    print_rows,
    require_close,
)

SHARED = Path(os.environ.get("MEZO_SHARED", REPOSITORY.parent / "shared"))
SOURCES = 10


def large_sheet() -> Row:
    sectors, values = labels("s", 1280), np.random.default_rng(8).lognormal(size=(1280, 1280))
    with bench() as work:
        work.matrix("z.parquet", values, sectors, sectors)
        work.scenario(
            f"sources:\n  z: {{file: z.parquet, {SQUARE}}}\nreports:\n  main: {{sheets: {{Z: z}}}}"
        )
        ours = min(work.run_cold()[0] for _ in range(REPEATS))
        frame = pd.DataFrame(values, index=sectors, columns=sectors)
        theirs, _ = best_of(lambda: frame.to_excel(work.folder / "z.xlsx", engine="xlsxwriter"), 1)
        sheet = pd.read_excel(work.folder / "outputs/bench/main.xlsx", "Z", header=None)
        written = sheet[sheet[0].isin(sectors)].iloc[:, 1:].to_numpy(dtype=float)
        require_close(written, values, 1e-15)
    name = "Write a 1280 x 1280 sheet (mezo's whole run)"
    return Row(name, ours, "pandas with xlsxwriter", theirs, 12)


def chain(steps: int, sources: int) -> str:
    """Steps that each add a source to the step before."""
    sums = [f"  s{n + 1}: {{op: compute, expr: s{n} + z{n % sources}}}" for n in range(steps - 1)]
    return "\n".join(["steps:", "  s0: {op: compute, expr: z0}", *sums])


def idle_rerun() -> Row:
    """100 steps on 200 MB of sources, with a report; Snakemake has the same graph."""
    sectors, random = labels("s", 1050), np.random.default_rng(9)
    with bench() as work:
        for n in range(SOURCES):
            work.matrix(f"z{n}.csv", random.lognormal(size=(1050, 1050)), sectors, sectors)
        sources = "\n".join(f"  z{n}: {{file: z{n}.csv, {SQUARE}}}" for n in range(SOURCES))
        report = "reports:\n  main: {sheets: {Sums: 'sum(s99, to_sector)'}}"
        work.scenario(f"sources:\n{sources}\n{chain(100, SOURCES)}\n{report}")
        inputs = [[f"z{n % SOURCES}.csv"] + [f"s{n - 1}"] * (n > 0) for n in range(100)]
        rules = [
            f"rule s{n}:\n  input: {inputs[n]}\n  output: touch('s{n}')\n"
            for n in reversed(range(100))
        ]
        (work.folder / "Snakefile").write_text("\n".join(rules))
        snakemake = [sys.executable, "-m", "snakemake", "--cores", "2"]
        measure(snakemake, work.folder)
        time.sleep(3)  # mezo hashes a file again if it has only just changed.
        work.run()
        reruns = [work.run() for _ in range(5 * REPEATS)]
        if any(step["status"] != "cached" for *_, run in reruns for step in run["steps"]):
            raise AssertionError("a step ran again")
        theirs = min(measure(snakemake, work.folder)[0] for _ in range(REPEATS))
    name = "Rerun 100 steps on 200 MB of sources, nothing changed"
    return Row(name, min(seconds for seconds, *_ in reruns), "Snakemake", theirs, 30)


def counties(idle_peer: float) -> Row:
    with bench() as work:
        text = (REPOSITORY / "tests/real/hungary_counties.yaml").read_text()
        text = text.replace("../../../shared", str(SHARED)).replace("../..", str(REPOSITORY))
        (work.folder / "s.yaml").write_text(text)
        shutil.copytree(REPOSITORY / "tests/real/data", work.folder / "data")
        ours = min(work.run_cold()[0] for _ in range(REPEATS))
    name = "65 sectors x 20 counties, from the national table to the report"
    return Row(name, ours, "Snakemake's idle run", idle_peer, 1)


def growth(name: str, small: tuple[int, int], large: tuple[int, int]) -> Iterator[Row]:
    """Cold runs of a chain with so many `(steps, cells)`."""
    costs = []
    for steps, cells in (small, large):
        with bench() as work:
            values = np.random.default_rng(10).random((cells // 100, 100))
            work.matrix("z.parquet", values, labels("s", len(values)), labels("t", 100))
            work.scenario(f"sources:\n  z0: {{file: z.parquet, {SQUARE}}}\n{chain(steps, 1)}")
            costs.append(min(work.run_cold()[:2] for _ in range(REPEATS)))
    yield Row(name, costs[1][0], "12 times as long", 12 * costs[0][0], 1)
    yield Row("Their peak memory", costs[1][1], "12 times as much", 12 * costs[0][1], 1, "MB")


def rows() -> Iterator[Row]:
    yield large_sheet()
    idle = idle_rerun()
    yield idle
    if SHARED.is_dir():
        yield counties(idle.theirs)
    else:
        print(f"skipped the county model: no third-party data at {SHARED}", file=sys.stderr)
    yield from growth("3000 steps against 300", (300, 1000), (3000, 1000))
    yield from growth("20 million cells against 2 million", (5, 2_000_000), (5, 20_000_000))


if __name__ == "__main__":
    print_rows(rows())
