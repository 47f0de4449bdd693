# Names and labels, in whatever encoding and Unicode form they come.
#
# Labels are made valid as they are read. The names of samples and genes keep their bytes, so that a
# result's names still select from the user's data. They are read only through these functions.

# Of a pattern in ASCII, in any text.
has_pattern <- function(text, pattern, ignore_case = FALSE) {
  grepl(pattern, text, ignore_case, perl = TRUE, useBytes = TRUE)
}

not_ascii <- function(text) which(has_pattern(text, "[^[:ascii:]]"))

# As UTF-8. Bytes that are neither that nor the locale's own are read as Latin-1, in which all are
# valid, so that distinct texts stay distinct.
valid_text <- function(text) {
  text <- as.character(text)
  at <- not_ascii(text)
  at <- at[is.na(iconv(text[at], "", "UTF-8")) | !validEnc(text[at])]
  if (length(at) > 0) Encoding(text[at]) <- ifelse(validUTF8(text[at]), "UTF-8", "latin1")
  enc2utf8(text)
}

# What texts are compared by: an accented letter can be stored as one character or as two.
text_key <- function(text, ...) {
  text <- as.character(text)
  at <- not_ascii(text)
  if (length(at) > 0) text[at] <- utf8::utf8_normalize(valid_text(text[at]), ...)
  text
}

match_text <- function(text, table) match(text_key(text), text_key(table))

# As trimws(), which refuses text that is not valid. The encoding stays the user's.
trim <- function(text) {
  text <- as.character(text)
  trimmed <- gsub("^[ \t\r\n]+|[ \t\r\n]+$", "", text, useBytes = TRUE)
  if (length(text) > 0) Encoding(trimmed) <- Encoding(text)
  trimmed
}

# `levels` are the distinct labels.
warn_if_respelt <- function(levels, arg) {
  plain <- text_key(levels, map_case = TRUE, map_compat = TRUE, remove_ignorable = TRUE)
  # A space between digits tells "1 12" from "11 2".
  plain <- tolower(gsub("(?<![0-9])\\s|\\s(?![0-9])", "", plain, perl = TRUE))
  # Case has a meaning in genotypes such as "Aa", and in letters that number subjects or two groups.
  coded <- grepl("^(([a-z])\\2)+$", plain, perl = TRUE) |
    nchar(plain) == 1 & (arg == "subject" || length(levels) == 2)
  plain[coded] <- gsub("\\s", "", levels[coded])
  again <- which(duplicated(plain))
  if (length(again) > 0) {
    pairs <- paste(quoted(levels[match(plain[again], plain)]), "beside", quoted(levels[again]))
    warn_input(
      code(arg), " has ", enumerate(pairs), ". These differ only in case, white space or ",
      "characters that look alike, but count as different values.",
      mend = "If they mean the same, spell them alike.", class = "sigclustr_spelling"
    )
  }
}
