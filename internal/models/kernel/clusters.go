package kernel

import (
	"drss/internal/base/vec"
	"drss/internal/models"
)

// clusterRows lists each cluster's rows. It is nil where rows are left out one
// by one: with no clusters, clusters of one row, or a single cluster.
func clusterRows(clusters []int32) [][]int32 {
	var rows [][]int32
	place := map[int32]int{}
	for i, id := range clusters {
		at, ok := place[id]
		if !ok {
			at, place[id], rows = len(rows), len(rows), append(rows, nil)
		}
		rows[at] = append(rows[at], int32(i))
	}
	if len(rows) == 1 || len(rows) == len(clusters) {
		return nil
	}
	return rows
}

// solveCluster replaces a cluster's residuals r by (I − H)⁻¹r, where H is the
// cluster's block of the hat matrix: its residuals in a fit without it. finish
// turns the product VVᵀx, over the cluster's rows of v, into (I − H)x. Conjugate
// gradients never form the block, which for a large cluster would not fit.
func solveCluster(residuals []float64, rows []int32, v matrix, finish func(product, x []float64)) {
	const tolerance, mostSteps = 1e-10, 200
	rest, direction := models.Gather(residuals, rows), models.Gather(residuals, rows)
	answer, product, inner := make([]float64, len(rows)), make([]float64, len(rows)), make([]float64, v.cols)
	size := vec.Dot(rest, rest)
	for step, enough := 0, tolerance*size; step < mostSteps && size > enough; step++ {
		clear(inner)
		for k, row := range rows {
			vec.Axpy(direction[k], v.row(int(row)), inner)
		}
		for k, row := range rows {
			product[k] = vec.Dot(v.row(int(row)), inner)
		}
		finish(product, direction)
		length := size / vec.Dot(direction, product)
		vec.Axpy(length, direction, answer)
		vec.Axpy(-length, product, rest)
		before := size
		size = vec.Dot(rest, rest)
		scaleBy(direction, size/before)
		vec.Axpy(1, rest, direction)
	}
	for k, row := range rows {
		residuals[row] = answer[k]
	}
}
