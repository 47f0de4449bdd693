x <- round(seeded(spiked(8, 3)), 2)
dimnames(x) <- list(paste0("s", 1:8), c("a", "b", "c"))
lines <- c("id,a,b,c", paste(rownames(x), apply(x, 1, paste, collapse = ","), sep = ","))
read_back <- function(lines, reader = read.csv, ...) {
  path <- withr::local_tempfile(lines = lines)
  suppressMessages(sigclust(reader(path, ...), 5, method = "sample"))@raw.data
}

test_that("names, empty rows and empty columns, wherever they are, give the clean matrix", {
  untidy <- list(
    lines, c(lines, ",,,", ",,,"), paste0(lines, ","), sub("^id", "", lines),
    append(lines, "   ", 4), paste0(",", lines), sub(",", ",,", lines),
    paste0(lines, c(",remarks", rep(",", 8))), sub("^([^,]*),([^,]*)", "\\2,\\1", lines)
  )
  for (text in untidy) {
    expect_identical(read_back(text), x)
    expect_identical(read_back(chartr(",", "\t", text), read.delim), x)
    expect_identical(read_back(text, stringsAsFactors = TRUE), x)
  }
  expect_message(cluster_index(rbind(as.data.frame(unname(x)), NA), rep(1:2, 4)), "1 empty row")
  expect_identical(read_back(capture.output(write.csv(read.csv(text = lines)))), x)
  numbered <- capture.output(write.csv(`rownames<-`(x, NULL)))
  expect_identical(read_back(numbered), `rownames<-`(x, NULL))
  skip_if_not_installed("readr")
  for (text in untidy) expect_identical(read_back(text, readr::read_csv, lazy = FALSE), x)
})

test_that("a named sample without values is not taken for an empty row", {
  expect_refusal(read_back(c(lines, "s9,,,")), "no value at all for sample \"s9\"")
  expect_refusal(read_back(c(lines, "s9,,,"), row.names = 1), "no value at all for sample \"s9\"")
})

test_that("a row or column of totals gets a warning, and centred data do not", {
  total_row <- paste(c("Total", colSums(x)), collapse = ",")
  expect_warning(read_back(c(lines, total_row)), "last row", class = "sigclustr_totals")
  expect_warning(read_back(paste0(lines, ",", c("Total", rowSums(x)))), "last column")
  expect_silent(cluster_index(as.data.frame(scale(x)), rep(1:2, 4)))
})

test_that("numbers that were read as text get their cause", {
  european <- chartr(",.", ";,", lines)
  expect_identical(read_back(european, read.csv2), x)
  expect_refusal(read_back(european, sep = ";"), "\"a\" has \"-0,63\" in row 1.*decimal comma")
  expect_refusal(read_back(sub("^[^;]*;", "", european), sep = ";"), "decimal comma")
  expect_refusal(read_back(chartr(",", ";", lines)), "wrong separator")
  expect_refusal(read_back(lines, read.delim), "wrong separator")
  expect_refusal(read_back(sub("-0.63", "n/a", lines)), "\"n/a\" in row 1.*na.strings")
  expect_refusal(read_back(lines, header = FALSE), "heading")
  expect_refusal(read_back(lines, colClasses = "character"), "stored as text")
})
