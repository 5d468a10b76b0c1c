//! From budget survey records to consumption and income by group.

mod coverage;
mod groups;
mod prepare;
mod reconcile;
mod records;
mod revalue;
mod tabulate;

family! { "Households":
    prepare::SurveyPrepare,
    groups::HouseholdGroups,
    tabulate::SurveyTabulate,
    revalue::Revalue,
    coverage::Coverage,
    reconcile::Reconcile,
}
