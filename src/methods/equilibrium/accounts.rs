//! The roles of a SAM's accounts, and the blocks of cells that the model explains.

use indexmap::IndexMap;

use crate::data::{Array, Cell, Diagnostic, Dim, Labels, Result, text};
use crate::methods::equations::Values;

const ROLES: [&str; 11] = [
    "sector",
    "factor",
    "household",
    "government",
    "investment",
    "world",
    "stocks",
    "tax_output",
    "tax_import",
    "tax_product",
    "tax_factor",
];

/// One side of a block: some accounts, by the word that formulas use for them, and the dimension
/// that they lie along, which is empty for a single account.
#[derive(Clone, Copy)]
pub struct Side(pub &'static str, pub &'static str);

const SECTORS: Side = Side("sectors", "sector");
const USERS: Side = Side("users", "user");
const FACTORS: Side = Side("factors", "factor");
const FACTOR_TAXES: Side = Side("factor_taxes", "factor");
const HOUSEHOLDS: Side = Side("households", "household");
const GOVERNMENT: Side = Side("gov", "");
const INVESTMENT: Side = Side("inv", "");
const WORLD: Side = Side("row", "");

/// Each variable that is a block of the SAM, with who receives it and who pays it.
pub const BLOCKS: [(&str, Side, Side); 25] = [
    ("purchases", SECTORS, USERS),
    ("product_tax", Side("tax_product", ""), USERS),
    ("pay", FACTORS, SECTORS),
    ("factor_tax", FACTOR_TAXES, SECTORS),
    ("output_tax", Side("tax_output", ""), SECTORS),
    ("import_value", WORLD, SECTORS),
    ("import_tax", Side("tax_import", ""), SECTORS),
    ("factor_income", Side("owners", "owner"), FACTORS),
    ("earned_abroad", FACTORS, WORLD),
    ("direct_tax", GOVERNMENT, HOUSEHOLDS),
    ("gifts", HOUSEHOLDS, Side("households", "donor")),
    ("gifts_abroad", WORLD, HOUSEHOLDS),
    ("benefit", HOUSEHOLDS, GOVERNMENT),
    ("remittances", HOUSEHOLDS, WORLD),
    ("gov_received", GOVERNMENT, WORLD),
    ("gov_paid", WORLD, GOVERNMENT),
    ("capital_inflow", INVESTMENT, WORLD),
    ("capital_outflow", WORLD, INVESTMENT),
    ("product_tax_total", GOVERNMENT, Side("tax_product", "")),
    ("output_tax_total", GOVERNMENT, Side("tax_output", "")),
    ("import_tax_total", GOVERNMENT, Side("tax_import", "")),
    ("factor_tax_total", GOVERNMENT, FACTOR_TAXES),
    ("sav", INVESTMENT, HOUSEHOLDS),
    ("gov_sav", INVESTMENT, GOVERNMENT),
    ("stock_value", Side("stocks", ""), INVESTMENT),
];

#[derive(Clone)]
pub struct Accounts {
    /// The SAM's accounts, then one for each optional role that it lacks.
    pub all: Dim,
    /// How many are the SAM's own.
    pub given: usize,
    /// The labels that each `$word` of a formula stands for.
    pub words: IndexMap<&'static str, Vec<String>>,
}

impl Accounts {
    /// `roles` gives each account's role and, for a factor tax, its factor.
    pub fn new(
        sam: &Dim,
        roles: &IndexMap<String, (String, Option<String>)>,
        capital: &str,
    ) -> Result<Accounts> {
        let fault = |message: String, help: &str| {
            Diagnostic::new("invalid_accounts", message).help(help).at_argument("model.accounts")
        };
        if let Some(account) = sam.labels.iter().find(|account| !roles.contains_key(*account)) {
            return Err(fault(
                format!("the account `{account}` has no role"),
                &format!("Give it one of {}.", text::list_up_to(ROLES, 20)),
            ));
        }
        for (account, (role, _)) in roles {
            sam.locate(account)
                .map_err(|error| error.context("in the SAM").at_argument("model.accounts"))?;
            if !ROLES.contains(&role.as_str()) {
                return Err(Diagnostic::unknown(
                    "invalid_accounts",
                    format!("`{account}` has the unknown role `{role}`"),
                    role,
                    ROLES,
                )
                .at_argument("model.accounts"));
            }
        }
        let having = |role: &str| -> Vec<String> {
            sam.labels
                .iter()
                .filter(|account| roles[*account].0 == role)
                .map(str::to_owned)
                .collect()
        };
        let mut all: Vec<String> = sam.labels.iter().map(str::to_owned).collect();
        let mut one = |role: &str, found: Vec<String>, is_optional: bool| match &found[..] {
            [only] => Ok(only.clone()),
            [] if is_optional => {
                let unused = (0..)
                    .map(|extra| format!("{role}{}", "_".repeat(extra)))
                    .find(|label| !all.contains(label))
                    .unwrap_or_default();
                all.push(unused.clone());
                Ok(unused)
            }
            _ => Err(fault(
                format!("the role `{role}` needs one account, but has {}", text::list(&found)),
                "Merge the accounts with a `map` step, or correct the roles.",
            )),
        };
        let mut words = IndexMap::new();
        for (word, role) in
            [("sectors", "sector"), ("factors", "factor"), ("households", "household")]
        {
            words.insert(word, having(role));
            if words[word].is_empty() {
                return Err(fault(
                    format!("no account has the role `{role}`"),
                    "The model needs one at least.",
                ));
            }
        }
        for (word, role) in [("gov", "government"), ("inv", "investment"), ("row", "world")] {
            words.insert(word, vec![one(role, having(role), false)?]);
        }
        for role in ["stocks", "tax_output", "tax_import", "tax_product"] {
            words.insert(role, vec![one(role, having(role), true)?]);
        }
        let taxes = having("tax_factor");
        if let Some(tax) = taxes.iter().find(|tax| {
            roles[*tax].1.as_ref().is_none_or(|factor| !words["factors"].contains(factor))
        }) {
            return Err(fault(
                format!(
                    "the factor tax `{tax}` names none of the factors {}",
                    text::list(&words["factors"])
                ),
                "Put its factor in the column `factor`.",
            ));
        }
        let tax_on = |factor: &String| {
            one(
                &format!("tax_{factor}"),
                taxes
                    .iter()
                    .filter(|tax| roles[*tax].1.as_ref() == Some(factor))
                    .cloned()
                    .collect(),
                true,
            )
        };
        words.insert("factor_taxes", words["factors"].iter().map(tax_on).collect::<Result<_>>()?);
        Dim::of("factor", &words["factors"])
            .locate(capital)
            .map_err(|error| error.at_argument("model.capital"))?;
        words.insert("capital", vec![capital.to_owned()]);
        words.insert(
            "users",
            ["sectors", "households", "gov", "inv", "stocks", "row"]
                .iter()
                .flat_map(|word| words[word].clone())
                .collect(),
        );
        words.insert(
            "owners",
            ["households", "gov", "row"].iter().flat_map(|word| words[word].clone()).collect(),
        );
        let all =
            Dim::new("account", Labels::distinct(all).named(|label| sam.labels.name_of(label)));
        Ok(Accounts { all, given: sam.len(), words })
    }

    pub fn label(&self, word: &str) -> &str {
        &self.words[word][0]
    }

    /// The accounts of `word`, along the dimension `name`.
    pub fn dim(&self, word: &str, name: &str) -> Dim {
        Dim::new(
            name,
            Labels::distinct(&self.words[word]).named(|label| self.all.labels.name_of(label)),
        )
    }

    /// `formula` with the labels in place of each `$word`.
    pub fn filled(&self, formula: &str) -> String {
        let mut pieces = formula.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (word, rest) = piece.split_at(piece.find([']', ',', '=']).unwrap_or(piece.len()));
            let labels: Vec<String> =
                self.words[word].iter().map(|label| text::quoted(label)).collect();
            text += &(labels.join(", ") + rest);
        }
        text
    }

    fn dims(&self, sides: [Side; 2]) -> Vec<Dim> {
        let dim = |Side(word, name): Side| {
            self.dim(if word == "factor_taxes" { "factors" } else { word }, name)
        };
        sides.into_iter().filter(|side| !side.1.is_empty()).map(dim).collect()
    }

    /// Where the cells of a block lie in a SAM over all accounts.
    pub fn offsets(&self, rows: Side, columns: Side) -> Vec<usize> {
        let positions = |side: Side| {
            self.words[side.0].iter().filter_map(|label| self.all.labels.position(label)).collect()
        };
        crate::data::Walk::selecting(
            &[self.all.clone(), self.all.user_side()],
            vec![positions(rows), positions(columns)],
        )
        .offsets()
    }

    /// The SAM over all accounts that the variables of a solution make up.
    pub fn sam(&self, variables: &Values) -> Result<Array> {
        let mut sam = Array::filled(vec![self.all.clone(), self.all.user_side()], 0.0)?;
        let cells = sam.values_mut();
        for (name, rows, columns) in BLOCKS {
            let block =
                variables[name].broadcast(&self.dims([rows, columns]), ["the SAM", name])?;
            self.offsets(rows, columns)
                .into_iter()
                .zip(block.values())
                .for_each(|(at, &value)| cells[at] = value);
        }
        Ok(sam)
    }

    /// The variable, and the cell of it, that a cell of the SAM holds.
    pub fn locate(&self, cell: &Cell) -> Result<Option<(&'static str, Cell)>> {
        let offset = cell.offset(&[self.all.clone(), self.all.user_side()])?;
        Ok(BLOCKS.into_iter().find_map(|(name, rows, columns)| {
            let at = self.offsets(rows, columns).into_iter().position(|at| at == offset)?;
            Some((name, Cell::at(&self.dims([rows, columns]), at)))
        }))
    }
}
