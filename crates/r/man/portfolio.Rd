\name{portfolio}
\alias{portfolio}
\title{The risk of a book of positions}
\description{
The next period's risk of each book, each position's part in it, and its loss under a shock.
\code{positions} is a data frame or a path, or a named vector of the money in each column.
}
\usage{
portfolio(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, matrix, time series or path, as described in \link{tailwise}.}
  \item{y}{The column of prices, if the table is long.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}.
}
\examples{
book <- c(DAX = 1e6, SMI = 5e5, FTSE = -8e5)
portfolio(EuStockMarkets, positions = book, prices = TRUE, shock = c(CAC = -0.05))
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{positions}}{The books: a column that names the positions, and for each book a column of the money in them. Required.}
  \item{\code{prices}}{Treat the columns as prices; without it they are losses per unit held.}
  \item{\code{lower_tail}}{Negate the columns, as they are returns and not losses.}
  \item{\code{by}}{Column of tickers in a long table [default: found by its name].}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{Confidence of the intervals [default: 0.95].}
  \item{\code{horizon}}{Forecast the total loss over H periods of a series.}
  \item{\code{shock}}{Each book's loss when columns have these returns, such as SP500=-0.1; it takes several.}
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
