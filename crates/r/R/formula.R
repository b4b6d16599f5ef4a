# A formula, as columns and the settings that name them.

# The table with a column for each variable of the formula, and the settings `y` and `x`.
apply_formula <- function(formula, table, settings) {
  if (is.character(table)) {
    return(formula_of_file(formula, table))
  }
  if (is.null(table)) table <- new_table(list())
  # The dot leaves out the columns that have another job.
  jobs <- c("by", "given", "limit_column", "deductible_column")
  others <- table$own[setdiff(names(table$own), unlist(settings[intersect(jobs, names(settings))]))]
  parts <- formula_parts(formula, if (length(others) > 0L) list2DF(lapply(others, function(.) 0)))
  recipe <- list(variables = c(parts$y, parts$x), environment = environment(formula))
  table <- add_variables(table, recipe, names(recipe$variables))
  # Plain columns need no environment, which saveRDS() would have to store.
  recipe$variables <- Filter(is.call, recipe$variables)
  list(
    table = table, y = names(parts$y), x = names(parts$x),
    recipe = if (length(recipe$variables) > 0L) recipe
  )
}

formula_of_file <- function(formula, path) {
  if ("." %in% all.vars(formula)) wrong_formula("has a dot, which needs a data frame")
  parts <- formula_parts(formula, NULL)
  if (!all(vapply(c(parts$y, parts$x), is.name, NA))) {
    wrong_formula("computes a variable, which needs a data frame")
  }
  list(table = path, y = names(parts$y), x = names(parts$x))
}

# The expressions on each side, by the names of their columns.
formula_parts <- function(formula, columns) {
  if (length(formula) != 3L) wrong_formula("has no response; write it as loss ~ covariates")
  terms <- stats::terms(formula, data = columns)
  if (any(attr(terms, "order") > 1L)) {
    wrong_formula("has an interaction; join the covariates with +, and risk() will find any")
  }
  if (!is.null(attr(terms, "offset")) || attr(terms, "intercept") == 0L) {
    wrong_formula("has an offset or drops the intercept, which no model here does; leave that out")
  }
  response <- formula[[2]]
  is_several <- is.call(response) && identical(response[[1]], quote(cbind))
  named <- function(parts) stats::setNames(parts, vapply(parts, deparse1, ""))
  list(
    y = named(if (is_several) as.list(response)[-1] else list(response)),
    x = named(lapply(attr(terms, "term.labels"), str2lang))
  )
}

# Computes those of the `wanted` variables that the table does not have.
add_variables <- function(table, recipe, wanted) {
  if (!is.list(table)) {
    return(table)
  }
  for (name in setdiff(intersect(wanted, names(recipe$variables)), names(all_columns(table)))) {
    table$own[[name]] <- evaluate(name, recipe, table)
  }
  table
}

evaluate <- function(name, recipe, table) {
  values <- tryCatch(
    eval(recipe$variables[[name]], all_columns(table), recipe$environment),
    error = function(error) {
      fail("data", sprintf("cannot find %s in the data: %s", name, conditionMessage(error)))
    }
  )
  # These would be computed afresh, and differently, from the rows of a prediction.
  if (NCOL(values) != 1L || inherits(values, "poly") || !is.null(attr(values, "scaled:center"))) {
    wrong_formula(sprintf("has %s, which depends on all the rows; give the plain covariate", name))
  }
  values
}

wrong_formula <- function(problem) {
  fail("setting", paste("the formula", problem))
}
