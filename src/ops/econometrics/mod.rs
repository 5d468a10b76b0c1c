//! Users' own equations, and econometric models joined to an input-output table.

pub(super) mod arguments;
mod estimate;
mod estimates;
mod forecast_errors;
mod harmonic;
mod reduced_form;
pub(super) mod shock;
mod simulate;
mod solve;
mod statistical_correction;
mod table_from_value_added;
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
