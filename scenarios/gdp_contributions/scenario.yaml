# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: gdp_contributions
title: Which final uses generate GDP
note: >-
  The official accounts take all imports off exports, which hides how much GDP exports generate. Here
  each final use bears its own imports. The first sheet gives Hungary's figures for 2019 under four
  ways of crediting the taxes on products. The split by industry needs supply and use tables, which
  are not published with them, so the other sheets show it on a synthetic economy.

params:
  method: integrated   # for the synthetic economy: attribution, modified, improved or integrated

sources:
  hungary:
    file: data/hungary_2019.csv
    rows: [item]
    columns: [use]
    unit: billion HUF
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 4-5
  published:
    file: data/published_2019.csv
    rows: [use]
    columns: [method]
    unit: billion HUF
    cite: Révész (2023), Tables 4-1, 4-4 and 4-5
  supply: {file: data/synthetic_supply.csv, rows: [product], columns: [industry], cite: Synthetic supply and use tables}
  domestic_use: {file: data/synthetic_use_domestic.csv, rows: [product], columns: [industry]}
  imported_use: {file: data/synthetic_use_imported.csv, rows: [product], columns: [industry]}
  taxes: {file: data/synthetic_tax_use.csv, rows: [product], columns: [industry]}
  domestic_final: {file: data/synthetic_final_domestic.csv, rows: [product], columns: [use]}
  imported_final: {file: data/synthetic_final_imported.csv, rows: [product], columns: [use]}
  final_taxes: {file: data/synthetic_tax_final.csv, rows: [product], columns: [use]}
  primary_industry: {file: data/synthetic_primary_industry.csv}

steps:
  inputs:
    op: compute
    note: Each final use's whole supply chain stands as one industry, with the printed content of imports and taxes.
    expr: rename(hungary * diagonal(1 + 0 * hungary[item='final_output']), use, chain, to_use, to_chain)
  uses: {op: compute, expr: "rename(inputs, to_chain, use)"}
  attribution: &hungary
    op: gdp_contributions
    method: attribution
    output: rename(hungary[item='final_output'], use, chain)
    flows: 0 * inputs[item='final_output']
    imported_flows: inputs[item='indirect_imports']
    product_taxes: sum(inputs[item~'tax_input_*'], item)
    taxes_on_imports: inputs[item='tax_input_imported']
    final_use: uses[item='final_output']
    imported_final_use: uses[item='direct_imports']
    final_product_taxes: sum(uses[item~'tax_final_*'], item)
    final_taxes_on_imports: uses[item='tax_final_imported']
    export_uses: [exports_eu, exports_non_eu]
  modified: {<<: *hungary, method: modified}
  improved: {<<: *hungary, method: improved}
  integrated: {<<: *hungary, method: integrated}
  by_method:
    op: compute
    expr: >-
      stack(method, attribution=attribution.by_use, modified=modified.by_use, improved=improved.by_use,
      integrated=integrated.by_use)[use!='unallocated']

  gdp:
    op: gdp_contributions
    method: $method
    technology: market_share
    supply: supply
    flows: domestic_use
    imported_flows: imported_use
    product_taxes: taxes
    final_use: domestic_final
    imported_final_use: imported_final
    final_product_taxes: final_taxes
    primary_industry: primary_industry
    export_uses: [exports_eu, exports_non_eu]

checks:
  as_published:
    note: The inputs are rounded to whole billions.
    actual: by_method
    expected: published
    abs_tol: 2
  same_gdp: {actual: sum(gdp), expected: sum(gdp.official)}

names:
  use:
    households: Households
    npish: Non-profit institutions
    government: Government
    gfcf: Fixed capital
    investment: Investment
    inventories_valuables: Inventories and valuables
    exports_eu: Exports to the EU
    exports_non_eu: Other exports
    imports: Less imports
    unallocated: Unallocated
  item:
    final_use: Final use at purchasers' prices
    direct_imports: Direct imports
    tax_final_domestic: Taxes on domestic final products
    tax_final_imported: Taxes on imported final products
    final_output: Domestic final output
    indirect_imports: Indirect imports
    tax_input_domestic: Taxes on domestic inputs
    tax_input_imported: Taxes on imported inputs
    value_added: Value added
    contribution: Contribution to GDP

reports:
  main:
    sheets:
      Hungary 2019: {title: "Hungary, 2019: GDP by final use under four tax methods", value: by_method, rows: use, format: "#,##0", totals: below, chart: bar}
      Hungary shares: {title: The same as shares of GDP, value: "share(by_method, use)", rows: use, format: "0.0%", totals: below}
      Hungary official: {title: "The official presentation, with imports apart", value: attribution.official, format: "#,##0", totals: below}
      Synthetic by industry: {title: "Synthetic economy: GDP by industry and final use", value: gdp, format: "0.0", totals: both, chart: stacked_bar}
      Synthetic bridge: {title: "Synthetic economy: from final use to its contribution", value: gdp.bridge, format: "0.0", totals: right}
