"""Reading CSV files against pandas."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import SQUARE, Row, bench, best_of, labels, print_rows, require_close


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


def rows() -> Iterator[Row]:
    yield square_table()
    yield survey(7185)
    yield survey(71850)


if __name__ == "__main__":
    print_rows(rows())
