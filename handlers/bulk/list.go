package bulk

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// maxEntryBytes keeps the decoder from holding a second copy of the body.
const maxEntryBytes = 64 << 10

var errNoList = problem.New(problem.MalformedBody, `the body must be {"links": [...]} and nothing else`).Named("no_list")

func textOf(data []byte) io.Reader {
	return transform.NewReader(bytes.NewReader(data), unicode.BOMOverride(transform.Nop))
}

// isJSON goes by the body, because clients send any Content-Type for either kind.
func isJSON(data []byte) bool {
	start, _ := io.ReadAll(io.LimitReader(textOf(data), 256))
	start = bytes.Join(bytes.Fields(start), nil)
	return bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("[{"))
}

// listRows reads {"links": [...]} one entry at a time.
func listRows(data []byte) batch.Rows {
	return func(yield func(batch.Row, error) bool) {
		text := &io.LimitedReader{R: textOf(data), N: maxEntryBytes}
		decoder := json.NewDecoder(text)
		if !expect(decoder, json.Delim('{'), "links", json.Delim('[')) {
			yield(batch.Row{}, errNoList)
			return
		}
		for line := 1; decoder.More(); line++ {
			var entry json.RawMessage
			text.N = maxEntryBytes
			if err := decoder.Decode(&entry); err != nil {
				yield(batch.Row{}, problem.New(problem.MalformedBody, "link %d is not valid JSON of at most %d bytes: %v", line, maxEntryBytes, err).Named("bad_entry"))
				return
			}
			l, err := decodeLink(entry)
			if !yield(batch.Row{Line: line, Link: l, Err: err}, nil) {
				return
			}
		}
		closed := expect(decoder, json.Delim(']'), json.Delim('}'))
		if _, err := decoder.Token(); !closed || !errors.Is(err, io.EOF) {
			yield(batch.Row{}, errNoList)
		}
	}
}

func expect(decoder *json.Decoder, tokens ...json.Token) bool {
	for _, want := range tokens {
		if token, err := decoder.Token(); err != nil || token != want {
			return false
		}
	}
	return true
}

// decodeLink leaves to handlers.DecodeStrictly, which is several times slower, only the entries that need its leniency or its messages.
func decodeLink(entry []byte) (*link.Link, error) {
	var quick, careful handlers.LinkJSON
	decoder := json.NewDecoder(bytes.NewReader(entry))
	decoder.DisallowUnknownFields()
	if decoder.Decode(&quick) == nil && utf8.Valid(entry) {
		if expiry := quick.ExpiresAt; expiry.IsZero() || expiry.Unix() > 0 && expiry.UTC().Year() <= 9999 {
			return &quick.Link, nil
		}
	}
	return &careful.Link, handlers.DecodeStrictly(entry, &careful)
}

// writeLinks streams the links of a batch that has been made.
func (r *Request) writeLinks(to io.Writer, codes []string) error {
	buffered := bufio.NewWriter(to)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	separator, i := `{"id":"`+r.job.Batch.ID()+`","count":`+strconv.Itoa(len(codes))+`,"links":[`, 0
	for row, err := range r.job.Rows {
		if err != nil {
			return err
		}
		_, _ = buffered.WriteString(separator) // A failure shows again in Encode.
		r.job.Complete(row.Link, i, codes[i])
		shown := handlers.ShowLink(r.hosts, row.Link)
		shown.URL = r.shortURL(row.Link)
		if err := encoder.Encode(shown); err != nil {
			return err
		}
		separator, i = ",", i+1
	}
	_, _ = buffered.WriteString("]")
	if warnings := r.warnings(); warnings != nil {
		_, _ = buffered.WriteString(`,"warnings":`)
		_ = encoder.Encode(warnings)
	}
	_, _ = buffered.WriteString("}\n")
	return buffered.Flush()
}
