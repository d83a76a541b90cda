//! A plan on the GPU.

use std::borrow::Cow;
use std::ops::Range;

use barometer_kernels::Isa;
use barometer_kernels::cuda::Device;

use super::{Column, Computed, Plan};
use crate::arrangement::{Arrangement, newest};
use crate::flow::Context;
use crate::gpu::{self, Stop, Tile};
use crate::{Backend, Bars, Error, Options};

impl Plan {
    /// The CUDA C of the kernels that compute it. Parameters are not in it: a launch gets them in a table.
    pub fn cuda_source(&self) -> String {
        self.flow.cuda_source()
    }

    pub(super) fn compute_on_gpu(&self, bars: &Bars<'_>, options: &Options) -> Result<Computed, Error> {
        let given = bars.select(self.inputs())?;
        let arrangement = Arrangement::new(bars, given[0].len())?;
        let arranged: Vec<Cow<'_, [f64]>> = given.iter().map(|column| arrangement.arrange(column)).collect();
        let inputs: Vec<&[f64]> = arranged.iter().map(AsRef::as_ref).collect();
        let series = &arrangement.segments;
        let Some(mut results) =
            gpu::attempt(options, |device| self.run_tiles(device, &inputs, series, options))?
        else {
            return self.compute(bars, &Options { backend: Backend::Cpu, ..options.clone() });
        };
        let warnings = self.warnings(
            Context::new(Isa::best(), options),
            &inputs,
            &arrangement,
            &vec![false; inputs.len()],
        );

        // The results hold only the tails, end to end.
        let tails = series.iter().scan(0, |kept, rows| {
            *kept += newest(rows, options.tail).len();
            Some(rows.end - *kept)
        });
        let dropped: Vec<_> = tails.collect();
        let index = |place: usize| place - dropped[series.partition_point(|rows| rows.end <= place)];
        let filter = if self.filtered { results.pop() } else { None };
        let keep = |place: usize| filter.as_ref().is_none_or(|filter| filter[index(place)].abs() > 0.0);
        let chosen =
            (self.filtered || options.tail.is_some()).then(|| arrangement.choose(options.tail, keep));
        let indices =
            chosen.as_ref().map(|(_, places)| places.iter().copied().map(index).collect::<Vec<_>>());
        let columns = self.outputs.iter().zip(results).map(|(name, result)| {
            let mut values = match &indices {
                Some(indices) => indices.iter().map(|&index| result[index]).collect(),
                None => arrangement.restore(result),
            };
            if self.filtered {
                options.round(&mut values);
            }
            Column { name: name.clone(), values }
        });
        Ok(Computed {
            columns: columns.collect(),
            rows: chosen.map(|(rows, _)| rows),
            warnings,
            backend: Backend::Cuda,
        })
    }

    /// Takes as many series at a time as the device has room for, and fewer if it turns out to have less.
    fn run_tiles(
        &self,
        device: &mut Device<'_>,
        inputs: &[&[f64]],
        mut series: &[Range<usize>],
        options: &Options,
    ) -> Result<Vec<Vec<f64>>, Stop> {
        // A tiny condition would round to false.
        let single_precision = options.single_precision && !self.filtered;
        let mut room = device.memory() / (gpu::columns_held(&self.flow) * size_of::<f64>());
        let mut results: Vec<Vec<f64>> = Vec::new();
        while let Some(first) = series.first() {
            let (some, rest) =
                series.split_at(series.partition_point(|rows| rows.end - first.start <= room).max(1));
            let tile = Tile::compute(device, std::slice::from_ref(&self.flow), inputs, some, options);
            match tile.and_then(|tile| tile.lists(device, single_precision)) {
                Ok(lists) if results.is_empty() => (results, series) = (lists, rest),
                Ok(lists) => {
                    results.iter_mut().zip(lists).for_each(|(result, list)| result.extend(list));
                    series = rest;
                }
                Err(stop) if stop.is_out_of_memory() && some.len() > 1 => {
                    room = (some[some.len() - 1].end - first.start) / 2
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(results)
    }
}
