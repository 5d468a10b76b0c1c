//! How each primary row and each price is set, as entries of the sheet.

use wildmatch::WildMatch;

use super::{CostPushPrices, Link};
use crate::data::{Array, Diagnostic, Dim, Result};
use crate::ops::prices::drc::read_exchange_rate;
use crate::ops::quantities::sheet::{Sheet, both_sides};

const LINKS: [(Link, &str); 6] = [
    (Link::Fixed, "fixed"),
    (Link::Import, "import"),
    (Link::ConsumerPrices, "consumer_prices"),
    (Link::InvestmentPrices, "investment_prices"),
    (Link::OwnPrice, "own_price"),
    (Link::InputCost, "input_cost"),
];

fn invalid_share(what: &str) -> impl FnOnce(String) -> Diagnostic {
    move |cells| {
        Diagnostic::new("invalid_share", format!("{what} for {cells}"))
            .help("Weights and indexations lie between 0 and 1, and a sector's weights sum to 1.")
    }
}

/// An index that more than halves a price is more often a rate of change, such as 0.1 for +10 %.
fn warn_if_change(sheet: &mut Sheet, name: &str, key: &str) -> Result<()> {
    sheet.warn_where(
        "index_below_half",
        &format!("{name} != 0 and {name} < 0.5"),
        &[name],
        |cells| {
            format!(
                "`{key}` is an index, so a rise of 10 % is 1.1; this cuts the price by more than \
                 half: {cells}"
            )
        },
    )
}

impl CostPushPrices {
    /// Defines `is_{link}`, `indexation` and `shock` by sector and row, `row_shock`, and the
    /// exchange rate `e`.
    pub(super) fn read_links<'a>(&'a self, sheet: &mut Sheet<'a>, rows: &Dim) -> Result<()> {
        let mut by_row = vec![Link::Fixed; rows.len()];
        for (pattern, &link) in &self.links {
            let matcher = WildMatch::new(pattern);
            let fitting: Vec<usize> =
                (0..rows.len()).filter(|&at| matcher.matches(rows.labels.get(at))).collect();
            if fitting.is_empty() {
                rows.locate(pattern).map_err(|error| error.at_argument("links"))?;
            }
            fitting.into_iter().for_each(|at| by_row[at] = link);
        }
        let (dims, cells) =
            ([&sheet.sectors[..], std::slice::from_ref(rows)].concat(), sheet.value("P")?.len());
        let mut links: Vec<Link> = by_row.into_iter().cycle().take(cells).collect();
        for exception in &self.sector_links {
            let offsets = exception
                .cells
                .offsets(&dims)
                .map_err(|error| error.at_argument("sector_links"))?;
            offsets.into_iter().for_each(|at| links[at] = exception.link);
        }
        for (link, name) in LINKS {
            let marks = Array::new(
                dims.clone(),
                links.iter().map(|&own| f64::from(own == link)).collect(),
            )?;
            sheet.constant(&format!("is_{name}"), &format!("1 if linked to `{name}`"), marks);
        }
        sheet.listed("indexation", self.indexation.as_ref(), &dims, 1.0)?;
        sheet.refuse(
            "indexation < 0 or indexation > 1",
            &["indexation"],
            invalid_share("the indexation is outside 0 to 1"),
        )?;
        if let Some(indexation) = &self.indexation
            && sheet.inputs.array(indexation)?.find_axis(&rows.name).is_some()
        {
            let idle = "max(indexation_given and indexation > 0, $s) and min(is_fixed, $s) or \
                        max(indexation < 1, $s) and min(is_import, $s)";
            sheet.refuse(idle, &[], |rows| {
                let message = format!(
                    "the `indexation` of {rows} acts on nothing, as `links` ties it to no price \
                     index"
                );
                indexation.blame()(
                    Diagnostic::new("conflicting_keys", message)
                        .help("Link the row, or leave it out of `indexation`."),
                )
            })?;
        }
        sheet.listed("row_shock", self.input_prices.as_ref(), std::slice::from_ref(rows), 1.0)?;
        sheet.listed("cell_shock", self.sector_input_prices.as_ref(), &dims, 1.0)?;
        sheet.define("shock", "", "where(cell_shock_given, cell_shock, row_shock)")?;
        read_exchange_rate(sheet, "e", self.exchange_rate.as_ref())?;
        let indices = [
            ("row_shock", "input_prices"),
            ("cell_shock", "sector_input_prices"),
            ("e", "exchange_rate"),
        ];
        indices.into_iter().try_for_each(|(name, key)| warn_if_change(sheet, name, key))
    }

    /// Defines the outside prices `world` and `administered`, and the weights `cost`,
    /// `world_weight`, `administered_weight`, `indexed` and `follow`.
    pub(super) fn read_price_rules<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        let sectors = sheet.sectors.clone();
        for (name, prices, weights) in [
            ("world", &self.world_prices, &self.world_weights),
            ("administered", &self.administered_prices, &self.administered_weights),
        ] {
            let (listed, weight) =
                (sheet.listed(name, prices.as_ref(), &sectors, 1.0)?, format!("{name}_weight"));
            match weights {
                Some(weights) => sheet.listed(&weight, Some(weights), &sectors, 0.0)?,
                None => sheet.constant(&weight, &format!("1 if listed in `{name}_prices`"), listed),
            };
            sheet.non_negative(&weight)?;
            warn_if_change(sheet, name, &format!("{name}_prices"))?;
            let unused =
                |cells| format!("the {name} price of {cells} has no weight, and so no effect");
            sheet.warn_where(
                "price_without_weight",
                &format!("{name} != 1 and {weight} == 0"),
                &[],
                unused,
            )?;
        }
        sheet.listed("indexed", self.consumer_price_weights.as_ref(), &sectors, 0.0)?;
        sheet.non_negative("indexed")?;
        sheet.listed("follow", self.follow_weights.as_ref(), &both_sides(&sectors), 0.0)?;
        sheet.non_negative("follow")?;
        sheet.define(
            "outside",
            "the weight of all but cost",
            "world_weight + administered_weight + indexed + rename(sum(follow, $s), \
             $s_as_supplier)",
        )?;
        sheet.listed("stated_cost", self.cost_weights.as_ref(), &sectors, 0.0)?;
        sheet.non_negative("stated_cost")?;
        let is_off =
            "outside > 1 + 1e-9 or (stated_cost_given and abs(outside + stated_cost - 1) > 1e-9)";
        sheet.refuse(
            is_off,
            &["outside + stated_cost"],
            invalid_share("the weights of the price do not sum to 1"),
        )?;
        sheet.define("cost", "the weight of the cost price", "1 - outside").map(drop)
    }
}
