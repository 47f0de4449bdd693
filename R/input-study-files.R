# The public files behind study_data(), each pinned to a commit and a checksum.
study_file <- function(folder, name, repository, commit, md5, within = "data") {
  url <- paste("https://raw.githubusercontent.com", repository, commit, within, name, sep = "/")
  list(folder = folder, name = name, url = url, md5 = md5)
}

mixology_file <- function(name, md5) {
  study_file(
    "cells", paste0("sc_", name, ".csv.gz"), "LuyiTian/sc_mixology",
    "7d00ffb0bd043467f365a9358d7312f294f13c9f", md5, "data/csv"
  )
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
  ),
  one_line = study_file(
    "cells", "counts.rda", "igrabski/sc-SHC",
    "2671f6ee5a55572ddd7216de822044f9497d6161", "a4f2bf2744af5c59c9f7bb426f14fb07"
  ),
  pbmc = study_file(
    "cells", "pbmc_facs.RData", "stephenslab/fastTopics",
    "8406f5f4de379e7ff8b43ecfee93cca42a8e7a57", "773bf8fb6195b02fb3fd939586968e00"
  ),
  celseq2 = mixology_file("celseq2.count", "358cb638182a7242437fb51d46ccf70c"),
  celseq2_cells = mixology_file("celseq2.metadata", "e2fb32e3b59e11fd5bd3ddb962bf1509"),
  dropseq = mixology_file("dropseq.count", "3f6d8571a7a9c57ee9066ac8bdb70456"),
  dropseq_cells = mixology_file("dropseq.metadata", "6d163ff4516e69b0ee6a4bd051c1ab72")
)

# An environment with the file's objects.
load_study_file <- function(file) {
  objects <- new.env()
  load(study_path(file), objects)
  objects
}

# Of a file whose checksum is right.
study_path <- function(file) {
  folder <- Sys.getenv("SIGCLUSTR_DATA")
  if (nzchar(folder)) find_in_folder(file, folder) else find_in_cache(file)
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

cache_folder <- function() tools::R_user_dir("sigclustr", "cache")

find_in_cache <- function(file) {
  folder <- cache_folder()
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
      # Another process may make the folder, or the file, at any moment.
      dir.create(folder, showWarnings = FALSE, recursive = TRUE)
      if (!dir.exists(folder)) stop("the folder ", quoted(folder), " cannot be made")
      utils::download.file(file$url, partial, quiet = TRUE, mode = "wb")
      if (!has_checksum(partial, file)) stop("what arrived has the wrong checksum")
      suppressWarnings(file.rename(partial, path))
      if (!has_checksum(path, file)) stop("it cannot be stored as ", quoted(path))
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
