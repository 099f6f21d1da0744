# Seconds and generations of one search by the R package, on the series in a file.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(changepointGA))
y <- scan(arguments[1], quiet = TRUE)
search <- get(arguments[2])
seconds <- system.time(
  found <- search(
    ObjFunc = arima_bic, N = length(y), popSize = 100, seed = as.integer(arguments[3]),
    XMat = matrix(1, length(y)), Xt = y
  )
)[["elapsed"]]
cat(seconds, found@count, "\n")
