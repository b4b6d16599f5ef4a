quietly <- function(code) {
  suppressWarnings(code, classes = "tailwise_warning")
}

losses <- as.data.frame(simulate_design("garch", 1200))$y
days <- as.Date("2020-01-01") + seq_along(losses)

# Claims that are three times as large in region 2.
set.seed(1)
policies <- data.frame(age = runif(2000, 20, 70), region = factor(sample(3, 2000, TRUE)))
policies$claim <- (1 + policies$age / 50) * c(1, 3, 1)[policies$region] * runif(2000)^-0.2

garch <- function(data, ...) {
  quietly(expectile(data, model = "garch", ...))
}

linear <- function(...) {
  quietly(expectile(..., model = "linear"))
}
