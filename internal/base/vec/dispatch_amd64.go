//go:build !purego

package vec

import "golang.org/x/sys/cpu"

//go:generate go run -C asm . -out ../avx2_amd64.s -stubs ../avx2_amd64.go -pkg vec

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func dot(x, y []float64) float64 {
	if hasAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func sum(x []float64) float64 {
	if hasAVX2 {
		return sumAVX2(x)
	}
	return sumGo(x)
}

func maxAbs(x []float64) float64 {
	if hasAVX2 {
		return maxAbsAVX2(x)
	}
	return maxAbsGo(x)
}

func moments(x, w []float64, center float64) (first, second float64) {
	if hasAVX2 {
		return momentsAVX2(x, w, center)
	}
	return momentsGo(x, w, center)
}

func axpy(a float64, x, y []float64) {
	if hasAVX2 {
		axpyAVX2(a, x, y)
	} else {
		axpyGo(a, x, y)
	}
}

func axpy4(dst []float64, a *[4]float64, x *[4][]float64) {
	if hasAVX2 {
		axpy4AVX2(dst, a, x)
	} else {
		axpy4Go(dst, a, x)
	}
}

func mul(dst, x, y []float64) {
	if hasAVX2 {
		mulAVX2(dst, x, y)
	} else {
		mulGo(dst, x, y)
	}
}

func rescale(dst, x []float64, center, factor float64) {
	if hasAVX2 {
		rescaleAVX2(dst, x, center, factor)
	} else {
		rescaleGo(dst, x, center, factor)
	}
}

func residual(dst, y, fitted, w []float64) {
	if hasAVX2 {
		residualAVX2(dst, y, fitted, w)
	} else {
		residualGo(dst, y, fitted, w)
	}
}

func exp(dst, x []float64) {
	if hasAVX2 {
		expAVX2(dst, x)
	} else {
		expGo(dst, x)
	}
}

func logistic(dst, x []float64) {
	if hasAVX2 {
		logisticAVX2(dst, x)
	} else {
		logisticGo(dst, x)
	}
}

func logLoss(y, logOdds []float64) float64 {
	if hasAVX2 {
		return logLossAVX2(y, logOdds)
	}
	return logLossGo(y, logOdds)
}

func weightedLogLoss(y, logOdds, w []float64) float64 {
	if hasAVX2 {
		return weightedLogLossAVX2(y, logOdds, w)
	}
	return weightedLogLossGo(y, logOdds, w)
}

func dots1x4(dst *[4]float64, x []float64, b *[4][]float64) {
	if hasAVX2 {
		dots1x4AVX2(dst, x, b)
	} else {
		dots1x4Go(dst, x, b)
	}
}

func dots3x4(dst *[3][4]float64, a *[3][]float64, b *[4][]float64) {
	if hasAVX2 {
		dots3x4AVX2(dst, a, b)
	} else {
		dots3x4Go(dst, a, b)
	}
}
