#!/usr/bin/env Rscript
# Writes reference.json: a small seeded table, and what lm, glm and glmnet make of it.
library(glmnet)
set.seed(1)
n <- 90
x <- matrix(rnorm(n * 6), n)
x[, 2] <- 0.8 * x[, 1] + 0.6 * x[, 2]
x[, 3] <- 50 + 7 * x[, 3]
x[, 4] <- as.numeric(x[, 4] > 0.4)
x[, 5] <- exp(x[, 5] / 2)
x <- round(x, 2)
group <- sample(0:2, n, replace = TRUE)
signal <- x[, 1] - 0.08 * (x[, 3] - 50) + x[, 4] + 0.3 * x[, 2]^2 - 0.5 * (group == 1)
outcomes <- list(gaussian = round(10 + 3 * (signal + rnorm(n)), 2), binomial = rbinom(n, 1, plogis(signal - 1)))
w <- round(runif(n, 0.4, 2), 1)

cases <- character()
array <- function(v) paste0("[", paste(sprintf("%.12g", v), collapse = ","), "]")
add <- function(learner, family, weighted, degree, penalty, fitted, coef = numeric()) {
  cases <<- c(cases, sprintf(
    '{"learner":"%s","binary":%s,"weighted":%s,"degree":%d,"penalty":%g,"coef":%s,"fitted":%s}',
    learner, tolower(family == "binomial"), tolower(weighted), degree, penalty, array(coef), array(fitted[1:15])
  ))
}
for (family in names(outcomes)) for (weighted in c(FALSE, TRUE)) for (degree in 1:2) {
  y <- outcomes[[family]]
  weights <- if (weighted) w else rep(1, n)
  terms <- if (degree == 1) x else cbind(x, x[, -4]^2)
  plain <- suppressWarnings(glm(y ~ terms + factor(group), family, weights = weights, epsilon = 1e-14))
  add("plain", family, weighted, degree, 0, predict(plain))
  for (learner in c("lasso", if (degree == 1) "ridge")) for (penalty in c(0.06, 0.01)) {
    fit <- glmnet(terms, y, family, weights, alpha = as.numeric(learner == "lasso"), lambda = penalty, thresh = 1e-22, maxit = 1e8)
    add(learner, family, weighted, degree, penalty, predict(fit, terms), if (degree == 1) as.numeric(coef(fit)) else numeric())
  }
}
writeLines(c(
  sprintf('{"x":[%s],', paste(apply(x, 2, array), collapse = ",\n")),
  sprintf('"%s":%s,', c("group", "w", "y", "event"), sapply(c(list(group, w), outcomes), array)),
  sprintf('"cases":[\n%s]}', paste(cases, collapse = ",\n"))
), "reference.json")
