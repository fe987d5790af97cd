package page

import (
	"regexp"
	"strings"
)

// works holds all that a methods paragraph may cite, in order: the authors as it names them, and the full citation.
var works = [][2]string{
	{"Bell and McCaffrey", "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Survey Methodology, 28, 169–181."},
	{"Binder", "Binder, D. A. (1983). On the variances of asymptotically normal estimators from complex surveys. International Statistical Review, 51, 279–292."},
	{"Breiman, 1996", "Breiman, L. (1996). Stacked regressions. Machine Learning, 24, 49–64."},
	{"Breiman, 2001", "Breiman, L. (2001). Random forests. Machine Learning, 45, 5–32."},
	{"Chen, Li and Wu", "Chen, Y., Li, P. and Wu, C. (2020). Doubly robust inference with nonprobability survey samples. Journal of the American Statistical Association, 115, 2011–2021."},
	{"Chernozhukov and others, 2018", "Chernozhukov, V., Chetverikov, D., Demirer, M., Duflo, E., Hansen, C., Newey, W. and Robins, J. (2018). Double/debiased machine learning for treatment and structural parameters. The Econometrics Journal, 21, C1–C68."},
	{"Chernozhukov and others, 2022", "Chernozhukov, V., Cinelli, C., Newey, W., Sharma, A. and Syrgkanis, V. (2022). Long story short: omitted variable bias in causal machine learning. NBER Working Paper 30302."},
	{"Friedman", "Friedman, J. H. (2001). Greedy function approximation: a gradient boosting machine. The Annals of Statistics, 29, 1189–1232."},
	{"Hesterberg", "Hesterberg, T. (1995). Weighted average importance sampling and defensive mixture distributions. Technometrics, 37, 185–194."},
	{"Hoerl and Kennard", "Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: biased estimation for nonorthogonal problems. Technometrics, 12, 55–67."},
	{"Horvitz and Thompson", "Horvitz, D. G. and Thompson, D. J. (1952). A generalization of sampling without replacement from a finite universe. Journal of the American Statistical Association, 47, 663–685."},
	{"Hothorn, Bretz and Westfall", "Hothorn, T., Bretz, F. and Westfall, P. (2008). Simultaneous inference in general parametric models. Biometrical Journal, 50, 346–363."},
	{"Johnson", "Johnson, N. J. (1978). Modified t tests and confidence intervals for asymmetrical populations. Journal of the American Statistical Association, 73, 536–544."},
	{"Li, Morgan and Zaslavsky", "Li, F., Morgan, K. L. and Zaslavsky, A. M. (2018). Balancing covariates via propensity score weighting. Journal of the American Statistical Association, 113, 390–400."},
	{"Little", "Little, R. J. A. (1993). Pattern-mixture models for multivariate incomplete data. Journal of the American Statistical Association, 88, 125–134."},
	{"Mogstad, Romano", "Mogstad, M., Romano, J. P., Shaikh, A. M. and Wilhelm, D. (2024). Inference for ranks with applications to mobility across neighbourhoods and academic achievement across countries. The Review of Economic Studies, 91, 476–518."},
	{"Newcombe", "Newcombe, R. G. (2011). Propagating imprecision: combining confidence intervals from independent sources. Communications in Statistics: Theory and Methods."},
	{"Neyman", "Neyman, J. (1934). On the two different aspects of the representative method. Journal of the Royal Statistical Society, 97, 558–625."},
	{"Semenova and Chernozhukov", "Semenova, V. and Chernozhukov, V. (2021). Debiased machine learning of conditional average treatment effects and other causal functions. The Econometrics Journal, 24, 264–289."},
	{"Tibshirani", "Tibshirani, R. (1996). Regression shrinkage and selection via the lasso. Journal of the Royal Statistical Society, Series B, 58, 267–288."},
	{"Wilson", "Wilson, E. B. (1927). Probable inference, the law of succession, and statistical inference. Journal of the American Statistical Association, 22, 209–212."},
	{"Woodruff", "Woodruff, R. S. (1952). Confidence intervals for medians and other position measures. Journal of the American Statistical Association, 47, 635–646."},
	{"Wu and Sitter", "Wu, C. and Sitter, R. R. (2001). A model-calibration approach to using complete auxiliary information from survey data. Journal of the American Statistical Association, 96, 185–193."},
	{"Zhang, Chakrabortty and Bradic", "Zhang, Y., Chakrabortty, A. and Bradic, J. (2023). Double robust semi-supervised inference for the mean: selection bias under MAR labeling with decaying overlap. Information and Inference, 12, 2066–2159. doi:10.1093/imaiai/iaad021"},
	{"Zou and Donner", "Zou, G. Y. and Donner, A. (2008). Construction of confidence limits about effect measures: a general approach. Statistics in Medicine, 27, 1693–1702."},
}

// usersText matches the names in quotation marks, which cite nothing.
var usersText = regexp.MustCompile(`“[^”]*”`)

// citations lists the works that a paragraph cites.
func citations(paragraph string) (list []string) {
	ours := usersText.ReplaceAllString(paragraph, "")
	for _, work := range works {
		if strings.Contains(ours, work[0]) {
			list = append(list, work[1])
		}
	}
	return list
}
