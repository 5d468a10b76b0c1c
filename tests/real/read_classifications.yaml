mezo: 1
name: read_classifications
title: Code lists and concordances, read as tables
params:
  shared: ../../../shared
sources:
  # The tests of formats compare each of these with its file, spelling for spelling.
  ecoicop1: {file: "${shared}/data/classifications/ecoicop1.csv"}
  ecoicop2: {file: "${shared}/data/classifications/ecoicop2.csv"}
  ecoicop1_to_gtap65: {file: "${shared}/data/classifications/ecoicop1_to_gtap65.csv"}
  ecoicop2_to_gtap65: {file: "${shared}/data/classifications/ecoicop2_to_gtap65.csv"}
  gtap65: {file: "${shared}/data/classifications/gtap65.csv"}
  gtap65_proxies_ecoicop1: {file: "${shared}/data/classifications/gtap65_proxies_ecoicop1.csv"}
  nace_a64_to_gtap65: {file: "${shared}/data/classifications/nace_a64_to_gtap65.csv"}
  nace_sections_to_gtap65: {file: "${shared}/data/classifications/nace_sections_to_gtap65.csv"}
checks:
  sectors_are_numbered: {actual: "sum(pivot(gtap65, number, code))", expected: 65 * 66 / 2}
  leading_zero_is_kept: {actual: "pivot(ecoicop1_to_gtap65, primary, source, target)[source='01111', target='pcr']", expected: 1}
  links: {actual: "count(pivot(ecoicop2_to_gtap65, primary, source, target))", expected: 424}
