# Rewrites the settings on each help page, from the installed package's list of them.
#
# Run it in crates/r after a setting changes. With --check it only fails if a page is out of date.

pages <- c(
  risk = "risk", tail = "tail_risk", expectile = "expectile", backtest = "backtest",
  curves = "curves", fepls = "fepls", tidr = "tidr", cmes = "cmes", portfolio = "portfolio",
  annual = "annual", predict = "predict.tailwise", simulate = "simulate_design"
)
progress <- list(
  name = "progress", is_required = FALSE,
  help = "Whether a long fit shows a bar [default: if R is interactive]"
)

item <- function(keyword) {
  choices <- if (length(keyword$choices) > 0L) {
    paste0(" One of ", toString(sprintf("\\code{\"%s\"}", keyword$choices)), ".")
  }
  help <- gsub("([%{}\\])", "\\\\\\1", keyword$help)
  text <- paste0(help, ".", choices, if (keyword$is_required) " Required.")
  sprintf("  \\item{\\code{%s}}{%s}", keyword$name, text)
}

for (command in names(pages)) {
  path <- file.path("man", paste0(pages[[command]], ".Rd"))
  old <- readLines(path)
  keywords <- asNamespace("tailwise")$keywords(command)
  items <- vapply(c(keywords[names(keywords) != "y"], list(progress)), item, "", USE.NAMES = FALSE)
  by_hand <- old[seq_len(grep("^% tools/document.R", old))]
  new <- c(by_hand, "\\section{Settings}{\\describe{", items, "}}")
  if (!"--check" %in% commandArgs(trailingOnly = TRUE)) {
    writeLines(new, path)
  } else if (!identical(new, old)) {
    stop(path, " is out of date; run Rscript tools/document.R in crates/r")
  }
}
