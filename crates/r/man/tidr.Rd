\name{tidr}
\alias{tidr}
\title{What makes the tail heavier}
\description{
Finds the combinations of covariates that decide the tail index.
}
\usage{
tidr(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, vector, matrix, time series or path, as described in \link{tailwise}. It may change places with a formula.}
  \item{y}{The column of losses, the losses themselves, or a formula.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. \code{coef()} has the directions.
}
\examples{
sample <- simulate_design("tidr1", 2000)
coef(tidr(y ~ x1 + x2, sample, dim = 1))
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{x}}{Covariates, which may be numbers, text or dates: a list that may hold FIRST..LAST ranges. Required.}
  \item{\code{categorical}}{Covariates whose numbers are codes for categories.}
  \item{\code{prices}}{Treat the response as prices, and analyse the log-losses -ln(price / previous price).}
  \item{\code{lower_tail}}{Negate the response, to analyse its lower tail.}
  \item{\code{lag}}{Pair each row with the covariates of L rows earlier.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{by}}{Fit each group of this column by itself, and rank them.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{Confidence of the intervals [default: 0.95].}
  \item{\code{at}}{Estimate at each row of this table, matching columns by name [default: a few typical points].}
  \item{\code{k}}{Number of largest values, residuals or curves that make the tail [default: chosen from the data].}
  \item{\code{dim}}{Number of directions [default: chosen from the data].}
  \item{\code{bandwidth}}{With paper = TRUE: half-width of a window, with the covariates scaled to [0, 1].}
  \item{\code{inner_box}}{With paper = TRUE: the box, on the same scale, over which the criterion is averaged.}
  \item{\code{paper}}{Use the estimator exactly as published, in place of the recommended one.}
  \item{\code{sheet}}{Sheet of a workbook or file of a zip, by name or number.}
  \item{\code{encoding}}{Text encoding, such as windows-1251.}
  \item{\code{separator}}{Between cells: comma, semicolon, tab, pipe, space or none.}
  \item{\code{decimal}}{Decimal mark: point or comma.}
  \item{\code{header}}{Whether the first line names the columns.}
  \item{\code{skip}}{Lines to ignore at the top.}
  \item{\code{missing}}{A further mark for a missing value, such as -999, or none to keep what only looks like one; it takes several.}
  \item{\code{zero}}{A mark that stands for 0, such as a dash; it takes several.}
  \item{\code{date}}{Column of dates, or several such as year,month,day, or none to keep the order of the file.}
  \item{\code{date_order}}{How to read 01/02/03: dmy, mdy or ymd.}
  \item{\code{seed}}{Seed of whatever is random [default: 1].}
  \item{\code{threads}}{Threads to use; results do not depend on it [default: all cores].}
  \item{\code{progress}}{Whether a long fit shows a bar [default: if R is interactive].}
}}
