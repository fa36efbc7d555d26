package master

func (m *Master) age() {
	basis := m.lp.Basis()
	for k := range m.columns {
		if m.columns[k].age++; basis.Basic(m.firstRoute() + k) {
			m.columns[k].age = 0
		}
	}
	firstRow := m.firstRoute() + len(m.columns) + m.firstAddedRow()
	for i := range m.rows {
		if m.rows[i].age++; !basis.Basic(firstRow + i) {
			m.rows[i].age = 0
		}
	}
}

// Purge drops the routes and rows that have long been idle. They come back when needed.
func (m *Master) Purge() {
	m.purgeRoutes()
	var old []int32
	kept := m.rows[:0]
	for i, r := range m.rows {
		if r.age >= tuning.MaxRowAge && !r.required {
			old = append(old, int32(m.firstAddedRow()+i))
		} else {
			kept = append(kept, r)
		}
	}
	if len(old) == 0 {
		return
	}
	m.lp.DeleteRows(old)
	m.rows = kept
	for q := range m.entries {
		m.entries[q] = m.entries[q][:0]
	}
	for i, r := range m.rows {
		if r.usage != nil {
			m.index(i, r.usage)
		}
	}
}

func (m *Master) purgeRoutes() {
	var old []int32
	for q := range m.byTrip {
		m.byTrip[q] = m.byTrip[q][:0]
	}
	kept := m.columns[:0]
	for k, c := range m.columns {
		if c.age >= tuning.MaxRouteAge && !m.pinned[c.trip] {
			old = append(old, int32(m.firstRoute()+k))
		} else {
			m.byTrip[c.trip], kept = append(m.byTrip[c.trip], int32(len(kept))), append(kept, c)
		}
	}
	m.columns = kept
	m.lp.DeleteColumns(old)
}
