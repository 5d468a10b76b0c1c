//! Models of quantities: what output, income and emissions a final demand calls for.

mod decompose;
mod extraction;
mod footprint;
mod gdp_contributions;
mod ghosh;
mod leontief;
mod linkages;
mod multipliers;
mod sam_multipliers;
pub(super) mod sheet;
mod structural_paths;
mod supply_use;
mod sut_to_iot;
mod trade_ratio_model;

family! { "Quantity models":
    leontief::LeontiefModel,
    multipliers::Multipliers,
    ghosh::Ghosh,
    linkages::Linkages,
    extraction::Extraction,
    footprint::Footprint,
    structural_paths::StructuralPaths,
    sut_to_iot::SutToIot,
    gdp_contributions::GdpContributions,
    trade_ratio_model::TradeRatioModel,
    decompose::Decompose,
    sam_multipliers::SamMultipliers,
}
