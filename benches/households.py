"""The household scenario on a survey of the real size, and on ten times that."""

import shutil
from collections.abc import Iterator

from harness import REPEATS, REPOSITORY, Row, bench, print_rows
from synthetic_survey import write_survey

HOUSEHOLDS, MEMBERS, COLUMNS = 7185, 16785, 605


def cold_run(times: int) -> tuple[float, float]:
    """The seconds and the peak memory of all five groupings with their workbook."""
    scenario = REPOSITORY / "scenarios" / "households"
    with bench() as work:
        shutil.copytree(scenario / "data", work.folder / "data")
        shutil.copy(scenario / "scenario.yaml", work.folder / "s.yaml")
        write_survey(work.folder / "data", times * HOUSEHOLDS, times * MEMBERS, COLUMNS)
        return min(work.run_cold()[:2] for _ in range(REPEATS))


def rows() -> Iterator[Row]:
    (seconds, memory), (more_seconds, more_memory) = cold_run(1), cold_run(10)
    yield Row("Survey of 7,185 households, five groupings", seconds, "budget", 1, 1)
    yield Row("Ten times that survey", more_seconds, "12 times as long", 12 * seconds, 1)
    yield Row("Its peak memory", more_memory, "12 times as much", 12 * memory, 1, "MB")


if __name__ == "__main__":
    print_rows(rows())
