# A program written for the release of format 4. It must not change: see test-saved.R.
x <- leukaemia$expression[c(1:36, 101:128), 1:60]
lineage <- leukaemia$lineage[c(1:36, 101:128)]
first <- seq(1, 64, by = 2)
in_blocks <- function(x) list(a = x[, 1:20], b = 100 * x[, 21:60])
fit <- find_clusters(x[first, ], runs = 8)
# Each model, with new samples for it.
models <- suppressMessages(list(
  list(fit, x[-first, ]),
  list(cluster_model(x[first, ], lineage[first], batch = rep(1:2, 16)), x[-first, 60:4]),
  list(cluster_model(round(8 * 2^x[first, ]), lineage[first], counts = TRUE), round(2^x[-first, ])),
  list(cluster_model(in_blocks(x[first, ]), lineage[first]), in_blocks(x[-first, ])),
  list(cluster_model(unname(x[first, ]), lineage[first], genes = 1:60 > 5), unname(x[-first, ]))
))
uses <- suppressWarnings(suppressMessages(lapply(models, function(own) {
  list(
    model = own[[1]], newdata = own[[2]], assigned = predict(own[[1]], own[[2]]),
    validated = validate_clusters(own[[1]], own[[2]])
  )
})))
model <- uses[[2]]$model
adjusted <- predict(model, 2 * x[-first, ] + 1, adjust = TRUE)
list(
  # Their fields must stay, with their classes.
  shapes = list(
    fit[c("cluster", "confidence", "apart")], fit$in_args[c("method", "alpha", "runs")], tidy(fit),
    glance(fit), augment(fit), sigclust_markers(fit, x[first, ], n = 5), fit$model["features"],
    tidy(model), adjusted, uses[[2]]$validated, tidy(uses[[2]]$validated)
  ),
  # The lineages are so far apart that chance has no say in these.
  values = list(
    class(fit), class(model), fit$cluster, dim(as.matrix(fit)), tidy(model), adjusted$.nearest,
    lapply(uses, function(use) list(use$assigned$.nearest, use$validated$replicated))
  ),
  # Later versions must make the same of these saved models.
  uses = uses
)
