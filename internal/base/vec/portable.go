package vec

import "math"

func dotGo(x, y []float64) float64 {
	var even, odd float64
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func sumGo(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func maxAbsGo(x []float64) (largest float64) {
	for _, v := range x {
		if size := math.Abs(v); size > largest {
			largest = size
		}
	}
	return largest
}

func momentsGo(x, w []float64, center float64) (first, second float64) {
	for i, v := range x {
		v -= center
		first += w[i] * v
		second += w[i] * v * v
	}
	return first, second
}

func axpyGo(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

func axpy4Go(dst []float64, a *[4]float64, x *[4][]float64) {
	x0, x1, x2, x3 := x[0], x[1], x[2], x[3]
	for i, v := range dst {
		dst[i] = v + a[0]*x0[i] + a[1]*x1[i] + a[2]*x2[i] + a[3]*x3[i]
	}
}

func mulGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

func rescaleGo(dst, x []float64, center, factor float64) {
	for i := range dst {
		dst[i] = (x[i] - center) * factor
	}
}

func residualGo(dst, y, fitted, w []float64) {
	for i := range dst {
		dst[i] = w[i] * (y[i] - fitted[i])
	}
}

func expGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Exp(x[i])
	}
}

func logisticGo(dst, x []float64) {
	for i := range dst {
		e := math.Exp(-math.Abs(x[i]))
		if x[i] < 0 {
			dst[i] = e / (1 + e)
		} else {
			dst[i] = 1 / (1 + e)
		}
	}
}

func rowLoss(y, logOdds float64) float64 {
	loss := math.Log1p(math.Exp(-math.Abs(logOdds)))
	slope := -y
	if logOdds > 0 {
		slope = 1 - y
	}
	if slope != 0 { // a sure and right prediction costs 0, not 0·∞
		loss += slope * logOdds
	}
	return loss
}

func logLossGo(y, logOdds []float64) (total float64) {
	for i, v := range y {
		total += rowLoss(v, logOdds[i])
	}
	return total
}

func weightedLogLossGo(y, logOdds, w []float64) (total float64) {
	for i, v := range y {
		total += w[i] * rowLoss(v, logOdds[i])
	}
	return total
}

func dots1x4Go(dst *[4]float64, x []float64, b *[4][]float64) {
	var s0, s1, s2, s3 float64
	b0, b1, b2, b3 := b[0], b[1], b[2], b[3]
	for i, v := range x {
		s0 += v * b0[i]
		s1 += v * b1[i]
		s2 += v * b2[i]
		s3 += v * b3[i]
	}
	*dst = [4]float64{s0, s1, s2, s3}
}

func dots3x4Go(dst *[3][4]float64, a *[3][]float64, b *[4][]float64) {
	for i, x := range a {
		dots1x4Go(&dst[i], x, b)
	}
}
