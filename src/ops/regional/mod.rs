//! From one national table to regional tables, trade flows and a multiregional model.

mod allocate;
mod assemble;
mod cross_hauling;
mod fit;
mod impact;
mod indicator;
mod location_quotient;
mod regionalise;
mod single_region_charm;
mod trade;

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
