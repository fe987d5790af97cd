# Prints ranger's out-of-fold predictions for a file of fold, outcome and features.
split <- as.matrix(data.table::fread(commandArgs(TRUE)[1], header = FALSE))
fold <- split[, 1]
y <- split[, 2]
x <- split[, -(1:2)]
binary <- all(y %in% 0:1)
options <- if (binary) list(min.node.size = 200, sample.fraction = 0.1) else list(mtry = 7)

predictions <- numeric(length(y))
for (k in unique(fold)) {
  held <- fold == k
  common <- list(x = x[!held, ], y = y[!held], num.trees = 200, oob.error = FALSE, verbose = FALSE, seed = 1)
  predictions[held] <- predict(do.call(ranger::ranger, c(common, options)), x[held, ], verbose = FALSE)$predictions
}
# A chance of 0 would make the log loss infinite.
if (binary) predictions <- pmax(predictions, 1e-4)
writeLines(sprintf("%.10g", predictions))
