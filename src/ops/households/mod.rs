//! From budget survey records to consumption and income by group.

mod records;

family! { "Households":
    prepare::SurveyPrepare,
    groups::HouseholdGroups,
    tabulate::SurveyTabulate,
    revalue::Revalue,
    coverage::Coverage,
    reconcile::Reconcile,
}
