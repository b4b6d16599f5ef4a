# Usage: Rscript run.R FUNCTION DIRECTORY. It speaks the protocol that run.py describes.

suppressMessages(library(tseries))

arguments <- commandArgs(trailingOnly = TRUE)
path <- file.path(arguments[2], "series.f64")
values <- readBin(path, "double", n = file.size(path) / 8, endian = "little")
samples <- split(values, (seq_along(values) - 1) %/% 1000)

fit <- switch(arguments[1],
  # From its default start, garch() stalls at beta = 0 on half of these samples.
  garch = function(series) {
    start <- c(0.1 * var(series), 0.1, 0.8)
    coef(garch(series, order = c(1, 1), start = start, trace = FALSE))
  },
  arma = function(series) coef(arma(series, order = c(1, 1)))[c("intercept", "ar1", "ma1")],
  stop("no peer is called ", arguments[1])
)
work <- function() suppressWarnings(unlist(lapply(samples, fit)))

say <- function(...) {
  cat(..., "\n")
  flush(stdout())
}

say(sprintf("R %s, tseries %s", getRversion(), packageVersion("tseries")))
say(sprintf("%.17g", work()))
requests <- file("stdin", "r")
while (length(readLines(requests, n = 1)) > 0) {
  start <- Sys.time()
  work()
  say(sprintf("%.9f", as.numeric(Sys.time() - start, units = "secs")))
}
