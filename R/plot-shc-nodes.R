#' Diagnostic plots for the nodes of a dendrogram
#'
#' The plots of [plot.sigclust()], for the test at a node. A single plot is returned, or saved if
#' `fname` is given. Several plots always go to a PDF file, one a page.
#'
#' @param obj A result of [shc()].
#' @param K A vector of whole numbers: nodes that were tested. The root is 1.
#' @param fname A string: the file to write, by default `shc_diagnostic.pdf`. A single plot is saved
#'   in the format of the suffix, which is one that [ggplot2::ggsave()] knows. Otherwise `.pdf` is
#'   added if it is missing. A file of that name is replaced.
#' @param ci_idx A whole number: which of the fit's statistics the `"pvalue"` plot shows.
#' @param pty A string: `"background"`, `"qq"`, `"covest"` (the eigenvalues), `"pvalue"` or `"all"`,
#'   or a part of only one of them; or `"split"`, the only plot of the pursuit and unimodal tests.
#' @param ... Must be empty.
#' @return A ggplot, or else the file's name, invisibly.
#' @examples
#' fit <- shc(leukaemia$expression, alpha = 0.05, method = "sample")
#' diagnostic(fit, K = 1, pty = "pvalue")
#' diagnostic(fit, K = 1:2, fname = tempfile())
#' @export
diagnostic <- function(obj, ...) UseMethod("diagnostic")

#' @export
diagnostic.default <- function(obj, ...) check_shc(obj)

#' @rdname diagnostic
#' @export
diagnostic.shc <- function(obj, K = 1, fname = NULL, ci_idx = 1, pty = "all", ...) { # nolint
  check_dots_empty(...)
  ci_idx <- check_count(ci_idx, "ci_idx", max = ncol(obj$p_emp))
  pages <- expand.grid(
    panel = resolve_panels(pty, method_of(obj$in_args)$panels), node = check_tested(obj, K),
    stringsAsFactors = FALSE
  )
  page <- function(i) {
    plot <- diagnostic_panel(node_test(obj, pages$node[i], ci_idx), pages$panel[i])
    plot + ggplot2::labs(caption = paste("Node", pages$node[i]))
  }
  if (nrow(pages) == 1 && is.null(fname)) {
    return(page(1))
  }
  path <- save_pages(fname %||% "shc_diagnostic", nrow(pages), page)
  if (!identical(path, fname) && (is.null(fname) || nzchar(tools::file_ext(fname)))) {
    note_input("Wrote ", count_of(nrow(pages), "plot"), " to ", quoted(path), ".")
  }
  invisible(path)
}

resolve_panels <- function(pty, panels) {
  if (identical(pty, "split")) {
    return(pty)
  }
  choices <- c(replace(panels, panels == "diag", "covest"), "all")
  part_of <- if (rlang::is_string(pty)) grep(pty, choices, fixed = TRUE, value = TRUE)
  choice <- if (length(part_of) == 1) part_of else check_choice(pty, choices, "pty")
  if (choice == "all") panels else panels[match(choice, choices)]
}

check_tested <- function(fit, nodes) {
  if (!is.numeric(nodes) || length(nodes) == 0) {
    stop_argument("K", "one or more node numbers", nodes)
  }
  nodes <- vapply(nodes, check_count, 0, arg = "K", max = nrow(fit$p_emp))
  untested <- nodes[fit$p_emp[nodes, 1] > 1]
  if (length(untested) > 0) {
    stop_input(
      "Node ", untested[1], " in `K` was not tested: ", node_reasons(fit)[untested[1]], ".",
      mend = paste0("Choose from ", locate(which(fit$p_emp[, 1] <= 1), "node"), ".")
    )
  }
  nodes
}

# One node's test, with the fields of a sigclust result.
node_test <- function(fit, node, ci_idx) {
  args <- fit$in_args
  list(
    in_mat = fit$in_mat[node_rows(fit, node), , drop = FALSE], in_args = args,
    eigval_dat = fit$eigval_dat[node, ], eigval_sim = fit$eigval_sim[node, ],
    backvar = fit$backvar[node], ci_dat = fit$ci_dat[node, ci_idx],
    ci_sim = c(stats::na.omit(fit$ci_sim[node, , ci_idx])), nsim = fit$nsim[node],
    p_emp = unname(fit$p_emp[node, ci_idx]),
    p_norm = unname(fit$p_norm[node, ci_idx]), cluster = node_branches(fit, node),
    view = fit$views[[node]],
    statistic = if (args$ci[ci_idx] == "linkage") "Merge height"
  )
}

save_pages <- function(fname, count, page) {
  if (!rlang::is_string(fname) || !nzchar(fname)) {
    stop_argument("fname", "a file name", fname)
  }
  suffix <- tolower(tools::file_ext(fname))
  pictures <- c("png", "jpeg", "jpg", "tiff", "tif", "bmp", "svg", "eps", "ps")
  picture <- count == 1 && suffix %in% pictures
  path <- if (picture || suffix == "pdf") fname else paste0(fname, ".pdf")
  if (!dir.exists(dirname(path)) || file.access(dirname(path), 2) != 0) {
    stop_input(
      "`fname` is in ", quoted(dirname(path)), ", which is not a folder that can be written to.",
      mend = "Create the folder, or choose another."
    )
  }
  # A device reads a `%` as a format and a leading `|` as a command.
  literal <- gsub("%", "%%", file.path(normalizePath(dirname(path)), basename(path)), fixed = TRUE)
  if (picture) {
    # ggsave() knows no "tif", and needs another package for SVG.
    device <- switch(suffix, tif = "tiff", svg = grDevices::svg, suffix)
    ggplot2::ggsave(literal, page(1), device, width = 5.5, height = 4.5, bg = "white")
    return(path)
  }
  previous <- grDevices::dev.cur()
  grDevices::pdf(literal, width = 5.5, height = 4.5)
  on.exit({
    grDevices::dev.off()
    if (previous > 1) grDevices::dev.set(previous)
  })
  for (i in seq_len(count)) print(page(i))
  path
}
