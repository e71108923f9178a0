//! Exports the calls with which the inspector looks into a pad's textures and buffers.

use js_sys::Promise;
use texelpad_gpu::Viewport;
use texelpad_js::field::Field;
use texelpad_js::{Exception, array, shape};
use texelpad_pad::Subresource;
use texelpad_plan::inspect::Statistics;
use texelpad_wgsl::diagnostic::{Code, Fault};
use wasm_bindgen::prelude::*;

use super::pad::Runtime;

#[wasm_bindgen]
impl Runtime {
    pub fn view(&self, request: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let field = Field::new("request", request);
            let size = [field.get("width").u32()?, field.get("height").u32()?];
            Ok(pad
                .view(&subresource(&field)?, viewport(&field)?, size)
                .await?
                .into())
        })
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<ChannelStatistics[]>")]
    pub fn statistics(&self, request: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let field = Field::new("request", request);
            let describe = |Statistics { summary, nan, infinite, histogram }| {
                shape!(ChannelStatistics {
                    /// The minimum, maximum and mean of the finite values, if there are any.
                    "summary": "[number, number, number] | undefined" = summary.map(array).unwrap_or_default(),
                    "nan": "number" = nan,
                    "infinite": "number" = infinite,
                    "histogram": "number[]" = array(histogram),
                })
            };
            Ok(array(pad.statistics(&subresource(&field)?, viewport(&field)?).await?.into_iter().map(describe)))
        })
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<ChannelValue[]>")]
    pub fn probe(&self, request: JsValue, x: u32, y: u32) -> Promise {
        self.spawn(async move |pad| {
            let channels = pad
                .probe(&subresource(&Field::new("request", request))?, [x, y])
                .await?;
            Ok(array(channels.into_iter().map(|(value, stored)| {
                shape!(ChannelValue {
                    /// The integer that is stored, if the format is a normalised one.
                    "stored": "number | undefined" = stored,
                    "value": "number" = value,
                })
            })))
        })
    }

    /// Reads up to `count` rows of a buffer, from the row `first`. A buffer has a table for each
    /// array in it, and `index` chooses among those.
    #[wasm_bindgen(unchecked_return_type = "Promise<TablePage>")]
    pub fn table(&self, name: String, index: usize, first: u32, count: u32) -> Promise {
        self.spawn(async move |pad| {
            let tables = pad.tables(&name)?;
            let table = tables
                .get(index)
                .or(tables.first())
                .ok_or_else(|| Code::WrongResource.fault("The buffer is empty."))?;
            let first = u64::from(first).min(table.rows() - 1);
            let rows = pad
                .rows(
                    &name,
                    table,
                    first..table.rows().min(first + u64::from(count)),
                )
                .await?;
            let columns = table.columns.iter().map(|column| {
                shape!(TableColumn {
                    "name": "string" = &column.name,
                    "type": "string" = column.ty.to_string(),
                    "scalar": "string" = column.scalar.name(),
                    /// Where each of the column's numbers is, in bytes from the start of the row.
                    "offsets": "number[]" = array(column.offsets.iter().map(|&offset| offset as f64)),
                })
            });
            let rows = rows.iter().zip(first..).map(|(bytes, row)| {
                let cells = table.columns.iter().map(|column| array(column.read(bytes)));
                shape!(TableRow {
                    "label": "string" = table.label(row),
                    "offset": "number" = (table.offset + row * table.stride) as f64,
                    "cells": "number[][]" = array(cells),
                })
            });
            Ok(shape!(TablePage {
                "names": "string[]" = array(tables.iter().map(|table| &table.name)),
                "length": "number" = table.rows() as f64,
                /// Where the table's first row is, in bytes from the start of the buffer.
                "offset": "number" = table.offset as f64,
                "stride": "number" = table.stride as f64,
                "isCut": "boolean" = table.is_cut,
                "columns": "TableColumn[]" = array(columns),
                "rows": "TableRow[]" = array(rows),
            }))
        })
    }

    pub fn timings(&self, measure_again: bool) -> Promise {
        self.spawn(async move |pad| Ok(array(pad.timings(measure_again).await?)))
    }

    #[wasm_bindgen(js_name = exportTexture)]
    pub fn export_texture(&self, name: JsValue, options: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let mip = Field::new("options", options).get("mipLevel").u32_or(0)?;
            Ok(array(
                pad.export_texture(&Field::new("name", name).text()?, mip)
                    .await?,
            ))
        })
    }

    #[wasm_bindgen(js_name = exportSource)]
    pub fn export_source(&self) -> Result<String, Exception> {
        Ok(self.0.export_source()?)
    }
}

fn subresource(field: &Field) -> Result<Subresource, Fault> {
    Ok(Subresource {
        name: field.get("name").text()?,
        mip: field.get("mip").u32()?,
        layer: field.get("layer").u32()?,
    })
}

fn viewport(field: &Field) -> Result<Viewport, Fault> {
    let number =
        |key| Ok::<_, Fault>(field.get(key).optional(Field::number)?.unwrap_or(0.0) as f32);
    Ok(Viewport {
        origin: [number("left")?, number("top")?],
        texels_per_pixel: number("texelsPerPixel")?,
        range: [number("low")?, number("high")?],
        channel: field.get("channel").optional(Field::u32)?,
    })
}
