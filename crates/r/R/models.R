# Predicting, and model files.

predict.tailwise <- function(object, newdata = NULL, ..., type = c("table", "result")) {
  type <- match.arg(type)
  settings <- checked_settings(list(...))
  if (is.null(newdata) && length(settings) == 0L && inherits(object, "tailwise")) {
    return(if (type == "table") object$estimates else object)
  }
  model <- only_model(state_of(object))
  table <- if (is.null(newdata)) own_points(object) else as_table(newdata)
  table <- add_variables(lend_names(table, model$columns), object$recipe, model$columns)
  result <- run_command("predict", table, settings, sys.call(), object$recipe, model)
  # The model of a series has now seen these rows, and must not be given them again.
  if (all(is.na(result$estimates$point))) result["points"] <- list(NULL)
  if (type == "table") result$estimates else result
}

predict.tailwise_model <- predict.tailwise

# The points of a result's own estimates: those that it was given, or else the typical ones.
own_points <- function(object) {
  if (!inherits(object, "tailwise") || !is.null(object$points)) {
    return(object$points)
  }
  rows <- lapply(as.list(object)[["points"]], function(point) list2DF(as.list(point$values)))
  as_table(do.call(rbind, Filter(length, rows)))
}

save_model <- function(object, file) {
  save_part(object, "model", file)
}

load_model <- function(file) {
  structure(only_model(open_model(file)), class = "tailwise_model")
}

print.tailwise_model <- function(x, ...) {
  columns <- if (length(x$columns) > 0L) toString(x$columns, width = 200L) else "no column"
  cat("A tailwise model that predicts from ", columns, "\n", sep = "")
  invisible(x)
}
