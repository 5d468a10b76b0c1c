"""Writes the seeded, synthetic inputs of scenarios/counties and tests/real/hungary_counties.yaml.

Only the counties' codes, and roughly their sizes and positions, follow the real ones.
"""

import numpy as np
import pandas as pd
from harness import REPOSITORY, Floats

# Code: relative size, kilometres east and north of the capital.
COUNTIES = {
    "HU110": (30, 0, 0), "HU120": (12, 22, -8), "HU211": (4.4, -47, -34), "HU212": (3.2, -48, 8),
    "HU213": (3.2, -85, -45), "HU221": (5.2, -106, 21), "HU222": (2.6, -182, -29),
    "HU223": (2.4, -166, -73), "HU231": (3.0, -62, -158), "HU232": (2.3, -95, -126),
    "HU233": (1.9, -26, -128), "HU311": (5.0, 131, 67), "HU312": (2.6, 100, 45),
    "HU313": (1.2, 57, 67), "HU321": (4.6, 195, 3), "HU322": (2.9, 87, -36),
    "HU323": (4.1, 200, 51), "HU331": (4.6, 49, -66), "HU332": (2.5, 155, -91),
    "HU333": (3.5, 83, -138),
}  # fmt: skip
# Sector: its group, and how strongly it is drawn to the capital.
SECTORS = {
    "A": ("agriculture", -2.5), "B_D_E": ("industry", -0.3), "C10_12": ("industry", -0.8),
    "C29_30": ("industry", -1.2), "C_other": ("industry", -0.5), "F": ("construction", -0.2),
    "G_I": ("services", 0.2), "J_N": ("services", 0.9), "O_T": ("services", 0.1),
}  # fmt: skip
PRODUCTS = """A01 A02 A03 B C10-12 C13-15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29
C30 C31_32 C33 D E36 E37-39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59_60 J61 J62_63 K64 K65 K66
L68A L68B M69_70 M71 M72 M73 M74_75 N77 N78 N79 N80-82 O P Q86 Q87_88 R90-92 R93 S94 S95 S96 T U"""
USES = ["households", "government", "fixed_capital", "inventories", "exports"]
# Final use of each sector's domestic product, in billions.
FINAL_USE = [
    [600, 10, 90, 40, 900], [900, 60, 50, 5, 500], [1500, 5, 0, 30, 1700],
    [150, 0, 250, -20, 8800], [900, 150, 900, 60, 13500], [120, 10, 5200, 20, 250],
    [5600, 500, 900, 0, 3600], [4700, 600, 1900, 0, 3300], [1900, 7800, 60, 0, 150],
]  # fmt: skip

SIZES = np.array([county[0] for county in COUNTIES.values()], dtype=float)
rng = np.random.default_rng(2020)


def save(path: str, values: Floats, rows: tuple[str, list[str]], columns: list[str]) -> None:
    frame = pd.DataFrame(values, index=pd.Index(rows[1], name=rows[0]), columns=columns)
    frame.to_csv(REPOSITORY / path, float_format="%.10g")


def whole_parts(totals: Floats, weights: Floats) -> Floats:
    """Whole numbers in proportion to each row of `weights` that add up to `totals` exactly."""
    running = np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True)
    parts: Floats = np.diff(np.round(running * totals[:, None]), prepend=0, axis=1)
    return parts


def employment(pulls: Floats, totals: Floats, spread: float) -> Floats:
    tilt = np.ones((len(pulls), len(SIZES)))
    tilt[:, 0] = np.exp(pulls)
    return np.maximum(whole_parts(totals, SIZES * tilt * rng.lognormal(0, spread, tilt.shape)), 1)


def distances() -> Floats:
    places = np.array([county[1:] for county in COUNTIES.values()], dtype=float)
    straight: Floats = np.linalg.norm(places[:, None] - places[None], axis=2)
    return np.round(1.25 * straight)


def national_table() -> tuple[Floats, Floats, Floats]:
    """The table with its imports, taxes, wages and surplus rows; its output; its value added."""
    final = np.array(FINAL_USE, dtype=float)
    mix = rng.lognormal(0, 0.6, (9, 9)) * final.sum(axis=1)[:, None] ** 0.6 + 150 * np.eye(9)
    mix[0, 2] *= 12
    inputs = mix / mix.sum(axis=0) * [0.38, 0.3, 0.5, 0.2, 0.25, 0.38, 0.32, 0.24, 0.22]
    flows = np.round(inputs * np.linalg.solve(np.eye(9) - inputs, final.sum(axis=1)))
    output = flows.sum(axis=1) + final.sum(axis=1)
    imports = np.round(output * [0.14, 0.3, 0.25, 0.62, 0.48, 0.22, 0.17, 0.12, 0.08])
    taxes = np.round(output * 0.018)
    value_added = output - flows.sum(axis=0) - imports - taxes
    wages = np.round(value_added * rng.uniform(0.35, 0.7, 9))
    primary = np.array([imports, taxes, wages, value_added - wages])
    corner = [[3400, 250, 3100, 200, 3300], [3900, 40, 900, 0, 250], [0] * 5, [0] * 5]
    return np.block([[flows, final], [primary, np.array(corner)]]), output, value_added


def write_counties() -> None:
    folder, counties, codes = "scenarios/counties/data", list(COUNTIES), list(SECTORS)
    sectors = ("sector", codes)
    table, output, value_added = national_table()
    rows = ("row", [*codes, "imports", "product_taxes", "wages", "surplus"])
    save(f"{folder}/national_table.csv", table, rows, codes + USES)
    imported = whole_parts(table[9:10, :-1].sum(axis=1), np.array([[3, 9, 6, 22, 45, 1, 5, 8, 1]]))
    save(f"{folder}/imports_by_product.csv", imported.T, sectors, ["value"])

    jobs = employment(np.array([sector[1] for sector in SECTORS.values()]), value_added * 110, 0.45)
    save(f"{folder}/employment.csv", jobs, sectors, counties)
    names = list(dict.fromkeys(sector[0] for sector in SECTORS.values()))
    in_group = np.array([[sector[0] == name for sector in SECTORS.values()] for name in names])
    pairs = "".join(f"{code},{sector[0]}\n" for code, sector in SECTORS.items())
    (REPOSITORY / folder / "sector_groups.csv").write_text(f"sector,group\n{pairs}")
    base: Floats = (np.array([output, value_added]) * rng.uniform(0.55, 0.7, 9)).round()
    save(f"{folder}/base_year.csv", base.T, sectors, ["output", "value_added"])
    for name, totals in [
        ("base_group_output", base[0]),
        ("base_group_value_added", base[1]),
        ("group_value_added", value_added),
    ]:
        guess = whole_parts(totals, jobs * rng.lognormal(0, 0.06, jobs.shape))
        save(f"{folder}/{name}.csv", in_group @ guess, ("group", names), counties)

    areas = ["HU1", "HU2", "HU3"]
    spending = np.round(table[:9, 9:10] * [0.36, 0.29, 0.35] * rng.lognormal(0, 0.1, (9, 3)))
    save(f"{folder}/household_spending.csv", spending, sectors, areas)
    pairs = "".join(f"{code},{code[:3]}\n" for code in counties)
    (REPOSITORY / folder / "county_areas.csv").write_text(f"region,area\n{pairs}")
    investment = np.round(100 * SIZES * rng.lognormal(0, 0.2, len(SIZES)))
    save(f"{folder}/investment.csv", investment[:, None], ("region", counties), ["value"])
    ratio = (table[:9, -1] / output)[:, None] * rng.lognormal(0, 0.15, jobs.shape)
    save(f"{folder}/export_ratio.csv", np.round(ratio, 3), sectors, counties)
    save(f"{folder}/distance.csv", distances(), ("region", counties), counties)


def write_detailed_employment() -> None:
    codes = PRODUCTS.split()
    pulls = np.array([-2.5 if c[0] == "A" else -0.6 if c[0] <= "F" else 0.4 for c in codes])
    jobs = employment(pulls, np.full(len(codes), 60_000.0), 0.6)
    rows = ("sector", [f"CPA_{code}" for code in codes])
    save("tests/real/data/synthetic_county_employment.csv", jobs, rows, list(COUNTIES))


if __name__ == "__main__":
    write_counties()
    write_detailed_employment()
