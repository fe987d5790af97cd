# Makes reference.csv, and R's figures for it in figures.csv.
# Run it in this folder: Rscript reference.R
suppressMessages({library(survey); library(sandwich)})
set.seed(20)
n <- 400
d <- data.frame(x1 = round(rnorm(n), 3), x2 = round(rnorm(n), 3), g = sample(c("a", "b", "c"), n, TRUE))
d$site <- sample(25, n, TRUE, prob = 1:25)
d$w <- round(exp(rnorm(n, 3, 0.5)), 1)
d$fold <- sample(rep(1:4, n / 4))
d$stratum <- rbinom(n, 1, plogis(d$x1))
d$t <- rbinom(n, 1, plogis(-1 + 0.8 * d$x1))
d$full <- round(with(d, 5 + x1 + x2^2 + t * (1 + x2) + (g == "b") + rnorm(25)[site] + rnorm(n)), 3)
d$event <- rbinom(n, 1, plogis(-0.5 + d$x1 + 0.5 * d$t))
d$chance <- round(plogis(-0.5 + 0.7 * d$x1 - 0.5 * d$stratum), 3)
r <- rbinom(n, 1, d$chance)
d$y <- ifelse(r == 1, d$full, NA)
write.csv(d, "reference.csv", row.names = FALSE, quote = FALSE, na = "")

figures <- NULL
note <- function(case, key, estimate, se = NA) figures <<- rbind(figures, data.frame(case, key, estimate, se))
note_score <- function(case, key, s, influence = s) note(case, key, mean(s), sqrt(mean((influence - mean(influence))^2) / n))

# Every row labeled.
designs <- list(weights = svydesign(~1, weights = ~w, data = d), clusters = svydesign(~site, weights = ~1, data = d),
                both = svydesign(~site, weights = ~w, data = d))
for (name in names(designs)) {
  m <- svymean(~full, designs[[name]])
  note(paste("survey", name), "mean", coef(m), c(SE(m)))
  by <- svyby(~full, ~g, designs[[name]], svymean)
  note(paste("survey", name), paste("mean", by$g), coef(by), SE(by))
}
m <- svymean(~event, designs$both)
note("survey proportion", "mean", coef(m), c(SE(m)))
terms <- c("(intercept)", "x1", "g=b", "g=c")
line <- lm(full ~ x1 + g, d)
weighted <- lm(full ~ x1 + g, d, weights = w)
note("lm HC0", terms, coef(line), sqrt(diag(vcovHC(line, "HC0"))))
note("lm HC1", terms, coef(line), sqrt(diag(vcovHC(line, "HC1"))))
note("lm weights", terms, coef(weighted), sqrt(diag(vcovHC(weighted, "HC1"))))
note("lm clusters", terms, coef(line), sqrt(diag(vcovCL(line, ~site, type = "HC1"))))
at <- c(0.1, 0.333, 0.5, 0.9)
note("quantile", paste("quantile", at), quantile(d$full, at, type = 1))
note("weighted quantile", paste("quantile", at), coef(svyquantile(~full, designs$weights, at, qrule = "math")))

# Out-of-fold predictions of v from x1 and x2, learned on the given rows.
cross <- function(v, rows = TRUE, family = gaussian, formula = v ~ x1 + x2, w = rep(1, n)) {
  out <- numeric(n)
  e <- cbind(d[c("x1", "x2", "stratum")], v = v, w = w / mean(w))
  for (k in 1:4) {
    fit <- glm(formula, family, e[rows & d$fold != k, ], weights = w, control = list(epsilon = 1e-13))
    out[d$fold == k] <- predict(fit, e[d$fold == k, ], type = "response")
  }
  out
}
score <- function(m, r, p, y = d$full) m + r * (y - m) / p
logistic_term <- function(m, r, p, x = cbind(1, d$x1, d$x2)) {
  c(x %*% solve(crossprod(x, x * p * (1 - p)), colSums(r / p * (1 - p) * (m - d$full) * x))) * (r - p)
}

# The mean of y.
y <- d$full
m <- cross(y, r == 1)
p <- cross(r, family = binomial)
constant <- cross(r, formula = v ~ 1)
note_score("drss", "mean", score(m, r, p))
note_score("ss", "mean", score(m, r, constant))
note("labeled-mean", "mean", mean(y[r == 1]), sd(y[r == 1]) / sqrt(sum(r)))
note("regression", "mean", mean(m))
note("ipw", "mean", mean(r * y / p))
note("ipw-pop", "mean", weighted.mean(y, r / p))
note("ipw-nr", "mean", mean(r * y) + mean(1 - r) * weighted.mean(y, r * (1 - p) / p))
note_score("clip", "mean", score(m, r, pmax(p, 0.25)))
note_score("known", "mean", score(d$x1, r, d$chance))
note_score("known ipw", "mean", r * y / d$chance)
note_score("adjusted logistic", "mean", score(m, r, p), score(m, r, p) + logistic_term(m, r, p))
note_score("adjusted constant", "mean", score(m, r, constant), score(m, r, constant) + logistic_term(m, r, constant, matrix(1, n)))
rates <- sapply(0:1, function(j) cross(r, d$stratum == j, formula = v ~ 1))
own <- cbind(1 - d$stratum, d$stratum)
modelled <- cross(d$stratum, family = binomial)
shares <- list("stratum-rates" = own, stratified = cbind(1 - modelled, modelled))
for (name in names(shares)) {
  q <- rowSums(rates * shares[[name]])
  slope <- colMeans(r / q * shares[[name]] / q * (m - y)) / colMeans(own)
  note_score(name, "mean", score(m, r, q))
  note_score(paste("adjusted", name), "mean", score(m, r, q), score(m, r, q) + c((own * (r - rates)) %*% slope))
}
d$scored <- score(cross(y, r == 1, w = d$w), r, cross(r, family = quasibinomial, w = d$w))
by <- svyby(~scored, ~g, svydesign(~1, weights = ~w, data = d), svymean)
note("weighted groups", paste("mean", by$g), coef(by), SE(by))
scores <- lm(score(m, r, p) ~ x1 + g, d)
note("regress", terms, coef(scores), sqrt(diag(vcovHC(scores, "HC0"))))

# The effect of t.
t <- d$t
e <- cross(t, family = binomial)
m1 <- cross(y, t == 1)
m0 <- cross(y, t == 0)
s <- score(m1, t, e) - score(m0, 1 - t, 1 - e)
note_score("ate", "ate", s)
note_score("ate", "mean_treated", score(m1, t, e))
note_score("ate", "mean_control", score(m0, 1 - t, 1 - e))
note_score("adjusted ate", "ate", s, s + logistic_term(m1, t, e) - logistic_term(m0, 1 - t, 1 - e))
welch <- t.test(y[t == 1], y[t == 0])
note("welch", "ate", -diff(welch$estimate), welch$stderr)
g <- (y - m0) * (t - (1 - t) * e / (1 - e)) / mean(t)
note_score("att", "att", g, g - mean(g) * t / mean(t))
g <- (m1 - y) * (1 - t - t * (1 - e) / e) / mean(1 - t)
note_score("atc", "atc", g, g - mean(g) * (1 - t) / mean(1 - t))
arm <- function(a, e) score(cross(y, a & r == 1), a * r, e * cross(r, a, binomial))
note_score("missing outcomes", "ate", arm(t == 1, e) - arm(t == 0, 1 - e))
scores <- lm(s ~ x1 + g, d)
note("regress effect", terms, coef(scores), sqrt(diag(vcovHC(scores, "HC0"))))
s1 <- score(cross(d$event, t == 1, binomial), t, e, d$event)
s0 <- score(cross(d$event, t == 0, binomial), 1 - t, 1 - e, d$event)
ratio <- function(key, value, a, b) note_score("ratios", key, value, value * (s1 / a - s0 / b))
ratio("risk_ratio", mean(s1) / mean(s0), mean(s1), mean(s0))
ratio("odds_ratio", exp(qlogis(mean(s1)) - qlogis(mean(s0))), mean(s1) * (1 - mean(s1)), mean(s0) * (1 - mean(s0)))

# The groups g as three arms, each fitted against the largest.
largest <- names(which.max(table(d$g)))
odds <- sapply(c("a", "b", "c"), function(a) if (a == largest) rep(1, n) else exp(qlogis(cross(d$g == a, d$g %in% c(a, largest), binomial))))
arms <- sapply(c("a", "b", "c"), function(a) score(cross(y, d$g == a), d$g == a, odds[, a] / rowSums(odds)))
for (a in c("b", "c")) note_score("three arms", paste("ate", a), arms[, a] - arms[, "a"])

# Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis: the bias is at most
# sigma * nu * strength / sqrt(1 - strength).
alpha <- t / e - (1 - t) / (1 - e)
scale <- sqrt(mean((y - ifelse(t == 1, m1, m0))^2) * mean(2 * (1 / e + 1 / (1 - e)) - alpha^2))
note("sensitivity", "robustness", uniroot(function(v) abs(mean(s)) - scale * v / sqrt(1 - v), c(0, 0.99), tol = 1e-12)$root)
note("sensitivity", "low at 0.1", mean(s) - scale * 0.1 / sqrt(0.9))

write.csv(figures, "figures.csv", row.names = FALSE, quote = FALSE, na = "")
