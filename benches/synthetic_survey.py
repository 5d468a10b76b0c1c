"""Writes a synthetic household budget survey with Eurostat's column names.

`python benches/synthetic_survey.py scenarios/households/data` makes the files of that scenario.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from harness import REPOSITORY, Floats

# Rough budget shares and income elasticities of the twelve COICOP divisions.
SHARES = [18, 3, 3, 34, 3, 4, 9, 6, 6, 1, 4, 6]
ELASTICITIES = [0.6, 0.7, 1.2, 0.7, 1.2, 0.9, 1.6, 0.9, 1.4, 1.5, 1.6, 1.1]
SECTIONS = list("ABCDEFGHIJKLMNOPQRSTU")
WORKERS = np.array([5, 1, 20, 1, 1, 6, 13, 6, 4, 3, 2, 1, 3, 3, 10, 7, 6, 2, 2, 1, 1], dtype=float)
AGE_CLASSES = np.array(["0_14", "15_29", "30_44", "45_59", "60_Inf"])


def members_of(ids: pd.Series, count: int, random: np.random.Generator) -> pd.DataFrame:
    """A reference person for each household, and the other members at random."""
    others = random.integers(len(ids), size=count - len(ids))
    home = np.sort(np.concatenate([np.arange(len(ids)), others]))
    line = pd.Series(home).groupby(home).cumcount().to_numpy() + 1
    age = random.integers(np.where(line <= 2, 20, 0), np.where(line <= 2, 80, 30))
    works = (age >= 18) & (age < 65) & (random.random(count) < 0.8)
    income = random.lognormal(8.3, 0.5, count) * np.where(works, 1.2, np.where(age >= 60, 0.8, 0))
    industry = random.choice(SECTIONS, count, p=WORKERS / WORKERS.sum())
    return pd.DataFrame(
        {
            "MA04": ids.to_numpy()[home],
            "MA05": line,
            "MB05": np.minimum(line, 3),
            "MB03_Recoded_5Classes": AGE_CLASSES[np.minimum(age // 15, 4)],
            "ME02": np.where(works, 1 + (random.random(count) < 0.1), 8),
            "ME04": np.where(works, industry, ""),
            "EUR_MF099": income.round().astype(int),
        }
    )


def spending_of(budget: Floats, levels: list[int], random: np.random.Generator) -> pd.DataFrame:
    """Every ECOICOP subclass, with subtotals for the codes whose lengths are in `levels`."""
    links = pd.read_csv(REPOSITORY / "builtin" / "tables" / "ecoicop1-gtap65@1.csv", dtype=str)
    codes = np.unique(links["source"].to_numpy(dtype=str))
    division = np.array([int(code[:2]) - 1 for code in codes])
    share = (np.array(SHARES) / np.bincount(division) / 100)[division]
    share *= random.lognormal(-0.3, 0.8, len(codes))
    buyers = np.where(division == 0, 0.6, 0.25)
    relative = (budget / budget.mean())[:, None] ** np.array(ELASTICITIES)[division]
    buys = random.random(relative.shape) < buyers
    amounts = budget.mean() * relative * share / buyers * random.lognormal(-0.1, 0.45, buys.shape)
    items = pd.DataFrame((amounts * buys).round().astype(int), columns=codes)
    subtotals = [items.T.groupby(items.columns.str[:length]).sum().T for length in levels]
    columns = pd.concat([items.sum(axis=1).rename("00"), *subtotals, items], axis=1)
    return columns.sort_index(axis=1).add_prefix("EUR_HE")


def write_survey(folder: Path, households: int, members: int, columns: int = 0) -> None:
    """With `columns`, the household file has all subtotals and is padded to that width."""
    random = np.random.default_rng(2015)
    ids = pd.Series([f"H{number:05}" for number in range(1, households + 1)])
    people = members_of(ids, members, random)
    homes = people.groupby("MA04")
    income = homes["EUR_MF099"].sum().to_numpy() + random.integers(300, 1500, households)
    spending = spending_of(0.8 * income + 2000, [2, 3, 4] if columns else [2], random)
    file = pd.DataFrame(
        {
            "HA04": ids,
            "NUTS1": random.choice(["HU1", "HU2", "HU3"], households, p=[0.3, 0.3, 0.4]),
            "HA10": (4.1e6 / households * random.uniform(0.5, 1.5, households)).round(1),
            "HB05": homes.size().to_numpy(),
            "EUR_HH012": random.integers(0, 100, households),
            "EUR_HH023": random.integers(0, 150, households),
            "EUR_HH032": spending.filter(regex=r"EUR_HE042\d\d").sum(axis=1),
            "EUR_HH095": income,
        }
    )
    spare = max(columns - file.shape[1] - spending.shape[1], 0)
    padding = pd.DataFrame(random.integers(0, 99, (households, spare))).add_prefix("HX")
    pd.concat([file, spending, padding], axis=1).to_csv(
        folder / "synthetic_households.csv", index=False
    )
    people.to_csv(folder / "synthetic_members.csv", index=False)


if __name__ == "__main__":
    write_survey(Path(sys.argv[1]), households=500, members=1170)
