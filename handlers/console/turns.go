package console

import (
	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
)

// inTurn makes a screen wait for the turn that a route of the API would, given by its path within an app.
func (s *console) inTurn(route string) gin.HandlerFunc {
	return step(func(v visit) error { return s.routes.InTurn(v.Context, route) })
}

// like is inTurn for a screen that also has the route's filters, and refuses the others.
func (s *console) like(route string) gin.HandlerFunc {
	return step(func(v visit) error {
		if _, err := handlers.CheckQuery(v.Context, "/v1/apps/:app"+route); err != nil {
			return err
		}
		return s.routes.InTurn(v.Context, route)
	})
}
