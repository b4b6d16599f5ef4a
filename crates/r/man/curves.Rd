\name{curves}
\alias{curves}
\title{Cut intraday prices into curves}
\description{
Cuts prices into blocks, and pairs the curve of returns in each with the largest move in the next.
}
\usage{
curves(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, vector, matrix, time series or path, as described in \link{tailwise}. It may change places with a formula.}
  \item{y}{The column of prices whose move is the response, or a formula.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. It can be passed to \code{\link{fepls}} as its data.
}
\examples{
pairs <- curves(EuStockMarkets, y = "DAX", x = "FTSE", block = 5)
head(as.data.frame(pairs))
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{x}}{Column of prices whose log-returns over a block make a curve. Required.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{block}}{Length of a block: a span of the clock such as 1d or 4h, or a number of rows. Required.}
  \item{\code{absolute}}{Make the curves of absolute returns.}
  \item{\code{gap}}{Blocks to leave out between pairs, to weaken their dependence [default: 0].}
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
