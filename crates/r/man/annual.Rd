\name{annual}
\alias{annual}
\title{A year's losses}
\description{
A year's total claims: capital and the price of treaties, gross and net of reinsurance. The setting
\code{exposure} is a path, a data frame of years and amounts, or a vector named by year.
}
\usage{
annual(data = NULL, y = NULL, ...)
}
\arguments{
  \item{data}{A data frame or a path, with a column of dates or years.}
  \item{y}{The column of claims.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}.
}
\examples{
paid <- as.data.frame(simulate_design("pareto", 1000))$y
claims <- data.frame(year = rep(2015:2024, 100), paid = paid)
policies <- data.frame(year = 2015:2025, policies = c(rep(500, 10), 600))
annual(claims, "paid", exposure = policies, layer = c(2, 5), reinstatements = 1)
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{x}}{Covariates, which may be numbers, text or dates: a list that may hold FIRST..LAST ranges.}
  \item{\code{categorical}}{Covariates whose numbers are codes for categories.}
  \item{\code{where}}{Keep only the rows with this value; it takes several conditions.}
  \item{\code{by}}{Fit each group of this column by itself, and rank them.}
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{confidence}}{Confidence of the intervals [default: 0.95].}
  \item{\code{at}}{The book to price: each claim comes from any row of this table, matching columns by name.}
  \item{\code{layer}}{Part of each claim that is ceded, or FROM.. without a limit; it takes several.}
  \item{\code{annual_deductible}}{What is not paid of a year's total in a layer; one value, or one for each layer [default: 0].}
  \item{\code{annual_limit}}{The most that a layer pays in a year; one value, or one for each layer [default: none].}
  \item{\code{reinstatements}}{Times that a layer is renewed in a year; one value, or one for each layer [default: free and unlimited].}
  \item{\code{reinstatement_rate}}{Share of the premium that a whole renewal costs; one value, or one for each layer [default: 1].}
  \item{\code{limit}}{Policy limit of every row: a value that reaches it hides a larger loss.}
  \item{\code{limit_column}}{Column of policy limits; an empty one means none.}
  \item{\code{deductible}}{Deductible or reporting threshold of every row: smaller losses are never seen.}
  \item{\code{deductible_column}}{Column of deductibles; an empty one means none.}
  \item{\code{inflation}}{Bring claims, limits and deductibles to today's money at this yearly rate, such as 0.05, or auto to estimate it.}
  \item{\code{exposure}}{Each year and its amount of business are in this table, whose last row is the year being priced [default: all alike].}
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
