# Usage: Rscript run.R PACKAGE.FUNCTION DIRECTORY, with the protocol of run.py.
# PACKAGE.R holds the list `peers`. Each entry takes a reader of the inputs, and
# gives the work to time.

arguments <- commandArgs(trailingOnly = TRUE)
peer <- strsplit(arguments[1], ".", fixed = TRUE)[[1]]
script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), paste0(peer[1], ".R")))

read_input <- function(name) {
  path <- file.path(arguments[2], paste0(name, ".f64"))
  readBin(path, "double", n = file.size(path) / 8, endian = "little")
}
work <- peers[[peer[2]]](read_input)

say <- function(...) {
  cat(..., "\n")
  flush(stdout())
}

say(sprintf("R %s, %s %s", getRversion(), peer[1], packageVersion(peer[1])))
say(sprintf("%.17g", work()))
requests <- file("stdin", "r")
while (length(readLines(requests, n = 1)) > 0) {
  start <- Sys.time()
  work()
  say(sprintf("%.9f", as.numeric(Sys.time() - start, units = "secs")))
}
