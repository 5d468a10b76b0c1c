//! Ops that make tables agree with totals.

mod adjustment;
mod arguments;
mod blocks;
mod constraints;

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
