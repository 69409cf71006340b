package landing

import (
	"bytes"
	"io"

	"github.com/goccy/go-json"
	"github.com/valyala/quicktemplate"

	"github.com/deferlink/deferlink/internal/plan"
)

// planElement is the JSON that page.js reads.
type planElement struct {
	plan.Plan
	Prompts *Prompts `json:"prompts,omitempty"`
}

// StreamPlanJSON is what the template calls as PlanJSON. It relies on the encoder to escape "<", which could end the element.
func (v *view) StreamPlanJSON(w *quicktemplate.Writer) {
	element := &planElement{Plan: withoutAnchors(*v.Plan)}
	if mayGuide(v.Plan) {
		element.Prompts = &v.Language.Prompts
	}
	if err := json.NewEncoder(oneLine{w.W()}).Encode(element); err != nil {
		panic(err) // Writing a plan to memory can fail only on a broken build.
	}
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
