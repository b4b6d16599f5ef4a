\name{tailwise-results}
\alias{tailwise-results}
\alias{print.tailwise}
\alias{summary.tailwise}
\alias{as.data.frame.tailwise}
\alias{as.list.tailwise}
\alias{coef.tailwise}
\alias{confint.tailwise}
\alias{nobs.tailwise}
\alias{plot.tailwise}
\alias{report}
\alias{to_json}
\title{The results of a command}
\description{
A result prints as the command's summary, and survives \code{\link{saveRDS}}. Its elements
\code{estimates}, \code{warnings} and \code{notes} are data frames. So is \code{fitted}, the dated paths of
\code{cmes(model = "auto")}.
}
\usage{
\method{print}{tailwise}(x, ...)
\method{summary}{tailwise}(object, ...)
\method{as.data.frame}{tailwise}(x, ...)
\method{as.list}{tailwise}(x, ...)
\method{coef}{tailwise}(object, ...)
\method{confint}{tailwise}(object, parm = NULL, level = NULL, ...)
\method{nobs}{tailwise}(object, ...)
\method{plot}{tailwise}(x, which = 1L, ask = NULL, ...)
report(object, file)
to_json(object)
}
\arguments{
  \item{x, object}{A result.}
  \item{parm}{Names or positions of coefficients, by default all. A measure such as
    \code{"quantile"} gives the intervals of its estimates.}
  \item{level}{The confidence, by default that of the fit.}
  \item{which}{The numbers of the report's figures to draw, or \code{"all"}.}
  \item{ask}{Whether to wait before each figure. By default, if they do not fit on the screen.}
  \item{file}{Where to write the report, which is one self-contained HTML page.}
  \item{...}{For \code{plot}, arguments of \code{\link{plot.default}} such as \code{main} and \code{xlim}.}
}
\value{
\describe{
  \item{\code{summary}}{The summary with the call, the warnings and the notes.}
  \item{\code{as.data.frame}}{For a fit, a row for each estimate: \code{measure}, \code{level},
    \code{value}, \code{lower}, \code{upper}, and the \code{point} that it belongs to, counted from 0.}
  \item{\code{as.list}, \code{to_json}}{The command's JSON, parsed or as text.}
  \item{\code{coef}}{The coefficients or directions, and the tail index. With \code{by}, a row for each group.}
  \item{\code{confint}}{A matrix of limits. Those of a coefficient are normal ones from its standard
    error, and \code{NA} if it has none.}
  \item{\code{plot}}{The titles of all the figures, invisibly.}
}
}
\seealso{\code{\link{predict.tailwise}}}
\examples{
fit <- tail_risk(rivers, level = 0.99)
summary(fit)
as.data.frame(fit)
confint(fit, "quantile", level = 0.9)
print(plot(fit, which = "all"))
report(fit, tempfile(fileext = ".html"))
}
