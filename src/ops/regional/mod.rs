//! From one national table to regional tables, trade flows and a multiregional model.

mod indicator;

family! { "Regions":
    fit::RegionalFit,
    allocate::RegionalAllocate,
    regionalise::Regionalise,
    cross_hauling::CrossHauling,
    trade::InterregionalTrade,
    assemble::MrioAssemble,
    impact::RegionalImpact,
    location_quotient::LocationQuotient,
    single_region_charm::SingleRegionCharm,
}
