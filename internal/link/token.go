package link

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// TokenParam is the query parameter that carries a click token.
	TokenParam = "dl"
	// TrialParam is the query parameter that makes a visit part of a trial.
	TrialParam = "dl_trial"
	// TokenLifetime is how long a token gives an exact match, as long as Play keeps a referrer.
	TokenLifetime = 90 * 24 * time.Hour
	// MaxTokenLength bounds a token's characters; the limits on its parts keep it shorter.
	MaxTokenLength = 1024
	// TokenPrefix is how every token starts, so that an SDK can tell one from other text.
	TokenPrefix = "d1"

	macLength   = 12
	stampLength = 4
	// headLength covers the key id, the click id and the time.
	headLength = 2 + 16 + 6
	// fixedStrings come ahead of the parameters.
	fixedStrings = 4
)

// ErrBadToken means that text is no token, or that none of our keys signed it.
var ErrBadToken = errors.New("not a click token of this server")

var tokenEncoding = base64.RawURLEncoding.Strict()

// Click is one visit to a link: all that a click token says.
type Click struct {
	ID   uuid.UUID
	App  string
	Code string
	// Stamp tells the link from others that have had its code. It is 0 in a click of format 1.
	Stamp uint32
	At    time.Time
	// OS and Environment are where the page was shown, for results.
	OS, Environment string
	// Params are the visitor's own, from Link.VisitorParams.
	Params map[string]string
	// Ignored names some parameters of the visit that the link does not take, from Link.IgnoredParams.
	Ignored []string
}

// NewClick starts a visit to the link.
func (l *Link) NewClick(os, environment string, visitor map[string]string, at time.Time) Click {
	return Click{
		ID: uuid.Must(uuid.NewV7()), App: l.App, Code: l.Code, Stamp: l.stamp(), At: at.Truncate(time.Millisecond).UTC(),
		OS: os, Environment: environment, Params: visitor,
	}
}

func (l *Link) stamp() uint32 { return max(1, uint32(l.CreatedAt.UnixMicro())) }

// IsOn reports whether the click was made on this very link.
func (c Click) IsOn(l *Link) bool {
	if c.App != l.App || c.Code != l.Code {
		return false
	}
	if c.Stamp != 0 {
		return c.Stamp == l.stamp()
	}
	// A click of format 1 has no stamp, so only the times can tell. An app with an instance was made after every such click.
	const clockSlack = 2 * time.Second
	return l.AppInstance == "" && l.CreatedAt.Sub(c.At) <= clockSlack
}

// OwnParam finds in a query a parameter of our own, which is never escaped.
func OwnParam(query, name string) string {
	for pair := range strings.SplitSeq(repairQuery(query), "&") {
		if found, value, _ := strings.Cut(pair, "="); found == name {
			return value
		}
	}
	return ""
}

// SigningKey signs click tokens. Its ID travels in each one.
type SigningKey struct {
	ID     uint16 `json:"id"`
	Secret []byte `json:"secret"`
}

// Signer writes and reads click tokens. It is safe for concurrent use.
//
// A token is TokenPrefix and the unpadded base64url of: key id (2 bytes), click
// id (16), Unix milliseconds (6), then as length-prefixed strings the app, code,
// OS, environment, each parameter's name and value and, if there is one, the
// link's stamp (4 bytes), then 12 bytes of HMAC-SHA256 over the rest.
type Signer struct {
	current uint16
	macs    map[uint16]*sync.Pool
}

// NewSigner signs with the current key and accepts tokens of the other keys too.
func NewSigner(current SigningKey, others ...SigningKey) *Signer {
	s := &Signer{current: current.ID, macs: make(map[uint16]*sync.Pool)}
	for _, key := range append([]SigningKey{current}, others...) {
		s.macs[key.ID] = &sync.Pool{New: func() any { return hmac.New(sha256.New, key.Secret) }}
	}
	return s
}

// Sign returns the click's token, which is URL-safe.
func (s *Signer) Sign(click Click) string {
	var millis [8]byte
	binary.BigEndian.PutUint64(millis[:], uint64(click.At.UnixMilli()))
	raw := binary.BigEndian.AppendUint16(make([]byte, 0, 128), s.current)
	raw = append(append(raw, click.ID[:]...), millis[2:]...)
	for _, text := range [fixedStrings]string{click.App, click.Code, click.OS, click.Environment} {
		raw = appendString(raw, text)
	}
	for name, value := range click.Params {
		raw = appendString(appendString(raw, name), value)
	}
	if len(click.Ignored) > 0 {
		// They only explain, so they are left out of a token that they would make too long.
		longer := appendString(appendString(raw, ignoredKey), strings.Join(click.Ignored, ","))
		if len(TokenPrefix)+tokenEncoding.EncodedLen(len(longer)+1+stampLength+macLength) <= MaxTokenLength {
			raw = longer
		}
	}
	if click.Stamp != 0 {
		raw = binary.BigEndian.AppendUint32(append(raw, stampLength), click.Stamp)
	}
	raw = appendMAC(raw, s.macs[s.current], raw)
	return string(tokenEncoding.AppendEncode(append(make([]byte, 0, 256), TokenPrefix...), raw))
}

// Verify returns the click of a token that this server signed, however old.
func (s *Signer) Verify(token string) (Click, error) {
	encoded, ours := strings.CutPrefix(token, TokenPrefix)
	if !ours || len(token) > MaxTokenLength {
		return Click{}, ErrBadToken
	}
	raw, err := tokenEncoding.DecodeString(encoded)
	// The decoder skips line breaks, which would give one token many spellings.
	if err != nil || len(raw) < headLength+macLength || tokenEncoding.EncodedLen(len(raw)) != len(encoded) {
		return Click{}, ErrBadToken
	}
	body, mac := raw[:len(raw)-macLength], raw[len(raw)-macLength:]
	macs := s.macs[binary.BigEndian.Uint16(body)]
	if macs == nil || !hmac.Equal(mac, appendMAC(nil, macs, body)) {
		return Click{}, ErrBadToken
	}
	texts, ok := splitStrings(body[headLength:])
	var stamp uint32
	if last := len(texts) - 1; len(texts)%2 == 1 && len(texts[last]) == stampLength {
		stamp, texts = binary.BigEndian.Uint32([]byte(texts[last])), texts[:last]
	}
	if !ok || len(texts) < fixedStrings || len(texts)%2 != 0 {
		return Click{}, ErrBadToken
	}
	var millis [8]byte
	copy(millis[2:], body[18:headLength])
	click := Click{
		ID:  uuid.UUID(body[2:18]),
		At:  time.UnixMilli(int64(binary.BigEndian.Uint64(millis[:]))).UTC(),
		App: texts[0], Code: texts[1], Stamp: stamp, OS: texts[2], Environment: texts[3],
	}
	if len(texts) > fixedStrings {
		click.Params = make(map[string]string)
	}
	for i := fixedStrings; i < len(texts); i += 2 {
		click.Params[texts[i]] = texts[i+1]
	}
	click.SetParams(click.Params)
	return click, nil
}

func appendMAC(to []byte, macs *sync.Pool, body []byte) []byte {
	mac := macs.Get().(hash.Hash)
	defer macs.Put(mac)
	mac.Reset()
	mac.Write(body)
	return mac.Sum(to)[:len(to)+macLength]
}

func appendString(to []byte, text string) []byte {
	return append(binary.AppendUvarint(to, uint64(len(text))), text...)
}

func splitStrings(raw []byte) (texts []string, ok bool) {
	for len(raw) > 0 {
		length, width := binary.Uvarint(raw)
		if width <= 0 || length > uint64(len(raw)-width) {
			return nil, false
		}
		end := width + int(length)
		texts, raw = append(texts, string(raw[width:end])), raw[end:]
	}
	return texts, true
}
