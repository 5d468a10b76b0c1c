//! Matches the data's codes to the concordance, and tells apart the reasons why some do not match.

use super::{Coarse, Map, Setup, Unmapped};
use crate::data::{Audit, Diagnostic, Result, text};
use crate::methods::mapping::{Codes, Matching, Origin, Resolution, Rule, Version};

pub fn version_mismatch(message: String, of_data: Version) -> Diagnostic {
    let help = format!(
        "The two versions give the same codes other meanings. For data in `{0}`, use \
         builtin:{0}-gtap65 or a concordance of that version.",
        of_data.name()
    );
    Diagnostic::new("version_mismatch", message).help(help)
}

impl Map {
    pub(super) fn resolve<'a>(
        &self,
        setup: &'a Setup,
        audit: &mut Audit,
    ) -> Result<Vec<Resolution<'a>>> {
        let matching = Matching::new(
            &setup.concordance,
            setup.hierarchical,
            self.coarse == Coarse::Equal,
            setup.item_weights.as_ref(),
        );
        let matching = matching.map_err(|error| error.at_argument("item_weights"))?;
        let labels = &setup.data.dims()[0].labels;
        check_leading_zeros(setup, &matching, audit)
            .and_then(|()| check_version(setup))
            .map_err(self.input.blame())?;
        let resolutions = matching.resolve_all(labels).map_err(|error| match error.code() {
            "double_counting" => error.help(format!(
                "Select codes that do not overlap, as in x[{}~'CP???'], and check their sum \
                 against the total: `mezo ops map` shows how.",
                setup.data.dims()[0].name
            )),
            _ => error,
        });
        let resolutions = resolutions.map_err(self.input.blame())?;

        let unmapped: Vec<usize> = (0..labels.len())
            .filter(|&source| resolutions[source].rule == Rule::Unmapped)
            .collect();
        if !unmapped.is_empty() && self.unmapped == Unmapped::Error {
            let known: Vec<&str> =
                setup.concordance.entries.values().map(|entry| entry.label.as_str()).collect();
            let guess = text::nearest(labels.get(unmapped[0]), &known)
                .map(|near| format!("Is `{}` the same as `{near}`? ", labels.get(unmapped[0])));
            let help = format!(
                "{}Link them under `amendments`, leave them out, or say `unmapped: keep` or \
                 `unmapped: drop`.",
                guess.unwrap_or_default()
            );
            let message =
                format!("the concordance has no entry for {}", setup.with_values(&unmapped));
            return Err(Diagnostic::new("unmapped_codes", message)
                .help(help)
                .at_argument("concordance"));
        }
        for (source, resolution) in resolutions.iter().enumerate() {
            let empty = resolution
                .parts
                .iter()
                .find(|part| part.entry.origin == Origin::Bridge && part.entry.is_weightless());
            if let Some(part) = empty.filter(|_| {
                resolution.parts.len() > 1 || setup.row(source).iter().any(|&value| value != 0.0)
            }) {
                let message = format!(
                    "the bridge's flows for `{}` sum to zero, but there is demand for {}",
                    part.entry.label,
                    setup.with_values(&[source])
                );
                return Err(Diagnostic::new("invalid_concordance", message)
                    .help("Give that column its flows, or link it under `amendments`.")
                    .at_argument("concordance"));
            }
        }
        Ok(resolutions)
    }
}

/// Without its zero, rice (01111) reads as catering (1111), so some such codes match all the same.
fn check_leading_zeros(setup: &Setup, matching: &Matching, audit: &mut Audit) -> Result<()> {
    let labels = &setup.data.dims()[0].labels;
    let bare =
        || labels.iter().filter(|label| label.chars().all(|c| c.is_ascii_digit() || c == '.'));
    let code = |label: &str| setup.concordance.codes.normalise(label);
    let suspects: Vec<&str> = bare()
        .filter(|label| !label.starts_with('0') && matching.knows(&code(&format!("0{label}"))))
        .collect();
    let lost: Vec<&str> =
        suspects.iter().copied().filter(|label| !matching.knows(&code(label))).collect();
    if let Some(first) = lost.first() {
        let message = format!(
            "{} seem to have lost a leading zero: the concordance knows `0{first}` but not \
             `{first}`",
            text::list(&lost)
        );
        return Err(Diagnostic::new("lost_leading_zero", message).help(
            "A spreadsheet has turned the codes into numbers. Use the file as it was published, \
             or format the column as text.",
        ));
    }
    if !suspects.is_empty()
        && setup.concordance.codes == Codes::Coicop
        && !bare().any(|label| label.starts_with('0'))
    {
        audit.warn(
            "lost_leading_zero",
            format!(
                "no code starts with 0, and {} would also be codes with one; check that no \
                 spreadsheet removed it",
                text::list(suspects)
            ),
        );
    }
    Ok(())
}

/// A code that only the other version has gives the data's version away.
fn check_version(setup: &Setup) -> Result<()> {
    let Some(version) = setup.version else { return Ok(()) };
    let (own, other) = (version.codes(), version.other().codes());
    let is_foreign = |label: &&str| {
        let code = Codes::Coicop.normalise(label);
        let subclass = code.get(..5).unwrap_or(&code);
        !own.contains(subclass)
            && other.contains(subclass)
            && !setup.concordance.entries.contains_key(&code)
    };
    let foreign: Vec<&str> = setup.data.dims()[0].labels.iter().filter(is_foreign).collect();
    if foreign.is_empty() {
        return Ok(());
    }
    let message = format!(
        "the data have codes of `{}` that `{}` lacks: {}",
        version.other().name(),
        version.name(),
        text::list(foreign)
    );
    Err(version_mismatch(message, version.other()))
}
