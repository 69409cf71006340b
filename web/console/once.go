package console

import "crypto/rand"

// NewFormID returns an id for a form that must take effect only once.
func (*Page) NewFormID() string { return rand.Text() }
