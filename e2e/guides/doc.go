// Package guides runs the commands of every page in docs/guides, as a reader would type them.
//
// A page's sh blocks run in order in one bash, and each command must succeed. If the next block is text or json, the
// commands must print its lines. Spaces and line breaks do not count there, and … stands for anything.
//
// A comment on the line before a block changes how it is run:
//
//	<!-- test: skip, because it needs root -->   Only its syntax is checked.
//	<!-- test: repeat -->                        It is run again until it prints what the page shows.
//	<!-- test: leave running -->                 It starts a server that the reader leaves in a terminal of its own.
//
// End a block with the line that starts a server, and show what the server prints when it is ready. Every port that
// the page names after 127.0.0.1 or localhost is exchanged for a free one.
package guides
