# A function for each command. The library holds the list of their settings.

risk <- function(data = NULL, y = NULL, ...) {
  fit_command("risk", data, y, list(...), sys.call())
}

tail_risk <- function(data = NULL, y = NULL, ...) {
  fit_command("tail", data, y, list(...), sys.call())
}

expectile <- function(data = NULL, y = NULL, ...) {
  fit_command("expectile", data, y, list(...), sys.call())
}

backtest <- function(data = NULL, y = NULL, ...) {
  fit_command("backtest", data, y, list(...), sys.call())
}

curves <- function(data = NULL, y = NULL, ...) {
  fit_command("curves", data, y, list(...), sys.call())
}

fepls <- function(data = NULL, y = NULL, ...) {
  fit_command("fepls", data, y, list(...), sys.call())
}

tidr <- function(data = NULL, y = NULL, ...) {
  fit_command("tidr", data, y, list(...), sys.call())
}

cmes <- function(data = NULL, y = NULL, ...) {
  fit_command("cmes", data, y, list(...), sys.call())
}

portfolio <- function(data = NULL, y = NULL, ...) {
  fit_command("portfolio", data, y, list(...), sys.call())
}

annual <- function(data = NULL, y = NULL, ...) {
  fit_command("annual", data, y, list(...), sys.call())
}

simulate_design <- function(design, n, ...) {
  run_command("simulate", NULL, checked_settings(list(design = design, n = n, ...)), sys.call())
}
