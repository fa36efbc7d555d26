package master

// Purge drops the routes and rows that have long been idle. They come back when needed.
func (m *Master) Purge() {
	m.purgeRoutes()
	stale := m.rows.Stale(tuning.MaxRowAge, func(r row) bool { return r.required })
	if len(stale) == 0 {
		return
	}
	m.rows.Drop(stale)
	for q := range m.entries {
		m.entries[q] = m.entries[q][:0]
	}
	for i, r := range m.rows.Items {
		if r.usage != nil {
			m.index(i, r.usage)
		}
	}
}

func (m *Master) purgeRoutes() {
	m.columns.Drop(m.columns.Stale(tuning.MaxRouteAge, func(c column) bool { return m.pinned[c.trip] }))
	for q := range m.byTrip {
		m.byTrip[q] = m.byTrip[q][:0]
	}
	for k, c := range m.columns.Items {
		m.byTrip[c.trip] = append(m.byTrip[c.trip], int32(k))
	}
}
