"""Balancing against POT's Sinkhorn and ipfn, on seeded tables whose solution is planted.

Every side must reach a relative margin error of 1e-10. Peers: pip install pot ipfn
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import ot
from harness import REPEATS, Floats, Row, bench, best_of, labels, print_rows, require_close
from ipfn import ipfn

TOLERANCE = 1e-10
MOST_SINKHORN_SWEEPS = 200_000


@dataclass
class Planted:
    prior: Floats
    solution: Floats

    def totals(self) -> tuple[Floats, Floats]:
        return self.solution.sum(axis=1), self.solution.sum(axis=0)

    def margin_error(self, result: Floats) -> float:
        misses = (
            np.abs((result - self.solution).sum(axis)) / np.abs(result).sum(axis) for axis in (0, 1)
        )
        return max(float(miss.max()) for miss in misses)

    def require_solved(self, result: Floats) -> None:
        if not self.margin_error(result) <= TOLERANCE:
            raise AssertionError(f"the margins are off by {self.margin_error(result):.3g}")
        require_close(result, self.solution, 1e-7)


def plant(size: int, method: str, negative: float = 0.0, link: float = 1.0) -> Planted:
    """A log-normal prior with a share of `negative` cells. Below 1, `link` weakens the cells
    between two blocks, and the totals then ask for more to flow through them one way."""
    random = np.random.default_rng(2017)
    prior = random.lognormal(size=(size, size))
    prior[random.random((size, size)) < negative] *= -1
    rows, columns = random.normal(scale=0.3, size=(2, size))
    if link < 1:
        first = np.arange(size) < size // 2
        prior[first[:, None] != first] *= link
        rows, columns = rows + first, columns - first
    price = rows[:, None] + columns
    if method == "insd":
        return Planted(prior, prior + np.abs(prior) * price)
    return Planted(prior, prior * np.exp(np.sign(prior) * price))


def mezo_seconds(table: Planted, method: str) -> float:
    rows, columns = labels("r", len(table.prior)), labels("c", len(table.prior))
    with bench() as folder:
        folder.matrix("prior.parquet", table.prior, rows, columns)
        folder.vector("u.parquet", table.totals()[0], rows)
        folder.vector("v.parquet", table.totals()[1], columns)
        folder.scenario(f"""
sources:
  prior: {{file: prior.parquet, rows: [row], columns: [column]}}
  u: {{file: u.parquet, rows: [row]}}
  v: {{file: v.parquet, rows: [column]}}
steps:
  fitted: {{op: balance, prior: prior, row_totals: u, col_totals: v, method: {method}}}""")
        seconds = folder.step_seconds()["fitted"]
        table.require_solved(folder.values("fitted"))
    return seconds


def sinkhorn(table: Planted, repeats: int) -> tuple[float, Floats]:
    """POT takes the prior as a cost, which is made outside the timing. It stops on the length of
    the vector of column errors, so the smallest total sets its threshold."""
    cost, (u, v) = -np.log(table.prior), table.totals()
    threshold = TOLERANCE * v.min()
    with warnings.catch_warnings(action="ignore"):
        return best_of(
            lambda: ot.sinkhorn(
                u, v, cost, 1.0, numItermax=MOST_SINKHORN_SWEEPS, stopThr=threshold
            ),
            repeats,
        )


def proportional_fitting(table: Planted) -> tuple[float, Floats]:
    fitting = ipfn.ipfn(
        table.prior.copy(),
        list(table.totals()),
        [[0], [1]],
        convergence_rate=TOLERANCE,
        rate_tolerance=0,
    )
    return best_of(fitting.iteration, 1)


def rows() -> Iterator[Row]:
    table, work = plant(3000, "ras"), "RAS, 3000 x 3000"
    ours = mezo_seconds(table, "ras")
    pot, result = sinkhorn(table, REPEATS)
    table.require_solved(result)
    slow, result = proportional_fitting(table)
    table.require_solved(result)
    yield Row(work, ours, "POT `sinkhorn`", pot, 3, remark=f"ipfn takes {slow:.3g} s")

    for method in ("gras", "insd"):
        ours = mezo_seconds(plant(3000, method, negative=0.05), method)
        work = f"{method.upper()}, 3000 x 3000, 5 % negative cells"
        yield Row(work, ours, "POT on the RAS problem", pot, 1)

    table = plant(1000, "ras", link=1e-4)
    ours = mezo_seconds(table, "ras")
    pot, result = sinkhorn(table, 1)
    error = table.margin_error(result)
    if error <= TOLERANCE:
        table.require_solved(result)
    remark = "" if error <= TOLERANCE else f"POT gave up with margins off by {error:.1e}"
    work = "RAS, 1000 x 1000, two blocks with a weak link"
    yield Row(work, ours, "POT `sinkhorn`", pot, 20, remark=remark)


if __name__ == "__main__":
    print_rows(rows())
