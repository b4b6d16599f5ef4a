\name{simulate_design}
\alias{simulate_design}
\title{Draw data whose true risk is known}
\description{
This is the command \code{simulate}, under a name that leaves \code{\link[stats]{simulate}} alone.
The sample depends on \code{seed}, and not on \code{\link{set.seed}}.
}
\usage{
simulate_design(design, n, ...)
}
\arguments{
  \item{design}{What to draw from. See below.}
  \item{n}{The number of rows.}
  \item{...}{Settings, by name. See below.}
}
\value{
A \link[=tailwise-results]{result}. It prints the truth. \code{as.data.frame()} has the sample, and any command takes it as its data.
}
\examples{
sample <- simulate_design("garch", 2000, seed = 7)
sample
head(as.data.frame(sample))
}
% tools/document.R writes the rest from the library's list of settings.
\section{Settings}{\describe{
  \item{\code{level}}{Level of the risk measures; it takes several [default: 0.995].}
  \item{\code{design}}{What to draw from; the response is always the column y. One of \code{"pareto"}, \code{"frechet"}, \code{"burr"}, \code{"symmetric-burr"}, \code{"student"}, \code{"linear"}, \code{"single-index"}, \code{"arma"}, \code{"garch"}, \code{"arma-garch"}, \code{"fepls"}, \code{"tidr1"}, \code{"tidr2"}, \code{"tidr3"}, \code{"tidr4"}, \code{"cmes"}. Required.}
  \item{\code{n}}{Number of rows. Required.}
  \item{\code{tail_index}}{Tail index of the response or its noise; not for the tidr and cmes designs [default: 0.25].}
  \item{\code{columns}}{Number of covariates of a tidr design [default: 4], or of points on a curve [default: 101].}
  \item{\code{seed}}{Seed of whatever is random [default: 1].}
  \item{\code{threads}}{Threads to use; results do not depend on it [default: all cores].}
  \item{\code{progress}}{Whether a long fit shows a bar [default: if R is interactive].}
}}
