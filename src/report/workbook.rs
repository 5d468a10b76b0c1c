//! Puts a report's workbook together.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, Worksheet};

use super::content::Glossary;
use super::layout::{self, Layout};
use super::result_sheet::Frame;
use super::{Context, chart};
use crate::data::{Array, Diagnostic, Dim, Result, Table, Value};
use crate::scenario::{Report, Sheet, check_sheet_name};

/// The workbook of the report at `position` among the scenario's reports.
pub fn workbook(context: Context, position: usize) -> Result<Vec<u8>> {
    let report = &context.scenario.base().reports[position];
    let mut builder = Builder {
        context,
        report,
        glossary: context.display_names()?,
        sheets: Vec::new(),
        contents: Vec::new(),
    };
    for (at, sheet) in report.sheets.iter().enumerate() {
        let views =
            context.scenario.variants.iter().map(|variant| {
                variant.reports.get(position).and_then(|report| report.sheets.get(at))
            });
        let views: Option<Vec<&str>> = views.map(|sheet| Some(sheet?.view.as_str())).collect();
        let absent = || Diagnostic::new("invalid_value", "a variant changes the list of sheets");
        views
            .ok_or_else(absent)
            .and_then(|views| builder.add(sheet, &views))
            .map_err(|error| error.at(&sheet.span).context(format!("sheet `{}`", sheet.name)))?;
    }
    let mut workbook = Workbook::new();
    // Digits hardly compress, and the default level spends half of a large sheet's time on trying.
    workbook.set_zip_compression_level(2);
    let created = ExcelDateTime::from_timestamp(context.record.started.as_second())?;
    let properties = DocProperties::new()
        .set_title(context.title(report))
        .set_comment(format!("mezo run {}", context.record.id));
    workbook.set_properties(&properties.set_creation_datetime(&created));
    let summary = context.summary(report, &builder.contents)?;
    for sheet in std::iter::once(summary).chain(builder.sheets).chain(context.audit_sheets()?) {
        workbook.push_worksheet(sheet);
    }
    Ok(workbook.save_to_buffer()?)
}

struct Builder<'a> {
    context: Context<'a>,
    report: &'a Report,
    glossary: Glossary,
    sheets: Vec<Worksheet>,
    /// The name and heading of each sheet.
    contents: Vec<(String, String)>,
}

impl Builder<'_> {
    /// `views` names the sheet's view in each variant.
    fn add(&mut self, sheet: &Sheet, views: &[&str]) -> Result<()> {
        let variants = &self.context.record.variants;
        let content = |at: usize| {
            variants[at]
                .tasks
                .get(views[at])
                .and_then(|task| task.main_output())
                .map(|stored| &stored.digest)
        };
        let varies = (1..views.len()).any(|at| content(at) != content(0));
        let shown = if varies { views.len() } else { 1 };
        let values: Vec<Value> =
            (0..shown).map(|at| self.context.view(at, views[at])).collect::<Result<_>>()?;

        let citations = self.context.citations(views[0]);
        let sources = citations
            .iter()
            .map(|citation| citation.trim().trim_end_matches('.'))
            .collect::<Vec<_>>()
            .join("; ");
        let mut footnotes: Vec<String> =
            (!sources.is_empty()).then(|| format!("Sources: {sources}.")).into_iter().collect();
        footnotes.extend((shown < views.len()).then(|| "The same in all variants.".to_owned()));
        let title = sheet.spec.title.as_ref().unwrap_or(&sheet.name);
        let frame = Frame { name: &sheet.name, title, spec: &sheet.spec, footnotes };

        if let Value::Table(base) = &values[0] {
            let tables: Vec<Table> = values
                .iter()
                .map(|value| value.table("each variant").cloned())
                .collect::<Result<_>>()?;
            let names = Dim::of("variant", variants.iter().map(|variant| &variant.name));
            return self.add_table(
                &frame,
                &if varies { Table::stack(&names, &tables)? } else { base.clone() },
            );
        }
        let named = values.iter().zip(variants).map(|(value, variant)| {
            Ok((variant.name.clone(), self.glossary.apply(value.array("each variant")?)?))
        });
        let versions = layout::on_common_labels(&named.collect::<Result<Vec<_>>>()?)?;
        let Some(split) = &sheet.spec.split else { return self.add_array(&frame, &versions) };
        let dim = versions[0].1.dim(split)?;
        for (at, label) in dim.labels.iter().enumerate() {
            let picked = versions
                .iter()
                .map(|(variant, array)| Ok((variant.clone(), array.pick(split, label)?)));
            let (name, title) = self.part_names(&frame, label, layout::caption(dim, at))?;
            self.add_array(
                &Frame {
                    name: &name,
                    title: &title,
                    spec: frame.spec,
                    footnotes: frame.footnotes.clone(),
                },
                &picked.collect::<Result<Vec<_>>>()?,
            )?;
        }
        Ok(())
    }

    /// The name and heading of one label's sheet. The name has the code where the caption does not fit.
    fn part_names(&self, whole: &Frame, label: &str, caption: &str) -> Result<(String, String)> {
        let with = |pattern: &str, joint: &str, text: &str| {
            if pattern.contains("{}") {
                pattern.replace("{}", text)
            } else {
                format!("{pattern}{joint}{text}")
            }
        };
        let declared = self
            .report
            .sheets
            .iter()
            .filter(|sheet| sheet.spec.split.is_none())
            .map(|sheet| sheet.name.as_str());
        let taken = declared.chain(self.contents.iter().map(|(name, _)| name.as_str()));
        let allowed = |name: String| check_sheet_name(&name, taken.clone()).map(|()| name);
        let name = allowed(with(whole.name, " ", caption))
            .or_else(|_| allowed(with(whole.name, " ", label)))?;
        Ok((name, with(whole.title, ": ", caption)))
    }

    fn add_table(&mut self, frame: &Frame, table: &Table) -> Result<()> {
        let Some(split) = &frame.spec.split else {
            return frame.table(table).map(|sheet| self.push(frame, sheet));
        };
        for label in crate::data::Labels::distinct(table.labels(split)?).iter() {
            let (name, title) = self.part_names(frame, label, label)?;
            let part = Frame {
                name: &name,
                title: &title,
                spec: frame.spec,
                footnotes: frame.footnotes.clone(),
            };
            self.push(&part, part.table(&table.take(&table.rows_with(split, label)?)?)?);
        }
        Ok(())
    }

    fn add_array(&mut self, frame: &Frame, versions: &[(String, Array)]) -> Result<()> {
        let layout = Layout::new(versions, frame.spec)?;
        let (mut sheet, grid) = frame.array(&layout)?;
        if let Some(kind) = frame.spec.chart {
            chart::add(&mut sheet, kind, frame, &layout, &grid)?;
        }
        self.push(frame, sheet);
        Ok(())
    }

    fn push(&mut self, frame: &Frame, sheet: Worksheet) {
        self.contents.push((frame.name.to_owned(), frame.title.to_owned()));
        self.sheets.push(sheet);
    }
}
