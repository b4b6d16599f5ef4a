//! A bivariate logistic design with its exact marginal expected shortfall.
