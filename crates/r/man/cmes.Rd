\name{cmes}
\alias{cmes}
\title{Marginal expected shortfall}
\description{
The mean loss of each firm when the market has an extreme loss, perhaps given covariates.
}
\usage{
cmes(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, vector, matrix, time series or path, as described in \link{tailwise}. It may change places with a formula.}
  \item{y}{The columns of losses or prices, or a formula such as \code{cbind(JPM, BAC) ~ VIX}.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. 
}
\examples{
cmes(EuStockMarkets, y = c("SMI", "CAC"), given = "DAX", prices = TRUE, level = 0.99)
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{given}}{Column whose extreme values are the stress, such as a market index. Required.}
  \item{\code{x}}{Covariates: a list that may hold FIRST..LAST ranges.}
  \item{\code{prices}}{Treat the response as prices, and analyse the log-losses -ln(price / previous price).}
  \item{\code{lower_tail}}{Negate the response, to analyse its lower tail.}
  \item{\code{lag}}{Pair each row with the covariates of L rows earlier.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{by}}{Fit each group of this column by itself, and rank them.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{Confidence of the intervals [default: 0.95].}
  \item{\code{at}}{Estimate at each row of this table, matching columns by name [default: a few typical points].}
  \item{\code{model}}{With auto, forecast the period after the last row from moving betas and volatilities. One of \code{"constant"}, \code{"linear"}, \code{"single-index"}, \code{"arma"}, \code{"garch"}, \code{"arma-garch"}, \code{"gjr"}, \code{"auto"}.}
  \item{\code{k}}{Number of largest given values to average over [default: chosen from the data].}
  \item{\code{k1}}{Number of largest responses behind the tail index [default: chosen from the data].}
  \item{\code{bandwidth}}{Radius of a window: in the covariate's unit, or in standard deviations if there are several.}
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
