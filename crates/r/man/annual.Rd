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
