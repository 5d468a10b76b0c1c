mezo: 1
name: analysis_three_sector
title: The standard analyses on a synthetic table of three sectors
sources:
  intermediate_domestic: {file: intermediate_domestic.csv, rows: [sector], columns: [to_sector]}
  intermediate_imported: {file: intermediate_imported.csv, rows: [sector], columns: [to_sector]}
  final_domestic: {file: final_domestic.csv, rows: [sector], columns: [use]}
  final_imported: {file: final_imported.csv, rows: [sector], columns: [use]}
  satellites: {file: satellites.csv, rows: [measure], columns: [sector]}
  demand_change: {file: demand_change.csv, rows: [sector]}
  fixed_output_change: {file: fixed_output_change.csv, rows: [sector]}
  primary_input_change: {file: primary_input_change.csv, rows: [sector]}
  expected_extraction_complete: {file: expected_extraction_complete.csv, rows: [sector], columns: [to_sector]}
  expected_extraction_backward: {file: expected_extraction_backward.csv, rows: [sector], columns: [to_sector]}
  expected_extraction_forward: {file: expected_extraction_forward.csv, rows: [sector], columns: [to_sector]}
  expected_leontief_inverse: {file: expected_leontief_inverse.csv, rows: [sector], columns: [to_sector]}
  expected_effects_type_1: {file: expected_effects_type_1.csv, rows: [measure], columns: [sector]}
  expected_ratios_type_1: {file: expected_ratios_type_1.csv, rows: [measure], columns: [sector]}
  expected_effects_type_2: {file: expected_effects_type_2.csv, rows: [measure], columns: [sector]}
  expected_ratios_type_2: {file: expected_ratios_type_2.csv, rows: [measure], columns: [sector]}
  expected_impact: {file: expected_impact.csv, rows: [sector], columns: [part]}
  expected_mixed: {file: expected_mixed.csv, rows: [sector], columns: [measure]}
  expected_ghosh_inverse: {file: expected_ghosh_inverse.csv, rows: [sector], columns: [to_sector]}
  expected_ghosh_impact: {file: expected_ghosh_impact.csv, rows: [sector]}
  expected_linkages: {file: expected_linkages.csv, rows: [sector], columns: [measure]}
  expected_extraction_group_half: {file: expected_extraction_group_half.csv, rows: [sector]}
  expected_co2_footprint: {file: expected_co2_footprint.csv, rows: [use], columns: [imports]}
  expected_paths: {file: expected_paths.csv, rows: [path]}
steps:
  output: {op: compute, expr: "sum(intermediate_domestic, to_sector) + sum(final_domestic, use)"}
  model: {op: leontief, flows: intermediate_domestic, output: output}
  type_1: {op: multipliers, flows: intermediate_domestic, output: output, satellites: satellites}
  type_2:
    op: multipliers
    flows: intermediate_domestic
    output: output
    satellites: satellites
    income: satellites[measure='compensation']
    consumption: final_domestic[use='households']
    demand: demand_change
  mixed: {op: multipliers, flows: intermediate_domestic, output: output, demand: demand_change, fixed: fixed_output_change}
  supply_side: {op: ghosh, flows: intermediate_domestic, output: output, primary_inputs: primary_input_change}
  links: {op: linkages, flows: intermediate_domestic, output: output}
  leontief_links: {op: linkages, flows: intermediate_domestic, output: output, forward: leontief}
  complete: {op: extraction, flows: intermediate_domestic, output: output, mode: complete, satellites: satellites}
  complete_part: {op: extraction, flows: intermediate_domestic, output: output, mode: complete, share: 0.3}
  complete_one:
    op: extraction
    flows: intermediate_domestic
    output: output
    mode: complete
    share: 0.3
    where: {sector: agriculture}
  backward: {op: extraction, flows: intermediate_domestic, output: output, mode: backward, satellites: satellites}
  backward_part: {op: extraction, flows: intermediate_domestic, output: output, mode: backward, share: 0.3}
  backward_one:
    op: extraction
    flows: intermediate_domestic
    output: output
    mode: backward
    share: 0.3
    where: {sector: agriculture}
  forward: {op: extraction, flows: intermediate_domestic, output: output, mode: forward, satellites: satellites}
  forward_part: {op: extraction, flows: intermediate_domestic, output: output, mode: forward, share: 0.3}
  forward_one:
    op: extraction
    flows: intermediate_domestic
    output: output
    mode: forward
    share: 0.3
    where: {sector: agriculture}
  half:
    op: extraction
    flows: intermediate_domestic
    output: output
    where: {sector: [agriculture, manufacturing]}
    share: 0.5
  at_home:
    op: footprint
    flows: intermediate_domestic
    final_use: final_domestic
    satellites: satellites[measure='co2']
    export_uses: exports
  with_imports:
    op: footprint
    flows: intermediate_domestic
    final_use: final_domestic
    satellites: satellites[measure='co2']
    export_uses: exports
    imported_flows: intermediate_imported
    imported_final_use: final_imported
  chains:
    op: structural_paths
    coefficients: model.coefficients
    demand: final_domestic[use='households']
    intensities: satellites[measure='co2'] / output
    depth: 4
    cutoff: 0.005
checks:
  extraction_complete: {actual: complete, expected: expected_extraction_complete, abs_tol: 1e-9, rel_tol: 1e-9}
  complete_update_equals_solving:
    actual: complete_part[to_sector='agriculture']
    expected: complete_one
    abs_tol: 1e-9
    rel_tol: 1e-9
  extraction_backward: {actual: backward, expected: expected_extraction_backward, abs_tol: 1e-9, rel_tol: 1e-9}
  backward_update_equals_solving:
    actual: backward_part[to_sector='agriculture']
    expected: backward_one
    abs_tol: 1e-9
    rel_tol: 1e-9
  extraction_forward: {actual: forward, expected: expected_extraction_forward, abs_tol: 1e-9, rel_tol: 1e-9}
  forward_update_equals_solving:
    actual: forward_part[to_sector='agriculture']
    expected: forward_one
    abs_tol: 1e-9
    rel_tol: 1e-9
  leontief_inverse: {actual: type_1.inverse, expected: expected_leontief_inverse, abs_tol: 1e-9, rel_tol: 1e-9}
  effects_type_1:
    actual: concat(measure, stack(measure, output=type_1), type_1.satellite_multipliers)
    expected: expected_effects_type_1
    abs_tol: 1e-9
    rel_tol: 1e-9
  ratios_type_1:
    actual: concat(measure, stack(measure, output=type_1), type_1.ratio_multipliers)
    expected: expected_ratios_type_1
    abs_tol: 1e-9
    rel_tol: 1e-9
  effects_type_2:
    actual: concat(measure, stack(measure, output=type_2), type_2.satellite_multipliers)
    expected: expected_effects_type_2
    abs_tol: 1e-9
    rel_tol: 1e-9
  ratios_type_2:
    actual: concat(measure, stack(measure, output=type_2), type_2.ratio_multipliers)
    expected: expected_ratios_type_2
    abs_tol: 1e-9
    rel_tol: 1e-9
  impact:
    actual: concat(part, type_2.parts, stack(part, total=type_2.impact))
    expected: expected_impact
    abs_tol: 1e-9
    rel_tol: 1e-9
  mixed:
    actual: stack(measure, output=mixed.impact, final_demand=mixed.demand)
    expected: expected_mixed
    abs_tol: 1e-9
    rel_tol: 1e-9
  ghosh_inverse: {actual: supply_side.inverse, expected: expected_ghosh_inverse, abs_tol: 1e-9, rel_tol: 1e-9}
  ghosh_impact: {actual: supply_side, expected: expected_ghosh_impact, abs_tol: 1e-9, rel_tol: 1e-9}
  linkages:
    actual: concat(measure, links, relabel(links.spread, measure, '*', '*_cv'), stack(measure, forward_index_leontief=leontief_links[measure='forward_index']))
    expected: expected_linkages
    abs_tol: 1e-9
    rel_tol: 1e-9
  extraction_group_half: {actual: half, expected: expected_extraction_group_half, abs_tol: 1e-9, rel_tol: 1e-9}
  co2_footprint:
    actual: stack(imports, exclude=at_home, domestic_technology=with_imports)
    expected: expected_co2_footprint
    abs_tol: 1e-9
    rel_tol: 1e-9
  paths: {actual: chains, expected: expected_paths, abs_tol: 1e-9, rel_tol: 1e-9}
