\name{predict.tailwise}
\alias{predict.tailwise}
\alias{predict.tailwise_model}
\alias{save_model}
\alias{load_model}
\title{Predict, and keep a model}
\description{
\code{predict} estimates at new rows, or for a series forecasts the value after them, without fitting
again. \code{save_model} writes a model file that \code{load_model}, Python, the command and every
later release can open.
}
\usage{
\method{predict}{tailwise}(object, newdata = NULL, ..., type = c("table", "result"))
\method{predict}{tailwise_model}(object, newdata = NULL, ..., type = c("table", "result"))
save_model(object, file)
load_model(file)
}
\arguments{
  \item{object}{A result, or a model from \code{load_model}.}
  \item{newdata}{The points, or the later values of a series, with columns matched by name. By default,
    the points of the result's own estimates. A model file holds no formula, so it needs a column
    \code{log(age)} under that name.}
  \item{...}{Settings, by name. See below.}
  \item{type}{Whether to return only the data frame of estimates, or a whole result. The result of a
    series has seen \code{newdata}, and carries on from it.}
  \item{file}{The path of a model file.}
}
\value{
\code{predict} returns a data frame or a \link[=tailwise-results]{result}. Its \code{point} is the row
of \code{newdata}, counted from 0. \code{save_model} returns \code{object} invisibly.
}
\examples{
prices <- as.numeric(EuStockMarkets[, "DAX"])
fit <- expectile(head(prices, -10), prices = TRUE, model = "garch")
file <- tempfile(fileext = ".json")
save_model(fit, file)
predict(load_model(file), tail(prices, 10), level = 0.99)
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: as when fitted].}
  \item{\code{confidence}}{Confidence of the intervals [default: as when fitted].}
  \item{\code{layer}}{Expected payment of this layer, or of FROM.. without a limit; it takes several.}
  \item{\code{annual_deductible}}{What is not paid of a year's total in a layer; one value, or one for each layer [default: 0].}
  \item{\code{annual_limit}}{The most that a layer pays in a year; one value, or one for each layer [default: none].}
  \item{\code{reinstatements}}{Times that a layer is renewed in a year; one value, or one for each layer [default: free and unlimited].}
  \item{\code{reinstatement_rate}}{Share of the premium that a whole renewal costs; one value, or one for each layer [default: 1].}
  \item{\code{exceeds}}{Probability of exceeding this value; it takes several.}
  \item{\code{return_period}}{Level exceeded once in so many years; it takes several.}
  \item{\code{per_year}}{Rows of the whole table in a year, in place of the count from its dates.}
  \item{\code{horizon}}{Forecast the total loss over H periods of a series.}
  \item{\code{measure}}{Give only the quantile, expectile or shortfall at each level; a quantile alone is the quickest.}
  \item{\code{draws}}{Draw N values from the fitted law at each point; they take the place of the estimates in the table.}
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
