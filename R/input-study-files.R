# The public files behind study_data(), each pinned to a commit and a checksum.
study_file <- function(folder, name, repository, commit, md5) {
  url <- paste("https://raw.githubusercontent.com", repository, commit, "data", name, sep = "/")
  list(folder = folder, name = name, url = url, md5 = md5)
}

study_files <- list(
  brca = study_file(
    "brca", "BRCA_data.rda", "cran/r.jive",
    "4cdcef90c7064fbbd087adc345c5090be2efbbd5", "108a4330ef7029dc6446180318bbcd1b"
  ),
  brca_labels = study_file(
    "brca", "TabSubtypesCol_merged.rda", "BioinformaticsFMRP/TCGAbiolinks",
    "f43e902d183671b165ff1eec94271c7e9b9719c9", "313f54a25ca706e619f2855c08137bcb"
  ),
  gbm = study_file(
    "gbm", "mydata.rda", "crj32/M3C",
    "7cfb8dda7d96fdda7bd39bf612c7003c8db3d566", "3eb9362d57a45871f9e2db727dbe894e"
  ),
  gbm_labels = study_file(
    "gbm", "desx.rda", "crj32/M3C",
    "7cfb8dda7d96fdda7bd39bf612c7003c8db3d566", "12fe5dd73e0def7cb04f6b0154a07363"
  ),
  centroids = study_file(
    "repro", "ssp2003.rda", "bhklab/genefu",
    "9c9b66d1ef22cbfda1df75b626d2dbc68fb9b25c", "7cf02afbcb200b977ec33c89bd7eb254"
  ),
  veer = study_file(
    "repro", "VEER.RData", "bioc/cancerdata",
    "c458aecbca57abd24bb1e0694fd47a4eb96eac15", "3ccc8b19c113971fdce454688c7b6f33"
  ),
  veer_young = study_file(
    "repro", "YOUNG.RData", "bioc/cancerdata",
    "c458aecbca57abd24bb1e0694fd47a4eb96eac15", "6ea7d351d128b2fc1c6eb6201953a97d"
  ),
  west = study_file(
    "repro", "Westbc.rda", "cran/TH.data",
    "3bf0832f84f436fe4c57f6cc0de08e298c8470b8", "1d474299f9fb4f6d6fd15030116460ad"
  )
)

# An environment with the file's objects. Nothing is loaded before its checksum is right.
load_study_file <- function(file) {
  objects <- new.env()
  folder <- Sys.getenv("SIGCLUSTR_DATA")
  load(if (nzchar(folder)) find_in_folder(file, folder) else find_in_cache(file), objects)
  objects
}

has_checksum <- function(path, file) identical(unname(tools::md5sum(path)), file$md5)

find_in_folder <- function(file, folder) {
  paths <- c(file.path(folder, file$folder, file$name), file.path(folder, file$name))
  path <- paths[file.exists(paths)][1]
  if (is.na(path) || !has_checksum(path, file)) {
    stop_input(
      "SIGCLUSTR_DATA names the folder ", quoted(folder), ", where ", file$name,
      if (is.na(path)) " is missing." else " has the wrong checksum.",
      mend = paste0("Put a copy of ", file$url, " there, or unset SIGCLUSTR_DATA to download it."),
      class = "sigclustr_download"
    )
  }
  path
}

find_in_cache <- function(file) {
  folder <- tools::R_user_dir("sigclustr", "cache")
  path <- file.path(folder, file$name)
  if (file.exists(path) && has_checksum(path, file)) {
    return(path)
  }
  note_input("Downloading ", file$name, " to ", quoted(folder), ".")
  # Renamed only when whole, so that an interrupt or a second process never meets half a file.
  partial <- tempfile("partial-", folder)
  on.exit(unlink(partial))
  old <- options(timeout = max(600, getOption("timeout")))
  on.exit(options(old), add = TRUE)
  fault <- tryCatch(
    {
      if (!dir.exists(folder)) dir.create(folder, recursive = TRUE)
      utils::download.file(file$url, partial, quiet = TRUE, mode = "wb")
      if (!has_checksum(partial, file)) stop("what arrived has the wrong checksum")
      file.rename(partial, path)
      NULL
    },
    error = conditionMessage,
    warning = conditionMessage
  )
  if (!is.null(fault)) {
    stop_input(
      "Could not download ", file$name, ": ", fault,
      mend = paste0(
        "If this machine is offline, fetch ", file$url, " on another, and set the environment ",
        "variable SIGCLUSTR_DATA to the folder that you copy it to."
      ),
      class = "sigclustr_download"
    )
  }
  path
}
