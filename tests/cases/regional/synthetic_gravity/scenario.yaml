mezo: 1
name: synthetic_gravity
sources:
  distance: {file: distance.csv, rows: [region], columns: [to_region]}
  margins: {file: margins.csv, rows: [region], columns: [side]}
  tight: {file: margins_tight.csv, rows: [region], columns: [side]}
  expected_beta: {file: expected_calibrated_beta.csv, rows: [name]}
  expected_power_ras: {file: expected_power_ras.csv, rows: [region], columns: [to_region]}
  expected_power_insd: {file: expected_power_insd.csv, rows: [region], columns: [to_region]}
  expected_exponential_ras: {file: expected_exponential_ras.csv, rows: [region], columns: [to_region]}
  expected_calibrated_ras: {file: expected_calibrated_ras.csv, rows: [region], columns: [to_region]}
  expected_tight_ras: {file: expected_tight_ras.csv, rows: [region], columns: [to_region]}
  expected_tight_insd_negative: {file: expected_tight_insd_negative.csv, rows: [region], columns: [to_region]}
  expected_seed_power: {file: expected_seed_power.csv, rows: [region], columns: [to_region]}
steps:
  power_ras:
    op: interregional_trade
    outflows: margins[side='outflows']
    inflows: margins[side='inflows']
    distance: distance
    beta: 1.5
  power_insd:
    op: interregional_trade
    outflows: margins[side='outflows']
    inflows: margins[side='inflows']
    distance: distance
    beta: 1.5
    balance: insd
  exponential_ras:
    op: interregional_trade
    outflows: margins[side='outflows']
    inflows: margins[side='inflows']
    distance: distance
    beta: 0.01
    decay: exponential
  calibrated_ras:
    op: interregional_trade
    outflows: margins[side='outflows']
    inflows: margins[side='inflows']
    distance: distance
    mean_distance: 185
    decay: exponential
  tight_ras:
    op: interregional_trade
    outflows: tight[side='outflows']
    inflows: tight[side='inflows']
    distance: distance
    beta: 1.5
  tight_insd_negative:
    op: interregional_trade
    outflows: tight[side='outflows']
    inflows: tight[side='inflows']
    distance: distance
    beta: 1.5
    balance: insd
    negatives: keep
checks:
  power_ras: {actual: "power_ras", expected: expected_power_ras, abs_tol: 1e-6, rel_tol: 0}
  power_insd: {actual: "power_insd", expected: expected_power_insd, abs_tol: 1e-6, rel_tol: 0}
  exponential_ras: {actual: "exponential_ras", expected: expected_exponential_ras, abs_tol: 1e-6, rel_tol: 0}
  calibrated_ras: {actual: "calibrated_ras", expected: expected_calibrated_ras, abs_tol: 1e-6, rel_tol: 0}
  tight_ras: {actual: "tight_ras", expected: expected_tight_ras, abs_tol: 1e-6, rel_tol: 0}
  tight_insd_negative: {actual: "tight_insd_negative", expected: expected_tight_insd_negative, abs_tol: 1e-6, rel_tol: 0}
  seed: {actual: "power_ras.prior", expected: expected_seed_power, abs_tol: 1e-6, rel_tol: 0}
  beta: {actual: "calibrated_ras.beta", expected: expected_beta, abs_tol: 1e-6, rel_tol: 0}
