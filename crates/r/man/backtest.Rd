\name{backtest}
\alias{backtest}
\title{Judge rolling forecasts}
\description{
Forecasts each value of a series from a window of those before it, and tests the forecasts.
}
\usage{
backtest(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, vector, matrix, time series or path, as described in \link{tailwise}. It may change places with a formula.}
  \item{y}{The column of losses or prices, or a formula.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. \code{as.data.frame()} has each forecast beside its outcome, and \code{as.list()} the tests.
}
\examples{
test <- backtest(EuStockMarkets, y = "DAX", prices = TRUE, model = "garch",
                 window = 1000, refit_every = 100, level = 0.99)
test
head(as.data.frame(test))
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{x}}{Covariates, which may be numbers, text or dates: a list that may hold FIRST..LAST ranges.}
  \item{\code{prices}}{Treat the response as prices, and analyse the log-losses -ln(price / previous price).}
  \item{\code{lower_tail}}{Negate the response, to analyse its lower tail.}
  \item{\code{positions}}{Forecast the losses of these books: a column that names the positions, and a column of money for each book.}
  \item{\code{lag}}{Pair each row with the covariates of L rows earlier.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{by}}{Fit each group of this column by itself, and rank them.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{A test fails if its p-value is below 1 - C [default: 0.95].}
  \item{\code{horizon}}{Forecast the total loss over H periods of a series.}
  \item{\code{model}}{A model that is not a regression, or a list of them to compare. One of \code{"constant"}, \code{"linear"}, \code{"single-index"}, \code{"arma"}, \code{"garch"}, \code{"arma-garch"}, \code{"gjr"}, \code{"auto"}.}
  \item{\code{window}}{Number of past values behind each forecast. Required.}
  \item{\code{refit_every}}{Refit only every so many steps, and run the filter on in between [default: 1].}
  \item{\code{order}}{Orders: AR,MA lags for arma and arma-garch; lagged squares,variances for garch [default: 1,1].}
  \item{\code{garch_order}}{Orders of the variance of arma-garch [default: 1,1].}
  \item{\code{laplace}}{Fit the variance by Laplace quasi-likelihood, which is steadier on very heavy tails.}
  \item{\code{tail}}{The law that carries the tail beyond the data [default: auto]. One of \code{"auto"}, \code{"heavy"}, \code{"gpd"}.}
  \item{\code{threshold}}{Value above which the tail starts, among the residuals if there is a model [default: chosen from the data].}
  \item{\code{k}}{Number of largest values, residuals or curves that make the tail [default: chosen from the data].}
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
