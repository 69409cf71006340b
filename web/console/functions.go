package console

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/catalog/icon"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/results"
)

func functions(l Language) template.FuncMap {
	named := func(names map[string]string) func(any) string {
		return func(key any) string { return l.name(names, key) }
	}
	return template.FuncMap{
		"t":            l.T,
		"problem":      l.Describe,
		"problemLabel": l.problemLabel,
		"inputOf":      InputOf,
		"maxIconBytes": func() int { return icon.MaxBytes },
		"explain":      l.explain,
		"doubtful":     doubtful,
		"paramsOf":     paramsOf,
		"askReset":     l.resetQuestion,
		"askErase":     l.eraseQuestion,
		"askEraseUser": l.eraseUserQuestion,
		"effectOnOdds": l.effectOnOdds,
		"meaning":      l.effectMeaning,
		"outcome":      l.outcome,
		"opening":      l.opening,
		"installing":   l.installing,
		"familyAdvice": l.familyAdvice,
		"duration":     l.duration,
		"osName":       named(systemNames),
		"browserName":  named(browserNames),
		"storeName":    named(storeNames),
		"channelName":  named(channelNames),
		"tokenWords":   named(tokenVerdicts),
		"signalName":   named(signalNames),
		"verdictName":  named(signalVerdicts),
		"fieldName":    named(fieldNames),
		"actionName":   named(actionNames),
		"evidence":     named(evidenceNames),
		"outcomeName":  named(outcomeNames),
		"flagName":     named(flagNames),
		"flagMeaning":  named(flagMeanings),
		"flagAdvice":   named(flagAdvice),
		"dimension":    l.dimension,
		"pageForEach":  l.pageForEach,
		"figureLabel":  l.figureLabel,
		"dimensions":   (*Page).dimensions,
		"table":        (*Page).table,
		"chips":        (*Page).chips,
		"carried":      (*Page).carried,
		"retention":    retentionOf,
		"metric":       func(name string) results.Metric { return results.Metric(name) },
		"money":        formatMoney,
		"maxBulkBytes": func() int { return batch.MaxBytes },
		"appPath":      AppPath,
		"stores":       link.AndroidStores,
		"asset":        func(name string) string { return Root + "/assets/" + name + "?v=" + assetVersion() },
		"bare":         func(address string) string { return address[strings.Index(address, "//")+len("//"):] },
		"list":         func(items ...any) []any { return items },
		"number":       number,
		"percent":      percent,
		"chance":       func(probability float64) string { return percent(min(probability, 0.999)) }, // No guess is certain.
		"ratio":        ratio,
		"initial":      initial,
		"join":         strings.Join,
	}
}

// number groups an integer's digits in threes.
func number(value any) string { return results.GroupDigits(fmt.Sprint(value)) }

func percent(share float64) string {
	return strings.TrimSuffix(strconv.FormatFloat(100*share, 'f', 1, 64), ".0") + "%"
}

func ratio(part, whole int64) float64 {
	if whole <= 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

func initial(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	return strings.ToUpper(string(first))
}

func (l Language) duration(d time.Duration) string {
	switch {
	case d < 2*time.Second:
		return l.T("a moment")
	case d < 2*time.Minute:
		return l.T("%d seconds", int(d.Seconds()))
	case d < 2*time.Hour:
		return l.T("%d minutes", int(d.Minutes()))
	case d < 48*time.Hour:
		return l.T("%d hours", int(d.Hours()))
	}
	return l.T("%d days", int(d.Hours()/24))
}
