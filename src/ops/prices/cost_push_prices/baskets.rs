//! The baskets behind the price indices, as entries of the sheet.

use crate::data::{Diagnostic, Dim, Result};
use crate::ops::Input;
use crate::ops::quantities::sheet::Sheet;

/// The domestic products of a basket and its imports.
pub type Basket<'a> = [&'a Option<Input>; 2];

/// Takes in the basket of an index that incomes can follow. It may differ by buyer, such as along
/// `to_region`. Returns how to put a formula by buyer on the dimensions of the sectors.
pub fn read_index<'a>(
    sheet: &mut Sheet<'a>,
    name: &str,
    basket: Basket<'a>,
    rows: &Dim,
) -> Result<impl Fn(&str) -> String + use<>> {
    let given = basket[0].as_ref().map(|input| sheet.inputs.array(input)).transpose()?;
    let is_buyer = |dim: &&Dim| {
        given.is_some_and(|array| {
            [&dim.name, &dim.user_side().name].iter().all(|name| array.find_axis(name).is_some())
        })
    };
    let buyers: Vec<Dim> = sheet.sectors.iter().filter(is_buyer).cloned().collect();
    let (word, is_common) = (format!("{name}_buyers"), buyers.is_empty());
    sheet.dims(&word, &buyers);
    read_basket(sheet, name, basket, rows, &buyers.iter().map(Dim::user_side).collect::<Vec<_>>())?;
    Ok(move |formula: &str| {
        if is_common {
            formula.to_owned()
        } else {
            format!("rename({formula}, ${word}_as_supplier)")
        }
    })
}

/// Defines the shares `name` and `{name}_imports`, and `{name}_abroad`, the cost of the imports.
/// There is one basket for each cell of `owners`.
pub fn read_basket<'a>(
    sheet: &mut Sheet<'a>,
    name: &str,
    [domestic, imports]: Basket<'a>,
    rows: &Dim,
    owners: &[Dim],
) -> Result<()> {
    let (home, abroad) = (format!("{name}_home"), format!("{name}_bought"));
    sheet.share_unit(&[domestic.as_ref(), imports.as_ref()], &[])?;
    let dims = [&sheet.sectors, owners].concat();
    match domestic {
        Some(input) => sheet.on(&home, input, &dims)?,
        None => sheet.vector_or(&home, None, 0.0)?,
    };
    // These are amounts, so repeating them along a dimension that they lack would count them
    // several times.
    let dims = [std::slice::from_ref(rows), owners].concat();
    if let Some(input) = imports {
        let given = sheet.inputs.array(input)?.facing(&dims)?;
        dims.iter().try_for_each(|dim| given.axis(&dim.name).map(drop)).map_err(input.blame())?;
    }
    sheet.listed(&abroad, imports.as_ref(), &dims, 0.0)?;
    sheet.refuse(&format!("{abroad} != 0 and max(is_import, $s) == 0"), &[], |cells| {
        Diagnostic::new(
            "invalid_value",
            format!("a basket has imports at {cells}, but that row is not linked to `import`"),
        )
        .at_argument("links")
    })?;
    let total = format!("(sum({home}, $s) + sum({abroad}, $row))");
    domestic.iter().try_for_each(|input| sheet.require_weight(&total, input))?;
    sheet.define(name, "share of the basket", format!("divide({home}, {total}, 0)"))?;
    sheet.define(
        &format!("{name}_imports"),
        "share of the basket",
        format!("divide({abroad}, {total}, 0)"),
    )?;
    sheet
        .define(
            &format!("{name}_abroad"),
            "the cost of the imports in the basket",
            format!("e * sum({name}_imports * row_shock, $row)"),
        )
        .map(drop)
}
