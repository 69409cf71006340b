package landing

import (
	"bytes"
	"context"
	"io"

	"github.com/goccy/go-json"

	"github.com/deferlink/deferlink/internal/plan"
)

// planElement is the JSON that page.js reads.
type planElement struct {
	plan.Plan
	Prompts *Prompts `json:"prompts,omitempty"`
}

func (v *view) planElement() *planElement {
	element := &planElement{Plan: withoutAnchors(*v.Plan)}
	if mayGuide(v.Plan) {
		element.Prompts = &v.Language.Prompts
	}
	return element
}

// Render relies on the encoder to escape "<", which could end the element.
func (e *planElement) Render(_ context.Context, w io.Writer) error {
	if _, err := io.WriteString(w, `<script id="plan" type="application/json">`); err != nil {
		return err
	}
	if err := json.NewEncoder(oneLine{w}).Encode(e); err != nil {
		return err
	}
	_, err := io.WriteString(w, `</script>`)
	return err
}

// oneLine drops the newline that a json.Encoder puts after a value.
type oneLine struct{ io.Writer }

func (w oneLine) Write(encoded []byte) (int, error) {
	_, err := w.Writer.Write(bytes.TrimSuffix(encoded, []byte("\n")))
	return len(encoded), err
}

// withoutAnchors leaves out the web URL and the other stores, which the script finds in the page.
func withoutAnchors(planned plan.Plan) plan.Plan {
	planned.WebURL, planned.Install.Others = "", nil
	if planned.IfTouch != nil {
		planned.IfTouch = new(withoutAnchors(*planned.IfTouch))
	}
	return planned
}
