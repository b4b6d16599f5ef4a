# The forms of a result.

print.tailwise <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

summary.tailwise <- function(object, ...) {
  parts <- unclass(object)[c("call", "text", "estimates", "warnings", "notes")]
  structure(parts, class = "summary.tailwise")
}

print.summary.tailwise <- function(x, ...) {
  cat("Call:\n", written(x$call), "\n\n", x$text, sep = "")
  for (kind in c("Warnings", "Notes")) {
    notices <- x[[tolower(kind)]]
    if (nrow(notices) > 0L) {
      lines <- sprintf("- %s [%s]", notices$message, notices$code)
      writeLines(c("", paste0(kind, ":"), strwrap(lines, 96L, exdent = 2L)))
    }
  }
  invisible(x)
}

as.data.frame.tailwise <- function(x, ...) {
  as.data.frame(x$estimates, ...)
}

as.list.tailwise <- function(x, ...) {
  read_part(x, "json", is_parsed = TRUE)
}

nobs.tailwise <- function(object, ...) {
  as.integer(as.list(object)[["n"]])
}

to_json <- function(object) {
  read_part(object, "json")
}

report <- function(object, file) {
  save_part(object, "report", file)
}
