"""Members working together: layout, loads, solvers and prediction."""
