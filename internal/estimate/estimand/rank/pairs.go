package rank

import (
	"slices"

	"drss/internal/base/vec"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
)

const differenceName = "difference"

// A comparison sets the groups against each other.
type comparison interface {
	// difference is group a less group b. Its error is the sum of the parts, if any are given.
	difference(a, b int) (p inference.Parameter, parts []survey.Linear)
	// ranks gives each group that has a standard error its range among those, the largest first.
	ranks(level float64) []inference.Range
	// standing is greater for a larger group.
	standing(group int) float64
}

// ofOwnRows compares the groups' means as they are.
type ofOwnRows struct {
	solver *estimand.Solver
	means  []inference.Parameter
	joint  inference.Joint
	usable []int // the groups of joint
}

func (c ofOwnRows) difference(a, b int) (inference.Parameter, []survey.Linear) {
	s, p := c.solver, inference.Point(differenceName, c.means[a].Value-c.means[b].Value)
	if i, j := slices.Index(c.usable, a), slices.Index(c.usable, b); i >= 0 && j >= 0 {
		p = inference.Contrast(c.joint, p.Name, inference.Difference, c.joint.Parameters[i], c.joint.Parameters[j])
	}
	subtracted := s.Linear(0, c.means[b], s.Domains[1+b])
	subtracted.Gradient = slices.Clone(subtracted.Gradient)
	vec.Rescale(subtracted.Gradient, subtracted.Gradient, 0, -1)
	return p, []survey.Linear{s.Linear(0, c.means[a], s.Domains[1+a]), subtracted}
}

func (c ofOwnRows) ranks(level float64) []inference.Range { return c.joint.Ranks(level) }

func (c ofOwnRows) standing(group int) float64 { return c.means[group].Value }

// ofSharedItems compares each pair on the items that both groups have.
type ofSharedItems struct {
	items estimand.Items
	// differences holds those of the usable groups, each less every earlier one.
	differences [][]inference.Parameter
	// wins counts the groups that each exceeds, less those that exceed it.
	wins map[int]float64
}

func onSharedItems(items estimand.Items, usable []int) ofSharedItems {
	c := ofSharedItems{items, make([][]inference.Parameter, len(usable)), map[int]float64{}}
	for i, a := range usable {
		for _, b := range usable[:i] {
			p := items.Difference(differenceName, a, b)
			c.differences[i] = append(c.differences[i], p)
			if p.Value > 0 {
				c.wins[a], c.wins[b] = c.wins[a]+1, c.wins[b]-1
			} else if p.Value < 0 {
				c.wins[a], c.wins[b] = c.wins[a]-1, c.wins[b]+1
			}
		}
	}
	return c
}

func (c ofSharedItems) difference(a, b int) (inference.Parameter, []survey.Linear) {
	return c.items.Difference(differenceName, a, b), nil
}

func (c ofSharedItems) ranks(level float64) []inference.Range {
	return inference.RanksOfPairs(c.differences, level)
}

func (c ofSharedItems) standing(group int) float64 { return c.wins[group] }
