# Rscript k.R POINTS RMAX STEPS [RING]: isotropic K in the unit square, or in an anticlockwise ring.
# Each file holds f64 values: every x, then every y.
suppressMessages(library(spatstat.explore))

args <- commandArgs(trailingOnly = TRUE)
coordinates <- function(path) matrix(readBin(path, "double", file.size(path) / 8), ncol = 2)
xy <- coordinates(args[1])
radii <- seq(0, as.numeric(args[2]), length.out = as.integer(args[3]) + 1)
window <- if (length(args) > 3) owin(poly = coordinates(args[4]), check = FALSE) else square(1)
pattern <- ppp(xy[, 1], xy[, 2], window = window, check = FALSE)

seconds <- system.time(k <- Kest(pattern, r = radii, correction = "isotropic"))[["elapsed"]]
cat(sprintf('{"seconds": %f, "answer": [%s]}', seconds, paste(sprintf("%.17g", k$iso[-1]), collapse = ", ")))
