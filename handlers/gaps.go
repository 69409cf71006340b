package handlers

import (
	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/results"
)

// WarnOfGaps tells the caller of a download why it may lack something.
func WarnOfGaps(c *gin.Context, gaps results.Gaps) {
	for _, reason := range gaps.Reasons("") {
		c.Writer.Header().Add(WarningHeader, reason)
	}
}
