package batch

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// Options are about a batch as a whole, whether its rows come as a table or as JSON.
type Options struct {
	Name string
	// CodeLength is that of generated codes, or 0 for the usual one.
	CodeLength int
	// Import says that the codes are in use at another service. They keep their letter case, and their links belong to no batch.
	Import bool
}

// Validate refuses options that do not go together.
func (o *Options) Validate() error {
	if o.Import && o.Name != "" {
		return problem.Invalid("name", "cannot be given for an import, whose links belong to no batch").Named("import_name")
	}
	return nil
}

// Set reads the option "name" or "code_length". An empty value leaves the default.
func (o *Options) Set(option, value string) error {
	value = strings.TrimSpace(value)
	switch {
	case option == "name":
		o.Name = value
		return link.NormalizeBatchName(&o.Name)
	case value != "":
		o.CodeLength, _ = strconv.Atoi(value) // Anything but a number gives 0, which is refused.
		return link.CheckCodeLength(o.CodeLength)
	}
	return nil
}

func (o *Options) codeLength() int { return cmp.Or(o.CodeLength, link.DefaultCodeLength) }
