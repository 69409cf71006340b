// Package doclinks has the test that finds dead links in the manual. It checks only links within the repository.
package doclinks
