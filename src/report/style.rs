//! The look of the workbook, and the ways of writing that all its sheets share.

use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Worksheet, XlsxError};

use crate::data::{Diagnostic, Result};

pub const MOST_ROWS: usize = 1_048_576;
pub const MOST_COLUMNS: usize = 16_384;

pub const INK: Color = Color::RGB(0x1F3A5F);
pub const MUTED: Color = Color::RGB(0x5F6B7A);
pub const RULE: Color = Color::RGB(0xD5DAE1);
const TINT: Color = Color::RGB(0xEAEFF5);
const LINE_POINTS: f64 = 15.0;

/// What stands in a cell without a value, as in statistical yearbooks.
pub const NO_VALUE: &str = "..";

impl From<XlsxError> for Diagnostic {
    fn from(error: XlsxError) -> Diagnostic {
        Diagnostic::new("excel_limit", format!("Excel cannot hold this: {error}"))
            .help("Show less on the sheet, or write an export.")
    }
}

pub fn title() -> Format {
    Format::new().set_bold().set_font_size(15).set_font_color(INK)
}

pub fn section() -> Format {
    Format::new().set_bold().set_font_size(12).set_font_color(INK)
}

pub fn muted() -> Format {
    Format::new().set_font_color(MUTED)
}

pub fn header() -> Format {
    let format = Format::new().set_bold().set_font_color(Color::White).set_background_color(INK);
    format.set_text_wrap().set_align(FormatAlign::VerticalCenter)
}

/// A header that spans columns, set off from its neighbours.
pub fn group_header() -> Format {
    let format = header().set_align(FormatAlign::Center).set_border_color(Color::White);
    format.set_border_left(FormatBorder::Thin).set_border_bottom(FormatBorder::Thin)
}

/// Labels are text even where they look like numbers, dates or formulas.
pub fn label() -> Format {
    Format::new().set_num_format("@")
}

pub fn total(format: Format) -> Format {
    format.set_bold().set_background_color(TINT)
}

pub fn entry() -> Format {
    Format::new()
        .set_text_wrap()
        .set_align(FormatAlign::Top)
        .set_border_bottom(FormatBorder::Hair)
        .set_border_bottom_color(RULE)
}

/// The colours of `passed`, `warned` and the like. The word itself carries the meaning.
pub fn verdict(word: &str) -> Format {
    let (text, ground) = match word {
        "passed" => (0x1E6B34, 0xE3F4E8),
        "warned" | "warning" => (0x7A5200, 0xFFF3CD),
        "failed" => (0x9C1C1C, 0xFBE0E0),
        _ => return entry(),
    };
    entry().set_bold().set_font_color(Color::RGB(text)).set_background_color(Color::RGB(ground))
}

/// A number format that shows a typical one of `values` to about four digits.
pub fn number_format(values: &[f64]) -> String {
    const SAMPLE: usize = 10_000;
    let shown = || values.iter().filter(|value| value.is_finite() && **value != 0.0);
    let mut sizes: Vec<f64> =
        shown().step_by(values.len() / SAMPLE + 1).map(|value| value.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
    if !(1e-5..1e15).contains(&typical) {
        return "0.00E+00".to_owned();
    }
    let wanted =
        (3.0 - typical.log10().floor()).clamp(0.0, if typical < 1e-3 { 7.0 } else { 4.0 }) as i32;
    let is_exact = |decimals: &i32| {
        shown()
            .all(|value| (value * 10f64.powi(*decimals)).round() / 10f64.powi(*decimals) == *value)
    };
    match (0..wanted).find(is_exact).unwrap_or(wanted) {
        0 => "#,##0".to_owned(),
        decimals => format!("#,##0.{}", "0".repeat(decimals as usize)),
    }
}

/// About how many characters wide `value` is under `format`.
pub fn number_width(value: f64, format: &str) -> usize {
    let format = format.split(';').next().unwrap_or(format);
    let size = value.abs() * if format.contains('%') { 100.0 } else { 1.0 };
    let digits = if format.contains('E') { 1 } else { size.max(1.0).log10() as usize + 1 };
    digits + digits / 3 + format.trim_start_matches(['#', ',', '0']).chars().count() + 1
}

/// The lines that `text` takes when wrapped at `width` characters.
pub fn lines(text: &str, width: f64) -> usize {
    let width = (width as usize).max(1);
    let wrapped = |paragraph: &str| {
        let (mut lines, mut used) = (1, 0);
        for length in paragraph.split(' ').map(|word| word.chars().count()) {
            if used > 0 && used + length > width {
                (lines, used) = (lines + 1, 0);
            }
            lines += length.saturating_sub(1) / width;
            used += length.saturating_sub(1) % width + 2;
        }
        lines
    };
    text.lines().map(wrapped).sum::<usize>().max(1)
}

pub fn set_lines(sheet: &mut Worksheet, row: u32, lines: usize) -> Result<()> {
    const TALLEST_ROW: f64 = 409.0;
    sheet.set_row_height(row, (lines as f64 * LINE_POINTS + 2.0).min(TALLEST_ROW))?;
    Ok(())
}

/// Prose as a cell can hold it. Excel has no code font within a cell, so backticks become quotes.
pub fn prose(text: &str) -> String {
    const MOST_CHARACTERS: usize = 16_000;
    let mut opens = false;
    let quoted = text.trim().chars().map(|c| {
        opens ^= c == '`';
        if c != '`' {
            c
        } else if opens {
            '‘'
        } else {
            '’'
        }
    });
    let mut cell: String = quoted.take(MOST_CHARACTERS).collect();
    if text.trim().chars().count() > MOST_CHARACTERS {
        cell.push_str(" ... (cut here; the run record has the whole text)");
    }
    cell
}

/// Writes wrapped text across the columns with the given `widths`.
pub fn paragraph(
    sheet: &mut Worksheet,
    row: u32,
    widths: &[f64],
    text: &str,
    format: Format,
) -> Result<()> {
    let (text, format) = (prose(text), format.set_text_wrap().set_align(FormatAlign::Top));
    spanning(sheet, row, 0, widths.len(), &text, &format)?;
    set_lines(sheet, row, lines(&text, widths.iter().sum()))
}

/// Writes text into `count` cells of a row, merged if they are several.
pub fn spanning(
    sheet: &mut Worksheet,
    row: u32,
    first: usize,
    count: usize,
    text: &str,
    format: &Format,
) -> Result<()> {
    match count {
        0 | 1 => sheet.write_string_with_format(row, first as u16, text, format)?,
        _ => sheet.merge_range(row, first as u16, row, (first + count - 1) as u16, text, format)?,
    };
    Ok(())
}

/// A sheet with its title, ready to print on A4.
pub fn new_sheet(name: &str, heading: &str, fits_one_page_wide: bool) -> Result<Worksheet> {
    const A4: u8 = 9;
    let mut sheet = Worksheet::new();
    sheet.set_name(name)?.set_screen_gridlines(false).set_landscape().set_paper_size(A4);
    sheet.set_margins(0.5, 0.5, 0.6, 0.7, 0.3, 0.3).set_footer("&L&A&RPage &P of &N");
    if fits_one_page_wide {
        sheet.set_print_fit_to_pages(1, 0);
    }
    sheet.write_string_with_format(0, 0, prose(heading), &title())?.set_row_height(0, 24)?;
    Ok(sheet)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_formats_suit_the_numbers() {
        assert_eq!(number_format(&[128_234.7, 4_262_037.2]), "#,##0");
        assert_eq!(number_format(&[1.609_605, 1.206_946]), "#,##0.000");
        assert_eq!(number_format(&[3.4, 52.0, f64::NAN]), "#,##0.0");
        assert_eq!(number_format(&[3e-12, 0.0]), "0.00E+00");
    }
}
