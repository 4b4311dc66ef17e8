# Prints the seconds that abc takes for one threshold, on the simulations in an isard results file.
suppressMessages(library(abc))
file <- ncdf4::nc_open(commandArgs(trailingOnly = TRUE)[1])
parameters <- t(ncdf4::ncvar_get(file, "simulations/parameters"))
statistics <- t(ncdf4::ncvar_get(file, "simulations/statistics"))
observed <- as.vector(ncdf4::ncvar_get(file, "observed_data/value"))
cat(system.time(suppressWarnings(abc(observed, parameters, statistics, tol = 0.01, method = "rejection")))[["elapsed"]])
