package console

import (
	"cmp"
	"fmt"
	"strings"
	"sync"
)

var chineseColumns = sync.OnceValue(func() map[string]string { return readTranslations("zh/downloads") })

// namesInColumn has the columns whose cells are the API's names, each with the table that the screens take their words from.
// An entry of zh/downloads comes first, and is the only source for a column with no table.
var namesInColumn = map[string]map[string]string{
	"os": systemNames, "first_os": systemNames, "environment": browserNames,
	"outcome": outcomeNames, "reason": reasonNames, "flags": flagNames, "method": channelNames,
	"action": actionNames, "kind": nil, "incomplete": nil, "status": nil, "responded": nil,
}

// ChineseDownload is the sheet.Translator of the Chinese console. The English one keeps the API's names.
type ChineseDownload struct {
	// By is the dimension of a breakdown, which its column "key" is named after.
	By string
}

// Heading returns a column's name as it is if there is no Chinese for it.
func (d ChineseDownload) Heading(column string) string {
	if column == "key" {
		column = d.By
	}
	family, member, _ := strings.Cut(column, ".")
	if format, isFamily := chineseColumns()[family+".*"]; isFamily && member != "" {
		return fmt.Sprintf(format, member)
	}
	return cmp.Or(chineseColumns()[column], column)
}

// Cells translates each name in a cell, which may have several with spaces between them.
func (ChineseDownload) Cells(column string) func(string) string {
	table, hasNames := namesInColumn[column]
	if !hasNames {
		return nil
	}
	return func(cell string) string {
		names := strings.Fields(cell)
		for i, name := range names {
			names[i] = cmp.Or(chineseColumns()[column+"="+name], Chinese.name(table, name))
		}
		return strings.Join(names, "、")
	}
}
