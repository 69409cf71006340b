package results

import (
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/money"
)

// Text writes an amount of the metric for people to read. Money is written in major units.
func (m Metric) Text(amount int64) string {
	if currency := m.Currency(); currency != "" {
		return GroupDigits(money.Major(amount, currency))
	}
	return GroupDigits(strconv.FormatInt(amount, 10))
}

// GroupDigits puts commas between the thousands of a decimal number.
func GroupDigits(number string) string {
	whole, _, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0 && number[at-1] != '-'; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}
