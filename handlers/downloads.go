package handlers

import (
	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/batch/sheet"
)

type translatorKey struct{}

// TranslateDownload makes StartDownload use a translator for this request.
func TranslateDownload(c *gin.Context, translator sheet.Translator) {
	c.Set(translatorKey{}, translator)
}

// StartDownload starts a file of figures or records as the answer. The name has no extension. The first row must be the header.
func StartDownload(c *gin.Context, name string, style sheet.Style) sheet.Writer {
	file := sheet.Download(c.Writer, name, style)
	value, _ := c.Get(translatorKey{})
	if translator, isSet := value.(sheet.Translator); isSet {
		return sheet.Translated(file, translator)
	}
	return file
}
