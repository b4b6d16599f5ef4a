# The package evd's generalised Pareto fit to the top 10% of each sample of
# 2,000 values, with the profile interval of the level exceeded once in 2,000.

return_level <- function(sample) {
  threshold <- sort(sample, decreasing = TRUE)[201]
  fit <- evd::fpot(sample, threshold, npp = 1, mper = 2000)
  capture.output(
    limits <- confint(profile(fit, which = "rlevel", conf = 0.96))
  )
  unname(c(fit$estimate["rlevel"], limits))
}

# Its extreme value fit to each record of 60 maxima, with a location that is
# linear in time, and the profile interval of the last year's 100-year level.

last_level <- function(record) {
  time <- data.frame(time = seq(-1, 0, length.out = 60))
  fit <- evd::fgev(record, nsloc = time, prob = 0.01)
  capture.output(
    limits <- confint(profile(fit, which = "quantile", conf = 0.96))
  )
  unname(c(fit$estimate["quantile"], limits))
}

peers <- list(
  fgev = function(read_input) {
    values <- read_input("records")
    records <- split(values, (seq_along(values) - 1) %/% 60)
    function() suppressWarnings(unlist(lapply(records, last_level)))
  },
  fpot = function(read_input) {
    values <- read_input("samples")
    samples <- split(values, (seq_along(values) - 1) %/% 2000)
    function() suppressWarnings(unlist(lapply(samples, return_level)))
  }
)
