mezo: 1
name: read_har
title: GEMPACK header-array files
params:
  shared: ../../../shared
sources:
  integers: {file: "${shared}/data/har/test.har", header: INTA}
  reals: {file: "${shared}/data/har/test.har", header: NH01, rows: [row, column]}
  seven: {file: "${shared}/data/har/test.har", header: ARR7}
  make: {file: "${shared}/data/har/alta_basedata30.har", header: MAKE}
  basic: {file: "${shared}/data/har/alta_basedata30.har", header: 1BAS, rows: [commodity, source, industry]}
  year: {file: "${shared}/data/har/alta_basedata30.har", header: BYER}
  trade: {file: "${shared}/data/har/alta_premod.har", header: TRAD}
  regional_make: {file: "${shared}/data/har/alta_premod.har", header: MAKE}
  totals: {file: "${shared}/data/har/alta_AGGSUP.har", header: 1TOT}
  # Lists of strings are tables, which the tests of formats compare.
  strings: {file: "${shared}/data/har/test_read.har"}
  commodities: {file: "${shared}/data/har/setsnew7.har", header: COM}
  solution_lines: {file: "${shared}/data/har/SJSUB.sl4", header: TBFL}
checks:
  first_row: {actual: "integers[row='1']", expected: "label_numbers(integers, column) - 1"}
  small_matrix: {actual: sum(reals), expected: 1 + 2 * 3.14 + 5, rel_tol: 1e-7}
  seven_dimensions: {actual: sum(seven), expected: 366.3, abs_tol: 0.05}
  make_total: {actual: sum(make), expected: 387208.01, abs_tol: 0.005}
  make_filled: {actual: sum(make != 0), expected: 305}
  basic_total: {actual: sum(basic), expected: 190562.75, abs_tol: 0.005}
  base_year: {actual: sum(year), expected: 2014}
  trade_total: {actual: sum(trade), expected: 415135.07, abs_tol: 0.005}
  trade_cells: {actual: count(trade), expected: 30 * 2 * 19 * 19}
  regional_make_total: {actual: sum(regional_make), expected: 386403.41, abs_tol: 0.005}
  regional_make_filled: {actual: sum(regional_make != 0), expected: 5795}
  aggregation_total: {actual: sum(totals), expected: 387208.00, abs_tol: 0.005}
