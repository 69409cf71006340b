// Package demo serves the page of --demo, where a desktop browser plays a
// phone. Its helpers call the real routes with a phone's user agent.
package demo

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	web "github.com/deferlink/deferlink/web/demo"
)

const maxBody = 16 << 10

type demo struct{ server *handlers.Routes }

// Mount adds /demo and its helpers.
func Mount(routes *handlers.Routes) {
	d, files := demo{routes}, http.FS(web.Files)
	routes.Public.GET("/", func(c *gin.Context) { c.Redirect(http.StatusFound, "/demo") })
	group := routes.Public.Group("/demo")
	for _, path := range []string{"", "/"} {
		group.GET(path, func(c *gin.Context) {
			c.Header("Content-Security-Policy", "default-src 'self'")
			c.FileFromFS("static/", files)
		})
	}
	group.GET("/static/:name", func(c *gin.Context) { c.FileFromFS("static/"+c.Param("name"), files) })
	group.GET("/page", d.page)
	group.POST("/v1/clicks", d.relay("/v1/clicks"))
	group.POST("/v1/first-launch", d.relay("/v1/first-launch"))
}

// page is the landing page of one of the sample app's links, made fit for a frame, with a script that stands in for the phone.
func (d demo) page(c *gin.Context) {
	c.Header("Cache-Control", "no-store")
	code := link.CodeInPath(c.DefaultQuery("code", Code))
	// The visitor's own address is charged for an unknown code, because they can choose the phone's.
	app, _, err := d.server.FindLink(d.server.ClientAddress(c), code)
	if problem.Is(err, problem.NotFound) || err == nil && app.ID != App {
		c.String(http.StatusNotFound, "Demo Shop has no such link.\nDemo Shop 没有这条链接。")
		return
	}
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	answer, err := d.callAsPhone(c, "/"+code, nil)
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	c.Header("Content-Security-Policy", "default-src 'self' 'unsafe-inline';img-src * data:;frame-src 'none'")
	page := bytes.Replace(answer.Body.Bytes(), []byte("</title>"), []byte(`</title><script src="/demo/static/frame.js"></script>`), 1)
	c.Data(answer.Code, answer.Header().Get("Content-Type"), page)
}

func (d demo) relay(path string) gin.HandlerFunc {
	return func(c *gin.Context) {
		answer, err := d.callAsPhone(c, path, io.LimitReader(c.Request.Body, maxBody))
		if err != nil {
			handlers.Fail(c, err)
			return
		}
		c.Data(answer.Code, answer.Header().Get("Content-Type"), answer.Body.Bytes())
	}
}

// callAsPhone calls a route in this process. The phone's address is in the
// range kept for documentation, so it can never meet a real visitor's click.
func (d demo) callAsPhone(c *gin.Context, path string, body io.Reader) (*httptest.ResponseRecorder, error) {
	network, err := strconv.ParseUint(c.Query("network"), 16, 32)
	if err != nil {
		return nil, problem.Invalid("network", "must be up to 8 hexadecimal digits")
	}
	request := httptest.NewRequestWithContext(c.Request.Context(), c.Request.Method, path, body)
	request.URL.RawQuery, request.Host = c.Query("query"), c.Request.Host
	request.RemoteAddr = fmt.Sprintf("[2001:db8:%x:%x::1]:443", network>>16, network&0xffff)
	request.Header.Set("User-Agent", c.Query("agent"))
	request.Header.Set("Accept-Language", c.Query("language"))
	request.Header.Set("Content-Type", "application/json")
	answer := httptest.NewRecorder()
	d.server.ServeHTTP(answer, request)
	return answer, nil
}
