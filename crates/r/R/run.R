# From a call's arguments to a result.

fit_command <- function(command, data, y, settings, call) {
  if (inherits(data, "formula")) {
    return(fit_command(command, y, data, settings, call))
  }
  settings <- checked_settings(settings)
  table <- as_table(data)
  if (is.null(table) && !inherits(y, "formula")) {
    fail("data", "there are no data; pass a data frame, a vector, a time series or a path")
  }
  if (!is.null(settings[["positions"]])) {
    settings[["y"]] <- y
    return(run_command(command, table, settings, call))
  }
  question <- pose(command, table, y, settings)
  settings[["y"]] <- question$y
  if (length(question$x) > 0L) settings[["x"]] <- question$x
  run_command(command, question$table, settings, call, question$recipe)
}

# The table, its response and any covariates that `y` implies.
pose <- function(command, table, y, settings) {
  if (inherits(y, "formula")) {
    if (!is.null(settings[["x"]])) wrong_setting("x", "cannot go with a formula; leave one out")
    return(apply_formula(y, table, settings))
  }
  columns <- if (is.list(table)) names(table$own)
  if (holds_values(command, y) && is.list(table)) {
    name <- make.unique(c(columns, "y"))[length(columns) + 1L]
    table$own[[name]] <- y
    has_covariates <- is.null(settings[["x"]]) && implies_covariates(command)
    return(list(table = table, y = name, x = if (has_covariates) columns))
  }
  list(table = table, y = if (is.null(y) && length(columns) == 1L) columns else y)
}

# The columns beside the claims of annual are their dates.
implies_covariates <- function(command) {
  command != "annual" && "x" %in% names(keywords(command))
}

# Only cmes takes several columns for `y`.
holds_values <- function(command, y) {
  is.numeric(y) && length(y) > 1L && command != "cmes"
}

# A path, or each year with its amount. A vector has its years as its names.
encode_exposure <- function(exposure) {
  if (is.null(exposure) || is_path(exposure)) {
    return(as_table(exposure))
  }
  columns <- if (is.list(exposure)) exposure else list(names(exposure), exposure)
  if (length(columns) != 2L || is.null(columns[[1]]) || !is.numeric(columns[[2]])) {
    wrong_setting("exposure", "must hold years and amounts; give two columns, or a named vector")
  }
  sub("NA$", "NaN", sprintf("%s=%.17g", columns[[1]], as.double(columns[[2]])))
}

checked_settings <- function(settings) {
  keywords <- names(settings)
  if (length(settings) > 0L && (is.null(keywords) || !all(nzchar(keywords)))) {
    fail("setting", "a setting has no name; write it as in level = 0.99")
  }
  repeated <- keywords[duplicated(keywords)]
  if (length(repeated) > 0L) wrong_setting(repeated[1], "is given twice; give one vector")
  Filter(Negate(is.null), settings)
}

run_command <- function(command, table, settings, call, recipe = NULL, model = NULL) {
  second <- if (command %in% c("portfolio", "backtest")) "positions" else "at"
  has_book <- !is.null(settings[["positions"]])
  points <- as_table(if (has_book) as_book(settings[[second]]) else settings[[second]])
  against <- as_table(settings[["against"]])
  progress <- settings[["progress"]]
  settings[c(second, "against", "progress")] <- NULL
  settings[["exposure"]] <- encode_exposure(settings[["exposure"]])
  encoded <- encode_settings(command, settings, table)
  covariates <- encoded[["x"]]
  points <- add_variables(lend_names(points, covariates), recipe, covariates)
  against <- add_variables(lend_names(against, covariates), recipe, covariates)
  results <- run_native(
    command, encoded,
    data = encode_table(table, if (!has_book) c(named_columns(command, encoded), model$columns)),
    at = encode_table(points, covariates),
    against = encode_table(against, covariates),
    call = written(call), progress = progress, model = model$state
  )
  result <- list(
    estimates = decode_table(results$table),
    warnings = decode_notices(results$warnings),
    notes = decode_notices(results$notes),
    text = results$text,
    call = without_values(call),
    recipe = recipe,
    points = if (!is.null(model)) table else if (!has_book) points,
    state = results$state
  )
  if (!is.null(results$fitted)) result$fitted <- decode_table(results$fitted)
  raise_warnings(result$warnings)
  structure(result, class = "tailwise")
}

# Named amounts are one book.
as_book <- function(positions) {
  if (!is.numeric(positions) || is.null(names(positions))) {
    return(positions)
  }
  data.frame(position = names(positions), book = unname(positions))
}

decode_notices <- function(notices) {
  field <- function(name) vapply(notices, `[[`, "", name)
  list2DF(list(code = field("code"), message = field("message")))
}

# do.call() puts the function and the data themselves into the call.
without_values <- function(call) {
  is_bulky <- function(part) !is.language(part) && (is.recursive(part) || length(part) > 40L)
  as.call(lapply(as.list(call), function(part) if (is_bulky(part)) quote(.) else part))
}

written <- function(call) {
  enc2utf8(deparse1(without_values(call), collapse = "\n", width.cutoff = 80L))
}
