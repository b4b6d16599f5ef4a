# Coefficients and their intervals.

coef.tailwise <- function(object, ...) {
  document <- as.list(object)
  if (is.null(document[["groups"]])) {
    return(coefficients_of(document))
  }
  each <- lapply(document$groups, coefficients_of)
  all <- unique(unlist(lapply(each, names)))
  row <- function(own) if (is.null(own)) rep(NA_real_, length(all)) else own[all]
  groups <- vapply(document$groups, `[[`, "", "group")
  matrix(unlist(lapply(each, row)), length(groups), byrow = TRUE, dimnames = list(groups, all))
}

coefficients_of <- function(document) {
  directions <- unlist(lapply(document[["basis"]], stats::setNames, document[["covariates"]]))
  c(
    unlist(document[["coefficients"]]),
    if (!is.null(document[["covariates"]])) basis_names(directions, length(document[["basis"]])),
    direction = document[["direction"]],
    tail_index = document[["tail_index"]]
  )
}

basis_names <- function(weights, dimension) {
  if (dimension > 1L) {
    direction <- rep(seq_len(dimension), each = length(weights) / dimension)
    names(weights) <- sprintf("direction%d.%s", direction, names(weights))
  }
  weights
}

confint.tailwise <- function(object, parm = NULL, level = NULL, ...) {
  document <- as.list(object)
  if (!is.null(document[["groups"]]) || is.null(document[["confidence"]])) {
    fail("setting", "confint() needs one fitted model; see as.data.frame() for this result")
  }
  estimates <- object$estimates
  if (is.null(level)) level <- document$confidence
  if (!identical(level, document$confidence)) {
    estimates <- suppressWarnings(predict(object, confidence = level))
  }
  values <- coefficients_of(document)
  limits <- rbind(normal_limits(values, document, level), measure_limits(estimates))
  if (is.null(parm)) parm <- seq_along(values)
  if (is.numeric(parm)) parm <- names(values)[parm]
  # The tail index is both a coefficient and a measure, whose interval is the one that counts.
  limits <- limits[!duplicated(rownames(limits), fromLast = TRUE), , drop = FALSE]
  limits <- limits[rows_named(parm, rownames(limits)), , drop = FALSE]
  colnames(limits) <- paste(format(50 * (1 + c(-1, 1) * level), trim = TRUE, digits = 6L), "%")
  limits
}

# NA where there is no standard error.
normal_limits <- function(values, document, level) {
  errors <- c(numeric(), unlist(document[["standard_errors"]]))[names(values)]
  reach <- stats::qnorm((1 + level) / 2) * unname(errors)
  cbind(values - reach, values + reach)
}

# A row for each estimate, named as in "quantile level=0.995 point=0".
measure_limits <- function(estimates) {
  labels <- estimates$measure
  keys <- c(if (length(unique(estimates$response)) > 1L) "response", "level", "period", "above")
  for (key in intersect(c(keys, "from", "to", "point"), names(estimates))) {
    has <- !is.na(estimates[[key]])
    labels[has] <- sprintf("%s %s=%s", labels[has], key, as_text(estimates[[key]][has]))
  }
  matrix(c(estimates$lower, estimates$upper), ncol = 2L, dimnames = list(labels, NULL))
}

# A measure's name stands for all its rows.
rows_named <- function(wanted, labels) {
  unlist(lapply(wanted, function(name) {
    rows <- which(labels == name)
    if (length(rows) == 0L) rows <- which(startsWith(labels, paste0(name, " ")))
    if (length(rows) == 0L) wrong_setting("parm", "names no coefficient or measure: ", name)
    rows
  }))
}
