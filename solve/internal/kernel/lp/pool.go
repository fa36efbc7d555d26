package lp

// Pool is the rows, or the columns, that come and go at the end of a model. It keeps what each stands for, and for
// how many solves each has been idle: a row that was slack, or a column that was out of the basis.
type Pool[Item any] struct {
	// Items is in the model's order. Only the pool's methods change its length.
	Items   []Item
	idle    []int
	model   *Model
	columns bool
}

// NewRowPool returns an empty pool. The model must get no other rows from now on.
func NewRowPool[Item any](model *Model) Pool[Item] { return Pool[Item]{model: model} }

// NewColumnPool returns an empty pool. The model must get no other columns from now on.
func NewColumnPool[Item any](model *Model) Pool[Item] { return Pool[Item]{model: model, columns: true} }

// Position returns the model's number for item i.
func (p *Pool[Item]) Position(i int) int {
	if p.columns {
		return p.model.columns - len(p.Items) + i
	}
	return p.model.rows - len(p.Items) + i
}

// AddRows puts rows into the model, one for each item.
func (p *Pool[Item]) AddRows(items []Item, rows []Row) {
	p.note(items)
	p.model.AddRows(rows)
}

// AddColumns puts columns into the model, one for each item.
func (p *Pool[Item]) AddColumns(items []Item, columns []Column) {
	p.note(items)
	p.model.AddColumns(columns)
}

func (p *Pool[Item]) note(items []Item) {
	p.Items = append(p.Items, items...)
	p.idle = append(p.idle, make([]int, len(items))...)
}

// Age counts the solve that has just ended.
func (p *Pool[Item]) Age() {
	basis := p.model.Basis()
	for i := range p.idle {
		if p.columns {
			p.count(i, !basis.Basic(p.Position(i)))
		} else {
			p.count(i, basis.Basic(p.model.columns+p.Position(i)))
		}
	}
}

func (p *Pool[Item]) count(i int, idle bool) {
	if idle {
		p.idle[i]++
	} else {
		p.idle[i] = 0
	}
}

// Refresh makes item i count as in use.
func (p *Pool[Item]) Refresh(i int) { p.idle[i] = 0 }

// Stale lists the items that have been idle for so many solves, but for those that keep, if set, holds on to.
func (p *Pool[Item]) Stale(solves int, keep func(Item) bool) (stale []int) {
	for i, item := range p.Items {
		if p.idle[i] >= solves && (keep == nil || !keep(item)) {
			stale = append(stale, i)
		}
	}
	return stale
}

// Drop takes the items of a rising list out of the model. The others keep their order.
func (p *Pool[Item]) Drop(which []int) {
	positions := make([]int32, len(which))
	for k, i := range which {
		positions[k] = int32(p.Position(i))
	}
	if p.columns {
		p.model.DeleteColumns(positions)
	} else {
		p.model.DeleteRows(positions)
	}
	kept := 0
	for i, item := range p.Items {
		if len(which) > 0 && which[0] == i {
			which = which[1:]
			continue
		}
		p.Items[kept] = item
		p.idle[kept] = p.idle[i]
		kept++
	}
	clear(p.Items[kept:])
	p.Items = p.Items[:kept]
	p.idle = p.idle[:kept]
}
