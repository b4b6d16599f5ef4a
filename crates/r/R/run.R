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
    has_covariates <- is.null(settings[["x"]]) && "x" %in% names(keywords(command))
    return(list(table = table, y = name, x = if (has_covariates) columns))
  }
  list(table = table, y = if (is.null(y) && length(columns) == 1L) columns else y)
}

# Only cmes takes several columns for `y`.
holds_values <- function(command, y) {
  is.numeric(y) && length(y) > 1L && command != "cmes"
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
  points <- as_table(settings[["at"]])
  against <- as_table(settings[["against"]])
  progress <- settings[["progress"]]
  settings[c("at", "against", "progress")] <- NULL
  encoded <- encode_settings(command, settings, table)
  covariates <- encoded[["x"]]
  points <- add_variables(lend_names(points, covariates), recipe, covariates)
  against <- add_variables(lend_names(against, covariates), recipe, covariates)
  results <- run_native(
    command, encoded,
    data = encode_table(table, c(named_columns(command, encoded), model$columns)),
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
    points = if (is.null(model)) points else table,
    state = results$state
  )
  raise_warnings(result$warnings)
  structure(result, class = "tailwise")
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
