\name{risk}
\alias{risk}
\title{Risk given covariates or a series' past}
\description{
The best estimate of extreme risk, with no method to choose. The candidate models are scored on
held-out rows, and then picked or averaged. With no covariates and no series it is \code{\link{tail_risk}}.
}
\usage{
risk(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame, vector, matrix, time series or path, as described in \link{tailwise}. It may change places with a formula.}
  \item{y}{The column of losses, the losses themselves, or a formula such as \code{claim ~ age + region}.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. \code{as.list()} has the ranking of the models and the importance of the covariates.
}
\examples{
policies <- as.data.frame(simulate_design("linear", 3000))
fit <- risk(y ~ x1 + x2 + x3 + x4, data = policies, level = 0.99)
fit
predict(fit, policies[1:2, ])
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{x}}{Covariates, which may be numbers, text or dates: a list that may hold FIRST..LAST ranges.}
  \item{\code{categorical}}{Covariates whose numbers are codes for categories.}
  \item{\code{prices}}{Treat the response as prices, and analyse the log-losses -ln(price / previous price).}
  \item{\code{lower_tail}}{Negate the response, to analyse its lower tail.}
  \item{\code{low}}{Small values are the bad ones; questions and answers keep the sign of the data.}
  \item{\code{lag}}{Pair each row with the covariates of L rows earlier.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{by}}{Fit each group of this column by itself, and rank them.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{Confidence of the intervals [default: 0.95].}
  \item{\code{at}}{Estimate at each row of this table, matching columns by name [default: a few typical points].}
  \item{\code{against}}{Compare each point with the one row of this table: the ratio of chances, and the change in return levels.}
  \item{\code{layer}}{Expected payment of this layer, or of FROM.. without a limit; it takes several.}
  \item{\code{exceeds}}{Probability of exceeding this value; it takes several.}
  \item{\code{return_period}}{Level exceeded once in so many years; it takes several.}
  \item{\code{per_year}}{Rows of the whole table in a year, in place of the count from its dates.}
  \item{\code{horizon}}{Forecast the total loss over H periods of a series.}
  \item{\code{limit}}{Policy limit of every row: a value that reaches it hides a larger loss.}
  \item{\code{limit_column}}{Column of policy limits; an empty one means none.}
  \item{\code{deductible}}{Deductible or reporting threshold of every row: smaller losses are never seen.}
  \item{\code{deductible_column}}{Column of deductibles; an empty one means none.}
  \item{\code{inflation}}{Bring claims, limits and deductibles to today's money at this yearly rate, such as 0.05, or auto to estimate it.}
  \item{\code{exposure}}{Each year and its amount of business are in this table, whose last row is the year being priced [default: all alike].}
  \item{\code{maxima}}{Fit yearly maxima: the rows themselves, or each year's largest of daily or monthly rows.}
  \item{\code{minima}}{Fit yearly minima, in the sign of the data.}
  \item{\code{year_starts}}{Month in which a year of maxima or minima starts, from 1 to 12 [default: 1].}
  \item{\code{duration}}{Take each year's extreme of the running mean of N rows [default: 1].}
  \item{\code{tail}}{The law that carries the tail beyond the data [default: auto]. One of \code{"auto"}, \code{"heavy"}, \code{"gpd"}.}
  \item{\code{threshold}}{Value above which the tail starts, among the residuals if there is a model [default: chosen from the data].}
  \item{\code{k}}{Number of largest values, residuals or curves that make the tail [default: chosen from the data].}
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
