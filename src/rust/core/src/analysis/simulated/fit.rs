//! The spectra, noise levels and clusters of many nodes, which share what work they can.

use super::{Ready, Replicates, Simulation, values_of};
use crate::analysis::p_value::Observed;
use crate::analysis::walk::Node;
use crate::analysis::{Tester, ward};
use crate::projection::Clusters;
use crate::simulate::NullKind;
use crate::spectrum::binned::Binned;
use crate::spectrum::noise;
use crate::spectrum::sample::{self, SharedGram};
use crate::statistic::Search;
use crate::statistic::index::{cluster_index, in_order_of_appearance};
use crate::{Result, Run, Samples, join};

impl Simulation<'_> {
    /// While a node runs.
    pub(super) fn numbers_held(&self, tester: &Tester<'_>, node: &Node) -> usize {
        let features = match (tester.study.data.samples(), tester.settings.axes) {
            (Some(samples), None) => samples.features(),
            (_, axes) => axes.unwrap_or(1),
        };
        let rows = if self.null == NullKind::Gaussian { 0 } else { node.samples.len() };
        let replicates = if let Replicates::Fixed(count) = self.replicates { count } else { 1000 };
        features * (3 + rows) + 3 * replicates
    }

    /// `None` for a node whose samples do not differ.
    pub(super) fn fit_all<'a>(
        &self,
        tester: &Tester<'a>,
        nodes: &[&'a Node],
    ) -> Result<Vec<Option<Ready<'a>>>> {
        let (run, axes) = (tester.run, tester.settings.axes);
        let whole = tester.study.data.samples().filter(|_| axes.is_none());
        // Each is computed once for all the nodes, if they overlap enough for that to pay.
        let squares: usize = nodes.iter().map(|node| node.samples.len().pow(2)).sum();
        let products = whole.filter(|whole| {
            self.distances.is_none()
                && whole.count() <= whole.features()
                && squares > whole.count().pow(2)
        });
        let products = products.map(|whole| sample::products(whole, None, run)).transpose()?;
        let shared = self
            .distances
            .map(SharedGram::Distances)
            .or(products.as_ref().map(SharedGram::Products));
        let uncentred =
            nodes.iter().filter(|node| !self.centres(node)).map(|node| node.samples.len());
        let binned = whole.filter(|whole| {
            self.may_bin && !self.null.is_exact() && uncentred.sum::<usize>() >= 3 * whole.count()
        });
        let binned = binned.map(|whole| Binned::new(whole, run)).transpose()?;
        run.map(nodes.len(), |(), at| {
            let (node, centres) = (nodes[at], self.centres(nodes[at]));
            let subset = tester.study.subset(&node.samples, axes, run)?;
            if subset.are_equal() {
                return Ok(None);
            }
            let (samples, most_noise) = (values_of(&subset)?, self.most_noise(&node.samples)?);
            let noise = || match &binned {
                Some(binned) if !centres => binned.variance(samples.rows),
                _ => noise::variance(samples, centres, run),
            };
            let (found, noise) = join(
                || self.spectrum_and_clusters(node, samples, shared, run),
                || (!self.null.is_exact()).then(noise).transpose(),
            );
            let ((values, labels), noise) = (found?, noise?.map(|noise| noise.min(most_noise)));
            let exponent =
                if let Search::Weighted { exponent } = self.search { exponent } else { 0.0 };
            let index = || vec![cluster_index(samples, &labels, exponent)];
            let observed =
                node.observed.clone().unwrap_or_else(index).into_iter().zip(&self.compared);
            let observed =
                observed.map(|(value, own)| Observed { value, is_height: own.1 }).collect();
            Ok(Some(Ready {
                node,
                subset,
                most_noise,
                fit: self.estimator.fit(values, noise),
                labels,
                observed,
            }))
        })
    }

    /// From one matrix of inner products.
    fn spectrum_and_clusters(
        &self,
        node: &Node,
        samples: Samples<'_>,
        shared: Option<SharedGram<'_>>,
        run: &Run,
    ) -> Result<(Vec<f64>, Vec<usize>)> {
        let by_products = samples.count() <= samples.features();
        let products = by_products.then(|| sample::products(samples, shared, run)).transpose()?;
        let labels = match &node.clusters {
            Clusters::Given(labels) => labels.clone(),
            Clusters::Groups(groups) => ward::top_split(samples, groups),
            Clusters::Unknown => {
                let stream = &mut self.seed_of(node).data_stream();
                let found =
                    self.search.partition_samples(samples, products.as_ref(), stream, run)?;
                in_order_of_appearance(&found.labels)
            }
        };
        let mut values = sample::eigenvalues(samples, products, run)?;
        values.resize(samples.features(), 0.0);
        Ok((values, labels))
    }
}
