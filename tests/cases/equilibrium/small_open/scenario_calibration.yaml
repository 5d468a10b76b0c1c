mezo: 1
name: small_open_calibration
sources:
  sam: {file: sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: accounts.csv}
  elasticities: {file: sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: factor_quantity.csv, rows: [factor], columns: [sector]}
  investment_matrix: {file: investment_matrix.csv, rows: [sector], columns: [to_sector]}
  income_elasticities: {file: income_elasticities.csv, rows: [sector], columns: [household]}
  household_parameters: {file: household_parameters.csv}
  expected: {file: expected_calibration.csv, rows: [variable, labels]}
  terms: {file: expected_off_equilibrium.csv, rows: [gap]}
  signs: {values: {g1: 1, g2: -1, g3: 1, g5: -1, g6: 1, walras: 1}, rows: [gap]}
steps:
  calibrated:
    op: cge_calibrate
    model:
      sam: sam
      accounts: accounts
      capital: cap
      sigma_top: elasticities[name='sigma_top']
      sigma_va: elasticities[name='sigma_va']
      sigma_arm: elasticities[name='sigma_arm']
      omega: elasticities[name='omega']
      eta: elasticities[name='eta']
      dep: elasticities[name='dep']
      factor_quantity: factor_quantity
      investment_matrix: investment_matrix
      income_elasticities: income_elasticities
      demand: {low: les, mid: ces, high: cobb_douglas}
      sigma_c: pivot(household_parameters, sigma_c, household)
      frisch: pivot(household_parameters, frisch, household)
    shocks:
      - {variable: x, where: {sector: agr}, set: 95}
      - {variable: x, where: {sector: ind}, set: 400}
      - {variable: pd, where: {sector: agr}, set: 1.1}
      - {variable: pd, where: {sector: srv}, set: 0.9}
      - {variable: pe, where: {sector: ind}, set: 1.05}
      - {variable: w_mobile, where: {factor: lab}, set: 2.5}
      - {variable: y, where: {household: low}, set: 90}
      - {variable: er, set: 1.2}
      - {variable: inv_adj, set: 0.9}
checks:
  tx:
    actual: rename(unpack(calibrated, tx), sector, labels)
    expected: expected[variable='tx', labels=labels(rename(unpack(calibrated, tx), sector, labels))]
    <<: &close {abs_tol: 1e-8, rel_tol: 1e-8}
  tm:
    actual: rename(unpack(calibrated, tm), sector, labels)
    expected: expected[variable='tm', labels=labels(rename(unpack(calibrated, tm), sector, labels))]
    <<: *close
  tp:
    actual: merge(unpack(calibrated, tp), labels, ':', sector, user)
    expected: expected[variable='tp', labels=labels(merge(unpack(calibrated, tp), labels, ':', sector, user))]
    <<: *close
  tf:
    actual: merge(unpack(calibrated, tf), labels, ':', factor, sector)
    expected: expected[variable='tf', labels=labels(merge(unpack(calibrated, tf), labels, ':', factor, sector))]
    <<: *close
  td:
    actual: rename(unpack(calibrated, td), household, labels)
    expected: expected[variable='td', labels=labels(rename(unpack(calibrated, td), household, labels))]
    <<: *close
  wd:
    actual: merge(unpack(calibrated, wd), labels, ':', factor, sector)
    expected: expected[variable='wd', labels=labels(merge(unpack(calibrated, wd), labels, ':', factor, sector))]
    <<: *close
  own:
    actual: merge(unpack(calibrated, own), labels, ':', owner, factor)
    expected: expected[variable='own', labels=labels(merge(unpack(calibrated, own), labels, ':', owner, factor))]
    <<: *close
  apc:
    actual: rename(unpack(calibrated, apc), household, labels)
    expected: expected[variable='apc', labels=labels(rename(unpack(calibrated, apc), household, labels))]
    <<: *close
  gamma:
    actual: merge(unpack(calibrated, gamma), labels, ':', sector, household)
    expected: expected[variable='gamma', labels=labels(merge(unpack(calibrated, gamma), labels, ':', sector, household))]
    <<: *close
  off_equilibrium:
    actual: calibrated.gaps
    expected: relabel(terms * signs, gap, g1, profits, g2, home_markets, g3, exports, g5, incomes, g6, payments, walras, saving)
    <<: *close
