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

peers <- list(
  fpot = function(read_input) {
    values <- read_input("samples")
    samples <- split(values, (seq_along(values) - 1) %/% 2000)
    function() suppressWarnings(unlist(lapply(samples, return_level)))
  }
)
