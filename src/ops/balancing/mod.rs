//! Ops that make tables agree with totals.

mod adjustment;
mod arguments;
mod balance;
mod balance_domestic_import;
mod balance_sam;
mod blocks;
mod check_balance;
mod compare_matrices;
mod constraints;
mod correct_forecast;
pub(super) mod extrapolate_trend;
mod prepare_prior;
mod type_a_table;

family! { "Balancing":
    balance::Balance,
    check_balance::CheckBalance,
    prepare_prior::PreparePrior,
    balance_sam::BalanceSam,
    balance_domestic_import::BalanceDomesticImport,
    type_a_table::TypeATable,
    compare_matrices::CompareMatrices,
    extrapolate_trend::ExtrapolateTrend,
    correct_forecast::CorrectForecast,
}
