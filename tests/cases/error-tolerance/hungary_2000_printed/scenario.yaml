mezo: 1
name: hungary_2000_printed
title: Bródy's Tables 1 and 2 agree with each other; their matrix is not printed
sources:
  table_1: {file: table_1.csv, rows: [rounding]}
  table_2: {file: table_2.csv, rows: [iteration], columns: [measure]}
checks:
  root_gives_multiplier: {actual: "1 - 1 / table_1[rounding='decimals_6']", expected: "table_2[iteration='6']", abs_tol: 5e-5}
