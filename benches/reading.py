"""Reading CSV files against pandas, and the memory of a large table read from Parquet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import Row, bench, best_of, labels, print_rows, require_close

SQUARE = "rows: [sector], columns: [to_sector]"


def square_table() -> Row:
    sectors = labels("s", 3000)
    with bench() as folder:
        folder.matrix(
            "z.csv", np.random.default_rng(7).lognormal(size=(3000, 3000)), sectors, sectors
        )
        folder.scenario(f"sources:\n  z: {{file: z.csv, {SQUARE}}}")
        theirs, frame = best_of(lambda: pd.read_csv(folder.folder / "z.csv", index_col=0))
        require_close(folder.values("sum(z, sector)"), frame.to_numpy().sum(axis=0), 1e-12)
        return Row("Read a 3000 x 3000 CSV", folder.step_seconds()["z"], "pandas", theirs, 2)


def survey(records: int) -> Row:
    random, shape = np.random.default_rng(11), (records, 602)
    spending = random.lognormal(8, 1, shape).round(2) * (random.random(shape) < 0.3)
    frame = pd.DataFrame(spending, columns=labels("item", 602))
    frame.insert(0, "household", [f"{at:06}" for at in range(records)])
    frame.insert(1, "region", random.choice(["HU1", "HU2", "HU3"], records))
    frame.insert(2, "weight", random.uniform(100, 900, records))
    with bench() as folder:
        frame.to_csv(folder.folder / "survey.csv", index=False)
        folder.scenario("sources:\n  survey: {file: survey.csv}")
        theirs, read = best_of(lambda: pd.read_csv(folder.folder / "survey.csv"))
        ours = folder.values("pivot(survey, item601, household)")
        require_close(ours, read["item601"].to_numpy(), 1e-12)
        seconds = folder.step_seconds()["survey"]
        return Row(f"Read a {records} x 605 survey", seconds, "pandas", theirs, 1)


def parquet_memory(size: int) -> Row:
    sectors, flows = labels("s", size), np.random.default_rng(13).random((size, size))
    output = 2 * flows.sum(axis=0)
    with bench() as folder:
        folder.matrix("z.parquet", flows, sectors, sectors)
        folder.vector("x.csv", output, sectors)
        folder.vector("y.csv", output - flows.sum(axis=1), sectors)
        folder.scenario(
            f"sources:\n  z: {{file: z.parquet, {SQUARE}}}\n"
            "  x: {file: x.csv, rows: [sector]}\n  y: {file: y.csv, rows: [sector]}\n"
            "steps:\n  model: {op: leontief, flows: z, output: x, demand: y}"
        )
        seconds, memory, _ = folder.run()
        require_close(folder.values("model"), output, 1e-9)
    work = f"Impact on {size} sectors from Parquet"
    limit = 3 * flows.nbytes / 2**20
    return Row(work, memory, "3 x the flows", limit, 1, "MB", f"{seconds:.1f} s")


def rows() -> Iterator[Row]:
    yield square_table()
    yield survey(7185)
    yield survey(71850)
    yield parquet_memory(9800)


if __name__ == "__main__":
    print_rows(rows())
