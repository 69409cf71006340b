package link_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
)

func TestIgnoredParamsTravelInTheToken(t *testing.T) {
	t.Parallel()
	l := link.Link{App: "shop", Code: "spring", OpenParams: []string{"channel", "utm_source"}}
	for query, want := range map[string][]string{
		"":                                       nil,
		"channel=a&UTM_SOURCE=b&empty=":          nil,
		"dl=x&dl_trial=y&fbclid=z&from=timeline": nil,
		"a%2Cb=1&" + strings.Repeat("n", 33) + "=1": nil,
		"inviter=7&inviter=8&from=poster":           {"inviter", "from"},
		"邀请人=7":                                     {"邀请人"},
		"a=1&b=1&c=1&d=1":                           {"a", "b", "c"},
	} {
		click := l.NewClick("ios", "safari", nil, time.Now())
		click.Ignored = l.IgnoredParams(query)
		read, err := signer.Verify(signer.Sign(click))
		testenv.Must(t, err)
		var stored link.Click
		stored.SetParams(link.DecodeParams(string(click.AppendIgnored(nil))))
		if !slices.Equal(read.Ignored, want) || !slices.Equal(stored.Ignored, want) || read.Params != nil || stored.Params != nil {
			t.Errorf("%q gives %+v and %+v, want %q", query, read, stored, want)
		}
	}
}

func TestIgnoredParamsNeverMakeATokenTooLong(t *testing.T) {
	t.Parallel()
	l := link.Link{App: "shop", Code: "spring"}
	for size := 600; size < 690; size++ {
		click := l.NewClick("ios", "safari", map[string]string{"a": strings.Repeat("v", size)}, time.Now())
		click.Ignored = []string{strings.Repeat("n", 32), strings.Repeat("m", 32)}
		_, err := signer.Verify(signer.Sign(click))
		testenv.Must(t, err)
	}
}
