package console

import (
	"cmp"
	"embed"
	"fmt"
	"sync"

	"github.com/goccy/go-yaml"
	"golang.org/x/text/language"

	"github.com/deferlink/deferlink/internal/link"
)

// Language is one that the console speaks, as its BCP 47 tag.
type Language string

// The languages.
const (
	English Language = "en"
	Chinese Language = "zh-CN"
)

// LanguageFor returns the language of the first choice that names one. A choice is a tag or an Accept-Language header.
func LanguageFor(choices ...string) Language {
	for _, choice := range choices {
		tags, _, _ := language.ParseAcceptLanguage(choice[:min(len(choice), 200)])
		for _, tag := range tags {
			switch base, _ := tag.Base(); base.String() {
			case "zh":
				return Chinese
			case "en":
				return English
			}
		}
	}
	return English
}

//go:embed zh
var chineseFiles embed.FS

// readTranslations reads the files of a folder as one table, so a key that two of them have is an error.
// It panics, because only a mistake in an embedded file can make it fail.
func readTranslations(folder string) (translations map[string]string) {
	entries, err := chineseFiles.ReadDir(folder)
	if err != nil {
		panic(err)
	}
	var table []byte
	for _, entry := range entries {
		file, err := chineseFiles.ReadFile(folder + "/" + entry.Name())
		if err != nil {
			panic(err)
		}
		table = append(table, file...)
	}
	if err := yaml.Unmarshal(table, &translations); err != nil {
		panic(err)
	}
	return translations
}

// phrases maps English formats to Chinese ones. It has those of the files, and the labels of a link's fields, which come with their Chinese.
var phrases = sync.OnceValue(func() map[string]string {
	translations := readTranslations("zh/phrases")
	for _, field := range link.Fields() {
		translations[field.Label] = field.ChineseLabel
	}
	return translations
})

// T translates an English format, and fills it in.
func (l Language) T(english string, args ...any) string {
	format := english
	if l == Chinese {
		format = cmp.Or(phrases()[english], english)
	}
	if len(args) == 0 {
		return format
	}
	return fmt.Sprintf(format, args...)
}

// name translates the entry of a table of names. A key that the table lacks stands for itself.
func (l Language) name(names map[string]string, key any) string {
	if name, known := names[fmt.Sprint(key)]; known {
		return l.T(name)
	}
	return fmt.Sprint(key)
}
