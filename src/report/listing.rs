//! Sheets that list things: wrapped text and single numbers under a header.

use rust_xlsxwriter::{Format, FormatAlign, FormatUnderline, Url, Worksheet};

use super::style::{self, MOST_ROWS};
use crate::data::Result;

#[derive(Clone)]
pub enum Item {
    Text(String),
    Strong(String),
    /// A word that `style::verdict` colours.
    Verdict(&'static str),
    Number(f64),
    Percent(f64),
    /// A link to the sheet of that name.
    Link(String),
    Blank,
}

impl<S: AsRef<str>> From<S> for Item {
    fn from(text: S) -> Item {
        Item::Text(text.as_ref().to_owned())
    }
}

/// Writes one row after another.
pub struct Listing {
    pub sheet: Worksheet,
    widths: Vec<f64>,
    row: u32,
}

impl Listing {
    pub fn new(name: &str, heading: &str, widths: Vec<f64>) -> Result<Listing> {
        let mut sheet = style::new_sheet(name, heading, true)?;
        for (column, &width) in widths.iter().enumerate() {
            sheet.set_column_width(column as u16, width)?;
        }
        Ok(Listing { sheet, widths, row: 1 })
    }

    /// A sheet that is one table, with a frozen header and filters. Columns that are blank
    /// throughout are left out.
    pub fn table(
        name: &str,
        about: &str,
        columns: &[(&str, f64)],
        rows: &[Vec<Item>],
    ) -> Result<Worksheet> {
        let is_blank = |item: &Item| {
            matches!(item, Item::Blank) || matches!(item, Item::Text(text) if text.is_empty())
        };
        let used: Vec<usize> = (0..columns.len())
            .filter(|&at| {
                rows.is_empty() || !rows.iter().all(|row| row.get(at).is_none_or(is_blank))
            })
            .collect();
        let mut listing = Listing::new(name, name, used.iter().map(|&at| columns[at].1).collect())?;
        listing.paragraph(about, style::muted())?;
        listing.row += 1;
        let header_row = listing.row;
        listing.header(&used.iter().map(|&at| columns[at].0).collect::<Vec<_>>())?;
        let shown = rows.len().min(MOST_ROWS - 10);
        for row in &rows[..shown] {
            listing.entry(
                &used
                    .iter()
                    .map(|&at| row.get(at).cloned().unwrap_or(Item::Blank))
                    .collect::<Vec<_>>(),
            )?;
        }
        listing
            .sheet
            .set_freeze_panes(header_row + 1, 1)?
            .set_repeat_rows(header_row, header_row)?;
        listing.sheet.autofilter(
            header_row,
            0,
            listing.row - 1,
            used.len().saturating_sub(1) as u16,
        )?;
        if shown < rows.len() {
            listing.paragraph(
                &format!(
                    "{} more entries do not fit on a sheet; the run record lists them all.",
                    rows.len() - shown
                ),
                style::section(),
            )?;
        }
        Ok(listing.sheet)
    }

    pub fn paragraph(&mut self, text: &str, format: Format) -> Result<()> {
        style::paragraph(&mut self.sheet, self.row, &self.widths, text, format)?;
        self.row += 1;
        Ok(())
    }

    pub fn section(&mut self, heading: &str) -> Result<()> {
        self.sheet.write_string_with_format(self.row + 1, 0, heading, &style::section())?;
        self.row += 2;
        Ok(())
    }

    pub fn header(&mut self, headings: &[&str]) -> Result<()> {
        for (column, heading) in headings.iter().enumerate() {
            let span = self.span(column, headings.len());
            style::spanning(&mut self.sheet, self.row, column, span, heading, &style::header())?;
        }
        style::set_lines(&mut self.sheet, self.row, 1)?;
        self.row += 1;
        Ok(())
    }

    /// The last item takes all the columns that are left.
    pub fn entry(&mut self, items: &[Item]) -> Result<()> {
        let mut lines = 1;
        for (column, item) in items.iter().enumerate() {
            let (row, span) = (self.row, self.span(column, items.len()));
            let (text, format) = match item {
                Item::Number(value) | Item::Percent(value) if value.is_finite() => {
                    let format = if matches!(item, Item::Percent(_)) {
                        "+0.00%_)_);-0.00%_)_);0.00%".to_owned()
                    } else {
                        single_number_format(*value)
                    };
                    self.sheet.write_number_with_format(
                        row,
                        column as u16,
                        *value,
                        &style::entry().set_num_format(format + "_)_)"),
                    )?;
                    continue;
                }
                Item::Number(value) | Item::Percent(value) => {
                    let text =
                        if value.is_nan() { style::NO_VALUE.to_owned() } else { value.to_string() };
                    (text, style::entry().set_align(FormatAlign::Right).set_indent(1))
                }
                Item::Link(name) => {
                    let link = Url::new(format!("internal:'{}'!A1", name.replace('\'', "''")))
                        .set_text(name);
                    let format = style::entry()
                        .set_font_color(style::INK)
                        .set_underline(FormatUnderline::Single);
                    self.sheet.write_url_with_format(row, column as u16, link, &format)?;
                    continue;
                }
                Item::Text(text) => (style::prose(text), style::entry()),
                Item::Strong(text) => (style::prose(text), style::entry().set_bold()),
                Item::Verdict(word) => ((*word).to_owned(), style::verdict(word)),
                Item::Blank => (String::new(), style::entry()),
            };
            lines = lines.max(style::lines(&text, self.widths[column..column + span].iter().sum()));
            style::spanning(&mut self.sheet, row, column, span, &text, &format)?;
        }
        style::set_lines(&mut self.sheet, self.row, lines)?;
        self.row += 1;
        Ok(())
    }

    fn span(&self, column: usize, items: usize) -> usize {
        if column + 1 == items { self.widths.len() - column } else { 1 }
    }
}

/// A number that stands alone shows seven digits or so, since small changes matter in a trail.
fn single_number_format(value: f64) -> String {
    let rounded = crate::data::number::rounded(value, 7);
    match rounded.split_once('.') {
        _ if value != 0.0 && !(1e-4..1e15).contains(&value.abs()) => "0.0E+00".to_owned(),
        Some((_, decimals)) => format!("#,##0.{}", "0".repeat(decimals.len().min(6))),
        None => "#,##0".to_owned(),
    }
}
