//! Models of quantities: what output, income and emissions a final demand calls for.

pub(super) mod sheet;
mod supply_use;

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
