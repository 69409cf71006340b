package attribution

import (
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/fingerprint"
)

// Candidates are stored as a line each, of tab-separated fields: click id, Unix microsecond,
// link, environment and probability, then five for each effect, then any parameters. Every first
// launch writes them and few are ever read, so this is worth being a third the size and cost of JSON.
const candidateFields, effectFields = 5, 5

func encodeCandidates(candidates []Candidate) []byte {
	stored := make([]byte, 0, 384*len(candidates))
	texts := func(fields ...string) {
		for _, field := range fields {
			stored = append(append(stored, '\t'), field...)
		}
	}
	number := func(value float64) { stored = strconv.AppendFloat(append(stored, '\t'), value, 'g', 3, 64) }
	for _, c := range candidates {
		stored = strconv.AppendInt(append(append(stored, c.ClickID.String()...), '\t'), c.ClickedAt.UnixMicro(), 10)
		texts(c.Link, c.Environment)
		number(c.Probability)
		for _, effect := range c.Effects {
			texts(string(effect.Signal), string(effect.Verdict), effect.Click, effect.App)
			number(effect.Factor)
		}
		if c.Params != "" {
			texts(c.Params)
		}
		stored = append(stored, '\n')
	}
	return stored
}

// decodeCandidates leaves a number that it cannot read as zero.
func decodeCandidates(stored []byte) (candidates []Candidate) {
	for line := range strings.Lines(string(stored)) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if len(fields) < candidateFields {
			continue
		}
		c := Candidate{Link: fields[2], Environment: fields[3]}
		micros, _ := strconv.ParseInt(fields[1], 10, 64)
		c.ClickedAt = time.UnixMicro(micros).UTC()
		c.ClickID, _ = uuid.Parse(fields[0])
		c.Probability, _ = strconv.ParseFloat(fields[4], 64)
		for fields = fields[candidateFields:]; len(fields) >= effectFields; fields = fields[effectFields:] {
			effect := fingerprint.Effect{Signal: fingerprint.Signal(fields[0]), Verdict: fingerprint.Verdict(fields[1]), Click: fields[2], App: fields[3]}
			effect.Factor, _ = strconv.ParseFloat(fields[4], 64)
			c.Effects = append(c.Effects, effect)
		}
		if len(fields) > 0 {
			c.Params = fields[0]
		}
		candidates = append(candidates, c)
	}
	return candidates
}
