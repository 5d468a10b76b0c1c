"""The Leontief model against numpy and pymrio: speed, memory, and agreement on the OECD table.

`python benches/leontief.py oecd FILE` runs only the comparison on an inter-country table.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pymrio
from harness import (
    Bench,
    Floats,
    Row,
    bench,
    best_of,
    labels,
    measure,
    print_rows,
    require_close,
)

SECTORS = 100
SATELLITES = labels("f", 5)
TABLE = """sources:
  z: {file: z.parquet, rows: [region, sector], columns: [to_region, to_sector]}
  y: {file: y.parquet, rows: [region, sector], columns: [to_region]}
  f: {file: f.parquet, rows: [region, sector], columns: [satellite]}
steps:
"""
OUTPUT = '  x: {op: compute, expr: "sum(z, to_region, to_sector) + sum(y, to_region)"}\n'
IMPACT = """  model: {op: leontief, flows: z, output: x, demand: "y[to_region='r0']"}\n"""
FOOTPRINT = "  model: {op: footprint, flows: z, final_use: y, satellites: f}\n"
ACCOUNTS = {"consumption": "cba", "production": "pba", "imports": "imp", "exports": "exp"}


def world(regions: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Synthetic flows, final use and satellites. Sectors buy mostly at home, from few others."""
    random, size = np.random.default_rng(17), regions * SECTORS
    shares = random.lognormal(0, 2, (size, size))
    for start in range(0, size, SECTORS):
        shares[start : start + SECTORS, start : start + SECTORS] *= 4 * regions
    shares *= random.uniform(0.3, 0.8, size) / shares.sum(axis=0)
    final = random.lognormal(0, 1, (size, regions))
    output = final.sum(axis=1)
    for _ in range(80):
        output = shares @ output + final.sum(axis=1)
    shares *= output
    names = labels("r", regions)
    index = pd.MultiIndex.from_product([names, labels("s", SECTORS)], names=["region", "sector"])
    satellites = random.lognormal(0, 1, (size, len(SATELLITES))) * output[:, None]
    return (
        pd.DataFrame(shares, index, index, copy=False),
        pd.DataFrame(final, index, names),
        pd.DataFrame(satellites, index, SATELLITES),
    )


def store(folder: Bench, flows: pd.DataFrame, final: pd.DataFrame, kinds: pd.DataFrame) -> None:
    wide = flows.set_axis(["|".join(column) for column in flows.columns], axis=1)
    for name, frame in {"z": wide, "y": final, "f": kinds}.items():
        frame.reset_index().to_parquet(folder.folder / f"{name}.parquet", index=False)


def pymrio_accounts(
    flows: pd.DataFrame, final: pd.DataFrame, satellites: pd.DataFrame
) -> dict[str, Floats]:
    """Each account by satellite and region, and the multipliers by sector and satellite."""
    uses = pd.MultiIndex.from_product([final.columns, ["all"]], names=["region", "category"])
    system = pymrio.IOSystem(Z=flows, Y=final.set_axis(uses, axis=1))
    system.satellites = pymrio.Extension(name="satellites", F=satellites.T)
    with warnings.catch_warnings(action="ignore"):
        system.calc_all()
    found = system.satellites
    by_region = {
        name: getattr(found, f"D_{code}_reg")[final.columns].to_numpy()
        for name, code in ACCOUNTS.items()
    }
    return by_region | {"multipliers": found.M.to_numpy().T}


def our_accounts(folder: Bench) -> dict[str, Floats]:
    by_region = {name: folder.values(f"reorder(model.{name}, satellite)") for name in ACCOUNTS}
    multipliers = folder.values("model.satellite_multipliers")
    return by_region | {"multipliers": multipliers.reshape(-1, multipliers.shape[-1])}


def exports(*expressions: str) -> str:
    """Makes the step compute these outputs."""
    return "exports:\n" + "".join(f'  {at}.csv: "{it}"\n' for at, it in enumerate(expressions))


def speed(regions: int) -> Iterator[Row]:
    flows, final, satellites = world(regions)
    size, demand = len(flows), final["r0"].to_numpy()
    output = flows.to_numpy().sum(axis=1) + final.to_numpy().sum(axis=1)
    system = np.eye(size) - flows.to_numpy() / output
    with bench() as folder:
        store(folder, flows, final, satellites)
        folder.scenario(TABLE + OUTPUT + IMPACT)
        theirs, impact = best_of(lambda: np.linalg.solve(system, demand))
        require_close(folder.values("model").ravel(), impact, 1e-9)
        ours = folder.step_seconds()["model"]
        yield Row(f"Impact of one demand, {size} sectors", ours, "numpy solve", theirs, 6)

        theirs, accounts = best_of(lambda: pymrio_accounts(flows, final, satellites))
        folder.scenario(TABLE + FOOTPRINT)
        work = f"Multipliers and footprints of 5 satellites, {regions} regions x {SECTORS} sectors"
        yield Row(work, folder.step_seconds()["model"], "pymrio", theirs, 5)
        folder.scenario(TABLE + FOOTPRINT + exports("model.exports", "model.imports"))
        ours = folder.step_seconds()["model"]
        for name, values in our_accounts(folder).items():
            require_close(values, accounts[name], 1e-9)
        yield Row("The same with exports and imports by region", ours, "pymrio", theirs, 5)

        row = "model.inverse[region='r0', sector='s0']"
        folder.scenario(TABLE + OUTPUT + IMPACT + exports(row))
        theirs, inverse = best_of(lambda: np.linalg.inv(system))
        ours = folder.step_seconds()["model"]
        require_close(folder.values(row).ravel(), inverse[0], 1e-9)
        yield Row(f"Leontief inverse, {size} sectors", ours, "numpy inv", theirs, 1.1)


def pymrio_impact() -> None:
    """The least that pymrio needs for an impact, from the files of the working folder."""
    flows, final = (
        pd.read_parquet(f"{name}.parquet").set_index(["region", "sector"]) for name in "zy"
    )
    flows.columns = flows.index
    inverse = pymrio.calc_L(pymrio.calc_A(flows, pymrio.calc_x(flows, final)))
    np.save("impact.npy", pymrio.calc_x_from_L(inverse, final["r0"]).to_numpy().ravel())


def memory(regions: int) -> Row:
    with bench() as folder:
        store(folder, *world(regions))
        folder.scenario(TABLE + OUTPUT + IMPACT)
        ours = folder.run()[1]
        command = [sys.executable, str(Path(__file__).resolve()), "pymrio-impact"]
        theirs = measure(command, folder.folder)[1]
        require_close(folder.values("model").ravel(), np.load(folder.folder / "impact.npy"), 1e-9)
    size = regions * SECTORS
    remark = f"{ours / (8 * size**2 / 2**20):.2f} times the flows"
    return Row(f"Impact on {size} sectors from Parquet", ours, "pymrio", theirs, 3, "MB", remark)


def oecd(file: Path) -> None:
    """Value-added footprints of a table laid out as the OECD's, each side reading it by itself."""
    table = pd.read_csv(file, index_col=0)
    table = table.drop(columns=[label for label in table.columns if label.startswith("OUT")])
    sectors = [label for label in table.index if label in table.columns]
    uses = table.loc[sectors].drop(columns=sectors)
    index = pd.MultiIndex.from_tuples(
        [label.split("_", 1) for label in sectors], names=["region", "sector"]
    )
    final = uses.T.groupby(lambda label: label.split("_")[0]).sum().T.set_axis(index)
    flows = pd.DataFrame(table.loc[sectors, sectors].to_numpy(), index, index)
    added = pd.DataFrame({"value_added": table.loc["VA_VA_VA", sectors].to_numpy()}, index)
    theirs = pymrio_accounts(flows, final[index.unique("region")], added)

    def by_region(array: str) -> str:
        return f"split({array}, sector, '_', region, sector)"

    with bench() as folder:
        folder.scenario(f"""sources:
  icio: {{file: "{file.resolve()}", rows: [row], columns: [column]}}
steps:
  table: {{op: io_table, table: icio, preset: oecd, abs_tol: 0.6}}
  model:
    op: footprint
    flows: split({by_region("table")}, to_sector, '_', to_region, to_sector)
    final_use: split({by_region("table.final_use")}, use, '_', to_region, use)
    satellites: stack(satellite, value_added={by_region("sum(table.value_added, component)")})""")
        for name, values in our_accounts(folder).items():
            np.testing.assert_allclose(values, theirs[name], rtol=1e-9, atol=0)
            gaps = np.abs(values - theirs[name])[values != 0] / np.abs(values[values != 0])
            print(f"{name}: {values.size} cells, largest relative difference {gaps.max():.1e}")


def rows() -> Iterator[Row]:
    yield from speed(49)
    yield memory(98)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["oecd", path]:
            oecd(Path(path))
        case ["pymrio-impact"]:
            pymrio_impact()
        case _:
            print_rows(rows())
