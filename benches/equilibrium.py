"""A generated general equilibrium model with 10 household groups, at 65 and at 650 sectors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import REPEATS, Floats, Row, bench, labels, print_rows, require_close

GROUPS = 10
SINGLE = ["government", "investment", "world", "tax_output", "tax_import", "tax_product"]

SCENARIO = """\
sources:
  sam: {file: sam.parquet, rows: [account], columns: [to_account]}
  accounts: {file: accounts.csv}
steps:
  reform:
    op: cge_solve
    model: {sam: sam, accounts: accounts, capital: capital, sigma_top: 0.3, sigma_va: 0.8, eta: 6}
    shocks:
      - {variable: tm, set: 0}
      - {variable: pw_im, where: {sector: s0}, scale: 1.5}
    closure: budget_neutral
"""


def dense_sam(sectors: int) -> tuple[Floats, list[str], list[str]]:
    """A balanced SAM in which every sector buys every product, with its accounts and roles."""
    random = np.random.default_rng(17)
    names = [*labels("s", sectors), "labour", "capital", *labels("h", GROUPS), *SINGLE]
    roles = ["sector"] * sectors + ["factor"] * 2 + ["household"] * GROUPS + SINGLE
    s, f = slice(0, sectors), slice(sectors, sectors + 2)
    h = slice(sectors + 2, sectors + 2 + GROUPS)
    gov, inv, world, on_output, on_imports, on_products = range(h.stop, len(names))

    def shares(rows: int, columns: int) -> Floats:
        weights = random.lognormal(size=(rows, columns))
        return np.asarray(weights / weights.sum(axis=0))

    # What each account pays to each other, per unit of its total.
    paid = np.zeros((len(names), len(names)))
    paid[s, s] = 0.4 * shares(sectors, sectors)
    paid[f, s] = 0.4 * shares(2, sectors)
    paid[on_imports, s] = random.uniform(0, 0.02, sectors)
    paid[world, s], paid[on_products, s] = 0.16, 0.01
    paid[on_output, s] = 1 - paid[:, s].sum(axis=0)
    paid[h, f] = shares(GROUPS, 2)
    paid[s, h] = 0.6 * shares(sectors, GROUPS)
    paid[on_products, h], paid[gov, h], paid[inv, h] = 0.08, 0.14, 0.18
    paid[s, gov], paid[h, gov] = 0.6 * shares(sectors, 1)[:, 0], 0.3 / GROUPS
    paid[inv, gov] = 0.1
    paid[s, inv] = shares(sectors, 1)[:, 0]
    paid[s, world], paid[inv, world] = 0.95 / sectors, 0.05
    paid[gov, [on_output, on_imports, on_products]] = 1
    # The totals at which every account receives what it pays.
    system = paid - np.eye(len(names))
    system[-1] = 1
    totals = np.linalg.solve(system, np.eye(len(names))[-1] * 1e6)
    return paid * totals, names, roles


def solve(sectors: int) -> tuple[float, float]:
    """The seconds and the peak memory in MB of a whole run: reading, calibrating and solving."""
    sam, names, roles = dense_sam(sectors)
    with bench() as folder:
        folder.matrix("sam.parquet", sam, names, names)
        accounts = pd.DataFrame({"account": names, "role": roles})
        accounts.to_csv(folder.folder / "accounts.csv", index=False)
        folder.scenario(SCENARIO)
        runs = [folder.run("--force")[:2] for _ in range(REPEATS)]
        new = folder.values("reform.sam")
    require_close(new.sum(axis=0), new.sum(axis=1), 1e-9)
    if np.any(new[names.index("tax_import")] != 0):
        raise AssertionError("the tariffs are still there")
    return min(runs)


def rows() -> Iterator[Row]:
    small, memory = solve(65)
    yield Row("CGE of 65 sectors and 10 groups", small, "the limit", 1, 1, "s", f"{memory:.0f} MB")
    large, memory = solve(650)
    remark = f"{large / small:.0f} times as long, {memory:.0f} MB"
    yield Row("The same at 650 sectors", large, "cubic growth", 1000 * small, 1, "s", remark)


if __name__ == "__main__":
    print_rows(rows())
