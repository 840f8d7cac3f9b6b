# Prints the best time and the percentile limits of delta R-squared.
# Arguments: a CSV file with the response last, the reduced model's size, the resamples.
arguments <- commandArgs(trailingOnly = TRUE)
data <- as.matrix(read.csv(arguments[1]))
y <- data[, ncol(data)]
full <- cbind(1, data[, -ncol(data)])
reduced <- full[, seq_len(as.integer(arguments[2]) + 1)]

delta_r2 <- function(unused, rows) {
  response <- y[rows]
  error <- function(design) sum(.lm.fit(design[rows, ], response)$residuals^2)
  (error(reduced) - error(full)) / sum((response - mean(response))^2)
}

set.seed(1)
best <- Inf
for (run in 1:10) {
  start <- Sys.time()
  draws <- boot::boot(seq_along(y), delta_r2, R = as.integer(arguments[3]))$t
  limits <- quantile(draws, c(0.025, 0.975))
  best <- min(best, as.numeric(Sys.time() - start, units = "secs"))
}
cat(best, limits, "\n")
