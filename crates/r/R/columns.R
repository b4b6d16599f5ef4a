# One vector, as the library takes it.

# NULL if the vector holds something other than numbers, text and dates.
encode_column <- function(values) {
  if (inherits(values, "POSIXt")) {
    return(list(kind = "times", values = clock_seconds(as.POSIXct(values))))
  }
  if (!is.atomic(values) || NCOL(values) != 1L) {
    return(NULL)
  }
  if (inherits(values, c("Date", "yearmon", "yearqtr"))) {
    days <- if (inherits(values, "Date")) values else month_starts(unclass(values))
    return(list(kind = "times", values = 86400 * floor(as.numeric(days))))
  }
  encode_plain(values)
}

encode_plain <- function(values) {
  if (is.factor(values)) {
    return(coded("category", as.integer(values), levels(values)))
  }
  if (is.character(values) || inherits(values, "integer64")) {
    text <- as.character(values)
    levels <- unique(text[!is.na(text)])
    return(coded("text", match(text, levels), levels))
  }
  if (is.numeric(unclass(values)) || is.logical(values)) {
    list(kind = "numbers", values = as.double(values))
  }
}

coded <- function(kind, codes, levels) {
  list(kind = kind, values = codes, levels = enc2utf8(replace(levels, is.na(levels), "")))
}

# The local clock, unless the end of summer time would repeat or reorder its rows.
clock_seconds <- function(times) {
  steady <- as.numeric(times)
  local <- as.POSIXlt(times)
  clock <- 86400 * as.numeric(as.Date(local)) + 3600 * local$hour + 60 * local$min + local$sec
  order <- order(steady, na.last = NA)
  if (identical(sign(diff(clock[order])), sign(diff(steady[order])))) clock else steady
}

# The first day of the month at each time, counted in years.
month_starts <- function(years) {
  months <- round(12 * as.numeric(years))
  as.Date(ISOdate(months %/% 12, months %% 12 + 1, 1))
}
