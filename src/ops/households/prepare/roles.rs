//! Which column of the survey files plays which role.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SurveyPrepare;
use crate::data::written::OneOrMany;
use crate::data::{Diagnostic, Result, Table};
use crate::ops::households::records::Records;
use crate::ops::{Input, Inputs};

#[derive(Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Preset {
    /// Those of Eurostat's scientific-use files of 2010 and 2015. A column that a file lacks is
    /// done without, where it can be.
    #[default]
    EurostatHbs,
    /// None: `columns` names them all.
    None,
}

macro_rules! roles {
    ($($role:ident $key:ident [$($preset:literal),*] $about:literal;)*) => {
        #[derive(Clone, Copy)]
        pub enum Role {
            $($role),*
        }

        #[derive(Default, Serialize, Deserialize, JsonSchema)]
        pub struct Roles {
            $(#[doc = $about] $key: Option<String>,)*
            /// Counts that add up to the number of children; `HB051` and `HB052`, unless `child_below` is given.
            pub children: Option<OneOrMany<String>>,
        }

        impl Role {
            pub fn key(self) -> &'static str {
                match self { $(Role::$role => stringify!($key)),* }
            }

            fn in_preset(self) -> &'static [&'static str] {
                match self { $(Role::$role => &[$($preset),*]),* }
            }

            fn stated(self, roles: &Roles) -> Option<&str> {
                match self { $(Role::$role => roles.$key.as_deref()),* }
            }
        }
    };
}

roles! {
    Household household ["HA04"] "The household's id; `HA04`.";
    Weight weight ["HA10"] "Its survey weight; `HA10`.";
    Size size ["HB05"] "Its number of members; `HB05`.";
    Region region ["NUTS1"] "Its region; `NUTS1`.";
    MonetaryIncome monetary_income ["EUR_HH095"] "Its monetary net income; `EUR_HH095`.";
    ImputedRent imputed_rent ["EUR_HH032"] "Its imputed rent; `EUR_HH032`.";
    WagesInKind wages_in_kind ["EUR_HH012"] "Its wages in kind; `EUR_HH012`.";
    OtherInKind other_in_kind ["EUR_HH023"] "Its other income in kind; `EUR_HH023`.";
    MemberHousehold member_household ["MA04"] "A member's household id; `MA04`.";
    Line line ["MA05"] "The member's number within the household; `MA05`.";
    Relationship relationship ["MB05"] "1 for the reference person; `MB05`.";
    Age age ["MB03", "MB03_Recoded_5Classes"] "Age in years, or a class such as `15_29`; `MB03` or `MB03_Recoded_5Classes`.";
    Income income ["EUR_MF099"] "Personal net income; `EUR_MF099`.";
    Industry industry ["ME04"] "The member's industry; `ME04`.";
    WorkingTime working_time ["ME02"] "Full or part time; `ME02`.";
    Activity activity ["ME01"] "Activity status; `ME01`.";
    Occupation occupation ["ME0908_Recoded"] "Occupation; `ME0908_Recoded`.";
}

impl SurveyPrepare {
    fn preset_names(&self, role: Role) -> &'static [&'static str] {
        if self.preset == Preset::EurostatHbs { role.in_preset() } else { &[] }
    }

    /// The column of a role that can be done without. A stated name counts even if the file lacks
    /// it, which is then an error.
    pub(super) fn column(&self, role: Role, file: &Table) -> Option<&str> {
        role.stated(&self.columns).or(self
            .preset_names(role)
            .iter()
            .copied()
            .find(|name| file.has(name)))
    }

    pub(super) fn required(&self, role: Role) -> Result<&str> {
        let absent = || {
            Diagnostic::new("missing_key", format!("`columns` needs `{}`", role.key()))
                .at_argument("columns")
        };
        role.stated(&self.columns).or(self.preset_names(role).first().copied()).ok_or_else(absent)
    }

    pub(super) fn records<'a>(
        &self,
        inputs: Inputs<'a>,
        file: &'a Input,
        id: Role,
    ) -> Result<Records<'a>> {
        let help =
            format!("Name the column of household ids with `columns: {{{}: ...}}`.", id.key());
        Records::new(inputs, file, self.required(id)?).map_err(|error| {
            if error.code() == "unknown_column" { error.help(help) } else { error }
        })
    }

    pub(super) fn prefix(&self) -> Option<&str> {
        self.spending_prefix.as_deref().or((self.preset == Preset::EurostatHbs).then_some("EUR_HE"))
    }

    pub(super) fn children_columns(&self, file: &Table) -> Vec<&str> {
        const UNDER_14: [&str; 2] = ["HB051", "HB052"];
        match &self.columns.children {
            Some(stated) => stated.iter().map(String::as_str).collect(),
            None if self.preset == Preset::EurostatHbs
                && self.child_below.is_none_or(|age| age == 14.0)
                && UNDER_14.iter().all(|name| file.has(name)) =>
            {
                UNDER_14.to_vec()
            }
            None => Vec::new(),
        }
    }
}
