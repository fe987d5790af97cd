//go:build !amd64 || purego

package vec

func dot(x, y []float64) float64 { return dotGo(x, y) }

func sum(x []float64) float64 { return sumGo(x) }

func maxAbs(x []float64) float64 { return maxAbsGo(x) }

func moments(x, w []float64, center float64) (first, second float64) { return momentsGo(x, w, center) }

func axpy(a float64, x, y []float64) { axpyGo(a, x, y) }

func axpy4(dst []float64, a *[4]float64, x *[4][]float64) { axpy4Go(dst, a, x) }

func mul(dst, x, y []float64) { mulGo(dst, x, y) }

func rescale(dst, x []float64, center, factor float64) { rescaleGo(dst, x, center, factor) }

func residual(dst, y, fitted, w []float64) { residualGo(dst, y, fitted, w) }

func exp(dst, x []float64) { expGo(dst, x) }

func logistic(dst, x []float64) { logisticGo(dst, x) }

func logLoss(y, logOdds []float64) float64 { return logLossGo(y, logOdds) }

func weightedLogLoss(y, logOdds, w []float64) float64 { return weightedLogLossGo(y, logOdds, w) }

func dots1x4(dst *[4]float64, x []float64, b *[4][]float64) { dots1x4Go(dst, x, b) }

func dots3x4(dst *[3][4]float64, a *[3][]float64, b *[4][]float64) { dots3x4Go(dst, a, b) }
