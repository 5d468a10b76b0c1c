mezo: 1
name: klein
title: Klein's Model I of the United States, 1921-1941
params:
  shared: ../../../shared
sources:
  series: {file: $shared/cases/econometric/klein/data.csv, rows: [year], columns: [variable]}
  equations: {file: $shared/cases/econometric/klein/equations.csv}
  names: {file: $shared/cases/econometric/klein/coefficients.csv}
  ordinary_estimates: {file: $shared/cases/econometric/klein/expected_ols.csv, rows: [coefficient], columns: [statistic]}
  ordinary_fit: {file: $shared/cases/econometric/klein/expected_ols_fit.csv, rows: [equation], columns: [statistic]}
  ordinary_estimates_published: {file: $shared/cases/econometric/klein/expected_ols_published.csv, rows: [coefficient], columns: [statistic]}
  ordinary_fit_published: {file: $shared/cases/econometric/klein/expected_ols_fit_published.csv, rows: [equation], columns: [statistic]}
  two_stage_estimates: {file: $shared/cases/econometric/klein/expected_2sls.csv, rows: [coefficient], columns: [statistic]}
  two_stage_fit: {file: $shared/cases/econometric/klein/expected_2sls_fit.csv, rows: [equation], columns: [statistic]}
  two_stage_estimates_published: {file: $shared/cases/econometric/klein/expected_2sls_published.csv, rows: [coefficient], columns: [statistic]}
  two_stage_fit_published: {file: $shared/cases/econometric/klein/expected_2sls_fit_published.csv, rows: [equation], columns: [statistic]}
  three_stage_estimates: {file: $shared/cases/econometric/klein/expected_3sls.csv, rows: [coefficient], columns: [statistic]}
  three_stage_fit: {file: $shared/cases/econometric/klein/expected_3sls_fit.csv, rows: [equation], columns: [statistic]}
  three_stage_estimates_published: {file: $shared/cases/econometric/klein/expected_3sls_published.csv, rows: [coefficient], columns: [statistic]}
  three_stage_fit_published: {file: $shared/cases/econometric/klein/expected_3sls_fit_published.csv, rows: [equation], columns: [statistic]}
  expected_form: {file: $shared/cases/econometric/klein/expected_reduced_form.csv, rows: [variable], columns: [term]}
  interim_g: {file: $shared/cases/econometric/klein/expected_interim_g.csv, rows: [horizon], columns: [variable]}
  long_run_g: {file: $shared/cases/econometric/klein/expected_long_run_g.csv, rows: [variable]}
  roots: {file: $shared/cases/econometric/klein/expected_roots.csv, rows: [root], columns: [part]}
  expected_static: {file: $shared/cases/econometric/klein/expected_static.csv, rows: [year], columns: [variable]}
  expected_dynamic: {file: $shared/cases/econometric/klein/expected_dynamic.csv, rows: [year], columns: [variable]}
  expected_errors: {file: $shared/cases/econometric/klein/expected_dynamic_errors.csv, rows: [variable], columns: [statistic]}
  expected_outlook: {file: $shared/cases/econometric/klein/expected_harmonic_weights.csv, rows: [year], columns: [variable]}
steps:
  ordinary: &estimation
    op: estimate_equations
    equations: equations
    coefficients: names
    endogenous: &endogenous [c, i, wp, x, p, k]
    data: series
    method: ols
  two_stage: {<<: *estimation, method: 2sls, dof_correction: false}
  three_stage: {<<: *estimation, method: 3sls, dof_correction: false}
  listed: {<<: *estimation, method: 2sls, instruments: [g, t, wg, trend, "k[-1]", "p[-1]", "x[-1]"], from: 1921, to: 1941}
  form: {op: reduced_form, equations: equations, endogenous: *endogenous, coefficients: two_stage}
  dynamic: &simulation
    op: simulate_equations
    equations: equations
    endogenous: *endogenous
    coefficients: two_stage
    data: series
  static: {op: simulate_equations, equations: two_stage.equations, endogenous: *endogenous, data: series, mode: static}
  history: {<<: *simulation, add_factors: two_stage.residuals}
  dynamic_shocked: {<<: *simulation, shocks: [{variable: g, add: 2, from: 1925}]}
  errors: {op: forecast_errors, actual: series, forecast: dynamic}
  outlook: {op: extrapolate_harmonic, series: "series[variable=['g', 't', 'wg']]", horizon: 3}
checks:
  ordinary_estimates: {actual: "ordinary.statistics[statistic=labels(ordinary_estimates)]", expected: ordinary_estimates, abs_tol: 1e-8, rel_tol: 1e-8}
  ordinary_fit: {actual: "ordinary.fit[statistic=labels(ordinary_fit)]", expected: ordinary_fit, abs_tol: 1e-8, rel_tol: 1e-8}
  ordinary_estimates_published: {actual: "ordinary.statistics[statistic=labels(ordinary_estimates_published)]", expected: ordinary_estimates_published, abs_tol: 5e-5}
  ordinary_fit_published: {actual: "ordinary.fit[statistic=labels(ordinary_fit_published)]", expected: ordinary_fit_published, abs_tol: 5e-4}
  two_stage_estimates: {actual: "two_stage.statistics[statistic=labels(two_stage_estimates)]", expected: two_stage_estimates, abs_tol: 1e-8, rel_tol: 1e-8}
  two_stage_fit: {actual: "two_stage.fit[statistic=labels(two_stage_fit)]", expected: two_stage_fit, abs_tol: 1e-8, rel_tol: 1e-8}
  two_stage_estimates_published: {actual: "two_stage.statistics[statistic=labels(two_stage_estimates_published)]", expected: two_stage_estimates_published, abs_tol: 5e-5}
  two_stage_fit_published: {actual: "two_stage.fit[statistic=labels(two_stage_fit_published)]", expected: two_stage_fit_published, abs_tol: 5e-4}
  three_stage_estimates: {actual: "three_stage.statistics[statistic=labels(three_stage_estimates)]", expected: three_stage_estimates, abs_tol: 1e-8, rel_tol: 1e-8}
  three_stage_fit: {actual: "three_stage.fit[statistic=labels(three_stage_fit)]", expected: three_stage_fit, abs_tol: 1e-8, rel_tol: 1e-8}
  three_stage_estimates_published: {actual: "three_stage.statistics[statistic=labels(three_stage_estimates_published)]", expected: three_stage_estimates_published, abs_tol: 5e-5}
  three_stage_fit_published: {actual: "three_stage.fit[statistic=labels(three_stage_fit_published)]", expected: three_stage_fit_published, abs_tol: 5e-4}
  reduced_form: {actual: form.coefficients, expected: expected_form, abs_tol: 1e-8, rel_tol: 1e-8}
  interim_g: {actual: "form.interim[exogenous='g']", expected: interim_g, abs_tol: 1e-8, rel_tol: 1e-8}
  long_run_g: {actual: "form.long_run[exogenous='g']", expected: long_run_g, abs_tol: 1e-8, rel_tol: 1e-8}
  roots: {actual: "form.roots[part=labels(roots)]", expected: roots, abs_tol: 1e-8, rel_tol: 1e-8}
  static: {actual: static, expected: expected_static, abs_tol: 1e-8, rel_tol: 1e-8}
  dynamic: {actual: dynamic, expected: expected_dynamic, abs_tol: 1e-8, rel_tol: 1e-8}
  dynamic_errors: {actual: "errors.summary[statistic=labels(expected_errors)]", expected: expected_errors, abs_tol: 1e-8, rel_tol: 1e-8}
  harmonic_weights: {actual: outlook, expected: expected_outlook, abs_tol: 1e-8, rel_tol: 1e-8}
  listed_instruments_are_the_default: {actual: listed, expected: two_stage, abs_tol: 1e-8, rel_tol: 1e-8}
  residuals_give_history: {actual: history, expected: "series[year=labels(history), variable=labels(history)]", abs_tol: 1e-8, rel_tol: 1e-8}
  a_shock_gives_the_multipliers: {actual: "dynamic_shocked.difference[year=1931]", expected: "2 * form.cumulative[exogenous='g', horizon=6]", abs_tol: 1e-8, rel_tol: 1e-8}
