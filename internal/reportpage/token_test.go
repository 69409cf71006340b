package reportpage

import "testing"

// Printed URLs must outlast releases.
func TestATokenKeepsItsForm(t *testing.T) {
	t.Parallel()
	const given = "onyhe2lom4pw22tlghfsjsuatctcqxglf2ablpxkznmq"
	of, ok := Page{Secret: []byte("secret")}.verify(given)
	if want := (subject{"spring", "mjk1"}); !ok || of != want {
		t.Errorf("the token is for %q", of)
	}
	if _, ok := (Page{Secret: []byte("another")}).verify(given); ok {
		t.Error("another page takes the token")
	}
}
