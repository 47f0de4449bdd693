# Makes data/leukaemia.rda from the Bioconductor package ALL (Debian: r-bioc-all).
source_data <- new.env()
utils::data("ALL", package = "ALL", envir = source_data)
expression <- t(Biobase::exprs(source_data$ALL))
patients <- Biobase::pData(source_data$ALL)

most_variable <- order(apply(expression, 2, var), decreasing = TRUE)[1:500]
expression <- expression[, most_variable]

leukaemia <- list(
  expression = round(sweep(expression, 2, colMeans(expression)), 3),
  lineage = factor(substr(patients$BT, 1, 1)),
  subtype = patients$mol.biol
)
save(leukaemia, file = "data/leukaemia.rda", compress = "xz", version = 2)
