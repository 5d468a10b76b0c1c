//! The first sheet: what the workbook is, whether it passed its checks, and what is where.

use indexmap::IndexMap;
use rust_xlsxwriter::{Format, Worksheet};

use super::Context;
use super::audit_sheets::ABOUT;
use super::listing::{Item, Listing};
use crate::data::{Result, text};
use crate::scenario::Report;
use crate::store::{Kind, Status};

/// More than these are counted here and listed on their own sheets.
const MOST_LISTED: usize = 25;

impl Context<'_> {
    pub(super) fn title<'r>(&'r self, report: &'r Report) -> &'r str {
        report.title.as_ref().or(self.scenario.title.as_ref()).unwrap_or(&self.scenario.name)
    }

    /// `contents` has the name and the heading of each result sheet.
    pub(super) fn summary(
        self,
        report: &Report,
        contents: &[(String, String)],
    ) -> Result<Worksheet> {
        let (record, variants) = (self.record, &self.record.variants);
        let variant_width = (96.0 / variants.len() as f64).max(14.0);
        let widths = std::iter::once(32.0).chain(variants.iter().map(|_| variant_width)).collect();
        let mut listing = Listing::new("Summary", self.title(report), widths)?;
        for note in self.scenario.note.iter().chain(&report.note) {
            listing.paragraph(note, Format::new())?;
        }

        listing.section("This run")?;
        listing.entry(&["Scenario".into(), record.scenario.as_str().into()])?;
        let run = format!(
            "{}, at {}, by mezo {}",
            record.id,
            record.started.strftime("%Y-%m-%d %H:%M UTC"),
            record.engine
        );
        listing.entry(&["Run".into(), run.into()])?;
        listing.entry(&["Checks".into(), record.check_summary().into()])?;
        listing.entry(&["Changes".into(), self.change_summary().into()])?;

        listing.section("Contents")?;
        listing.header(&["Sheet", "Shows"])?;
        let own = contents.iter().map(|(name, heading)| (name.as_str(), heading.as_str()));
        for (name, about) in own.chain(ABOUT) {
            listing.entry(&[Item::Link(name.to_owned()), about.into()])?;
        }
        self.params(&mut listing)?;
        self.check_results(&mut listing)?;
        self.warnings(&mut listing)?;
        listing.sheet.set_portrait();
        Ok(listing.sheet)
    }

    fn variant_header(self, listing: &mut Listing, first: &str, alone: &str) -> Result<()> {
        let names = self
            .record
            .variants
            .iter()
            .map(|variant| if self.has_variants() { variant.name.as_str() } else { alone });
        listing.header(&std::iter::once(first).chain(names).collect::<Vec<_>>())
    }

    fn params(self, listing: &mut Listing) -> Result<()> {
        let variants = &self.record.variants;
        if variants[0].params.is_empty() {
            return Ok(());
        }
        listing.section("Parameters")?;
        self.variant_header(listing, "Parameter", "Value")?;
        for (name, base) in &variants[0].params {
            let values = variants.iter().map(|variant| &variant.params[name]).map(|value| {
                if value == base { value.into() } else { Item::Strong(value.clone()) }
            });
            listing.entry(&std::iter::once(name.into()).chain(values).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn check_results(self, listing: &mut Listing) -> Result<()> {
        let mut checks: IndexMap<&str, (bool, Vec<Item>)> = IndexMap::new();
        for (position, variant) in self.record.variants.iter().enumerate() {
            for (name, task) in variant.of_kind(Kind::Check) {
                let (warned, verdicts) = checks
                    .entry(name)
                    .or_insert((false, vec![Item::Blank; self.record.variants.len()]));
                *warned |= task.status == Status::Warned;
                verdicts[position] = Item::Verdict(task.verdict());
            }
        }
        if checks.len() > MOST_LISTED {
            checks.retain(|_, (warned, _)| *warned);
        }
        if !checks.is_empty() {
            listing.section("Checks")?;
            self.variant_header(listing, "Check", "Result")?;
        }
        checks.into_iter().try_for_each(|(name, (_, verdicts))| {
            listing.entry(&[vec![name.into()], verdicts].concat())
        })
    }

    fn warnings(self, listing: &mut Listing) -> Result<()> {
        let warnings = self.record.warnings();
        if !warnings.is_empty() {
            listing.section("Warnings")?;
        }
        for warning in warnings.iter().take(MOST_LISTED) {
            listing.entry(&[warning.subject.as_str().into(), warning.message.as_str().into()])?;
        }
        match warnings.len().saturating_sub(MOST_LISTED) {
            0 => Ok(()),
            more => listing.entry(&[
                Item::Blank,
                format!(
                    "{} on the sheets Sources, Steps and Checks.",
                    text::count(more, "more warning")
                )
                .into(),
            ]),
        }
    }
}
