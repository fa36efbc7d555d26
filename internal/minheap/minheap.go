// Package minheap is the priority queue of every shortest-path search here.
// container/heap would cost an interface call per comparison in the hottest loops.
package minheap

import "cmp"

type entry[K cmp.Ordered] struct {
	key K
	id  int32
}

// Heap holds ids by key. An id may be in it several times. The zero value is empty.
type Heap[K cmp.Ordered] struct{ entries []entry[K] }

// Len returns the number of entries.
func (h *Heap[K]) Len() int { return len(h.entries) }

// Reset empties the heap and keeps its memory.
func (h *Heap[K]) Reset() { h.entries = h.entries[:0] }

// Push adds an entry.
func (h *Heap[K]) Push(key K, id int32) {
	h.entries = append(h.entries, entry[K]{})
	entries := h.entries
	i := len(entries) - 1
	for i > 0 && key < entries[(i-1)/2].key {
		entries[i] = entries[(i-1)/2]
		i = (i - 1) / 2
	}
	entries[i] = entry[K]{key, id}
}

// Pop removes and returns an entry with the least key.
func (h *Heap[K]) Pop() (key K, id int32) {
	entries := h.entries
	n := len(entries) - 1
	top, last := entries[0], entries[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && entries[child+1].key < entries[child].key {
			child++
		}
		if last.key <= entries[child].key {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i] = last
	h.entries = entries[:n]
	return top.key, top.id
}

// Least returns the least key.
func (h *Heap[K]) Least() K { return h.entries[0].key }
