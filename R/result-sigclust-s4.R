# The S4 methods of the class in sigclust-class.R.

#' @rdname sigclust-class
#' @export
setMethod("$", "sigclust", function(x, name) sigclust_field(x, name, exact = FALSE))

#' @rdname sigclust-class
#' @export
setMethod("[[", "sigclust", function(x, i, ...) sigclust_field(x, i, exact = TRUE))

#' @rdname sigclust-class
#' @export
setMethod("names", "sigclust", function(x) names(sigclust_fields(x)))

#' @rdname sigclust-class
#' @export
setMethod("show", "sigclust", function(object) print.sigclust(object))
