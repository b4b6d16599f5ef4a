test_that("every kind of dated series is put in order and gives one forecast", {
  back <- rev(seq_along(losses))
  midnight <- as.POSIXct(format(days), tz = "Asia/Tokyo")
  kinds <- list(
    data.frame(day = days, y = losses)[back, ],
    data.frame(day = midnight, y = losses)[back, ],
    data.frame(day = format(days), y = losses)[back, ],
    data.frame(y = losses, row.names = format(days))[back, , drop = FALSE],
    stats::setNames(losses, format(days))[back],
    list(day = days, y = losses)
  )
  if (requireNamespace("zoo", quietly = TRUE)) kinds <- c(kinds, list(zoo::zoo(losses, days)))
  for (data in kinds) {
    fit <- garch(data)
    expect_identical(fit$estimates$value, garch(losses)$estimates$value)
    expect_identical(as.list(fit)$forecast$after, format(max(days)))
  }
})

test_that("a ts has dates only if it counts months of the calendar", {
  monthly <- garch(ts(losses, start = c(1901, 1), frequency = 12))
  expect_identical(as.list(monthly)$forecast$after, "2000-12-01")
  expect_identical(to_json(garch(ts(losses, frequency = 12))), to_json(garch(losses)))
})

test_that("the hour that ends summer time keeps its order", {
  times <- as.POSIXct("2024-10-20", tz = "Europe/Paris") + 1800 * seq_along(losses)
  expect_identical(garch(data.frame(times, y = losses))$estimates, garch(losses)$estimates)
})

test_that("NA is missing in every type", {
  whole <- as.integer(1e5 * losses)
  expected <- quietly(tail_risk(as.double(whole)))$estimates
  for (data in list(c(whole, NA), c(NaN, whole, NA), c(as.character(whole), NA))) {
    expect_identical(quietly(tail_risk(data))$estimates, expected)
  }
})

test_that("a factor of numbers is a category", {
  codes <- transform(policies, region = as.integer(region))
  expected <- linear(codes, "claim", x = c("age", "region"), categorical = "region")
  expect_identical(coef(linear(claim ~ age + region, policies)), coef(expected))
  expect_gt(length(coef(expected)), length(coef(linear(claim ~ age + region, codes))))
})

test_that("a formula, names, positions and values all pose one question", {
  expected <- to_json(linear(policies, "claim", x = c("age", "region")))
  expect_identical(to_json(linear(claim ~ age + region, data = policies)), expected)
  expect_identical(to_json(policies |> linear(claim ~ .)), expected)
  expect_identical(to_json(linear(policies, 3, x = 1:2)), expected)
  expect_identical(to_json(linear(policies[1:2], policies$claim)), expected)
  expect_identical(to_json(with(policies, linear(claim ~ age + region))), expected)
})

test_that("a formula's transformations are applied to new rows too", {
  by_hand <- linear(claim ~ age, transform(policies, age = log(age)))
  expected <- quietly(predict(by_hand, data.frame(age = log(c(30, 60)))))
  new <- data.frame(age = c(30, 60))
  expect_identical(quietly(predict(linear(claim ~ log(age), policies), new)), expected)
  expect_identical(linear(claim ~ log(age), policies, at = new)$estimates, expected)
})

test_that("a formula that no model can honour is refused", {
  refused <- function(formula, words) {
    expect_error(linear(formula, policies), words, class = "tailwise_setting_error")
  }
  refused(claim ~ age * region, "interaction")
  refused(claim ~ age - 1, "intercept")
  refused(claim ~ scale(age), "all the rows")
  refused(~age, "no response")
  expect_error(linear(claim ~ wage, policies), "wage", class = "tailwise_data_error")
})

test_that("a column of another kind matters only if it is named", {
  table <- data.frame(y = losses, tags = I(as.list(losses)))
  expect_identical(to_json(garch(table, y = "y")), to_json(garch(losses)))
  expect_error(garch(table, y = "tags"), "tags is not a plain", class = "tailwise_data_error")
})

test_that("exposure may be a table or a named vector", {
  paid <- as.data.frame(simulate_design("pareto", 400))$y
  claims <- data.frame(year = rep(2020:2023, 100), paid = paid)
  gross_mean <- function(...) {
    estimates <- annual(claims, "paid", ...)$estimates
    estimates$value[estimates$measure == "mean"]
  }
  policies <- c(50, 50, 50, 50, 60)
  expect_equal(gross_mean(exposure = data.frame(2020:2024, policies)), 1.2 * gross_mean())
  expect_equal(gross_mean(exposure = setNames(policies, 2020:2024)), 1.2 * gross_mean())
  expect_error(gross_mean(exposure = policies), "years and amounts")
})
