package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/deferlink/deferlink/internal/problem"
)

var problems = sync.OnceValue(func() map[string]string { return readTranslations("zh/problems") })

// Describe returns the detail of a problem in this language, or "" for nil. One whose rule has no
// translation gets the general words for its code, followed by the English.
func (l Language) Describe(p *problem.Error) string {
	switch {
	case p == nil:
		return ""
	case l != Chinese:
		return p.Detail
	}
	if chinese := chineseReason(p, p.Reason); chinese != "" {
		return chinese
	}
	return fmt.Sprintf(cmp.Or(problems()[string(p.Code)], "%s"), p.Detail)
}

// chineseReason translates the reason of p or one nested in it, or returns "".
func chineseReason(p *problem.Error, reason *problem.Reason) string {
	if reason == nil {
		return ""
	}
	code := string(p.Code)
	format := cmp.Or(problems()[code+"/"+p.Field+"/"+reason.Rule], problems()[code+"/"+reason.Rule])
	if !strings.Contains(format, "%") {
		return format
	}
	args := slices.Clone(reason.Args)
	for i, arg := range args {
		if nested, ok := arg.(*problem.Reason); ok {
			args[i] = cmp.Or(chineseReason(p, nested), nested.Error())
		}
	}
	return fmt.Sprintf(format, args...)
}

// Problem returns detail as it is, since finished English text does not say which rule was broken.
//
// Deprecated: Use Describe, with handlers.CauseOf.
func (l Language) Problem(detail string) string { return detail }
