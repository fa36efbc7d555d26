package stages

import "slices"

// order says, for two stages, whether the second must have at least the stations of the first. It holds for a stage and itself.
type order [][]bool

// orderAmong follows the parents of some stages and, if asked, their groups.
func orderAmong(stages []Stage, among []int, byGroups bool) order {
	o := make(order, len(stages))
	for i := range o {
		o[i] = make([]bool, len(stages))
	}
	for _, i := range among {
		for _, j := range among {
			areGrouped := byGroups && stages[i].Group != 0 && stages[i].Group == stages[j].Group
			o[i][j] = i == j || stages[j].Parent == i || areGrouped
		}
	}
	for _, via := range among {
		for _, i := range among {
			for _, j := range among {
				o[i][j] = o[i][j] || (o[i][via] && o[via][j])
			}
		}
	}
	return o
}

// isKeptBy reports that a stage's stations must all be in another.
func (o order) isKeptBy(stage, other int) bool { return o[stage][other] }

// areTwins reports that two different stages must build the same.
func (o order) areTwins(a, b int) bool { return a != b && o[a][b] && o[b][a] }

func (s *search[R]) hasTwin(stage int) bool {
	return slices.ContainsFunc(s.planned, func(other int) bool { return s.areTwins(stage, other) })
}

// lineages lists the planned stages by the root that they descend from.
func (s *search[R]) lineages() (lineages [][]int) {
	lineageOf := make([]int, len(s.Free))
	for _, i := range s.planned {
		if s.parent(i) == Root {
			lineageOf[i] = len(lineages)
			lineages = append(lineages, nil)
		} else {
			lineageOf[i] = lineageOf[s.parent(i)]
		}
		lineages[lineageOf[i]] = append(lineages[lineageOf[i]], i)
	}
	return lineages
}
