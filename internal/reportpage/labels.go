package reportpage

import (
	"fmt"
	"strings"

	"github.com/deferlink/deferlink/internal/results"
)

// labels has the English and the Chinese of each figure and family. The console and the public page share them.
var labels = map[results.Metric][2]string{
	results.Clicks:               {"Clicks", "点击"},
	results.Opens:                {"App opens", "唤起"},
	results.StoreTaps:            {"Store visits", "前往商店"},
	results.Installs:             {"Installs", "安装"},
	results.ExactInstalls:        {"Exact installs", "精确匹配的安装"},
	results.GuessedInstalls:      {"Guessed installs", "模糊匹配的安装"},
	results.OrganicInstalls:      {"Organic installs", "自然安装"},
	results.FlaggedInstalls:      {"Flagged installs", "可疑安装"},
	results.ExistingUsers:        {"Existing users", "老用户"},
	results.RetainedDay1:         {"Back after 1 day", "1 日后留存人数"},
	results.RetainedDay7:         {"Back after 7 days", "7 日后留存人数"},
	results.RetainedDay30:        {"Back after 30 days", "30 日后留存人数"},
	"retained":                   {"Retention", "留存"},
	"events":                     {"Events", "事件"},
	"revenue":                    {"Revenue", "收入"},
	"verified_events":            {"Verified events", "已验证事件"},
	"verified_revenue":           {"Verified revenue", "已验证收入"},
	"reengaged_events":           {"Events of returning customers", "回访客户事件"},
	"reengaged_revenue":          {"Revenue of returning customers", "回访客户收入"},
	"verified_reengaged_events":  {"Verified events of returning customers", "回访客户已验证事件"},
	"verified_reengaged_revenue": {"Verified revenue of returning customers", "回访客户已验证收入"},
}

// Label names a figure for people.
func Label(figure results.Metric, inChinese bool) string {
	language, format := 0, "%s (%s)"
	if inChinese {
		language, format = 1, "%s（%s）"
	}
	if label, known := labels[figure]; known {
		return label[language]
	}
	family, member, _ := strings.Cut(string(figure), ".")
	return fmt.Sprintf(format, labels[results.Metric(family)][language], member)
}
