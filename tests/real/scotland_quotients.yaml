mezo: 1
name: scotland_quotients
title: Scotland 2019 estimated from the UK table by location quotients
note: >-
  Both tables and employment are brought to common industries by a model-labelled grouping of their
  SIC codes. The official multipliers are those of the Scottish table after that grouping.
params:
  shared: ../../../shared
sources:
  uk:
    file: $shared/data/ons/nasu1719in.xlsx
    sheet: IOT
    range: C7:DC111
    rows: [sector]
    columns: [to_sector]
    row_labels: A
    column_labels: A7:A111
    cite: ONS, UK input-output analytical tables 2019
  uk_output: {file: $shared/data/ons/nasu1719in.xlsx, sheet: IOT, range: "C120:DC120", rows: [sector], row_labels: "A7:A111"}
  scotland:
    file: $shared/data/scotland/Scotland_IO_2019.xlsx
    sheet: IxI
    range: D8:CW105
    rows: [sector]
    columns: [to_sector]
    row_labels: B
    column_labels: B8:B105
    cite: Scottish Government, input-output tables 2019
  scotland_output: {file: $shared/data/scotland/Scotland_IO_2019.xlsx, sheet: IxI, range: "D115:CW115", rows: [sector], row_labels: "B8:B105"}
  jobs:
    file: $shared/data/ons/UK_BRES_2019_Employment.xlsx
    range: B10:K97
    rows: [sector]
    columns: [area]
    column_labels: 8
    code_before: " : "
    cite: ONS, Business Register and Employment Survey 2019
    note: Great Britain stands for the UK, as the file's figures for Northern Ireland were added by hand.
  uk_links: {file: data/common_industries_uk.csv, cite: &grouping Model-labelled grouping of SIC codes}
  scotland_links: {file: data/common_industries_scotland.csv, cite: *grouping}
  job_links: {file: data/common_industries_bres.csv, cite: *grouping}
  documented:
    note: The figures of docs/regional.md, which the check keeps current.
    values:
      mean: {national: 24.6, slq: 13.2, cilq: 11.4, flq: -4.3, aflq: 1.9}
      mean_absolute: {national: 25.0, slq: 14.0, cilq: 14.1, flq: 7.6, aflq: 8.9}
      largest_absolute: {national: 60.1, slq: 52.6, cilq: 43.2, flq: 32.0, aflq: 152.0}
    rows: [measure]
    columns: [method]
steps:
  uk_rows: {op: map, input: uk, concordance: uk_links, from: sector}
  uk_flows: {op: map, input: uk_rows, concordance: uk_links, from: to_sector}
  uk_totals: {op: map, input: uk_output, concordance: uk_links}
  uk_model: {op: leontief, flows: uk_flows, output: uk_totals}
  scotland_rows: {op: map, input: scotland, concordance: scotland_links, from: sector}
  scotland_flows: {op: map, input: scotland_rows, concordance: scotland_links, from: to_sector}
  scotland_totals: {op: map, input: scotland_output, concordance: scotland_links}
  scotland_model: {op: leontief, flows: scotland_flows, output: scotland_totals}
  employment: {op: map, input: jobs, concordance: job_links, from: sector}
  slq: &quotient
    op: location_quotient
    coefficients: uk_model.coefficients
    indicator: employment[area='Scotland']
    national_indicator: employment[area='Great Britain']
    method: slq
  cilq: {<<: *quotient, method: cilq}
  flq: {<<: *quotient, method: flq, delta: 0.3}
  aflq: {<<: *quotient, method: aflq, delta: 0.3}
  multipliers:
    op: compute
    expr: >-
      stack(method, national=uk_model.multipliers, slq=slq.multipliers, cilq=cilq.multipliers,
      flq=flq.multipliers, aflq=aflq.multipliers)
  relative_error: {op: compute, expr: 100 * (multipliers / scotland_model.multipliers - 1)}
  errors:
    op: compute
    unit: percent
    expr: >-
      stack(measure, mean=mean(relative_error, sector), mean_absolute=mean(abs(relative_error), sector),
      largest_absolute=max(abs(relative_error), sector))
checks:
  scottish_output: {actual: sum(scotland_totals), expected: 268339.62, abs_tol: 0.005}
  uk_output: {actual: sum(uk_totals), expected: 3824433}
  scottish_jobs: {actual: "sum(employment[area='Scotland'])", expected: 2598500}
  errors_are_as_documented: {actual: errors, expected: documented, abs_tol: 0.05}
reports:
  main:
    sheets:
      Errors: {value: errors, title: Errors of the output multipliers, rows: method, format: "0.0", chart: column}
      Multipliers:
        value: concat(method, stack(method, official=scotland_model.multipliers), multipliers)
        rows: sector
        format: "0.000"
