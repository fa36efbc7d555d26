package tree

import "sync"

// Fix is the decision that a 0-1 column takes a value.
type Fix struct {
	Column int32
	Up     bool
}

func (f Fix) side() int {
	if f.Up {
		return 1
	}
	return 0
}

// Value is the column's value under the fix.
func (f Fix) Value() float64 { return float64(f.side()) }

type mean struct{ sum, count float64 }

// PseudoCosts learns how much fixing each column raises the bound. It is safe for concurrent use.
type PseudoCosts struct {
	mu      sync.Mutex
	columns [][2]mean
	overall [2]mean
}

// NewPseudoCosts knows nothing yet, and so prefers the most fractional column.
func NewPseudoCosts(columns int) *PseudoCosts {
	return &PseudoCosts{columns: make([][2]mean, columns), overall: [2]mean{{1e-3, 1e-3}, {1e-3, 1e-3}}}
}

// Learn notes the gain of fixing a column that stood at value.
func (p *PseudoCosts) Learn(fix Fix, value, gain float64) {
	distance := max(value-fix.Value(), fix.Value()-value)
	if distance < 1e-6 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, m := range []*mean{&p.columns[fix.Column][fix.side()], &p.overall[fix.side()]} {
		m.sum, m.count = m.sum+max(0, gain)/distance, m.count+1
	}
}

// Trials returns how often the less tried side of a column was seen.
func (p *PseudoCosts) Trials(column int32) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return int(min(p.columns[column][0].count, p.columns[column][1].count))
}

// Score estimates the worth of branching on a column that stands at value.
func (p *PseudoCosts) Score(column int32, value float64) float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	rate := func(side int) float64 {
		m := p.columns[column][side]
		if m.count == 0 {
			m = p.overall[side]
		}
		return m.sum / m.count
	}
	return Score(rate(0)*value, rate(1)*(1-value))
}

// Score rates a branching by the gains on its two sides.
func Score(down, up float64) float64 { return max(down, 1e-4) * max(up, 1e-4) }
