# The report's figures, on the current graphics device.

plot.tailwise <- function(x, which = 1L, ask = NULL, ...) {
  figures <- read_part(x, "figures", is_parsed = TRUE)
  titles <- vapply(figures, `[[`, "", "title")
  if (identical(which, "all")) which <- seq_along(figures)
  if (!is.numeric(which) || !all(which %in% seq_along(figures))) {
    listing <- paste(sprintf("\n%d: %s", seq_along(titles), titles), collapse = "")
    wrong_setting("which", "must be \"all\", or numbers among these figures:", listing)
  }
  if (is.null(ask)) {
    ask <- grDevices::dev.interactive(TRUE) && length(which) > prod(graphics::par("mfcol"))
  }
  asked <- grDevices::devAskNewPage(ask)
  on.exit(grDevices::devAskNewPage(asked))
  for (figure in figures[which]) draw_figure(figure, list(...))
  invisible(titles)
}

draw_figure <- function(figure, overrides) {
  if (figure$y$has_categories) {
    margins <- graphics::par(mai = room_for_names(figure$y$tick_labels))
    on.exit(graphics::par(margins))
  }
  frame <- list(
    x = NA, type = "n", axes = FALSE, xaxs = "i", yaxs = "i",
    xlim = figure$x$limits, ylim = figure$y$limits,
    log = paste(c("x", "y")[c(figure$x$is_log, figure$y$is_log)], collapse = ""),
    main = figure$title, xlab = figure$x$label, ylab = figure$y$label, cex.main = 1
  )
  do.call(graphics::plot.default, utils::modifyList(frame, overrides))
  ticks <- lapply(figure[c("x", "y")], function(ruler) as.numeric(ruler$ticks))
  graphics::abline(v = ticks$x, h = ticks$y, col = "grey92")
  for (stroke in figure$strokes) draw_stroke(stroke)
  graphics::axis(1L, ticks$x, as.character(figure$x$tick_labels))
  direction <- if (figure$y$has_categories) 1L else graphics::par("las")
  graphics::axis(2L, ticks$y, as.character(figure$y$tick_labels), las = direction)
  graphics::box()
  draw_legend(figure$strokes)
}

room_for_names <- function(names) {
  margins <- graphics::par("mai")
  needed <- max(0, graphics::strwidth(as.character(names), "inches")) + 0.3
  replace(margins, 2L, max(margins[2], min(needed, 0.4 * graphics::par("fin")[1])))
}

colour_of <- function(stroke) {
  grDevices::adjustcolor(stroke$color, stroke$opacity)
}

draw_stroke <- function(stroke) {
  x <- as.numeric(stroke$x)
  y <- as.numeric(stroke$y)
  colour <- colour_of(stroke)
  switch(stroke$form,
    lines = graphics::lines(x, y, col = colour, lwd = stroke$size, lty = 1L + stroke$is_dashed),
    areas = graphics::polygon(x, y, col = colour, border = NA),
    dots = graphics::points(x, y, col = colour, pch = 16L, cex = stroke$size / 5.5)
  )
}

draw_legend <- function(strokes) {
  named <- Filter(function(stroke) !is.null(stroke$label), strokes)
  if (length(named) == 0L) {
    return(invisible())
  }
  field <- function(name) unlist(lapply(named, `[[`, name))
  form <- field("form")
  legend <- function(corner, plot) {
    graphics::legend(
      corner, legend = field("label"), col = vapply(named, colour_of, ""),
      lty = ifelse(form == "lines", 1L + field("is_dashed"), 0L), lwd = pmax(field("size"), 1),
      pch = c(lines = NA, areas = 15L, dots = 16L)[form], pt.cex = ifelse(form == "areas", 1.8, 1),
      cex = 0.8, bg = "white", box.col = "grey80", inset = 0.01, plot = plot
    )
  }
  corners <- c("topleft", "topright", "bottomleft", "bottomright")
  hidden <- vapply(corners, function(corner) points_in(legend(corner, FALSE)$rect, strokes), 0)
  legend(corners[which.min(hidden)], TRUE)
}

# How many points a legend's box would hide. On a logarithmic axis its sides are logarithms.
points_in <- function(box, strokes) {
  along <- function(axis) {
    values <- as.numeric(unlist(lapply(strokes, `[[`, axis)))
    if (graphics::par(paste0(axis, "log"))) log10(values) else values
  }
  across <- (along("x") - box$left) / box$w
  down <- (box$top - along("y")) / box$h
  sum(across >= 0 & across <= 1 & down >= 0 & down <= 1, na.rm = TRUE)
}
