package reportpage

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base32"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
)

// Root starts the path of a page, which goes on with the app's id, the page's id and a token. No short code is under /v1/.
const Root = "/v1/reports/"

const (
	signatureBytes = 16
	// alphabet has no punctuation, which messengers leave out at the end of a URL.
	alphabet = "abcdefghijklmnopqrstuvwxyz234567"
	// valueEnd cannot be in a value, since that has no control characters.
	valueEnd = "\x1f"
	// wholeBatch takes the place of a link's birth if the value is a batch's id.
	wholeBatch = "batch"
)

var tokenEncoding = base32.NewEncoding(alphabet).WithPadding(base32.NoPadding)

// subject is the row that one URL shows.
type subject struct {
	value string
	// birth is set for a link, so that its URL never shows a later link with the same code.
	birth string
}

func subjectOfLink(l *link.Link) subject { return subject{l.Code, results.BirthOf(l)} }

// token is the subject followed by its signature. URLs are given out for good, so its form must not change.
func (p Page) token(of subject) string {
	text := of.value
	if of.birth != "" {
		text += valueEnd + of.birth
	}
	mac := hmac.New(sha256.New, p.Secret)
	mac.Write([]byte(text))
	return tokenEncoding.EncodeToString(append([]byte(text), mac.Sum(nil)[:signatureBytes]...))
}

// verify returns the subject of one of the page's own tokens. It ignores text that a phone has glued to the end.
func (p Page) verify(given string) (of subject, ok bool) {
	token := strings.TrimSuffix(given, strings.TrimLeft(given, alphabet))
	data, err := tokenEncoding.DecodeString(token)
	if err != nil || len(data) <= signatureBytes {
		return subject{}, false
	}
	of.value, of.birth, _ = strings.Cut(string(data[:len(data)-signatureBytes]), valueEnd)
	if !hmac.Equal([]byte(token), []byte(p.token(of))) {
		return subject{}, false
	}
	return of, true
}
