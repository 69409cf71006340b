package handlers

import (
	"slices"
	"strings"
	"testing"
)

func TestEveryDownloadIsRecordedUnlessItHoldsNoPersonalData(t *testing.T) {
	t.Parallel()
	for route, kind := range heavyRoutes {
		isDownload := kind == tableDownload || kind == streamedDownload
		if isDownload && downloadActions[strings.Split(route, "/")[1]] == "" && !slices.Contains(impersonalDownloads, route) {
			t.Errorf("%s has no action in the activity log", route)
		}
	}
}

func TestEveryDownloadIsAHeavyRouteAndEveryHeavyRouteExists(t *testing.T) {
	t.Parallel()
	documented, err := queryNames()
	if err != nil {
		t.Fatal(err)
	}
	listed := make(map[string]bool)
	for route := range heavyRoutes {
		route = withoutPathNames("/v1/apps/:app" + route)
		listed[route] = true
		if documented[route] == nil {
			t.Errorf("%s is no route of the API", route)
		}
	}
	for route := range documented {
		if (strings.HasSuffix(route, ".csv") || strings.HasSuffix(route, ".zip")) && !listed[route] {
			t.Errorf("%s does not wait for a turn", route)
		}
	}
}
