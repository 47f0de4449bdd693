# Samples as a matrix or as a `dist`. Both have `n` and `names`; then `values` or `distances`.
read_data <- function(x, part, exec) {
  if (!inherits(x, "dist")) {
    return(read_samples(x, part, exec))
  }
  check_no_part(part)
  n <- attr(x, "Size")
  if (!is.numeric(x) || !is_number(n) || length(x) != n * (n - 1) / 2) {
    stop_input("`x` is a damaged `dist`.", mend = "Make it again with `dist()` or `as.dist()`.")
  }
  check_sample_count(n, 3)
  distances <- check_distances(new_dist(as.double(x), n), "`x`")
  largest <- max(distances)
  if (largest == 0) {
    stop_all_equal(n)
  }
  if (largest > 1e100 || largest < 1e-100) {
    stop_magnitude("x", if (largest > 1) "large" else "small")
  }
  list(distances = distances, n = n, names = attr(x, "Labels"))
}
