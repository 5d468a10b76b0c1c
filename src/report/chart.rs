//! Native Excel charts that refer to the cells of their sheet.

use rust_xlsxwriter::{
    Chart, ChartAxisLabelPosition, ChartFont, ChartFormat, ChartLegendPosition, ChartLine,
    ChartSolidFill, ChartType, Color, Worksheet,
};

use super::layout::{Layout, caption, positions};
use super::result_sheet::{Frame, Grid};
use super::style;
use crate::data::{Diagnostic, Result};
use crate::scenario::ChartKind;

const MOST_SERIES: usize = 255;

/// Distinct under the common kinds of colour blindness.
const COLOURS: [u32; 10] = [
    0x2F5D8C, 0xE08A1E, 0x3E9C8F, 0xB5484D, 0x8BB8DE, 0x7A6BB0, 0xC9B44A, 0x6B7785, 0xD98BB5,
    0x5B8C3E,
];

/// Adds a chart of the values, without totals and differences: under the table, or beside a long one.
pub fn add(
    sheet: &mut Worksheet,
    kind: ChartKind,
    frame: &Frame,
    layout: &Layout,
    grid: &Grid,
) -> Result<()> {
    let first_series = usize::from(kind == ChartKind::Scatter);
    let blocks = (0..layout.blocks.len()).filter(|&block| layout.blocks[block].minuend.is_none());
    let series: Vec<(usize, usize)> = blocks
        .flat_map(|block| (first_series..layout.width).map(move |offset| (block, offset)))
        .collect();
    if series.is_empty() || series.len() > MOST_SERIES {
        let message = format!(
            "the chart would have {} series, but Excel draws 1 to {MOST_SERIES}",
            series.len()
        );
        return Err(Diagnostic::new("excel_limit", message).help(
            "Each column is a series; a scatter chart takes its first column as the x axis.",
        ));
    }
    let mut chart = Chart::new(match kind {
        ChartKind::Bar => ChartType::Bar,
        ChartKind::StackedBar => ChartType::BarStacked,
        ChartKind::Column => ChartType::Column,
        ChartKind::StackedColumn => ChartType::ColumnStacked,
        ChartKind::Line => ChartType::Line,
        ChartKind::Scatter => ChartType::ScatterStraightWithMarkers,
    });
    let rows = layout.row_order.len();
    let cells = |first: u16, last: u16| {
        (frame.name, grid.first_row, first, grid.first_row + rows as u32 - 1, last)
    };
    let last_label = grid.label_columns as u16 - 1;
    for (&(block, offset), colour) in series.iter().zip(COLOURS.into_iter().map(Color::RGB).cycle())
    {
        let column = |offset| grid.column(layout, block, offset);
        let categories = match (kind, layout.row_dims.len()) {
            (ChartKind::Scatter, _) => cells(column(0), column(0)),
            (_, 0 | 1) => cells(last_label, last_label),
            _ => cells(0, last_label),
        };
        let mut format = ChartFormat::new();
        match kind {
            ChartKind::Line | ChartKind::Scatter => {
                format.set_line(ChartLine::new().set_color(colour).set_width(2))
            }
            _ => format.set_solid_fill(ChartSolidFill::new().set_color(colour)),
        };
        let name = series_name(layout, block, offset);
        // A name given as text would be read as a reference if it looked like one.
        let name = if name.is_empty() { frame.title } else { &name }.replace('!', "ǃ");
        chart
            .add_series()
            .set_name(name.trim_start_matches('='))
            .set_categories(categories)
            .set_values(cells(column(offset), column(offset)))
            .set_gap(50)
            .set_format(&mut format);
    }
    let is_horizontal = matches!(kind, ChartKind::Bar | ChartKind::StackedBar);
    decorate(&mut chart, frame, layout, kind, is_horizontal);
    if series.len() == 1 {
        chart.legend().set_hidden();
    }
    let bars = if kind == ChartKind::Bar { rows * series.len().min(4) } else { rows };
    let height = if is_horizontal { (140 + 12 * rows + 7 * bars).clamp(320, 1500) } else { 400 };
    chart.set_width(760).set_height(height as u32).set_alt_text(frame.title);
    match grid.is_long_and_narrow() {
        true => sheet.insert_chart(grid.first_row, grid.widths.len() as u16 + 1, &chart)?,
        false => sheet.insert_chart(grid.end_row, 0, &chart)?,
    };
    Ok(())
}

fn series_name(layout: &Layout, block: usize, offset: usize) -> String {
    let captions = layout
        .column_dims
        .iter()
        .zip(positions(&layout.column_dims, offset))
        .map(|(dim, at)| caption(dim, at));
    let variant = Some(layout.blocks[block].heading.as_str()).filter(|heading| !heading.is_empty());
    captions.chain(variant).collect::<Vec<_>>().join(", ")
}

fn decorate(
    chart: &mut Chart,
    frame: &Frame,
    layout: &Layout,
    kind: ChartKind,
    is_horizontal: bool,
) {
    let plain =
        |size: u8| ChartFont::new().set_size(size).set_color(style::MUTED).unset_bold().clone();
    let text = |words: &str| words.replace('!', "ǃ").trim_start_matches('=').to_owned();
    chart
        .title()
        .set_name(&text(frame.title))
        .set_font(ChartFont::new().set_size(12).set_bold().set_color(style::INK));
    chart.legend().set_position(ChartLegendPosition::Bottom);
    chart
        .chart_area()
        .set_format(ChartFormat::new().set_border(ChartLine::new().set_color(style::RULE)));
    // The axes are named as they lie on the page, so a bar chart has its values on x.
    let categories = if is_horizontal { chart.y_axis() } else { chart.x_axis() };
    categories.set_label_position(ChartAxisLabelPosition::Low).set_font(&plain(9));
    if kind == ChartKind::Scatter {
        categories.set_name(&text(&series_name(layout, 0, 0))).set_name_font(&plain(9));
    } else if is_horizontal {
        categories.set_reverse().set_label_interval(1);
    }
    let values = if is_horizontal { chart.x_axis() } else { chart.y_axis() };
    values.set_font(&plain(9)).set_major_gridlines_line(ChartLine::new().set_color(style::RULE));
    let percent = frame.spec.format.as_deref().filter(|format| format.contains('%'));
    if let Some(format) =
        percent.or((layout.blocks[0].values.largest() >= 1000.0).then_some("#,##0"))
    {
        values.set_num_format(format);
    }
    if let Some(unit) = &layout.unit {
        values.set_name(&text(unit)).set_name_font(&plain(9));
    }
}
