# The settings and the results that are tables of their own.

test_that("a book is a named vector or a data frame", {
  book <- c(DAX = 1e6, FTSE = -3e5)
  total <- function(positions) {
    estimates <- quietly(portfolio(EuStockMarkets, positions = positions, prices = TRUE))$estimates
    estimates$value[estimates$measure == "shortfall"]
  }
  expect_gt(total(book), 0)
  expect_equal(total(data.frame(position = names(book), fund = 2 * book)), 2 * total(book))
  expect_error(total(c(book, gold = 1)), "gold")
})

test_that("a rise in yearly maxima is measured against the first year", {
  set.seed(1)
  record <- data.frame(t = 0:79, y = 200 + 0:79 - 10 * log(rexp(80)))
  estimates <- risk(
    y ~ t, record,
    maxima = TRUE, return_period = 100, at = data.frame(t = 79), against = data.frame(t = 0)
  )$estimates
  change <- estimates[estimates$measure == "change", ]
  expect_true(0 < change$lower && change$lower < 79 && 79 < change$upper)
})

test_that("firms have a fitted path", {
  fit <- quietly(cmes(EuStockMarkets, "SMI", given = "DAX", prices = TRUE, model = "auto"))
  expect_equal(fit$fitted$SMI_observed, -diff(log(as.vector(EuStockMarkets[, "SMI"]))))
})
