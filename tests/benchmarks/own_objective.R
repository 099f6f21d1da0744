# The seconds that the R package takes to first reach its best score of a user's BIC, and that score.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(changepointGA))
y <- scan(arguments[1], quiet = TRUE)
n <- length(y)
sums <- c(0, cumsum(y))
total <- sum(y^2)
best <- Inf
start <- Sys.time()
bic <- function(chromosome, plen = 0, Xt) {
  m <- chromosome[1]
  ends <- c(0, chromosome[1 + seq_len(m)], n)
  squares <- total - sum(diff(sums[ends + 1])^2 / diff(ends))
  value <- n * log(squares / n) + 3 * m * log(n)
  if (is.finite(value) && value < best) {
    best <<- value
    reached <<- as.numeric(Sys.time() - start, units = "secs")
  }
  value
}
found <- cptga(ObjFunc = bic, N = n, seed = as.integer(arguments[2]), Xt = y)
cat(reached, format(best, digits = 15), "\n")
