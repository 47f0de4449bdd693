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
