package testenv

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"
)

const pipelineBuffer = 64 << 10

// RedisRule decides what a proxy does with a command, whose name is in lower case. It calls
// forward for the server's reply, and returns the reply to give, or "" to hang up.
type RedisRule func(command []string, forward func() string) (reply string)

// StartRedisProxy puts a rule between clients and a server, to imitate a rented Redis or a bad network. It returns its address.
// Each command waits for the reply to the one before, so a long pipeline would time out: use StartRedisScreen for those.
func StartRedisProxy(t testing.TB, server *Redis, rule RedisRule) string {
	t.Helper()
	return startRelay(t, server, func(client, server net.Conn) {
		requests, replies := bufio.NewReader(client), bufio.NewReader(server)
		for {
			request, command := readCommand(requests)
			if command == nil {
				return
			}
			reply := rule(command, func() string {
				_, _ = server.Write(request)
				if reply := new(respValue); reply.read(replies) {
					return string(reply.raw)
				}
				return ""
			})
			if _, err := io.WriteString(client, reply); err != nil || reply == "" {
				return
			}
		}
	})
}

// StartRedisScreen shows each command to a screen, which returns an error to refuse it with, or "" to let it pass.
// Pipelines stay whole. It returns its address.
func StartRedisScreen(t testing.TB, server *Redis, screen func(command []string) (refusal string)) string {
	t.Helper()
	return startRelay(t, server, func(client, server net.Conn) {
		go func() {
			_, _ = io.Copy(client, server)
			_ = client.Close()
		}()
		requests, passed := bufio.NewReaderSize(client, pipelineBuffer), bufio.NewWriterSize(server, pipelineBuffer)
		for {
			request, command := readCommand(requests)
			if command == nil {
				return
			}
			if refusal := screen(command); refusal != "" {
				// The server gives the refusal, which keeps it in its place among the replies.
				request = fmt.Appendf(nil, "EVAL %q 0 %q\r\n", "return redis.error_reply(ARGV[1])", refusal)
			}
			_, _ = passed.Write(request)
			if requests.Buffered() == 0 && passed.Flush() != nil {
				return
			}
		}
	})
}

// startRelay gives each client a connection to the server, and closes both when relay returns.
func startRelay(t testing.TB, server *Redis, relay func(client, server net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer client.Close()
				if upstream, err := net.Dial("tcp", server.Address); err == nil {
					defer upstream.Close()
					relay(client, upstream)
				}
			}()
		}
	}()
	return listener.Addr().String()
}

// readCommand returns a request as it was sent and its words, the first in lower case. A closed connection gives nothing.
func readCommand(from *bufio.Reader) (request []byte, command []string) {
	var value respValue
	if !value.read(from) || len(value.texts) == 0 {
		return nil, nil
	}
	value.texts[0] = strings.ToLower(value.texts[0])
	return value.raw, value.texts
}

// respValue is one RESP2 value as it was sent, and the bulk strings in it.
type respValue struct {
	raw   []byte
	texts []string
}

// read reports whether the value came whole.
func (v *respValue) read(from *bufio.Reader) bool {
	line, err := from.ReadString('\n')
	if err != nil {
		return false
	}
	v.raw = append(v.raw, line...)
	length, _ := strconv.Atoi(strings.TrimSpace(line[1:]))
	switch {
	case line[0] == '$' && length >= 0:
		text := make([]byte, length+len("\r\n"))
		if _, err := io.ReadFull(from, text); err != nil {
			return false
		}
		v.raw, v.texts = append(v.raw, text...), append(v.texts, string(text[:length]))
	case line[0] == '*':
		for range length {
			if !v.read(from) {
				return false
			}
		}
	}
	return true
}
