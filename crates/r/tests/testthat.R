library(testthat)
library(tailwise)

test_check("tailwise")
