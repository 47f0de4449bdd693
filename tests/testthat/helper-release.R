# The arguments and defaults of every exported function and registered method.
public_arguments <- function() {
  namespace <- asNamespace("sigclustr")
  methods <- getNamespaceInfo(namespace, "S3methods")
  names <- c(getNamespaceExports(namespace), paste(methods[, 1], methods[, 2], sep = "."))
  functions <- Filter(is.function, mget(sort(names), namespace, ifnotfound = list(NULL)))
  lapply(functions, function(fun) vapply(formals(fun), deparse1, ""))
}

run_program <- function(path) withr::with_seed(1, source(path, local = new.env())$value)
