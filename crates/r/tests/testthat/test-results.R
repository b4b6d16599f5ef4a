test_that("print gives the summary, and summary adds the call and the warnings", {
  fit <- quietly(tail_risk(losses, level = c(0.99, 0.01)))
  expect_output(print(fit), "99% Value-at-Risk")
  expect_output(print(summary(fit)), "tail_risk\\(losses.*Value-at-Risk.*\\[low_level\\]")
  expect_identical(nobs(fit), length(losses))
})

test_that("the data frame holds the numbers of the JSON, and dates as dates", {
  fit <- garch(losses)
  for (part in c("value", "lower", "upper")) {
    expect_identical(as.data.frame(fit)[[part]], vapply(as.list(fit)$estimates, `[[`, 0, part))
  }
  series <- data.frame(days, y = losses)
  test <- quietly(backtest(series, model = "garch", window = 1000, refit_every = 100))
  expect_identical(as.data.frame(test)$date, days[-(1:1000)])
})

test_that("confint has a row around each coefficient, and follows the level", {
  fit <- linear(claim ~ age + region, policies)
  usual <- confint(fit)
  expect_identical(dimnames(usual), list(names(coef(fit)), c("2.5 %", "97.5 %")))
  expect_true(all(usual[, 1] < coef(fit) & coef(fit) < usual[, 2]))
  refitted <- linear(claim ~ age + region, policies, confidence = 0.8)
  expect_identical(confint(fit, level = 0.8), confint(refitted))
  quantiles <- subset(as.data.frame(refitted), measure == "quantile")
  expect_equal(unname(confint(fit, "quantile", 0.8)[, "90 %"]), quantiles$upper)
  expect_error(confint(fit, "slope"), class = "tailwise_setting_error")
})

test_that("groups have a row of coefficients each", {
  groups <- coef(linear(claim ~ ., policies, by = "region"))
  expect_identical(groups["2", ], coef(linear(claim ~ age, policies, where = list(region = 2))))
})

test_that("the prediction of a series carries on, and reads no row twice", {
  fit <- garch(losses[1:1100])
  at_once <- quietly(predict(fit, losses[1101:1200]))
  halfway <- quietly(predict(fit, losses[1101:1150], type = "result"))
  expect_false(identical(at_once$value, halfway$estimates$value))
  expect_identical(quietly(predict(halfway, losses[1151:1200])), at_once)
  expect_identical(quietly(predict(halfway, level = 0.995)), halfway$estimates)
})

test_that("saveRDS keeps all that a result shows, in little room", {
  file <- tempfile()
  test <- quietly(backtest(losses, model = "garch", window = 1000, refit_every = 100))
  for (result in list(test, garch(losses))) {
    saveRDS(result, file)
    restored <- readRDS(file)
    expect_lt(file.size(file), 3e5)
    expect_identical(capture.output(summary(restored)), capture.output(summary(result)))
    for (part in c("json", "report", "figures")) {
      expect_identical(read_part(restored, part), read_part(result, part))
    }
  }
  expect_identical(quietly(predict(restored, 1:3)), quietly(predict(result, 1:3)))
})

test_that("a model file predicts as its fit does, also after saveRDS", {
  fit <- linear(claim ~ age + region, policies)
  file <- tempfile()
  save_model(fit, file)
  model <- unserialize(serialize(load_model(file), NULL))
  expect_output(print(model), "age, region")
  expect_identical(quietly(predict(model, policies[1:3, ])), quietly(predict(fit, policies[1:3, ])))
})

test_that("plot draws each figure of the report, in the units of the data", {
  pages <- file.path(tempfile(), "%d.pdf")
  dir.create(dirname(pages))
  grDevices::pdf(pages, onefile = FALSE)
  titles <- expect_silent(plot(garch(losses), which = "all"))
  plot(simulate_design("garch", 1200))
  shown <- graphics::par("usr")[3:4]
  grDevices::dev.off()
  expect_length(dir(dirname(pages)), length(titles) + 1L)
  expect_equal(shown, grDevices::extendrange(losses, f = 0.04))
  expect_error(plot(garch(losses), which = 99), titles[1], fixed = TRUE)
})

test_that("predict draws from the fitted law", {
  fit <- tail_risk(losses, level = 0.9)
  draws <- predict(fit, draws = 20000)
  expect_named(draws, c("draw", "value"))
  expect_equal(mean(draws$value > fit$estimates$value[1]), 0.1, tolerance = 0.1)
})
