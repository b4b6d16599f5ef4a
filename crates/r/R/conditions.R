# Errors and warnings, as conditions that can be caught by class.

fail <- function(fault, message, keyword = NULL, notes = NULL) {
  notes <- as.character(unlist(notes))
  stop(errorCondition(
    paste(c(message, sprintf("Note: %s", notes)), collapse = "\n"),
    keyword = keyword,
    class = c(sprintf("tailwise_%s_error", fault), "tailwise_error")
  ))
}

wrong_setting <- function(keyword, ...) {
  fail("setting", paste0(keyword, " = ", ...), keyword)
}

raise_warnings <- function(warnings) {
  for (at in seq_len(nrow(warnings))) {
    code <- warnings$code[at]
    classes <- c(code, "tailwise_warning")
    warning(warningCondition(warnings$message[at], code = code, class = classes))
  }
}
