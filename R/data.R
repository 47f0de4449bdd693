#' Gene expression in B-cell and T-cell leukaemia
#'
#' Microarray profiles of 128 adults with acute lymphoblastic leukaemia: the 500 probe sets of
#' highest variance, on the log2 scale, each centred on its mean and rounded to three decimals.
#'
#' @format A list:
#' * `expression`: a numeric matrix of 128 patients (rows) by 500 probe sets.
#' * `lineage`: a factor, `"B"` (95 patients) or `"T"` (33).
#' * `subtype`: a factor, the molecular finding, such as `"BCR/ABL"`; `"NEG"` if there was none.
#' @source The Bioconductor package ALL 1.40.0 by Xiaochun Li, under the Artistic License 2.0,
#'   which this extract is under too. The labels are those of the study.
#' @references Chiaretti S, Li X, Gentleman R, Vitale A, Vignetti M, Mandelli F, Ritz J, Foa R
#'   (2004). Gene expression profile of adult T-cell acute lymphocytic leukemia identifies distinct
#'   subsets of patients with different response to therapy and survival. *Blood* 103(7).
#' @examples
#' table(leukaemia$lineage, leukaemia$subtype)
#' @name leukaemia
#' @docType data
#' @usage leukaemia
#' @keywords datasets
NULL

#' Simulated counts of three cell types on two plates
#'
#' Made-up data for the examples of `counts` and `batch`. Each type changes a tenth of the genes,
#' and each plate shifts all of them. For real cells, see [study_data()].
#'
#' @format A list:
#' * `counts`: an integer matrix of 300 cells (rows) by 500 genes.
#' * `type`: a factor, `"A"` (120 cells), `"B"` (120) or `"C"` (60).
#' * `plate`: a factor, `"plate1"` or `"plate2"`.
#' @examples
#' table(simulated_cells$type, simulated_cells$plate)
#' @name simulated_cells
#' @docType data
#' @usage simulated_cells
#' @keywords datasets
NULL
