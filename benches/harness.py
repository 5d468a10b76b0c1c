"""What the benchmarks share: running mezo on seeded data, timing peers, and printing ratios."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
T = TypeVar("T")

REPOSITORY = Path(__file__).resolve().parent.parent
MEZO = os.environ.get("MEZO", str(REPOSITORY / "target" / "release" / "mezo"))
REPEATS = int(os.environ.get("REPEATS", "3"))
SQUARE = "rows: [sector], columns: [to_sector]"


@dataclass
class Row:
    """One comparison. `ours` and `theirs` are in the same unit, and less is better."""

    work: str
    ours: float
    peer: str
    theirs: float
    target: float
    unit: str = "s"
    remark: str = ""

    def markdown(self) -> str:
        ratio = self.theirs / self.ours
        verdict = "met" if ratio >= self.target else "missed"
        remark = f"; {self.remark}" if self.remark else ""
        rounded = [float(f"{cost:.3g}") for cost in (self.ours, self.theirs)]
        ours, theirs = (f"{cost:g} {self.unit}" for cost in rounded)
        return (
            f"| {self.work} | {ours} | {self.peer}, {theirs} | {ratio:.3g}x "
            f"| {self.target:.3g}x, {verdict}{remark} |"
        )


def print_rows(rows: Iterable[Row]) -> None:
    print("| Work | mezo | Peer | Ratio | Target |\n|---|---|---|---|---|")
    for row in rows:
        print(row.markdown(), flush=True)


def best_of(call: Callable[[], T], repeats: int = REPEATS) -> tuple[float, T]:
    """The shortest time of `call`, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def measure(command: Sequence[str], folder: Path) -> tuple[float, float, str]:
    """The seconds, the peak memory in MB, and the output of a whole process."""
    # GNU time starts the process afresh; a child of this one would inherit its peak.
    with tempfile.NamedTemporaryFile("r") as usage:
        timed = ["/usr/bin/time", "--format=%M", f"--output={usage.name}", *command]
        start = time.perf_counter()
        done = subprocess.run(timed, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{command} failed:\n{done.stderr}")
        return seconds, int(usage.read()) / 1024, done.stdout


def labels(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{at}" for at in range(count)]


class Bench:
    """A folder with data files and the scenario `s.yaml`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def scenario(self, sections: str) -> None:
        (self.folder / "s.yaml").write_text(f"mezo: 1\nname: bench\n{sections}\n")

    def matrix(
        self, name: str, values: Floats, rows: Sequence[str], columns: Sequence[str]
    ) -> None:
        """Writes a wide table whose first column is `label`, as Parquet or CSV by its ending."""
        frame = pd.DataFrame(values, index=pd.Index(rows, name="label"), columns=columns)
        if name.endswith(".parquet"):
            frame.reset_index().to_parquet(self.folder / name, index=False)
        else:
            frame.to_csv(self.folder / name)

    def vector(self, name: str, values: Floats, rows: Sequence[str]) -> None:
        self.matrix(name, values[:, None], rows, ["value"])

    def run(self, *flags: str) -> tuple[float, float, dict[str, Any]]:
        """The seconds, the peak memory in MB, and the JSON of one `mezo run`."""
        seconds, memory, output = measure([MEZO, "run", "s.yaml", "--json", *flags], self.folder)
        return seconds, memory, json.loads(output)

    def run_cold(self) -> tuple[float, float, dict[str, Any]]:
        """The same from an empty store."""
        # Moved, not deleted: ext4 is slow to create files just after thousands were removed.
        aside = Path(tempfile.mkdtemp(dir=self.folder))
        for made in (self.folder / name for name in (".mezo", "outputs")):
            if made.exists():
                made.rename(aside / made.name)
        return self.run()

    def step_seconds(self, repeats: int = REPEATS) -> dict[str, float]:
        """The shortest time that each source's reader and each step's op took."""
        runs = [self.run("--force")[2] for _ in range(repeats)]
        tasks = [task for run in runs for task in run["sources"] + run["steps"]]
        names = {task["name"] for task in tasks}
        return {name: min(t["seconds"] for t in tasks if t["name"] == name) for name in names}

    def values(self, expression: str) -> Floats:
        """The cells of an expression, shaped by its dimensions."""
        command = [MEZO, "show", "s.yaml", expression, "--format", "json"]
        shown = json.loads(measure(command, self.folder)[2])
        shape = [len(dim["labels"]) for dim in shown["dims"]]
        return np.array(shown["values"], dtype=float).reshape(shape)


@contextmanager
def bench() -> Iterator[Bench]:
    with tempfile.TemporaryDirectory(prefix="mezo-bench-") as folder:
        yield Bench(Path(folder))


def require_close(ours: Floats, theirs: Floats, tolerance: float) -> None:
    """A time counts only if both sides computed the same thing."""
    error = float(np.max(np.abs(ours - theirs)) / np.max(np.abs(theirs)))
    if not error <= tolerance:
        raise AssertionError(f"the results differ by {error:.3g} of the largest cell")
