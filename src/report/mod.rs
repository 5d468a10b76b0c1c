//! Reports for people: the Excel workbook and the HTML audit report.

mod audit_sheets;
mod chart;
mod content;
mod html;
mod layout;
mod listing;
mod result_sheet;
mod style;
mod summary;
mod workbook;

pub use content::Context;
pub use html::{AUDIT_PAGE, audit_page};
pub use layout::axes;
pub use workbook::workbook;
