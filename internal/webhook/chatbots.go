package webhook

import (
	"net/url"
	"path"
	"strings"
)

// chatBots are the addresses of group chat bots. Each takes only its own format, and refuses
// any other with status 200, so a message to one would be lost and yet count as delivered.
var chatBots = []struct{ name, host, pathPrefix string }{
	{"DingTalk", "oapi.dingtalk.com", "/robot/"},
	{"WeCom", "qyapi.weixin.qq.com", "/cgi-bin/webhook/"},
	{"Feishu", "open.feishu.cn", "/open-apis/bot/"},
	{"Lark", "open.larksuite.com", "/open-apis/bot/"},
}

// chatBotAt returns the name of the service whose bot a URL belongs to, or "".
func chatBotAt(u *url.URL) string {
	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	for _, bot := range chatBots {
		if host == bot.host && strings.HasPrefix(path.Clean(u.Path), bot.pathPrefix) {
			return bot.name
		}
	}
	return ""
}
