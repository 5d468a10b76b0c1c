//! Users' own equations, and econometric models joined to an input-output table.

pub(super) mod arguments;
mod estimates;
pub(super) mod shock;
mod working;

family! { "Equations and econometrics":
    solve::SolveEquations,
    estimate::EstimateEquations,
    reduced_form::ReducedForm,
    simulate::SimulateEquations,
    harmonic::ExtrapolateHarmonic,
    table_from_value_added::TableFromValueAdded,
    statistical_correction::StatisticalCorrection,
    forecast_errors::ForecastErrors,
}
