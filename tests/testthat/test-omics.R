side <- rep(1:2, 40)
named <- function(x, prefix = "g") {
  `dimnames<-`(x, list(paste0("p", seq_len(nrow(x))), paste0(prefix, seq_len(ncol(x)))))
}
# The sides differ in the first ten features of `methyl` alone.
draw <- function() {
  list(
    rna = named(1000 * spiked(80, 600)),
    methyl = named((spiked(80, 60) + 2.5 * outer(side, 1:60 <= 10)) / 50)
  )
}
omics <- seeded(draw())

test_that("blocks are tested as if each were scaled to a total variance of 1", {
  fit <- expect_silent(sigclust(omics))
  weigh <- function(x) x / sqrt(sum(apply(x, 2, var)))
  by_hand <- sigclust(do.call(cbind, lapply(omics, weigh)), method = "pursuit")
  expect_equal(log(fit@pval), log(by_hand@pval), tolerance = 1e-4)
  expect_equal(fit@xcindex, by_hand@xcindex)
  expect_partition(fit$cluster, side)
  expect_gt(tidy(fit)$share_methyl, 0.9)
  expect_equal(tidy(fit)$share_methyl + tidy(fit)$share_rna, 1)
  expect_match(printed(fit), "rna [0-9]%, methyl [0-9]+%")
  expect_gt(suppressWarnings(sigclust(do.call(cbind, omics), method = "pursuit"))@pval, 1e-3)
})

test_that("every tabulated test and the consensus take blocks", {
  fits <- list(
    sigclust_divisive(omics), sigclust_merge(omics, rep(1:4, 20)), shc(omics, alpha = 0.05),
    find_clusters(omics, runs = 12)
  )
  for (fit in fits) {
    expect_partition(augment(fit)$.cluster, side)
    expect_gt(tidy(fit)$share_methyl[1], 0.9)
    expect_match(printed(fit), "differs in")
    markers <- sigclust_markers(fit, omics, n = 5)
    expect_identical(unique(markers$block[abs(markers$auc - 0.5) > 0.35]), "methyl")
    expect_drawable(autoplot(markers))
  }
  pairs <- sigclust_pairwise(omics, side)
  expect_gt(pairs$share_methyl, 0.9)
  expect_match(printed(pairs), "differs in")
  markers <- sigclust_markers(sigclust(omics, labels = side), omics, n = 1)
  expect_equal(markers$mean1, mean(omics$methyl[side == 1, markers$gene]))
  other <- replace(omics, "methyl", list(omics$methyl * 2))
  expect_refusal(sigclust_markers(fits[[1]], other), "not the data")
})

test_that("a block with one wide split still counts below it", {
  type <- rep(1:3, 40)
  blocks <- list(a = spiked(120, 30), b = spiked(120, 300))
  blocks$a[, 1:2] <- blocks$a[, 1:2] + cbind(200 * (type == 1), 14 * (type == 2))
  expect_partition(suppressMessages(suppressWarnings(sigclust_divisive(blocks)))$cluster, type)
})

test_that("Gaussian blocks keep the level", {
  p <- replicate(200, {
    shared <- rnorm(40)
    blocks <- list(a = spiked(40, 8, 9) + shared, b = 50 * spiked(40, 80) + 9 * shared)
    suppressWarnings(sigclust(lapply(blocks, named)))@pval
  })
  expect_lte(sum(p < 0.05), 18)
  expect_gte(sum(p < 0.5), 75)
})

test_that("samples are matched by name, and missing ones are named", {
  shuffled <- list(rna = omics$rna, methyl = as.data.frame(omics$methyl[80:1, ]))
  expect_identical(sigclust(shuffled)@pval, sigclust(omics)@pval)
  expect_message(sigclust(lapply(omics, unname)), "by position")
  with_methyl <- function(methyl, ...) sigclust(list(rna = omics$rna, methyl = methyl), ...)
  expect_message(with_methyl(omics$methyl[-(3:4), ]), "methyl` lacks samples \"p3\" and \"p4\"")
  expect_refusal(with_methyl(omics$methyl[c(1:80, 5), ]), "methyl` repeats sample \"p5\"")
  expect_refusal(with_methyl(replace(omics$methyl, 2, Inf)), "methyl` has 1 infinite")
  expect_refusal(sigclust(lapply(omics, t)), "transpose")
  expect_refusal(sigclust(unname(omics)), "name of its own")
  expect_refusal(sigclust(omics, method = "soft"), "does not take a list")
  expect_refusal(sigclust(omics, counts = TRUE), "log the counts")
  expect_refusal(sigclust(omics, genes = paste0("g", 100:200)), "no feature of `x\\$methyl`")
  expect_refusal(null_eigval(omics), "Pass one of them")
})

test_that("a small block gets its own warnings", {
  mutations <- named(matrix(rbinom(800, 1, 0.3), 80))
  expect_warning(sigclust(c(omics, list(dna = mutations))), class = "sigclustr_categorical")
  omics$methyl[7, 20] <- 99
  expect_warning(
    suppressWarnings(fit <- sigclust(omics), classes = "sigclustr_scale"), "p7",
    class = "sigclustr_apart"
  )
  expect_partition(fit$cluster, side)
})

test_that("models take blocks", {
  model <- cluster_model(omics, side)
  later <- lapply(seeded(draw(), 2), function(x) `rownames<-`(x, paste0("q", 1:80)))
  expect_identical(as.integer(predict(model, rev(later))$.nearest), side)
  expect_true(all(validate_clusters(model, later)$replicated))
  expect_identical(as.integer(predict(model, lapply(later, function(x) x[2, ]))$.nearest), 2L)
  counted <- replace(later, "methyl", list(round(2^(100 * later$methyl))))
  expect_refusal(predict(model, counted), "methyl` looks like raw counts")
  fewer <- model$features[-1]
  expect_identical(cluster_model(omics, side, genes = fewer)$features, fewer)
  expect_message(guessed <- predict(model, later["rna"]), "lacks 60 of")
  expect_lt(max(guessed$.confidence), 0.9)
  expect_lt(mean(is.na(guessed$.cluster)), 0.15)
  expect_refusal(predict(model, later$rna), "lacks \"rna\" and \"methyl\"")
  later$methyl <- later$methyl[, -(1:50)]
  expect_refusal(predict(model, later), "methyl: g1")
})

test_that("a MultiAssayExperiment is matched by its map", {
  skip_if_not_installed("MultiAssayExperiment")
  patients <- rownames(omics$rna)
  arrays <- `colnames<-`(t(omics$methyl)[, 80:1], paste0("array", 1:80))
  map <- data.frame(
    assay = factor(rep(c("rna", "methyl"), each = 80)), primary = c(patients, rev(patients)),
    colname = c(patients, colnames(arrays))
  )
  experiment <- MultiAssayExperiment::MultiAssayExperiment(
    list(rna = SummarizedExperiment::SummarizedExperiment(t(omics$rna)), methyl = arrays),
    data.frame(side, row.names = patients), map
  )
  expect_identical(sigclust(experiment, labels = "side")@pval, sigclust(omics, labels = side)@pval)
  fit <- sigclust_divisive(experiment)
  expect_partition(augment(fit, experiment)$.cluster, side)
  expect_identical(unique(sigclust_markers(fit, experiment, n = 3)$block), "methyl")
  expect_identical(as.integer(predict(cluster_model(experiment, "side"), omics)$.nearest), side)
  experiment[["methyl"]] <- arrays[, -1]
  expect_message(sigclust(experiment), "methyl` lacks sample \"p80\"")
}) |> suppressMessages()
