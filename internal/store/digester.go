package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
)

// Digester digests long lists of values without formatting them. The zero value is ready.
type Digester struct {
	sum    hash.Hash
	buffer []byte
}

// Numbers adds values. All that are NaN count as the same.
func (d *Digester) Numbers(values ...float64) {
	for _, value := range values {
		if math.IsNaN(value) {
			value = math.NaN()
		}
		d.buffer = binary.LittleEndian.AppendUint64(d.buffer, math.Float64bits(value))
	}
	if len(d.buffer) > 1<<16 {
		d.flush()
	}
}

// Flags adds truth values.
func (d *Digester) Flags(flags ...bool) {
	for _, flag := range flags {
		if d.buffer = append(d.buffer, 0); flag {
			d.buffer[len(d.buffer)-1] = 1
		}
	}
}

// Texts adds strings.
func (d *Digester) Texts(texts ...string) {
	for _, text := range texts {
		d.Numbers(float64(len(text)))
		d.buffer = append(d.buffer, text...)
	}
}

func (d *Digester) flush() {
	if d.sum == nil {
		d.sum = sha256.New()
	}
	d.sum.Write(d.buffer)
	d.buffer = d.buffer[:0]
}

// Sum returns the digest in hexadecimal.
func (d *Digester) Sum() string {
	d.flush()
	return hex.EncodeToString(d.sum.Sum(nil))
}
