# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: households
title: Consumption and labour income by GTAP sector and household group
note: >
  The chain of Révész (2023), chapter 1, with its five groupings. The survey and the margin rates are synthetic,
  so the results say nothing about Hungary. For real ones, change the sources.

params:
  by_household: false       # true reconciles single households, so that the groupings agree with each other
  # The paper's quantiles ignore weights and household size. The usual rule is `persons` and `together`.
  mass: sample
  ties: by_id

sources:
  household_file: {file: data/synthetic_households.csv, cite: Synthetic survey with Eurostat's column names}
  member_file: {file: data/synthetic_members.csv, cite: Synthetic survey with Eurostat's column names}
  margin_rates: {file: data/synthetic_margin_rates.csv, rows: [sector], columns: [to_sector], cite: Synthetic margin rates}
  # From GTAP itself: {file: basedata.har, header: VDPA, rows: {sector: COMM}, where: {REG: hun}}, and VIPA likewise.
  domestic_purchases:
    file: data/gtap_totals_2014.csv
    rows: [sector]
    value: consumption
    unit: million USD
    cite: "GTAP 10, Hungary 2014, VDPA, as printed in Révész (2023), Table 1-5"
  imported_purchases:
    values: 0
    unit: million USD
    note: The paper leaves out VIPA, although a survey includes imports. Add it with real data.
  labour_cost:
    file: data/gtap_totals_2014.csv
    rows: [sector]
    value: labour
    unit: million USD
    cite: "GTAP 10, Hungary 2014, as printed in Révész (2023), Table 1-13"
  dollars_per_euro: {values: 1.33, cite: "An assumption, near the mean of 2014"}

steps:
  regions: &survey
    op: survey_to_gtap
    households: household_file
    members: member_file
    concordance: builtin:ecoicop1-gtap65
    proxies: builtin:gtap65-proxies-ecoicop1
    margin_rates: margin_rates
    consumption_totals: domestic_purchases + imported_purchases
    labour_totals: labour_cost
    exchange_rate: dollars_per_euro
    by_household: $by_household
    by: {region: region}
  ages:
    <<: *survey
    by: {head_age: {bands: head_age, edges: [30, 45, 60], labels: [age_under_30, age_30_44, age_45_59, age_60_up]}}
  terciles:
    <<: *survey
    by: {region: region, tercile: {quantile: consumption, n: 3, mass: $mass, ties: $ties}}
  industries:
    <<: *survey
    by: {head_industry: head_industry}
  deciles:
    <<: *survey
    by: {decile: {quantile: monetary_income, n: 10, mass: $mass, ties: $ties}}
  incomes:
    op: survey_tabulate
    households: terciles.households
    groups: terciles.groups
    variables: [wages_in_kind, other_in_kind, imputed_rent, monetary_income, consumption]
    scale: 1e-6

checks:
  deciles_add_up: {actual: "sum(deciles, decile)", expected: domestic_purchases + imported_purchases}
  labour_adds_up: {actual: "sum(deciles.labour, decile)", expected: labour_cost}

names:
  sector: builtin:gtap65

reports:
  tables:
    sheets:
      1-1 Coverage: {value: regions.coverage, title: The survey against GTAP, unit: million USD, formats: {ratio: "0.00", flagged: "0"}}
      1-2 Incomes: {value: incomes, title: Incomes and consumption by region and tercile, unit: million EUR, columns: [region, tercile], totals: right}
      1-3 Budgets:
        title: Household budgets by group
        unit: million EUR
        note: Consumption and saving have a minus sign, so that each row sums to zero.
        rows: [group]
        value: >-
          concat(group,
            rename(regions.budget, region, group),
            rename(ages.budget, head_age, group),
            merge(terciles.budget, group, ' ', region, tercile),
            relabel(rename(industries.budget, head_industry, group), group, '*', 'industry *'),
            relabel(rename(deciles.budget, decile, group), group, '*', 'decile *'))
      1-4 Income by industry: {value: industries.income, title: "Personal income by own industry (down) and the head's (across)", unit: million EUR, totals: both}
      1-5 Regions: {value: regions, title: Consumption by region, totals: both}
      1-6 Region shares: {value: regions.consumption_shares, title: Budget shares by region, format: "0.00%", totals: below}
      1-7 Age shares: {value: ages.consumption_shares, title: Budget shares by the head's age, format: "0.00%", totals: below}
      1-8 Tercile shares: {value: terciles.consumption_shares, title: Budget shares by region and tercile, format: "0.00%", columns: [region, tercile], totals: below}
      1-9 Industry shares: {value: industries.consumption_shares, title: Budget shares by the head's industry, format: "0.00%", totals: below}
      1-10 Decile shares: {value: deciles.consumption_shares, title: Budget shares by income decile, format: "0.00%", totals: below}
      1-11 Labour by age: {value: ages.labour, title: Labour income by the head's age, totals: both}
      1-12 Labour by tercile: {value: terciles.labour, title: Labour income by region and tercile, columns: [region, tercile], totals: both}
      1-13 Labour by decile: {value: deciles.labour, title: Labour income by income decile, totals: both}
      Samples: {value: deciles.sizes, title: The size of each decile, rows: [decile], format: "#,##0"}

exports:
  households.har:
    labels: adapt
    headers:
      CREG: regions
      CAGE: ages
      CTER: terciles
      CIND: rename(industries, head_industry, industry)
      CDEC: deciles
      LAGE: ages.labour
      LTER: terciles.labour
      LDEC: deciles.labour
