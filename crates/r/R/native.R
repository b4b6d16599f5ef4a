# The calls into Rust.

checked <- function(value) {
  if (inherits(value, "tailwise_failure")) do.call(fail, value[[1]])
  value
}

# Rust calls this while it works. R looks for an interrupt when it sleeps.
heed_interrupt <- function(...) {
  Sys.sleep(0)
}

# The same with a progress bar, which is gone once `clear` is called.
progress_bar <- function(progress) {
  is_shown <- if (is.null(progress)) interactive() else isTRUE(progress)
  shown_from <- Sys.time() + if (is.null(progress)) 0.5 else 0
  state <- new.env()
  state$width <- 0L
  draw <- function(line) {
    state$width <- max(state$width, nchar(line))
    cat("\r", formatC(line, width = -state$width), "\r", sep = "", file = stderr())
  }
  tick <- function(task = NULL, done = 0, total = 1) {
    if (is_shown && !is.null(task) && Sys.time() >= shown_from) {
      share <- min(done / max(total, 1), 1)
      draw(sprintf("%s [%-30s] %.0f%%", task, strrep("=", round(30 * share)), 100 * share))
    }
    heed_interrupt()
  }
  list(tick = tick, clear = function() if (state$width > 0L) draw(""))
}

run_native <- function(command, settings, data, at, against, call, progress, model) {
  bar <- progress_bar(progress)
  on.exit(bar$clear())
  checked(.Call(native_run, command, settings, data, at, against, call, bar$tick, model))
}

read_part <- function(object, part, is_parsed = FALSE) {
  checked(.Call(native_read_part, state_of(object), part, is_parsed, heed_interrupt))
}

save_part <- function(object, part, file) {
  checked(.Call(native_save_part, state_of(object), part, path_of(file), heed_interrupt))
  invisible(object)
}

open_model <- function(file) {
  checked(.Call(native_open_model, path_of(file), heed_interrupt))
}

only_model <- function(state) {
  checked(.Call(native_only_model, state, heed_interrupt))
}

keywords <- function(command) {
  all <- checked(.Call(native_keywords, command))
  stats::setNames(all, vapply(all, `[[`, "", "name"))
}

state_of <- function(object) {
  if (!inherits(object, c("tailwise", "tailwise_model"))) {
    fail("setting", "the object is not a result of tailwise; pass what a fit returned")
  }
  object$state
}

path_of <- function(file) {
  if (!is_path(file)) wrong_setting("file", "must be one path")
  enc2utf8(path.expand(file))
}

is_path <- function(value) {
  is.character(value) && length(value) == 1L && !is.na(value)
}
