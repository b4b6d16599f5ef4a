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
