package handlers

import (
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/internal/access"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

type (
	grantKey struct{}
	appKey   struct{}
)

// GrantOf is what the key of a request on Routes.Keyed may do.
func GrantOf(c *gin.Context) access.Grant { return c.MustGet(grantKey{}).(access.Grant) }

// AppOf is the app of a request on Routes.App, fresh from the store.
func AppOf(c *gin.Context) *link.App { return c.MustGet(appKey{}).(*link.App) }

// SetApp tells AppOf and the activity log which app a request is about.
func SetApp(c *gin.Context, app *link.App) { c.Set(appKey{}, app) }

// appIfAny is AppOf for a request that may be about no app.
func appIfAny(c *gin.Context) *link.App {
	value, _ := c.Get(appKey{})
	app, _ := value.(*link.App)
	return app
}

func (r *Routes) requireKey(c *gin.Context) {
	grant, err := r.checkKey(c)
	if err == nil {
		err = grant.Permit(c.Request.Method)
	}
	if err != nil {
		Fail(c, err)
		return
	}
	c.Set(grantKey{}, grant)
	r.Recording(c, grant)
}

func (r *Routes) checkKey(c *gin.Context) (access.Grant, error) {
	scheme, key, _ := strings.Cut(c.GetHeader("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return access.Grant{}, problem.New(problem.Unauthorized, `send a key in the header "Authorization: Bearer KEY"`)
	}
	var grant access.Grant
	err := r.wrongKeys.Try(r.ClientAddress(c), key, func() (err error) {
		grant, err = r.config.Access.Check(c.Request.Context(), key)
		return err
	})
	return grant, err
}

// requireApp refuses another app's key before it looks, so that the key cannot learn which apps exist.
func (r *Routes) requireApp(c *gin.Context) {
	if !GrantOf(c).Covers(c.Param("app")) {
		Fail(c, problem.New(problem.Forbidden, "this key is for another app"))
		return
	}
	if app := GrantOf(c).LoadedApp(); app != nil {
		SetApp(c, app)
		return
	}
	app, err := r.config.Catalog.LoadApp(c.Request.Context(), c.Param("app"))
	if err != nil {
		Fail(c, err)
		return
	}
	SetApp(c, app)
}

func requireAdmin(c *gin.Context) {
	if !GrantOf(c).Admin() {
		Fail(c, problem.New(problem.Forbidden, "this needs the admin key"))
	}
}
