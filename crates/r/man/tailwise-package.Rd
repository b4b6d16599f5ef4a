\name{tailwise-package}
\alias{tailwise-package}
\alias{tailwise}
\docType{package}
\title{Conditional extreme risk}
\description{
How bad does the rare outcome get, given what is known today? Start with \code{\link{risk}}. Each
command of Tailwise is a function here, and its flags are arguments.
}
\section{Data}{
Data may be a data frame, a named list, a vector, a matrix, a \code{ts}, \code{zoo} or \code{xts}
series, the path of a file, or the result of \code{\link{simulate_design}} or \code{\link{curves}}.

\code{NA} is missing. A factor is a category, even if its labels are numbers. Dates come from a
\code{Date} or \code{POSIXct} column, from the index of a series, or from row names such as
\code{2024-01-31}. A \code{ts} has dates if it counts calendar years in whole months.

A formula may transform its variables, as in \code{log(claim) ~ log(age) + region}; the estimates are
then of the transformed response. It takes no interactions, since \code{\link{risk}} finds them.
}
\section{Conditions}{
A warning has the classes \code{tailwise_warning} and its code, such as \code{far_extrapolation}.

An error has the class \code{tailwise_error}, and one of \code{tailwise_setting_error},
\code{tailwise_data_error}, \code{tailwise_fit_error}, \code{tailwise_file_error},
\code{tailwise_model_file_error} and \code{tailwise_internal_error}. Its \code{keyword} names the
argument that is wrong, or that mends the fault.
}
\examples{
tryCatch(tail_risk(rivers, level = 0.01), low_level = conditionMessage)
tryCatch(tail_risk(rivers, level = 99), tailwise_error = function(error) error$keyword)
}
