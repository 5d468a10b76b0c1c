mezo: 1
name: read_ksh
title: STADAT tables of the Hungarian Central Statistical Office
params:
  shared: ../../../shared
sources:
  earnings:
    file: ${shared}/data/ksh/stadat-mun0206-20.2.2.9-hu.csv
    sections: measure
    rows: [area]
    columns: [period]
  revised:
    file: ${shared}/data/ksh/stadat-mun0206-20.2.2.9-hu.xlsx
    sheet: 20.2.2.9.
    sections: measure
    rows: [area]
    columns: [period]
    where: {measure: "Bruttó átlagkereset, forint"}
  income:
    file: ${shared}/data/ksh/stadat-jov0045-14.1.2.4-hu.csv
    sections: year
    rows: [kind]
    columns: [area]
  prices:
    file: ${shared}/data/ksh/stadat-ara0041-1.2.1.3-hu.csv
    sections: base
    rows: [group]
    columns: [period]
  energy: {file: "${shared}/data/ksh/stadat-ene0007-6.1.1.7-hu.csv", rows: [purpose], columns: [year]}
checks:
  earnings_cell:
    actual: earnings[measure='Bruttó átlagkereset, forint', area='Ország összesen', period='2021. I. negyedév']
    expected: 407981
  padded_label:
    actual: earnings[measure='Bruttó átlagkereset, forint', area='Pest', period='2020. I. negyedév']
    expected: 344665
  revised_cell:
    actual: sum(revised[area='Ország összesen', period='2021. I. negyedév'])
    expected: 407716.54
    abs_tol: 0.005
  income_cell: {actual: "income[year='2010', kind='Bruttó jövedelem', area='Ország összesen']", expected: 1156484}
  income_gaps: {actual: sum(is_missing(income)), expected: 6}
  pork_weight:
    actual: prices[base='Az előző év azonos időszaka = 100,0%', group='100', period='2020. Súly']
    expected: 1.340
  energy_total: {actual: "energy[purpose='Összesen', year='2015']", expected: 249.6}
  heating: {actual: "energy[purpose='Fűtés', year='2022']", expected: 175.2}
