#' Warnings, and what to do about them
#'
#' A warning never changes the p-value. It tells you that the p-value may not mean what you think.
#' Each has a class, so that a script can catch it. Once you have checked one, silence it as in
#' `suppressWarnings(code, classes = "sigclustr_scale")`.
#'
#' @section The clusters may not be real:
#' | class | cause | what to do |
#' |---|---|---|
#' | `sigclustr_uncentered` | soft takes the genes' means for noise | `center = TRUE` |
#' | `sigclustr_fragile` | the verdict rests on soft's estimate of the noise | use pursuit |
#' | | or it rests on distances that are not Euclidean, and there is no gap | use unimodal |
#' | | or pursuit was given samples with counts of under 20 genes | use unimodal |
#' | `sigclustr_zero_noise` | most values are equal, so soft sees no noise | filter genes |
#' | `sigclustr_no_background` | soft or hard was given a few components | use pursuit |
#' | `sigclustr_replicates` | tight small groups, or repeated barcodes | give `subject` |
#' | `sigclustr_embedding` | the data are named like a UMAP or t-SNE map | test the PCA |
#' | `sigclustr_categorical` | the distances come from categories | test the numeric variables |
#'
#' Repeated samples are looked for in up to 5000 samples, and in groups of up to eight. Where most
#' samples have no repeat, only TCGA barcodes reveal them. A map without a telling name is not
#' recognised.
#'
#' @section Clusters may have been missed:
#' | class | cause | what to do |
#' |---|---|---|
#' | `sigclustr_too_few` | a side has under five samples | use rotation |
#' | `sigclustr_repeated` | five or more samples are identical, and count once | look at them |
#' | `sigclustr_apart` | a small, distant group was merged | look at its genes |
#' | `sigclustr_confounded` | the clusters follow the batches or a covariate | see the message |
#'
#' @section The data may not be what you meant:
#' | class | cause |
#' |---|---|
#' | `sigclustr_counts` | the values look like raw counts, but `counts` is `FALSE` |
#' | `sigclustr_corrected` | the counts are the corrected ones of an SCT assay |
#' | `sigclustr_transposed` | the samples have the names of genes, or the genes those of samples |
#' | `sigclustr_scale` | a few features hold 95% of the variance, as if in other units |
#' | `sigclustr_distances` | the matrix looks like distances |
#' | `sigclustr_identifiers` | a column of a data frame looks like identifiers |
#' | `sigclustr_totals` | the last row or column is the sum of the others |
#' | `sigclustr_partial` | a Seurat assay or reduction lacks some of the cells |
#' | `sigclustr_ident` | a column called `ident` differs from Seurat's `Idents()` |
#' | `sigclustr_reordered` | the labels are named in another order than the samples |
#' | `sigclustr_ignored` | `label` lacks its `labflag`, or a named column does not exist |
#'
#' @examples
#' # Soft splits one Gaussian whose genes have different means.
#' set.seed(1)
#' noise <- matrix(rnorm(50 * 400), 50) + 3 * outer(rnorm(50), rnorm(400, sd = 0.1))
#' fit <- sigclust(sweep(noise, 2, rnorm(400, 7, 2), "+"))
#' @name sigclustr-warnings
NULL
