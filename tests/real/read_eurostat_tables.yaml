mezo: 1
name: read_eurostat_tables
title: Eurostat's input-output tables, taken apart by the preset
params:
  shared: ../../../shared
sources:
  hu2020:
    file: ${shared}/data/eurostat/naio_10_cp1700_HU_2020_DOM_MIO_NAC_wide.converted.csv
    rows: [row]
    columns: [column]
  cz_dom:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_2022_DOM.json
    rows: [prd_ava, prd_use]
  cz_imp:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_2022_IMP.json
    rows: [prd_ava, prd_use]
  cz_total:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_2022_TOTAL.json
    rows: [prd_ava, prd_use]
  czechia:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_SK_2010_2015.converted.csv
    rows: [prod_na, induse, time]
    where: {geo: CZ, stk_flow: DOM}
  slovakia:
    file: ${shared}/data/eurostat/naio_10_cp1700_CZ_SK_2010_2015.converted.csv
    rows: [prod_na, induse, time]
    where: {geo: SK, stk_flow: DOM}
  hu_esa95:
    file: ${shared}/data/eurostat/naio_cp17_r2_HU_2008_2010.converted.csv
    rows: [t_rows2, t_cols2, time]
    where: {unit: MIO_NAC}
  fr_esa95:
    file: ${shared}/data/eurostat/naio_cp17_r2_FR_2010.converted.csv
    rows: [t_rows2, t_cols2]
  published:
    rows: [geo, time]
    columns: [measure]
    values:
      CZ: {2010: {output: 366140.56, a01: 1.892149}, 2015: {output: 389832.40, a01: 1.742830}}
      SK: {2010: {output: 150630.28, a01: 1.631963}, 2015: {output: 181287.19, a01: 1.521418}}
steps:
  hu: {op: io_table, table: hu2020, preset: eurostat}
  hu_model: {op: leontief, flows: hu, output: hu.output}
  dom: {op: io_table, table: cz_dom, preset: eurostat}
  dom_finest: {op: io_table, table: cz_dom, preset: eurostat, detail: finest}
  imp: {op: io_table, table: cz_imp, preset: eurostat}
  total: {op: io_table, table: cz_total, preset: eurostat}
  dom_model: {op: leontief, flows: dom, output: dom.output}
  cz: {op: io_table, table: czechia, preset: eurostat, for_each: time}
  cz_model: {op: leontief, flows: cz, output: cz.output, for_each: time}
  sk: {op: io_table, table: slovakia, preset: eurostat, for_each: time}
  sk_model: {op: leontief, flows: sk, output: sk.output, for_each: time}
  hu2008: {op: io_table, table: "hu_esa95[time='2008']", preset: eurostat}
  hu2010: {op: io_table, table: "hu_esa95[time='2010']", preset: eurostat}
  fr: {op: io_table, table: fr_esa95, preset: eurostat}
checks:
  hu_output: {actual: sum(hu.output), expected: 93587792}
  hu_value_added: {actual: sum(hu.value_added), expected: 40860507}
  hu_cell: {actual: "hu[sector='CPA_A01', to_sector='CPA_C10-12']", expected: 991441}
  hu_a01: {actual: "hu_model.multipliers[sector='CPA_A01']", expected: 1.609605, abs_tol: 5e-7}
  hu_c29: {actual: "hu_model.multipliers[sector='CPA_C29']", expected: 1.206946, abs_tol: 5e-7}
  cz_counted_once: {actual: sum(dom.output), expected: 662320.83, abs_tol: 0.005}
  cz_finest_counted_once: {actual: sum(dom_finest.output), expected: 662320.85, abs_tol: 0.05}
  cz_finest_has_parts: {holds: "dom_finest.output[sector='CPA_C10'] > 0 and dom_finest.output[sector='CPA_E37-39'] > 0"}
  cz_all_codes:
    actual: sum(fill_missing(cz_dom[prd_ava='P1'][prd_use~'CPA_*'], 0))
    expected: 819309.65
    abs_tol: 0.005
  cz_dom_cell: {actual: "dom[sector='CPA_A01', to_sector='CPA_A01']", expected: 1292.23}
  cz_imp_cell: {actual: "imp[sector='CPA_A01', to_sector='CPA_A01']", expected: 339.41}
  cz_total_cell: {actual: "total[sector='CPA_A01', to_sector='CPA_A01']", expected: 1631.65}
  cz_not_transposed: {actual: "dom[sector='CPA_A01', to_sector='CPA_C10-12']", expected: 3687.37}
  cz_flows_add_up: {actual: dom + imp, expected: total, abs_tol: 0.0101}
  cz_a01: {actual: "dom_model.multipliers[sector='CPA_A01']", expected: 1.768592, abs_tol: 5e-7}
  cz_sk_total:
    actual: stack(geo, CZ=czechia[prod_na='P1', induse='TOTAL'], SK=slovakia[prod_na='P1', induse='TOTAL'])
    expected: published[measure='output']
  cz_sk_output:
    note: The products add up to the published total within its last digit.
    actual: stack(geo, CZ=sum(cz.output, sector), SK=sum(sk.output, sector))
    expected: published[measure='output']
    abs_tol: 0.0101
  cz_sk_a01:
    actual: stack(geo, CZ=cz_model.multipliers[sector='CPA_A01'], SK=sk_model.multipliers[sector='CPA_A01'])
    expected: published[measure='a01']
    abs_tol: 5e-7
  # In 2008, imputed rents (CPA_L68A) are listed as a part of real estate (CPA_L68).
  hu2008_output: {actual: sum(hu2008.output), expected: "hu_esa95[time='2008', t_rows2='P1', t_cols2='CPA_TOTAL']"}
  hu2008_all_codes:
    actual: sum(hu2008.output) + hu_esa95[time='2008', t_rows2='P1', t_cols2='CPA_L68A']
    expected: 57640884
  hu2010_output: {actual: sum(hu2010.output), expected: 55186479}
  hu2010_cell: {actual: "hu2010[sector='CPA_A01', to_sector='CPA_A01']", expected: 455635}
  hu2010_taxes: {actual: sum(hu2010.product_taxes), expected: 1013223}
  fr_value_added: {actual: sum(fr.value_added), expected: 1740950.6, abs_tol: 0.5}
  fr_cell: {actual: "fr[sector='CPA_A01', to_sector='CPA_A01']", expected: 11780.05}
