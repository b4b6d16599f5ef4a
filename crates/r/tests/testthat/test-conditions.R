test_that("a warning has its code as a class", {
  caught <- tryCatch(tail_risk(losses, level = 0.01), low_level = identity)
  expect_s3_class(caught, "tailwise_warning")
  expect_match(conditionMessage(caught), "level = 0.99", fixed = TRUE)
})

test_that("a wrong setting names its argument", {
  wrong <- list(level = 99, k = 0, per_year = -1, layer = c(5, 2), levels = 0.9, seed = NA, y = 7)
  for (keyword in names(wrong)) {
    call <- c(list(losses), wrong[keyword])
    caught <- tryCatch(do.call(tail_risk, call), tailwise_setting_error = identity)
    expect_identical(caught$keyword, keyword)
    expect_match(conditionMessage(caught), keyword)
    expect_false(grepl("--", conditionMessage(caught)))
  }
})

test_that("a column that looks like a flag keeps its name", {
  data <- data.frame("loss--paper" = losses, check.names = FALSE)
  caught <- tryCatch(tail_risk(data, "gain--paper"), tailwise_data_error = identity)
  expect_match(conditionMessage(caught), 'no column "gain--paper"', fixed = TRUE)
  printed <- capture.output(print(quietly(tail_risk(data, "loss--paper", paper = TRUE))))
  expect_match(printed, "loss--paper", fixed = TRUE, all = FALSE)
  expect_match(printed, "as published (paper = TRUE)", fixed = TRUE, all = FALSE)
})

test_that("each kind of failure has its class", {
  broken <- tempfile()
  writeLines("{", broken)
  damaged <- garch(losses)
  damaged$state <- damaged$state[1:99]
  expect_error(tail_risk(tempfile()), class = "tailwise_file_error")
  expect_error(tail_risk(policies, "amount"), "amount", class = "tailwise_data_error")
  expect_error(tail_risk(sum), "function", class = "tailwise_data_error")
  expect_error(tail_risk(losses[1:3]), class = "tailwise_fit_error")
  expect_error(load_model(broken), class = "tailwise_model_file_error")
  expect_error(to_json(damaged), "damaged", class = "tailwise_model_file_error")
  expect_error(save_model(simulate_design("burr", 9), broken), "makes no model")
})

test_that("an interrupt returns at once and ends the work", {
  long <- simulate_design("garch", 3e5)
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  seconds <- system.time(outcome <- tryCatch(
    backtest(long, model = "arma-garch", window = 5000, threads = 1),
    interrupt = function(condition) "interrupted"
  ))
  expect_identical(outcome, "interrupted")
  expect_lt(seconds[["elapsed"]], 5)
  is_at_rest <- function(.) system.time(Sys.sleep(0.2), gcFirst = FALSE)[["user.self"]] < 0.005
  expect_false(is.na(Position(is_at_rest, 1:50)))
})

test_that("a forked child fits, and hands back a whole result", {
  expected <- to_json(garch(losses))
  fits <- parallel::mclapply(1:2, function(threads) garch(losses, threads = threads), mc.cores = 2)
  expect_identical(lapply(fits, to_json), list(expected, expected))
})
