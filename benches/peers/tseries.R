# The fits of the package tseries, each on samples of 1,000 values.

on_each_sample <- function(fit) {
  function(read_input) {
    values <- read_input("series")
    samples <- split(values, (seq_along(values) - 1) %/% 1000)
    function() suppressWarnings(unlist(lapply(samples, fit)))
  }
}

peers <- list(
  # From its default start, garch() stalls at beta = 0 on half of these samples.
  garch = on_each_sample(function(series) {
    start <- c(0.1 * var(series), 0.1, 0.8)
    coef(tseries::garch(series, order = c(1, 1), start = start, trace = FALSE))
  }),
  arma = on_each_sample(function(series) {
    coef(tseries::arma(series, order = c(1, 1)))[c("intercept", "ar1", "ma1")]
  })
)
