package scan

import (
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
)

// findFolds gives each row its folds, and returns how many rows are not in the sample.
func (b *Block) findFolds() (fresh int) {
	folding, source, settings := &b.Model.Folding, b.Source, &b.Setup.Settings
	next, hash := folding.KeptFrom(source.Part, source.First), dataset.PartHash(settings.Seed, source.Part)
	for repeat := range b.Folds {
		b.Folds[repeat] = num.Resize(b.Folds[repeat], b.Len())
	}
	for i := range b.Len() {
		row := source.First + int64(b.reader.BlockRow(i))
		var fold uint8
		var like int32
		b.KeptAt[i] = dataset.None
		if next < len(folding.Row) && folding.Row[next] == row && int(folding.Part[next]) == source.Part {
			b.KeptAt[i], like = int32(next), int32(next)
			next++
		} else {
			fresh++
			fold, like = b.unsampledFold(i, dataset.RowHash(hash, row))
		}
		for repeat, folds := range b.Folds {
			folds[i] = fold
			if like != dataset.None {
				folds[i] = folding.Kept[repeat][like]
			}
		}
	}
	return fresh
}

// unsampledFold gives the fold of a row that is not in the sample. If like is not None, the row
// instead takes the folds of that sampled row, which is in its cluster.
func (b *Block) unsampledFold(i int, rowHash uint64) (fold uint8, like int32) {
	folding, settings := &b.Model.Folding, &b.Setup.Settings
	if settings.FoldColumn != "" {
		return uint8(b.Fold[i]), dataset.None
	}
	if folding.Clusters == nil || b.OffFrame(i) {
		return folding.HashedFold(settings.Seed, rowHash), dataset.None
	}
	if at, seen := slices.BinarySearch(folding.Clusters, b.Cluster[i]); seen {
		return 0, folding.ClusterRow[at]
	}
	return folding.HashedFold(settings.Seed, b.Cluster[i]), dataset.None
}

// A prediction is a nuisance's, by repeat and row.
type prediction struct {
	*crossfit.Nuisance
	links [][]float64
}

// lookUp gives the sample's rows the predictions that they got in the fit. It lists those of all
// outcomes, each once.
func (b *Block) lookUp() (all []prediction) {
	for outcome := range 1 + len(b.Others) {
		own := b.Of(outcome)
		own.Links = slices.Clone(b.Links[:own.Model.Shared])
		for n := own.Model.Shared; n < len(own.Model.Nuisances); n++ {
			next := prediction{Nuisance: &own.Model.Nuisances[n]}
			for _, kept := range next.Kept {
				link := b.Vector()
				for i, at := range b.KeptAt {
					if at != dataset.None {
						link[i] = kept[at]
					}
				}
				next.links = append(next.links, link)
			}
			own.Links, all = append(own.Links, next.links), append(all, next)
		}
	}
	return all
}

// predict computes the predictions of the other rows, fold by fold.
func (b *Block) predict(x *models.Frame, all []prediction) {
	covariates := len(x.Features)
	x = crossfit.AddStrata(x, b.Stratum, max(1, len(b.Setup.Coding.Strata.Keys)))
	buffer, rows := b.Vector(), make([]int32, 0, b.Len())
	for fold := range b.Model.Folding.Count {
		for repeat, folds := range b.Folds {
			// Without clusters, such a row has one fold in all repeats.
			if repeat == 0 || b.Model.Folding.Clusters != nil {
				rows = rows[:0]
				for i, own := range folds {
					if int(own) == fold && b.KeptAt[i] == dataset.None {
						rows = append(rows, int32(i))
					}
				}
				x.SubsetInto(&b.subset, rows)
			}
			if len(rows) == 0 {
				continue
			}
			for _, nuisance := range all {
				frame := b.subset
				if repeat >= len(nuisance.Models) {
					continue
				}
				frame.Features = frame.Features[:nuisance.Features:nuisance.Features]
				if nuisance.WithStrata {
					frame.Features = append(frame.Features, b.subset.Features[covariates])
				}
				nuisance.Models[repeat][fold].Predict(&frame, buffer[:len(rows)])
				models.Scatter(nuisance.links[repeat], rows, buffer)
			}
		}
	}
}
