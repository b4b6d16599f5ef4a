# The values of settings, as the text that the library reads.

encode_settings <- function(command, settings, table) {
  columns <- column_keywords(command)
  encode <- function(keyword, value) {
    if (!is.atomic(unlist(value))) wrong_setting(keyword, "must be numbers, text or logical")
    text <- if (keyword %in% columns) {
      column_names(keyword, value, table)
    } else {
      switch(keyword,
        where = conditions(value),
        shock = conditions(value),
        layer = layers(value),
        as_text(value)
      )
    }
    if (anyNA(text)) wrong_setting(keyword, "cannot be NA; leave it out")
    enc2utf8(text)
  }
  Map(encode, names(settings), settings)
}

column_keywords <- function(command) {
  names(Filter(function(keyword) keyword$names_columns, keywords(command)))
}

# The columns that the encoded settings name.
named_columns <- function(command, encoded) {
  if (identical(encoded[["date"]], "none")) encoded[["date"]] <- NULL
  named <- encoded[intersect(column_keywords(command), names(encoded))]
  c(unlist(named, use.names = FALSE), sub("=.*", "", encoded[["where"]]))
}

# A number is a position among the caller's own columns.
column_names <- function(keyword, value, table) {
  if (!is.numeric(value) || !is.list(table)) {
    return(as_text(value))
  }
  if (!all(value %in% seq_along(table$own))) {
    wrong_setting(keyword, "must be names, or positions from 1 to ", length(table$own))
  }
  names(table$own)[value]
}

as_text <- function(value) {
  if (is.list(value)) {
    return(as.character(unlist(lapply(value, as_text))))
  }
  if (!is.numeric(value)) {
    return(as.character(value))
  }
  # The shortest form that gives the same number.
  known <- as.double(value[!is.na(value)])
  short <- sprintf("%.15g", known)
  text <- ifelse(as.double(short) == known, short, sprintf("%.17g", known))
  replace(rep(NA_character_, length(value)), !is.na(value), text)
}

conditions <- function(value) {
  if (is.null(names(value))) {
    return(as_text(value))
  }
  each <- function(name, wanted) paste0(name, "=", as_text(wanted))
  unlist(Map(each, names(value), value), use.names = FALSE)
}

# A layer is a pair of numbers, or "FROM..TO".
layers <- function(value) {
  if (is.list(value)) {
    return(as.character(unlist(lapply(value, layers))))
  }
  if (is.numeric(value)) paste(as_text(value), collapse = "..") else as_text(value)
}
