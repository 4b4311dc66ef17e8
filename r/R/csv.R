csv_quote <- function(text) paste0("\"", gsub("\"", "\"\"", as_utf8(text), fixed = TRUE), "\"", recycle0 = TRUE)

csv_cells <- function(column, what) {
  if (NCOL(column) > 1) refuse(what, " holds several columns.")
  text <- value_text(column, what)
  if (is.character(column) || is.factor(column)) text <- csv_quote(text)
  replace(text, is.na(column), "")
}

# A data frame's row names are not written. A matrix has its levels along its top and its left.
csv_lines <- function(table, name) {
  if (is.matrix(table)) {
    if (is.null(rownames(table)) || is.null(colnames(table))) refuse("`", name, "` needs names of rows and columns.")
    columns <- c(list(rownames(table)), lapply(seq_len(ncol(table)), function(j) table[, j]))
    table <- stats::setNames(columns, c("", colnames(table)))
  }
  if (length(table) == 0) refuse("`", name, "` has no columns.")
  cells <- Map(csv_cells, unname(as.list(table)), sprintf("The column '%s' of `%s`", names(table), name))
  c(paste(csv_quote(names(table)), collapse = ","), do.call(paste, c(cells, sep = ",")))
}
