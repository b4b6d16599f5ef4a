# Whatever a caller passes as data, as named columns.

# In a table with more cells than this, the measurements that nobody names are not copied.
most_cells_copied <- 5e6

# `own` holds the caller's columns, and `dates` any that its class or row names give it.
new_table <- function(own, dates = NULL, is_labelled = TRUE) {
  list(own = own, dates = dates, is_labelled = is_labelled)
}

# A path stays as it is.
as_table <- function(data) {
  if (is.null(data) || is_path(data)) {
    return(if (!is.null(data)) path_of(data))
  }
  if (inherits(data, "tailwise")) data <- data$estimates
  if (is.data.frame(data)) {
    return(new_table(as.list(data), dated_rows(attr(data, "row.names"))))
  }
  if (is.list(data)) table_of_list(data) else table_of_array(data)
}

# A single value stands for a column of it.
table_of_list <- function(data) {
  if (sum(nzchar(names(data))) < length(data)) {
    fail("data", "the list has a column with no name; name them all")
  }
  rows <- max(0L, lengths(data))
  new_table(lapply(data, function(cells) if (length(cells) == 1L) rep(cells, rows) else cells))
}

table_of_array <- function(data) {
  if (!is.atomic(data) || length(dim(data)) > 2L) {
    remedy <- "pass a data frame, a vector, a matrix, a time series or a path"
    fail("data", sprintf("the data are of class %s; %s", class(data)[1], remedy))
  }
  dates <- dates_of(data)
  if (inherits(data, c("ts", "zoo"))) data <- unclass(data)
  if (!is.matrix(data)) {
    return(new_table(list(y = data), dates, is_labelled = FALSE))
  }
  columns <- lapply(seq_len(ncol(data)), function(at) data[, at])
  is_labelled <- !is.null(colnames(data))
  names(columns) <- if (is_labelled) colnames(data) else sprintf("x%d", seq_along(columns))
  new_table(columns, dates, is_labelled)
}

# A ts has dates only if it counts calendar years, in whole months.
dates_of <- function(data) {
  if (stats::is.ts(data)) {
    is_calendar <- 12 %% stats::frequency(data) == 0 && stats::tsp(data)[1] >= 1000
    return(if (is_calendar) month_starts(stats::time(data)))
  }
  if (!inherits(data, "zoo")) {
    return(dated_rows(if (is.matrix(data)) rownames(data) else names(data)))
  }
  # A series from readRDS() may come before its package's methods.
  loadNamespace(if (inherits(data, "xts")) "xts" else "zoo")
  index <- stats::time(data)
  if (inherits(index, c("Date", "POSIXt", "yearmon", "yearqtr"))) index
}

dated_rows <- function(labels) {
  if (is.character(labels) && grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", labels[1])) labels
}

all_columns <- function(table) {
  name <- if ("date" %in% names(table$own)) "index" else "date"
  c(if (!is.null(table$dates)) stats::setNames(list(table$dates), name), table$own)
}

# Every column that may count: dates and labels do even if they are not `named`.
encode_table <- function(table, named) {
  if (!is.list(table)) {
    return(table)
  }
  columns <- needed_columns(all_columns(table), named)
  encoded <- lapply(columns, encode_column)
  for (at in which(vapply(encoded, is.null, NA))) {
    if (names(columns)[at] %in% named) {
      remedy <- "convert it to numbers, text or dates"
      fail("data", sprintf("the column %s is not a plain vector; %s", names(columns)[at], remedy))
    }
    encoded[[at]] <- coded("text", rep(NA_integer_, NROW(columns[[at]])), character())
  }
  stats::setNames(encoded, enc2utf8(as.character(names(columns))))
}

needed_columns <- function(columns, named) {
  # A range among the names needs every column in its place.
  is_exact <- length(named) > 0L && all(named %in% names(columns))
  if (!is_exact || sum(lengths(columns)) <= most_cells_copied) {
    return(columns)
  }
  is_measurement <- vapply(columns, function(cells) is.double(cells) && !is.object(cells), NA)
  columns[seq_along(columns) == 1L | names(columns) %in% named | !is_measurement]
}

# A bare vector or matrix has the wanted columns in order.
lend_names <- function(table, wanted) {
  if (is.list(table) && !table$is_labelled && length(table$own) == length(wanted)) {
    names(table$own) <- wanted
  }
  table
}

decode_table <- function(columns) {
  list2DF(lapply(columns, function(cells) {
    if (!inherits(cells, "tailwise_dates")) {
      return(cells)
    }
    text <- unclass(cells)
    if (all(nchar(text) <= 10L)) as.Date(text) else as.POSIXct(text, tz = "UTC")
  }))
}
