package solve

import (
	"math"
	"slices"

	"crslp/solve/internal/stages"
)

// The rows that join stations: within a phase by quotas, and between phases by what they keep.

// link ties a phase's stations to those of an earlier one. Its two kinds of row are for being built, and for the size.
type link struct {
	earlier      int
	sense        string
	built, sized string
}

// linksOf lists a phase's: it keeps what its parent built, and builds the same as the first of its group.
func (m mpsWriter) linksOf(phase int) (links []link) {
	stage := m.stages[phase]
	if stage.Parent != stages.Root {
		links = append(links, link{stage.Parent, "G", "keep", "grow"})
	}
	first := slices.IndexFunc(m.stages, func(other stages.Stage) bool { return other.Group == stage.Group })
	if stage.Group != 0 && first < phase {
		links = append(links, link{first, "E", "same", "alike"})
	}
	return links
}

func (m mpsWriter) linkRows(v int) {
	for _, l := range m.linksOf(m.phase) {
		m.line(" " + l.sense + " " + m.name(l.built, v))
		m.line(" " + l.sense + " " + m.name(l.sized, v))
	}
}

// nest makes a column of station v count towards the links of its own phase, and against those of later ones.
func (m mpsWriter) nest(column string, kindOf func(link) string, v int, value float64) {
	for phase := m.phase; phase < len(m.stages); phase++ {
		owner := m
		owner.phase = phase
		for _, l := range m.linksOf(phase) {
			switch m.phase {
			case phase:
				m.entry(column, owner.name(kindOf(l), v), value)
			case l.earlier:
				m.entry(column, owner.name(kindOf(l), v), -value)
			}
		}
	}
}

// quotaSide is a row for one of a quota's two limits.
type quotaSide struct {
	sense, name string
	limit       float64
}

func (m mpsWriter) sidesOf(quota int) []quotaSide {
	q := &m.p.Quotas[quota]
	sides := []quotaSide{{"G", m.name("least", quota), q.Least}}
	if !math.IsInf(q.Most, 1) {
		sides = append(sides, quotaSide{"L", m.name("most", quota), q.Most})
	}
	return sides
}

func (m mpsWriter) eachQuotaSide(visit func(quotaSide)) {
	for quota := range m.p.Quotas {
		for _, side := range m.sidesOf(quota) {
			visit(side)
		}
	}
}

// quotaEntries lists, by station and by its size, what that adds to the quotas' rows.
func (m mpsWriter) quotaEntries() [][][]mpsEntry {
	entries := make([][][]mpsEntry, len(m.p.Stations))
	for v := range entries {
		entries[v] = make([][]mpsEntry, max(1, len(m.p.menu(v))))
	}
	for quota := range m.p.Quotas {
		for _, side := range m.sidesOf(quota) {
			for _, term := range m.p.Quotas[quota].Terms {
				for k, amount := range term.Amounts {
					entries[term.Station][k] = append(entries[term.Station][k], mpsEntry{side.name, amount})
				}
			}
		}
	}
	return entries
}
