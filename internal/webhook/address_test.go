package webhook

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"
)

// It only asks the predicate, and connects nowhere.
func TestReachable(t *testing.T) {
	t.Parallel()
	allow := []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("fe80::/64")}
	for _, c := range []struct {
		addresses              string
		byDefault, whenAllowed bool
	}{
		{"8.8.8.8 100.63.255.255 100.128.0.0 172.32.0.1 2400:3200::1 2001:4860::1", true, true},
		{"10.1.2.3 ::ffff:10.1.2.3 fe80::1%eth0", false, true},
		{"10.2.0.1 172.16.0.1 192.168.1.1 127.0.0.1 127.9.9.9 169.254.169.254 100.64.0.0 100.100.100.200 168.63.129.16", false, false},
		{"0.0.0.0 0.1.2.3 224.0.0.1 240.0.0.1 255.255.255.255 192.0.0.192 198.18.0.1", false, false},
		{":: ::1 fd00:ec2::254 fec0::1 ff02::1 ff0e::1 2002:a00:1::1%eth0", false, false},
		{"::ffff:127.0.0.1 ::ffff:8.8.8.8 ::10.1.2.3 ::ffff:0:a00:1 64:ff9b::a00:1 64:ff9b:1::1 2002:a00:1:: 2001:0:1::1 2400:3200::200:5efe:a00:1", false, false},
	} {
		for text := range strings.FieldsSeq(c.addresses) {
			address := netip.MustParseAddr(text)
			if reachable(address, nil) != c.byDefault || reachable(address, allow) != c.whenAllowed {
				t.Errorf("%s: %t by default and %t with ranges allowed", text, reachable(address, nil), reachable(address, allow))
			}
		}
	}
}

func TestNoProxyDialsForUs(t *testing.T) {
	t.Parallel()
	if newClient(nil).Transport.(*http.Transport).Proxy != nil {
		t.Error("a proxy would connect without the check")
	}
}

// It only parses, and looks up no name.
func TestChatBotsAreRefused(t *testing.T) {
	t.Parallel()
	for address, bot := range map[string]string{
		"https://oapi.dingtalk.com/robot/send?access_token=x":        "DingTalk",
		"http://me:pw@OAPI.DingTalk.com.:443//robot/send":            "DingTalk",
		"https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=x":     "WeCom",
		"https://open.feishu.cn/open-apis/bot/v2/hook/x":             "Feishu",
		"https://open.larksuite.com/open-apis/bot/v2/hook/x":         "Lark",
		"https://relay.example/robot/send?to=oapi.dingtalk.com":      "",
		"https://oapi.dingtalk.com.relay.example/robot/send?token=x": "",
	} {
		_, err := parseURL(address)
		refused := err != nil && strings.Contains(err.Error(), bot+" bot") && strings.Contains(err.Error(), "relay")
		if refused != (bot != "") || bot == "" && err != nil {
			t.Errorf("%s: %v", address, err)
		}
		stored := &hook{Service: New(Config{Now: time.Now}), Endpoint: Endpoint{URL: address}}
		if got := stored.settings().ChatBot; got != bot {
			t.Errorf("%s, if already stored, is shown as a bot of %q", address, got)
		}
	}
}
