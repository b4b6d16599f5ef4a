//! Curves on uneven grids, their inner product, functional PCA and SIR.
