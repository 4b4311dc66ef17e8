# Values as text, whatever the locale and the options are.

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

is_named <- function(x) !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x)))

as_utf8 <- function(text) {
  # In the C locale R cannot convert other letters than ASCII, and would write "<c3><a9>".
  unmarked <- Encoding(text) == "unknown" & validUTF8(text) & !l10n_info()[["Latin-1"]]
  if (any(unmarked)) Encoding(text[unmarked]) <- "UTF-8"
  enc2utf8(text)
}

# Text that R hands to the system byte for byte.
as_native <- function(text) {
  if (l10n_info()[["Latin-1"]] || length(text) == 0) return(text)
  text <- as_utf8(text)
  Encoding(text) <- "unknown"
  text
}

# The shortest of 15 to 17 digits that gives the same number back.
number_text <- function(x) {
  x <- as.double(x)
  with_digits <- function(values, digits) sub(",", ".", sprintf("%.*g", digits, values), fixed = TRUE)
  text <- with_digits(x, 15L)
  inexact <- which(is.finite(x))
  for (digits in 16:17) {
    # R's own reader may round the last digit otherwise than the program's does.
    read <- unlist(jsonlite::parse_json(paste0("[", paste(text[inexact], collapse = ","), "]")))
    inexact <- inexact[read != x[inexact]]
    text[inexact] <- with_digits(x[inexact], digits)
  }
  text
}

is_date <- function(x) inherits(x, c("Date", "POSIXt"))

date_text <- function(x, what) {
  parts <- as.POSIXlt(x)
  has_time <- if (inherits(x, "Date")) unclass(x) %% 1 != 0 else parts$hour + parts$min + parts$sec != 0
  if (any(has_time, na.rm = TRUE)) {
    refuse(what, " has a time of day, but isard reads whole days. Give the day alone, or a time as a number.")
  }
  sprintf("%04d-%02d-%02d", parts$year + 1900L, parts$mon + 1L, parts$mday)
}

# Missing values stay NA. `what` names the value in an error.
value_text <- function(x, what) {
  text <- if (is_date(x)) {
    date_text(x, what)
  } else if (is.character(x) || inherits(x, c("factor", "integer64"))) {
    as_utf8(as.character(x))
  } else if (is.logical(x)) {
    ifelse(x, "true", "false")
  } else if (is.numeric(x)) {
    number_text(x)
  } else {
    refuse(what, " must be text, numbers or dates, not of class '", class(x)[1], "'.")
  }
  replace(as.character(text), is.na(x), NA)
}

read_utf8 <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

write_utf8 <- function(lines, path) writeLines(as_utf8(lines), path, useBytes = TRUE)
