# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: m4
title: The M-4 model of Hungary, an econometric model joined to an input-output table
note: >
  The coefficients are the printed ones: the 1960-70 series were not published, so they cannot be estimated again.
  English names are model-labelled.

sources:
  estimates:
    file: data/estimates.csv
    rows: [coefficient]
    value: value
    cite: "Az M-4. ökonometriai modell felépítése és eredményei, equations (1) to (13)"
  input_coefficients:
    file: data/input_coefficients.csv
    rows: [sector]
    columns: [to_sector]
    cite: M-4 paper, recovered from Table 3
  value_added: {file: data/value_added.csv, rows: [sector], columns: [year], unit: million HUF, cite: "M-4 paper, Tables 3 and 4"}
  imports: {values: {1971: 128300, 1972: 127900}, rows: [year], unit: million HUF, cite: "M-4 paper, Table 2"}
  import_shares:
    values: {industry: 0.89, construction: 0, agriculture: 0.08, transport: 0.02, trade: 0.01, non_material: 0, other: 0}
    rows: [sector]
    note: The paper does not state them; they follow from Tables 3 and 4.
  actual_output: {file: data/actual_output.csv, rows: [sector], columns: [year], unit: million HUF, cite: "M-4 paper, Table 2"}
  table_1: {file: data/table_1.csv, rows: [exogenous], columns: [variable]}
  table_1_last_rows: {file: data/table_1_last_rows.csv, rows: [exogenous], columns: [variable]}
  table_4_flows:
    file: data/table_4_flows.csv
    rows: [sector]
    columns: [to_sector]
    note: Agriculture's sales to construction are printed as 530; the margins need 540.
  table_4_margins: {file: data/table_4_margins.csv, rows: [sector], columns: [to_sector]}
  table_6_factors: {file: data/table_6_factors.csv, rows: [sector], cite: "M-4 paper, Table 6"}
  table_6_output: {file: data/table_6_output.csv, rows: [sector]}

steps:
  supply_closure:
    op: reduced_form
    note: Production decides value added, and the change in stocks takes up the slack.
    equations:
      - &stochastic_block
        production_industry:  # (1)
          va_industry = alpha_industry_0 + alpha_industry_1 * capital_per_worker_industry
            + alpha_industry_2 * employment_industry
        production_construction:  # (2)
          va_construction = alpha_construction_0 + alpha_construction_1 * capital_per_worker_construction
            + alpha_construction_2 * employment_construction
        production_agriculture:  # (3)
          va_agriculture = alpha_agriculture_0 + alpha_agriculture_1 * capital_per_worker_agriculture
            + alpha_agriculture_2 * employment_agriculture + alpha_agriculture_3 * weather
        production_transport:  # (4)
          va_transport = alpha_transport_0 + alpha_transport_1 * capital_per_worker_transport
            + alpha_transport_2 * employment_transport
        production_trade:  # (5)
          va_trade = alpha_trade_0 + alpha_trade_1 * capital_per_worker_trade + alpha_trade_2 * employment_trade
        production_non_material:  # (6)
          va_non_material = alpha_non_material_0 + alpha_non_material_1 * capital_per_worker_non_material
            + alpha_non_material_2 * employment_non_material
        value_added_total:  # (7)
          value_added = va_industry + va_construction + va_agriculture + va_transport + va_trade + va_non_material
            + va_other
        material_consumption_function:  # (8)
          material_consumption = beta_material_0 + beta_material_1 * real_wage + beta_material_2 * employment_total
            + beta_material_3 * dependency_ratio
        services_consumption_function:  # (9)
          services_consumption = beta_services_0 + beta_services_1 * real_wage + beta_services_2 * employment_total
            + beta_services_3 * dependency_ratio
        investment_function:  # (10)
          investment = gamma_0 + gamma_1 * value_added + gamma_2 * unfinished_investment
        domestic_use_total:  # (11)
          domestic_use = material_consumption + services_consumption + investment + collective_consumption + stock_change
        export_function:  # (12)
          exports = delta_0 + delta_1 * (value_added + imports)
        import_function:  # (13)
          imports = omega_0 + omega_1 * value_added + omega_2 * exports
        final_use_total:  # (14)
          final_use = domestic_use + exports
        net_product_total:  # (15)
          net_product = value_added - depreciation
        supply_use_balance:  # (16)
          domestic_use = value_added + imports - exports
      # The 1968 input coefficients were not printed. These are Table 3's flows over its outputs.
      - &input_output_block
        output_of_industry:  # (17)
          output_industry = va_industry / 0.33111170
        output_of_construction:  # (18)
          output_construction = va_construction / 0.45178572
        output_of_agriculture:  # (19)
          output_agriculture = va_agriculture / 0.52494061
        output_of_transport:  # (20)
          output_transport = va_transport / 0.63636364
        output_of_trade:  # (21)
          output_trade = va_trade / 0.65719064
        output_of_non_material:  # (22)
          output_non_material = va_non_material / 0.52995392
        output_of_other:  # (23)
          output_other = va_other
        output_total:  # (24)
          output = output_industry + output_construction + output_agriculture + output_transport + output_trade
            + output_non_material + output_other
        final_use_of_industry:  # (25)
          final_use_industry = output_industry - 0.46489469 * output_industry - 0.39585714 * output_construction
            - 0.19241489 * output_agriculture - 0.29303896 * output_transport - 0.17555184 * output_trade
            - 0.28102919 * output_non_material + 0.89 * imports
        final_use_of_construction:  # (26)
          final_use_construction = output_construction - 0.00540123 * output_industry - 0.00660714 * output_construction
            - 0.00220111 * output_agriculture - 0.00919481 * output_transport - 0.01643813 * output_trade
            - 0.06860215 * output_non_material
        final_use_of_agriculture:  # (27)
          final_use_agriculture = output_agriculture - 0.13299387 * output_industry - 0.00910714 * output_construction
            - 0.23633413 * output_agriculture - 0.00670130 * output_transport - 0.02533445 * output_trade
            - 0.01709677 * output_non_material + 0.08 * imports
        final_use_of_transport:  # (28)
          final_use_transport = output_transport - 0.02319915 * output_industry - 0.08260714 * output_construction
            - 0.01110055 * output_agriculture - 0.01376623 * output_transport - 0.08220736 * output_trade
            - 0.04350230 * output_non_material + 0.02 * imports
        final_use_of_trade:  # (29)
          final_use_trade = output_trade - 0.02649960 * output_industry - 0.03546429 * output_construction
            - 0.02060174 * output_agriculture - 0.02784416 * output_transport - 0.02454849 * output_trade
            - 0.03600614 * output_non_material + 0.01 * imports
        final_use_of_non_material:  # (30)
          final_use_non_material = output_non_material - 0.00559851 * output_industry - 0.01569643 * output_construction
            - 0.00940618 * output_agriculture - 0.01028571 * output_transport - 0.01862876 * output_trade
            - 0.02070661 * output_non_material
        final_use_of_other:  # (31)
          final_use_other = output_other - 0.01030125 * output_industry - 0.00287500 * output_construction
            - 0.00300079 * output_agriculture - 0.00280519 * output_transport - 0.00010033 * output_trade
            - 0.00310292 * output_non_material
    coefficients: estimates
    endogenous: [stock_change, va_industry, va_construction, va_agriculture, va_transport, va_trade, va_non_material,
      value_added, material_consumption, services_consumption, investment, domestic_use,
      exports, imports, final_use, net_product, output_industry, output_construction,
      output_agriculture, output_transport, output_trade, output_non_material, output_other,
      output, final_use_industry, final_use_construction, final_use_agriculture,
      final_use_transport, final_use_trade, final_use_non_material, final_use_other]
  demand_closure:
    op: reduced_form
    note: The model as printed. Demand decides value added, and other activities take up the slack.
    equations: [*stochastic_block, *input_output_block]
    coefficients: estimates
    endogenous: [va_other, va_industry, va_construction, va_agriculture, va_transport, va_trade, va_non_material,
      value_added, material_consumption, services_consumption, investment, domestic_use,
      exports, imports, final_use, net_product, output_industry, output_construction,
      output_agriculture, output_transport, output_trade, output_non_material, output_other,
      output, final_use_industry, final_use_construction, final_use_agriculture,
      final_use_transport, final_use_trade, final_use_non_material, final_use_other]
  forecast:
    op: table_from_value_added
    coefficients: input_coefficients
    value_added: value_added
    imports: imports
    import_shares: import_shares
  by_equations:
    op: solve_equations
    note: Equations (17) to (31) give the same forecast for 1972.
    equations: *input_output_block
    endogenous: [output_industry, output_construction, output_agriculture, output_transport,
      output_trade, output_non_material, output_other, output, final_use_industry,
      final_use_construction, final_use_agriculture, final_use_transport, final_use_trade,
      final_use_non_material, final_use_other]
    coefficients: relabel(value_added[year=1972], sector, '*', 'va_*')
    values: {imports: "imports[year=1972]"}
  corrected:
    op: statistical_correction
    output: forecast[year=1972]
    intermediate: forecast.intermediate[year=1972]
    value_added: value_added[year=1972]
    factors: table_6_factors
  errors:
    op: forecast_errors
    actual: actual_output
    forecast: forecast

checks:
  table_1:
    actual: supply_closure[exogenous=labels(table_1), variable=labels(table_1)]
    expected: table_1
    abs_tol: 0.007
  table_4_flows:
    note: The printed outputs are rounded to hundreds.
    actual: forecast.flows[year=1972]
    expected: table_4_flows
    abs_tol: 50
  table_4_margins:
    actual: forecast.table[year=1972, sector=labels(value_added), to_sector=labels(table_4_margins)]
    expected: table_4_margins
    abs_tol: 65
  table_6:
    note: Rounded to hundreds, from outputs that were rounded to hundreds already.
    actual: corrected
    expected: table_6_output
    abs_tol: 60
  the_equations_give_the_table:
    actual: rename(relabel(by_equations[variable~'final_use_*'], variable, 'final_use_*', '*'), variable, sector)
    expected: forecast.final_use[year=1972]
    rel_tol: 1e-7

reports:
  main:
    sheets:
      Table 1:
        value: supply_closure[exogenous=labels(table_1), variable=labels(table_1)]
        title: Impact multipliers of production, under the supply closure
        rows: [exogenous]
        format: "#,##0.00"
      Table 1, last rows:
        value: >-
          stack(source, computed=demand_closure[exogenous=labels(table_1_last_rows), variable=labels(table_1)],
          printed=table_1_last_rows)
        title: Impact multipliers of demand, under the demand closure
        note: The printed rows do not follow from the printed coefficients.
        rows: [exogenous, source]
        format: "#,##0.00"
      Table 4: {value: "forecast.table[year=1972]", title: The input-output table forecast for 1972, format: "#,##0"}
      Table 6:
        value: stack(version, forecast=forecast[year=1972], corrected=corrected, actual=actual_output[year=1972])
        title: Output in 1972, before and after the statistical correction
        rows: [sector]
        format: "#,##0"
        chart: bar
      Errors: {value: errors, title: "Forecast errors of output, per cent of the actual", rows: [sector], format: "0.0", chart: bar}
