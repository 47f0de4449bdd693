#' Warnings, and what to do about them
#'
#' A warning tells you that a result may not mean what you think. Each has a class, and each class
#' has one of the four parents below, so that a script can catch one warning or a whole kind. Once
#' you have checked one, silence it as in `suppressWarnings(code, classes = "sigclustr_scale")`.
#'
#' @section The clusters may not be real:
#' These inherit from `sigclustr_false_clusters`.
#'
#' | class | cause | what to do |
#' |---|---|---|
#' | `sigclustr_uncentered` | soft takes the genes' means for noise | `center = TRUE` |
#' | `sigclustr_fragile` | the verdict rests on soft's estimate of the noise | use pursuit |
#' | | or it rests on distances that are not Euclidean, and there is no gap | use unimodal |
#' | | or pursuit was given samples in which under 20 genes have counts | use unimodal |
#' | `sigclustr_skewed` | pursuit's split vanishes once the features are bell-shaped | take logs |
#' | | or a replicated cluster could be part of a skewed population | take logs |
#' | `sigclustr_categorical` | features of 0 and 1, or categories | test the numeric ones |
#' | `sigclustr_zero_noise` | most values are equal, so soft sees no noise | filter genes |
#' | `sigclustr_zeros` | zeros seem to stand for missing values | make them `NA` |
#' | `sigclustr_no_background` | soft or hard was given a few components | use pursuit |
#' | `sigclustr_replicates` | tight small groups, or repeated names | give `subject` |
#' | | or a new cohort holds samples of the model | leave them out |
#' | `sigclustr_embedding` | the data are named like a UMAP or t-SNE map | test the PCA |
#' | `sigclustr_binary` | the metric `"binary"` cannot be simulated | use another |
#' | `sigclustr_tree` | `metric` and `linkage` do not give your `tree` | give those that do |
#' | `sigclustr_few_matches` | [clusterRepro()] has few null groups of a size | set `min_matches` |
#'
#' Repeated samples are looked for in up to 5000 samples, and in groups of up to eight. Where most
#' samples have no repeat, only repeated names or TCGA barcodes reveal them. A map without a telling
#' name is not recognised, nor are zeros for missing values once the data are centred. A
#' consensus given as a `dist` is recognised only if some pair is together in nine runs of ten.
#'
#' @section Clusters may have been missed:
#' These inherit from `sigclustr_missed_clusters`.
#'
#' | class | cause | what to do |
#' |---|---|---|
#' | `sigclustr_too_few` | a side has under five samples | use rotation |
#' | `sigclustr_repeated` | five or more samples are identical, and count once | look at them |
#' | `sigclustr_apart` | a small, distant group was merged | look at its genes |
#' | | or a sample has wild values, and does not count | correct them |
#' | `sigclustr_confounded` | the clusters follow the batches or a covariate | see the message |
#' | | or small batches may hide clusters | join similar batches |
#' | `sigclustr_undecided` | the simulations give no normal fit | simulate more |
#' | `sigclustr_resolution` | too few simulations to reach a cut-off | simulate more |
#'
#' @section The data may not be what you meant:
#' These inherit from `sigclustr_suspect_data`.
#'
#' | class | cause |
#' |---|---|
#' | `sigclustr_counts` | the values look like raw counts, or others that need logarithms |
#' | `sigclustr_corrected` | the counts of an SCT assay, or its parts at unequal depths |
#' | `sigclustr_transposed` | the names or the kind of file show that genes are the samples |
#' | `sigclustr_scale` | a few features hold 95% of the variance, as if in other units |
#' | `sigclustr_distances` | a matrix of distances or correlations is taken as features |
#' | | or the data are a consensus matrix, or one minus it: use [sigclust_merge()] on the features |
#' | `sigclustr_identifiers` | a column of a data frame looks like identifiers |
#' | `sigclustr_totals` | a row or column holds totals, or an aligner's summary |
#' | `sigclustr_partial` | a Seurat assay or reduction lacks some of the cells |
#' | `sigclustr_ident` | a column called `ident` differs from Seurat's `Idents()` |
#' | `sigclustr_reordered` | labels or rows go by position, though their names say otherwise |
#' | `sigclustr_spelling` | two labels differ only in case or white space |
#' | `sigclustr_row_numbers` | features are matched by names that are row numbers |
#' | `sigclustr_few_features` | the centroids and the data share few features |
#' | `sigclustr_shifted` | new samples lie apart from those of the model: see [cluster_model()] |
#' | `sigclustr_swapped` | there are more centroids than samples |
#'
#' @section An argument was not used:
#' These inherit from `sigclustr_unused_argument`.
#'
#' | class | cause |
#' |---|---|
#' | `sigclustr_ignored` | such as `label` without `labflag`, or a column that does not exist |
#' | `sigclustr_untested` | a tree was asked for more than it had tested |
#'
#' @examples
#' # Soft splits one Gaussian whose genes have different means.
#' set.seed(1)
#' noise <- matrix(rnorm(50 * 400), 50) + 3 * outer(rnorm(50), rnorm(400, sd = 0.1))
#' fit <- sigclust(sweep(noise, 2, rnorm(400, 7, 2), "+"))
#' @name sigclustr-warnings
NULL
