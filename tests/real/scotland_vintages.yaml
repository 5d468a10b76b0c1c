# Run it, run it again with --set 'vintage=$revised', then ask:
#   mezo diff tests/real/scotland_vintages.yaml --attribute "model.multipliers[industry='01']"
mezo: 1
name: scotland_vintages
title: Output multipliers of Scotland, 2016
params:
  shared: ../../../shared
  vintage: $first
  first:
    flows:
      <<: &first
        file: $shared/data/scotland/IO2016.xlsx
        sheet: IxI
        rows: [industry]
        row_labels: B8:B105
        unit: million GBP
        cite: Scottish Government, input-output tables for 2016, as first published
      range: D8:CW105
      columns: [to_industry]
      column_labels: B8:B105
    output: {<<: *first, range: "D115:CW115"}
  revised:
    flows:
      <<: &revised
        file: $shared/data/scotland/IxI_wide.xlsx
        rows: [industry]
        row_labels: D1946:D2043
        unit: million GBP
        cite: Scottish Government, input-output tables for 2016, release of October 2022
      range: F1946:CY2043
      columns: [to_industry]
      column_labels: D1946:D2043
    output: {<<: *revised, range: "F2053:CY2053"}
sources: $vintage
steps:
  total_output: {op: compute, expr: sum(output)}
  model: {op: leontief, flows: flows, output: output}
checks:
  output_is_that_of_a_vintage:
    holds: abs(total_output - 244308.56) < 0.005 or abs(total_output - 244749.28) < 0.005
reports:
  main:
    sheets:
      Multipliers: {value: model.multipliers, title: Output multipliers, format: "0.000"}
