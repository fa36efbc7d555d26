package solve

// Cuts is empty: passing cuts from one problem to another saves no time. Programs may still pass it on.
type Cuts struct{}

// MarshalBinary lets Cuts pass to another process.
func (*Cuts) MarshalBinary() ([]byte, error) { return []byte{0}, nil }

// UnmarshalBinary reads what MarshalBinary wrote.
func (*Cuts) UnmarshalBinary([]byte) error { return nil }
