"""Runs every benchmark beside its peer, and prints the table of `docs/performance.md`.

Names on the command line choose among them, as in `python benches/all.py balancing pipeline`.
"""

import sys
from importlib import import_module

from harness import print_rows

FAMILIES = ["balancing", "leontief", "reading", "pipeline", "households", "equilibrium"]

if __name__ == "__main__":
    print_rows(row for name in sys.argv[1:] or FAMILIES for row in import_module(name).rows())
